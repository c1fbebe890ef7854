// Starting a run: of all open orders or of chosen ones, and from all the stock or without some.

import { go } from "../address.js";
import { post } from "../api.js";
import { element } from "../dom.js";
import { counted, listed } from "../format.js";
import { isPlanner, state } from "../state.js";
import { button, labelled, materialOptions, select } from "./controls.js";
import { openDialog } from "./dialog.js";
import { stockPicker } from "./stock_picker.js";

export const timeLimitInput = () =>
  element("input", {
    type: "number",
    name: "time_limit_s",
    value: 10,
    min: 0.1,
    max: state.catalogue.max_time_limit_s,
    step: "any",
    required: true,
  });

/** What every run is asked, after the controls in `first`. `read` gives those fields of the request. */
export function runFields(
  material,
  first = /** @type {unknown} */ (null),
  excluded = /** @type {any[]} */ ([]),
) {
  const limit = timeLimitInput();
  const dueBy = element("input", { type: "date", name: "due_by" });
  const picker = stockPicker(material, excluded);
  const fields = element(
    "div.fields",
    {},
    first,
    labelled("Time limit (s)", limit, "For each group of orders. A proven plan ends sooner."),
    labelled("Only orders due by", dueBy, "Blank for all. Undated orders are always planned."),
  );
  return {
    node: element("div", {}, fields, picker.node),
    reset: picker.reset,
    read: () => ({
      time_limit_s: Number(limit.value),
      due_by: dueBy.value || undefined,
      exclude_stock: picker.read(),
    }),
  };
}

/**
 * @param {any[]} materials
 * @param {{ material?: string, orders?: any[], excluded?: any[] }} scope
 */
export function askForRun(materials, { material: given, orders, excluded }) {
  const named = new Set((orders ?? excluded ?? []).map((line) => line.material));
  const material = select(
    [["", "All materials"], ...materialOptions(materials)],
    named.size ? named.size === 1 && [...named][0] : given,
    { onchange: () => fields.reset() },
  );
  const fields = runFields(() => material.value, labelled("Material", material), excluded);
  const ids = orders?.map(({ id }) => id);
  async function submit() {
    const run = await post("runs", { ...fields.read(), material: material.value || undefined, orders: ids });
    go("run", { id: run.id });
  }
  openDialog({
    title: ids ? `Plan ${counted(ids.length, "chosen order")}` : "Plan the open orders",
    content: [ids && element("p", {}, `${listed(ids)}.`), fields.node],
    action: "Start",
    submit,
  });
}

/** `chosenMaterial` is asked when the button is pressed, since a list's filter may have changed by then. */
export function runButton(materials, chosenMaterial = () => "") {
  if (!isPlanner() || !materials.length) return null;
  return button("Start a run", () => askForRun(materials, { material: chosenMaterial() }), {
    class: "primary",
  });
}
