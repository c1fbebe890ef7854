// One order: what was asked for, how far it is, and the plans that make it.

import { link, materialLink } from "../address.js";
import { get, itemRoute, path } from "../api.js";
import { fieldValue, measure, reworded } from "../format.js";
import { button } from "../parts/controls.js";
import { historySection } from "../parts/history.js";
import { badge, facts, heading, section } from "../parts/layout.js";
import { amendLine, fieldsOf } from "../parts/line_dialog.js";
import { empty, notice } from "../parts/messages.js";
import { isLive, withdraw } from "../parts/order_actions.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { askForRun } from "../parts/run_dialog.js";
import { pagedTable } from "../parts/table.js";
import { canKeepBooks, isPlanner, onUnitsChange } from "../state.js";

function givenFields(order, material) {
  return fieldsOf("orders", material)
    .filter(({ name, default: usual }) => name !== "id" && (order[name] ?? usual) !== usual)
    .map((field) => [field.label, fieldValue(field, order[field.name])]);
}

function undefinedMaterial({ material }) {
  const define = isPlanner() && link("Define it", "material", { name: material });
  return notice("warning", `The material “${material}” is not defined yet, so this order waits. `, define);
}

export async function orderPage({ parameters, signal, refresh }) {
  const [order, materials] = await Promise.all([
    get(itemRoute("orders", parameters.id), {}, signal),
    get("materials", {}, signal),
  ]);
  const plans = await Promise.all(order.plans.map((id) => get(path`plans/${id}`, {}, signal)));
  const material = materials.find(({ id }) => id === order.material);
  const withdrawn = order.state === "withdrawn";
  const amend = () => amendLine("orders", material, order, refresh, withdrawn ? "Bring back" : "Save");
  const actions = canKeepBooks() && [
    material && button(withdrawn ? "Bring back" : "Amend", amend),
    isLive(order) && button("Withdraw", () => withdraw([order], refresh)),
    isPlanner() &&
      material &&
      order.state === "open" &&
      button("Plan it", () => askForRun(materials, { orders: [order] }), { class: "primary" }),
  ];
  const made = (amount) => (amount ? measure(amount, order.unit) : "");
  onUnitsChange(signal, refresh);
  return [
    heading(
      [`Order ${order.id} `, badge(order.state), " ", order.overdue && badge("overdue")],
      material && ["Material ", materialLink(material.id)],
      actions,
    ),
    order.state === "waiting" && undefinedMaterial(order),
    order.state !== "waiting" &&
      order.reason &&
      notice("warning", `Why it is still open: ${reworded(order.reason)}`),
    material &&
      facts([
        ...givenFields(order, material),
        ["In proposed plans", made(order.planned)],
        ["Cut", made(order.cut)],
      ]),
    section(
      "Plans",
      plans.length
        ? pagedTable("Plans", PLAN_COLUMNS, plans)
        : empty("In no plan", "A run plans the orders that are open."),
    ),
    historySection(order.history),
  ];
}
