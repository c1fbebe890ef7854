// The order book.

import { currentAddress, go, orderLink, primaryLink } from "../address.js";
import { get } from "../api.js";
import { element } from "../dom.js";
import { capitalised, measure, orderedAmount, size } from "../format.js";
import { button } from "../parts/controls.js";
import { badge, heading } from "../parts/layout.js";
import { addLine } from "../parts/line_dialog.js";
import { choiceFilter, listing, materialFilter, searchFilter } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { withdrawButton } from "../parts/order_actions.js";
import { runButton } from "../parts/run_dialog.js";
import { actionColumn, column, numberColumn, unbrokenColumn } from "../parts/table.js";
import { isPlanner } from "../state.js";

const STATES = ["open", "planned", "cut", "withdrawn", "waiting"];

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
    ],
    load: (query, signal) => get("orders", query, signal),
    columns: [
      column("Order", (order) => [
        orderLink(order.id),
        order.customer && element("small", {}, order.customer),
      ]),
      unbrokenColumn("Material", (order) => order.material),
      unbrokenColumn("Size", size),
      numberColumn("Amount", progress),
      column("Due", (order) => [
        order.due && element("time", {}, order.due),
        order.priority ? element("small", {}, `priority ${order.priority}`) : null,
      ]),
      column("State", (order) => [
        badge(order.state),
        order.reason && element("small.reason", {}, order.reason),
      ]),
      isPlanner() && actionColumn((order) => withdrawButton(order, visit.refresh)),
    ],
    nothing: () =>
      empty(
        "The order book is empty",
        "Orders come from a file, a form, HTTP or Kafka.",
        isPlanner() && firstStep,
      ),
  });
  const actions = isPlanner() &&
    materials.length > 0 && [
      button("New order", () => addLine("orders", materials, material(), visit.refresh)),
      button("Upload a file", () => go("upload-orders", { material: material() })),
      runButton(materials, material),
    ];
  return [heading("Orders", "The order book, newest first.", actions), list.node];
}
