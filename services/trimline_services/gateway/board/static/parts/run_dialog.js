// Starting a run.

import { go } from "../address.js";
import { post } from "../api.js";
import { element } from "../dom.js";
import { isPlanner, state } from "../state.js";
import { button, labelled, materialOptions, select } from "./controls.js";
import { openDialog } from "./dialog.js";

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

function askForRun(materials, materialId) {
  const material = select([["", "All materials"], ...materialOptions(materials)], materialId);
  const limit = timeLimitInput();
  const dueBy = element("input", { type: "date", name: "due_by" });
  const content = element(
    "div.fields",
    {},
    labelled("Material", material),
    labelled("Time limit (s)", limit, "For each group of orders. A proven plan ends sooner."),
    labelled("Only orders due by", dueBy, "Blank for all. Undated orders are always planned."),
  );
  async function submit() {
    const run = await post("runs", {
      time_limit_s: Number(limit.value),
      material: material.value || undefined,
      due_by: dueBy.value || undefined,
    });
    go("run", { id: run.id });
  }
  openDialog({ title: "Plan the open orders", content, action: "Start", submit });
}

/** `chosenMaterial` is asked when the button is pressed, since a list's filter may have changed by then. */
export function runButton(materials, chosenMaterial = () => "") {
  if (!isPlanner() || !materials.length) return null;
  return button("Start a run", () => askForRun(materials, chosenMaterial()), { class: "primary" });
}
