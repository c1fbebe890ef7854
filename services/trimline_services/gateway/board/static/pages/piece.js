// The history of one stock line: where it came from, every movement, and the leftovers cut from it.

import { buttonLink, materialLink, pieceLink, planLink } from "../address.js";
import { get, itemRoute, path } from "../api.js";
import { fieldValue, moment, number, signed, size } from "../format.js";
import { button } from "../parts/controls.js";
import { badge, facts, heading, section } from "../parts/layout.js";
import { amendLine } from "../parts/line_dialog.js";
import { listing } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { numberedPlan, withPlanNumbers } from "../parts/plan_numbers.js";
import { movementButtons, writeOff } from "../parts/stock_actions.js";
import { leftoversOf, stockLine } from "../parts/stock_lookup.js";
import { column, numberColumn, pagedTable, unbrokenColumn } from "../parts/table.js";
import { canKeepBooks, kindNamed, onUnitsChange } from "../state.js";

const planOf = ({ plan }) => plan;

const EVENTS = {
  receipt: "Received",
  correction: "Corrected",
  reserved: "Reserved for a plan",
  released: "Released by a plan",
  supplied: "Drawn from the unlimited supply",
  cut: "Cut",
  reversed: "A confirmation was reversed",
  leftover: "Left over by a plan",
};

const HISTORY_COLUMNS = [
  unbrokenColumn("When", (entry) => moment(entry.at)),
  column("What", (entry) => EVENTS[entry.reason] ?? entry.reason),
  numberColumn("Count", (entry) => signed(entry.change)),
  numberColumn("Reserved", (entry) => signed(entry.reserved_change)),
  column("Plan", numberedPlan),
  column("Who", (entry) => entry.author),
  column("Note", (entry) => entry.note),
];

const LEFTOVER_COLUMNS = [
  column("Stock", (line) => pieceLink(line.material, line.id)),
  unbrokenColumn("Size", size),
  numberColumn("Count", (line) => number(line.count)),
  column("Plan", numberedPlan),
];

/** `origin` is the plan that left the line over. Its material, and so the parent's, may be another. */
function described(line, material, origin) {
  const given = kindNamed(material.kind)
    .stock.filter(({ name }) => !["id", "count", "leftover"].includes(name) && (line[name] ?? null) !== null)
    .map((field) => [field.label, fieldValue(field, line[field.name])]);
  return facts([
    ...given,
    ["Count", number(line.count) || "unlimited"],
    ["Reserved", number(line.reserved)],
    ["Value of each", line.value && number(line.value, 2)],
    ["Cut from", origin && pieceLink(origin.material, line.parent)],
    ["Left over by", origin && planLink(origin.number)],
  ]);
}

export async function piecePage(visit) {
  const { parameters, signal, refresh } = visit;
  const [line, material] = await Promise.all([
    stockLine(parameters, signal),
    get(itemRoute("materials", parameters.material), {}, signal),
  ]);
  const [leftovers, origin] = await Promise.all([
    leftoversOf(material, line.id, signal).then(
      async (items) => (await withPlanNumbers({ items }, planOf, signal)).items,
    ),
    line.plan && get(path`plans/${line.plan}`, {}, signal),
  ]);
  const history = await listing(visit, {
    label: "History",
    load: async ({ offset, limit }, wanted) =>
      withPlanNumbers(
        await get("ledger", { material: material.id, stock: line.id, offset, limit }, wanted),
        planOf,
        wanted,
      ),
    columns: HISTORY_COLUMNS,
    nothing: () => empty("No movements yet", "Receipts, reservations and cuts are listed here."),
  });
  const actions = [
    buttonLink("Trace", "trace", { for: line.id, material: material.id }),
    canKeepBooks() && [
      button("Amend", () => amendLine("stock", material, line, refresh)),
      movementButtons(line, refresh),
      line.count !== 0 && button("Write off", () => writeOff([line], refresh)),
    ],
  ];
  onUnitsChange(signal, refresh);
  return [
    heading(
      [`Stock ${line.id} `, line.leftover && badge("leftover"), " ", line.blocked && badge("blocked")],
      ["Material ", materialLink(material.id)],
      actions,
    ),
    described(line, material, origin),
    section("History, oldest first", history.node),
    leftovers.length > 0 &&
      section("Leftovers cut from it", pagedTable("Leftovers", LEFTOVER_COLUMNS, leftovers)),
  ];
}
