// The stock, leftovers included.

import { currentAddress, go, pieceLink, primaryLink } from "../address.js";
import { get } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, number, size } from "../format.js";
import { attempt, button } from "../parts/controls.js";
import { badge, heading } from "../parts/layout.js";
import { addLine } from "../parts/line_dialog.js";
import { choiceFilter, listing, materialFilter, searchFilter } from "../parts/listing.js";
import { empty, notice } from "../parts/messages.js";
import { movementButtons } from "../parts/stock_actions.js";
import { actionColumn, column, numberColumn, unbrokenColumn } from "../parts/table.js";
import { isPlanner } from "../state.js";

const SHOWN = [
  ["", "Everything in stock"],
  ["leftovers", "Leftovers only"],
  ["all", "Used-up lines too"],
];

function load({ show, ...query }, signal) {
  const narrowed = { in_stock: show === "all" ? "" : true, leftover: show === "leftovers" || "" };
  return get("stock/search", { ...query, ...narrowed }, signal);
}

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
      searchFilter("Stock id or parent"),
      materialFilter(materials),
      choiceFilter("show", "Show", SHOWN),
    ],
    load,
    columns: [
      column("Stock", (line) => pieceLink(line.material, line.id)),
      unbrokenColumn("Material", (line) => line.material),
      unbrokenColumn("Size", size),
      column(
        "Origin",
        (line) =>
          line.leftover && [badge("leftover"), line.parent && element("small", {}, `of ${line.parent}`)],
      ),
      numberColumn("Count", (line) => number(line.count) || "unlimited"),
      numberColumn("Reserved", (line) => number(line.reserved)),
      numberColumn("Value of each", (line) => number(line.value, 2)),
      isPlanner() && actionColumn((line) => movementButtons(line, visit.refresh)),
    ],
    nothing: () =>
      empty(
        "Nothing is in stock",
        "Leftovers also appear here when a plan is confirmed.",
        isPlanner() && firstStep,
      ),
  });
  const audit = element("div", { role: "status" });
  const actions = materials.length > 0 && [
    auditButton(audit),
    isPlanner() && button("New stock line", () => addLine("stock", materials, material(), visit.refresh)),
    isPlanner() &&
      button("Upload a file", () => go("upload-stock", { material: material() }), { class: "primary" }),
  ];
  return [
    heading("Stock", "What there is to cut from. Counts include the reserved pieces.", actions),
    audit,
    list.node,
  ];
}
