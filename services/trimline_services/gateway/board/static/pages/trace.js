// From a label back to its mother coil, and from a heat or a coil to all that comes of it.

import { go, link, orderLink, pieceLink, planLink } from "../address.js";
import { get, path } from "../api.js";
import { element } from "../dom.js";
import { capitalised, measure, size } from "../format.js";
import { form, labelled, submitButton } from "../parts/controls.js";
import { badge, facts, heading, section, separated } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { column, numberColumn, table, unbrokenColumn } from "../parts/table.js";
import { onUnitsChange, state } from "../state.js";

const LABEL = /^[PL]\d+(E\d+)?-\d+([-/]\d+)?$/i;

export const traceLink = (text) => link(text, "trace", { for: text });
const weight = ({ weight_kg: kilograms }) => (kilograms ? measure(kilograms, "kg") : "");

function standing({ cut, plan_state: planState }) {
  if (cut) return badge("cut");
  return planState === "proposed" ? badge("planned") : badge(planState === "trial" ? "trial" : "cancelled");
}

const PIECE_COLUMNS = [
  column("Label", ({ label }) => traceLink(label)),
  column("State", standing),
  column("For", ({ order }) => (order ? orderLink(order) : badge("leftover"))),
  unbrokenColumn("Size", (piece) => piece.size),
  numberColumn("Weight", weight),
  column("From", ({ material, mothers }) => separated(mothers.map((id) => pieceLink(material, id)))),
  column("Plan", (piece) => planLink(piece.plan_number)),
];

const ANCESTOR_COLUMNS = [
  column("Stock", (line) => [
    pieceLink(line.material, line.id),
    element("small", {}, line.parent ? `leftover of ${line.parent}` : "as delivered"),
  ]),
  unbrokenColumn("Size", size),
  numberColumn("Weight", weight),
  column("Grade", ({ grade }) => grade),
  column("Heat", ({ heat }) => heat && traceLink(heat)),
  unbrokenColumn("Received", ({ received }) => received),
];

function origin(piece) {
  return section(
    `Label ${piece.label}`,
    facts([
      ["State", standing(piece)],
      ["What", capitalised(piece.role)],
      ["Order", piece.order && orderLink(piece.order)],
      ["In stock as", piece.cut && piece.stock_id],
      ["Size", piece.size],
      ["Planned weight", weight(piece)],
      ["Grade", piece.grade],
      ["Heat", piece.heats.length && separated(piece.heats.map(traceLink))],
      ["Plan", [planLink(piece.plan_number), piece.layout !== null && `, layout ${piece.layout + 1}`]],
    ]),
    piece.ancestors.length > 0 && [
      element("h2", {}, "Cut from"),
      table("Cut from", ANCESTOR_COLUMNS, piece.ancestors),
    ],
  );
}

/** One text can be a label, a heat and a stock id at once, so all three are looked for. */
async function findings({ parameters, signal }) {
  const { for: text, material } = parameters;
  const query = (field) => ({ [field]: text, material, units: state.units });
  const [piece, ...counts] = await Promise.all([
    LABEL.test(text) &&
      get(path`labels/${text}`, { units: state.units }, signal).catch((error) => {
        if (error.status !== 404) throw error;
        return { missing: capitalised(error.message) };
      }),
    ...["heat", "stock"].map((field) => get("labels", { ...query(field), limit: 1 }, signal)),
  ]);
  async function descendants(field, title) {
    const list = await listing(
      { parameters, signal },
      {
        label: title,
        load: ({ offset, limit }, wanted) => get("labels", { ...query(field), offset, limit }, wanted),
        columns: PIECE_COLUMNS,
        nothing: () => null,
      },
    );
    return section(title, list.node);
  }
  const found = [
    piece?.label && origin(piece),
    counts[0].total > 0 && (await descendants("heat", `All from heat ${text}`)),
    counts[1].total > 0 && (await descendants("stock", `All from stock ${text}`)),
  ];
  const why = piece?.missing ?? `Nothing is cut or planned from a heat or a stock line “${text}”`;
  return found.some(Boolean) ? found : empty("Nothing found", `${why}.`);
}

/** @type {import("../types.js").Page} */
export async function tracePage(visit) {
  const { parameters, signal, refresh } = visit;
  const input = element("input", {
    type: "search",
    name: "for",
    value: parameters.for,
    required: true,
    "data-first": true,
    onfocus: () => input.select(),
  });
  const field = labelled("Label, heat or stock id", input, "Type it, or scan the barcode.");
  const search = form(field, [submitButton("Trace")], async () => go("trace", { for: input.value.trim() }));
  search.classList.add("lookup");
  onUnitsChange(signal, refresh);
  return [
    heading("Trace", "A label leads back to its mother coil, and a heat to all that was cut from it."),
    element("search", {}, search),
    parameters.for && (await findings(visit)),
  ];
}
