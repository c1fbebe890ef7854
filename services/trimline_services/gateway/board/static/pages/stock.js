// The stock, leftovers included.

import { currentAddress, go, pieceLink, primaryLink } from "../address.js";
import { get } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, measure, number, size } from "../format.js";
import { attempt, button } from "../parts/controls.js";
import { badge, heading } from "../parts/layout.js";
import { addLine } from "../parts/line_dialog.js";
import { choiceFilter, listing, materialFilter, searchFilter } from "../parts/listing.js";
import { empty, notice } from "../parts/messages.js";
import { askForRun } from "../parts/run_dialog.js";
import { movementButtons, writeOff } from "../parts/stock_actions.js";
import { actionColumn, column, numberColumn, sortable, unbrokenColumn } from "../parts/table.js";
import { canKeepBooks, isPlanner } from "../state.js";

const SHOWN = [
  ["", "Everything in stock"],
  ["leftovers", "Leftovers only"],
  ["all", "Used-up lines too"],
  ["archived", "Archived"],
];

function narrow({ show, ...query }) {
  const everything = show === "all" || show === "archived";
  return {
    ...query,
    in_stock: everything ? "" : true,
    leftover: show === "leftovers" || "",
    archived: show === "archived" || "",
  };
}

const columns = (after) => [
  sortable(
    "id",
    column("Stock", (line) => [
      pieceLink(line.material, line.id),
      line.blocked && [" ", badge("blocked")],
      line.leftover && element("small", {}, line.parent ? `leftover of ${line.parent}` : "leftover"),
    ]),
  ),
  sortable(
    "material",
    unbrokenColumn("Material", (line) => line.material),
  ),
  sortable(
    "grade",
    unbrokenColumn("Grade", (line) => [line.grade, line.heat && element("small", {}, `heat ${line.heat}`)]),
  ),
  sortable("width_mm", unbrokenColumn("Size", size)),
  sortable(
    "weight_kg",
    numberColumn("Weight", (line) => line.weight_kg && measure(line.weight_kg, "kg")),
  ),
  sortable(
    "location",
    column("Location", (line) => line.location),
  ),
  sortable(
    "received",
    column("Received", (line) => line.received && element("time", {}, line.received)),
  ),
  sortable(
    "count",
    numberColumn("Count", (line) => [
      number(line.count) || "unlimited",
      line.reserved > 0 && element("small", {}, `${number(line.reserved)} reserved`),
    ]),
  ),
  canKeepBooks() && actionColumn((line) => movementButtons(line, after)),
];

const chosenActions = (lines, materials, after) => [
  isPlanner() &&
    button(`Plan without ${number(lines.length)}`, () => askForRun(materials, { excluded: lines }), {
      class: "primary",
    }),
  button(`Write off ${number(lines.length)}`, () => writeOff(lines, after)),
];

function auditButton(outcome) {
  async function audit() {
    const { balanced, lines, differences } = await get("ledger/balance");
    const agreed = `The ledger agrees with the counts and reservations of ${counted(lines, "stock line")}.`;
    const list = element(
      "ul",
      {},
      differences.map((text) => element("li", {}, text)),
    );
    fill(outcome, balanced ? notice("good", agreed) : notice("bad", "The ledger does not balance.", list));
  }
  return button("Audit the ledger", ({ currentTarget }) => attempt(currentTarget, outcome, audit));
}

export async function stockPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  const material = () => currentAddress().parameters.material;
  const firstStep = materials.length
    ? primaryLink("Upload stock", "upload-stock")
    : primaryLink("Get started", "welcome");
  const list = await listing(visit, {
    label: "Stock",
    filters: [
      searchFilter("Id, parent, heat or grade"),
      materialFilter(materials),
      choiceFilter("show", "Show", SHOWN),
    ],
    narrow,
    load: (query, signal) => get("stock/search", query, signal),
    exported: "stock",
    columns: columns(visit.refresh),
    choosing: canKeepBooks() && {
      name: ({ id }) => id,
      key: ({ material: own, id }) => JSON.stringify([own, id]),
      actions: (lines) => chosenActions(lines, materials, visit.refresh),
    },
    nothing: () =>
      empty(
        "Nothing is in stock",
        "Leftovers also appear here when a plan is confirmed.",
        canKeepBooks() && firstStep,
      ),
  });
  const audit = element("div", { role: "status" });
  const actions = materials.length > 0 && [
    auditButton(audit),
    canKeepBooks() && button("New stock line", () => addLine("stock", materials, material(), visit.refresh)),
    canKeepBooks() &&
      button("Upload a file", () => go("upload-stock", { material: material() }), { class: "primary" }),
  ];
  return [
    heading("Stock", "What there is to cut from. Counts include the reserved pieces.", actions),
    audit,
    list.node,
  ];
}
