// One stored plan: drawn, to download, and to confirm or cancel.

import { link, materialLink, orderLink, runLink } from "../address.js";
import { apiUrl, get, path, post } from "../api.js";
import { element } from "../dom.js";
import { counted, moment } from "../format.js";
import { button } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { badge, heading, separated } from "../parts/layout.js";
import { notice } from "../parts/messages.js";
import { downloads, PLAN_FILES, planBody, verdict } from "../parts/plan_body.js";
import { isPlanner, kindNamed, onUnitsChange, state } from "../state.js";

function changedOrders(plan) {
  if (plan.state === "cancelled" || !plan.changed_orders.length) return null;
  return notice(
    "warning",
    element("strong", {}, "Changed since this plan was made: "),
    separated(plan.changed_orders.map(orderLink)),
    ". The plan shows them as they were.",
    plan.state === "proposed" && " Cancel it to have them planned afresh.",
  );
}

const leftoverCount = (view) => view.leftovers.reduce((sum, piece) => sum + piece.count, 0);

function outcome(plan, view) {
  const when = moment(plan.closed_at);
  if (plan.state === "cancelled") {
    return notice("info", `Cancelled ${when}. Its stock and orders were released. `, plan.note);
  }
  if (plan.state !== "cut") return plan.note && notice("info", plan.note);
  const leftovers = leftoverCount(view) > 0 && [
    `${counted(leftoverCount(view), "leftover")} went back to stock. `,
    link("See the leftovers", "stock", { show: "leftovers" }),
  ];
  return notice("good", `Confirmed as cut ${when}. `, leftovers);
}

function decisions(plan, view, after) {
  const decide = (verb, sentence) => async () => {
    await post(path`plans/${plan.id}/${verb}`);
    return sentence;
  };
  const booked = leftoverCount(view) ? `, and ${counted(leftoverCount(view), "leftover")} booked` : "";
  async function confirm() {
    // An order may have changed while this page was open.
    const current = await get(path`plans/${plan.id}`).catch(() => plan);
    if (document.querySelector("dialog")) return;
    openDialog({
      title: "Was this plan cut?",
      content: [
        changedOrders(current),
        element("p", {}, `Its stock will be used up${booked}. This cannot be undone.`),
      ],
      action: "Yes, it was cut",
      dismiss: "Not yet",
      submit: decide("confirm", "The plan is confirmed as cut."),
      after,
    });
  }
  const cancel = () =>
    openDialog({
      title: "Cancel this plan?",
      content: element("p", {}, "Its stock is released, and its orders are open again for the next run."),
      action: "Yes, cancel it",
      dismiss: "Keep it",
      submit: decide("cancel", "The plan is cancelled."),
      after,
    });
  return [
    button("Cancel plan", cancel),
    view.layouts.length > 0 && button("Confirm as cut", confirm, { class: "primary" }),
  ];
}

function files(plan) {
  const file = ({ name, label, suffix }) => {
    const href = apiUrl(path`plans/${plan.id}/files/${name}`, { units: state.units });
    const opening = suffix === "html" ? { target: "_blank" } : { download: `${plan.id}.${suffix}` };
    return element("a.button", { href, ...opening }, label);
  };
  return downloads(state.units, PLAN_FILES.map(file));
}

export async function planPage({ parameters, signal, refresh }) {
  const [plan, view] = await Promise.all([
    get(path`plans/${parameters.id}`, {}, signal),
    get("board/plan", { id: parameters.id, units: state.units }, signal),
  ]);
  const lead = [
    `${kindNamed(plan.kind).title}, plan ${plan.id} of run `,
    runLink(plan.run),
    ".",
    element("br"),
    verdict(view),
  ];
  const actions = isPlanner() && plan.state === "proposed" && decisions(plan, view, refresh);
  onUnitsChange(signal, refresh);
  return [
    heading(
      ["Plan for ", materialLink(plan.material), " ", badge(plan.state), " ", badge(view.status)],
      lead,
      actions,
    ),
    outcome(plan, view),
    changedOrders(plan),
    files(plan),
    planBody(view, orderLink),
  ];
}
