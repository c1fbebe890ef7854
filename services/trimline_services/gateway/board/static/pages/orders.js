// The order book.

import { currentAddress, go, orderLink, primaryLink } from "../address.js";
import { get } from "../api.js";
import { element } from "../dom.js";
import { capitalised, measure, number, orderedAmount, reworded, size } from "../format.js";
import { button } from "../parts/controls.js";
import { badge, heading } from "../parts/layout.js";
import { addLine } from "../parts/line_dialog.js";
import { choiceFilter, listing, materialFilter, searchFilter } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { isLive, withdraw } from "../parts/order_actions.js";
import { askForRun, runButton } from "../parts/run_dialog.js";
import { column, numberColumn, sortable, unbrokenColumn } from "../parts/table.js";
import { canKeepBooks, isPlanner } from "../state.js";

const STATES = ["open", "planned", "overdue", "cut", "withdrawn", "waiting", "archived"];

/** Two of the choices are not states to the gateway. */
const narrow = (query) =>
  ["overdue", "archived"].includes(query.state) ? { ...query, state: "", [query.state]: true } : query;

const COLUMNS = [
  sortable(
    "id",
    column("Order", (order) => orderLink(order.id)),
  ),
  sortable(
    "customer",
    column("Customer", (order) => order.customer),
  ),
  sortable(
    "material",
    unbrokenColumn("Material", (order) => order.material),
  ),
  sortable(
    "grade",
    unbrokenColumn("Grade", (order) => order.grade),
  ),
  sortable("width_mm", unbrokenColumn("Size", size)),
  sortable("amount", numberColumn("Amount", progress)),
  sortable(
    "due",
    column("Due", (order) => [
      order.due && element(order.overdue ? "time.overdue" : "time", {}, order.due),
      order.priority ? element("small", {}, `priority ${order.priority}`) : null,
    ]),
  ),
  sortable(
    "state",
    column("State", (order) => [
      badge(order.state),
      order.overdue && badge("overdue"),
      order.optional && badge("optional"),
      order.reason && element("small.reason", {}, reworded(order.reason)),
    ]),
  ),
];

function chosenActions(orders, materials, after) {
  const [open, live] = [orders.filter(({ state }) => state === "open"), orders.filter(isLive)];
  return [
    isPlanner() &&
      open.length > 0 &&
      button(`Plan ${number(open.length)}`, () => askForRun(materials, { orders: open }), {
        class: "primary",
      }),
    live.length > 0 && button(`Withdraw ${number(live.length)}`, () => withdraw(live, after)),
  ];
}

function progress(order) {
  const parts = ["planned", "cut"].filter((field) => order[field]);
  const made = parts.map((field) => `${measure(order[field], order.unit)} ${field}`).join(", ");
  return [orderedAmount(order), made && element("small", {}, made)];
}

export async function ordersPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  const material = () => currentAddress().parameters.material;
  const firstStep = materials.length
    ? primaryLink("Upload orders", "upload-orders")
    : primaryLink("Get started", "welcome");
  const list = await listing(visit, {
    label: "Orders",
    filters: [
      searchFilter("Order or customer"),
      materialFilter(materials),
      choiceFilter("state", "State", [["", "Any state"], ...STATES.map((name) => [name, capitalised(name)])]),
      { name: "due_from", label: "Due from", type: "date" },
      { name: "due_by", label: "Due by", type: "date" },
    ],
    narrow,
    load: (query, signal) => get("orders", query, signal),
    exported: "orders",
    columns: COLUMNS,
    choosing: canKeepBooks() && {
      name: ({ id }) => id,
      actions: (orders) => chosenActions(orders, materials, visit.refresh),
    },
    nothing: () =>
      empty(
        "The order book is empty",
        "Orders come from a file, a form, HTTP or Kafka.",
        canKeepBooks() && firstStep,
      ),
  });
  const actions = canKeepBooks() &&
    materials.length > 0 && [
      button("New order", () => addLine("orders", materials, material(), visit.refresh)),
      button("Upload a file", () => go("upload-orders", { material: material() })),
      runButton(materials, material),
    ];
  return [
    heading("Orders", "Click a heading to sort. Tick orders to plan or withdraw just those.", actions),
    list.node,
  ];
}
