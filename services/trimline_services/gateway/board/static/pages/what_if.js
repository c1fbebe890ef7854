// Tries other settings, a rush order or stock that could be bought, without changing anything.

import { go, planLink } from "../address.js";
import { get, itemRoute, post } from "../api.js";
import { element } from "../dom.js";
import { counted } from "../format.js";
import { checkbox, form, submitButton } from "../parts/controls.js";
import { card, heading, section } from "../parts/layout.js";
import { fieldsOf } from "../parts/line_dialog.js";
import { readOnly } from "../parts/messages.js";
import { listEditor, ownField } from "../parts/model_form.js";
import { runFields } from "../parts/run_dialog.js";
import { settingsEditor } from "../parts/settings_editor.js";
import { isPlanner, kindNamed, onUnitsChange } from "../state.js";

const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** What must be laid over `before` to give `after`. A null takes a setting away. */
function differences(before, after) {
  const changed = [...new Set([...Object.keys(before), ...Object.keys(after)])].flatMap((name) => {
    if (isTable(before[name]) && isTable(after[name])) {
      const inner = differences(before[name], after[name]);
      return Object.keys(inner).length ? [[name, inner]] : [];
    }
    return canonical(before[name]) === canonical(after[name]) ? [] : [[name, after[name] ?? null]];
  });
  return Object.fromEntries(changed);
}

const canonical = (value) =>
  JSON.stringify(value ?? null, (_, one) => (isTable(one) ? Object.entries(one).toSorted() : one));

function keptPlans(plans) {
  const boxes = plans.map((plan) =>
    checkbox(["Leave ", planLink(plan.number), ` as it is (${counted(plan.layouts, "layout")})`], {
      value: plan.id,
    }),
  );
  return {
    node:
      plans.length > 1 &&
      element(
        "details",
        {},
        element("summary", {}, "Leave plans as they are"),
        element("div.ticks", {}, boxes),
      ),
    read: () => boxes.filter((box) => box.firstChild.checked).map((box) => box.firstChild.value),
  };
}

function whatIfForm(material, plans, signal) {
  const settings = settingsEditor(kindNamed(material.kind), material.settings);
  const lines = (role, label, hint, add) =>
    listEditor(ownField(role, label, "list", { hint, fields: fieldsOf(role, material) }), [], add);
  const orders = lines("orders", "Orders", "A rush order, or a known id with other values.", "Add an order");
  const stock = lines("stock", "Stock", "A coil, reel or slab that could be bought.", "Add a stock line");
  const [run, kept] = [runFields(() => material.id), keptPlans(plans)];
  async function submit() {
    const whatIf = {
      settings: differences(material.settings, settings.read()),
      orders: orders.read(),
      stock: stock.read(),
      keep: kept.read(),
    };
    const { id } = await post("runs", { ...run.read(), material: material.id, what_if: whatIf });
    go("run", { id, open: "compare" });
  }
  onUnitsChange(signal, settings.redraw);
  const content = [
    section("If there were also", card(element("div.fields", {}, orders.node, stock.node))),
    section("If the settings were", card(settings.node)),
    section("The run", card(run.node, kept.node)),
  ];
  return form(content, [submitButton("Try it")], submit);
}

/** @type {import("../types.js").Page} */
export async function whatIfPage({ parameters, signal }) {
  const [material, { items }] = await Promise.all([
    get(itemRoute("materials", parameters.material), {}, signal),
    get("plans", { material: parameters.material, state: "proposed", empty: false, limit: 1000 }, signal),
  ]);
  const lead =
    "Plans its open and planned orders afresh, beside the present plans. Nothing changes unless you adopt it.";
  return [
    heading(`What if, for ${material.id}`, lead),
    isPlanner() ? whatIfForm(material, items, signal) : readOnly(),
  ];
}
