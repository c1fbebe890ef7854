// All plans.

import { currentAddress, go } from "../address.js";
import { apiUrl, get } from "../api.js";
import { element } from "../dom.js";
import { number } from "../format.js";
import { button, labelled } from "../parts/controls.js";
import { heading } from "../parts/layout.js";
import { choiceFilter, listing, materialFilter } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { cancelPlans, confirmPlans } from "../parts/plan_actions.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { runButton } from "../parts/run_dialog.js";
import { canConfirm, isPlanner, state } from "../state.js";

const MOST_PRINTED = 200;
const STATES = [
  ["", "Any but trials"],
  ["to-cut", "To cut"],
  ["proposed", "Proposed, empty ones too"],
  ["cut", "Cut"],
  ["cancelled", "Cancelled"],
  ["trial", "Trials"],
  ["archived", "Archived"],
];
const NARROWED = new Map([
  ["to-cut", { state: "proposed", empty: false }],
  ["archived", { state: "", archived: true }],
]);

function actions(plans, after) {
  const printed = plans.filter((plan) => plan.layouts).toSorted((a, b) => a.number - b.number);
  const toCut = printed.filter((plan) => plan.state === "proposed");
  const open = plans.filter((plan) => plan.state === "proposed" || plan.state === "trial");
  const query = { plan: printed.map((plan) => plan.number), units: state.units };
  const print = (name, text) =>
    element("a.button", { href: apiUrl(`plans/files/${name}`, query), target: "_blank" }, text);
  return [
    printed.length > MOST_PRINTED
      ? `Choose at most ${MOST_PRINTED} to print.`
      : printed.length > 0 && [print("cut-sheet", "Print cut sheets"), print("labels", "Print labels")],
    canConfirm() &&
      toCut.length > 0 &&
      button(`Confirm ${number(toCut.length)} as cut`, () => confirmPlans(toCut, after)),
    isPlanner() && open.length > 0 && button(`Cancel ${number(open.length)}`, () => cancelPlans(open, after)),
  ];
}

function byNumber() {
  const input = element("input", { type: "text", placeholder: "Such as 42", required: true });
  function onsubmit(event) {
    event.preventDefault();
    go("plan", { id: input.value.trim() });
  }
  return element("form", { onsubmit }, labelled("Open plan number", input));
}

/** @type {import("../types.js").Page} */
export async function plansPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  const list = await listing(visit, {
    label: "Plans",
    filters: [materialFilter(materials), choiceFilter("state", "State", STATES)],
    beside: byNumber(),
    narrow: (query) => ({ ...query, ...NARROWED.get(query.state) }),
    load: (query, signal) => get("plans", query, signal),
    exported: "plans",
    columns: PLAN_COLUMNS,
    choosing: { name: (plan) => `plan ${plan.number}`, actions: (plans) => actions(plans, visit.refresh) },
    nothing: () => empty("No plans yet", "A run makes them from the open orders."),
  });
  const start = runButton(materials, () => currentAddress().parameters.material);
  return [
    heading("Plans", "A proposed plan holds its stock until it is confirmed or cancelled.", start),
    list.node,
  ];
}
