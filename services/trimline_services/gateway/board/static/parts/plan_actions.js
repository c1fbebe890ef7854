// Confirming, cancelling, reversing, adopting and planning again, each after a question.

import { go, orderLink, planLink } from "../address.js";
import { get, path, post } from "../api.js";
import { element } from "../dom.js";
import { counted, listed, reworded } from "../format.js";
import { button, checkbox } from "./controls.js";
import { openDialog } from "./dialog.js";
import { bullets, separated } from "./layout.js";
import { addLine } from "./line_dialog.js";
import { done, notice, toast } from "./messages.js";
import { isChanged, isPartlyCut } from "./plan_columns.js";
import { runFields } from "./run_dialog.js";

const paragraph = (...text) => element("p", {}, text);
const numbers = (plans) => plans.map(({ number }) => String(number));
const named = (plans) => `${plans.length === 1 ? "plan" : "plans"} ${listed(numbers(plans))}`;

/** Why a proposed plan no longer fits the books. */
export function whatChanged(plan, advice = "") {
  if (!isChanged(plan)) return null;
  const orders = plan.changed_orders.length > 0;
  return notice(
    "warning",
    element("strong", {}, `Changed since plan ${plan.number} was made: `),
    orders && [separated(plan.changed_orders.map(orderLink)), "."],
    plan.changed.length > 0 && bullets(plan.changed.map(reworded)),
    advice && paragraph(advice),
  );
}

/** The books may have changed while the page was open, so the plans are read again before anyone is asked. */
export async function freshly(plans) {
  const wanted = new Set(plans.map(({ id }) => id));
  const since = plans.map((plan) => plan.changed_at).toSorted((a, b) => Date.parse(a) - Date.parse(b))[0];
  const material = plans.every((plan) => plan.material === plans[0].material) ? plans[0].material : "";
  const fresh = new Map();
  for (let offset = 0, total = 1; offset < total; offset += 1000) {
    const page = await get("plans", { changed_since: since, material, offset, limit: 1000 });
    for (const plan of page.items) if (wanted.has(plan.id)) fresh.set(plan.id, plan);
    total = page.total;
  }
  return plans.map((plan) => fresh.get(plan.id) ?? plan);
}

/** What changed, with a box that must be ticked before the form can be sent. */
export function acknowledgement(plans) {
  const changed = plans.filter(isChanged);
  const words = "I have read what changed, and it was cut all the same";
  return (
    changed.length > 0 && [changed.map((plan) => whatChanged(plan)), checkbox(words, { required: true })]
  );
}

export async function confirmPlans(plans, after) {
  const current = await freshly(plans).catch((error) => toast(error.message));
  if (!current || document.querySelector("dialog")) return;
  const [first] = plans;
  const edited = current.filter((plan, position) => plan.edition !== plans[position].edition);
  if (edited.length) {
    await after();
    return toast("Nothing was confirmed.", [
      `Someone has edited ${named(edited)}. Check it against what was cut.`,
    ]);
  }
  const single = plans.length === 1;
  async function submit() {
    const answer = single
      ? await post(path`plans/${first.id}/confirm`, { edition: first.edition })
      : await post("plans/confirm", { plans: plans.map(({ id }) => id) });
    return done(`Confirmed ${named(plans)} as cut.`, answer);
  }
  const scope = current.some(isPartlyCut) ? "All that remains" : "All";
  openDialog({
    title: single ? `Was plan ${first.number} cut?` : `Were ${counted(plans.length, "plan")} cut?`,
    content: [
      acknowledgement(current),
      paragraph(
        `${scope} of ${named(plans)} is booked as planned: the stock is used up, and the leftovers are added.`,
      ),
    ],
    action: single ? "Yes, it was cut" : "Yes, they were cut",
    dismiss: "Not yet",
    submit,
    after,
  });
}

export function cancelPlans(plans, after) {
  const single = plans.length === 1;
  const partly = plans.some(isPartlyCut) ? " What was confirmed stays cut." : "";
  const submit = async () =>
    done(`Cancelled ${named(plans)}.`, await post("plans/cancel", { plans: plans.map(({ id }) => id) }));
  const consequence = plans.every(({ state }) => state === "trial")
    ? "Nothing else changes, since a trial holds no stock."
    : `The stock is released, and the orders are open again for the next run.${partly}`;
  openDialog({
    title: `Cancel ${named(plans)}?`,
    content: paragraph(consequence),
    action: single ? "Yes, cancel it" : "Yes, cancel them",
    dismiss: single ? "Keep it" : "Keep them",
    submit,
    after,
  });
}

/** Takes back one of the plan's `cuts`, or with none given, all. */
export function reverseCuts(plan, cut, after) {
  const what = cut ? `the cut of layout ${cut.index + 1}` : `every cut of plan ${plan.number}`;
  const submit = async () =>
    done(`Reversed ${what}.`, await post(path`plans/${plan.id}/reverse`, cut ? { cuts: [cut.number] } : {}));
  openDialog({
    title: `Reverse ${what}?`,
    content: paragraph(
      "Do this only if it was confirmed by mistake. The stock comes back, the leftovers go, and the ledger keeps both entries.",
    ),
    action: "Yes, reverse it",
    dismiss: "Keep it",
    submit,
    after,
  });
}

/** `keep` holds the positions of the layouts that stand. */
export function planAgain(plan, material, keep) {
  const fields = runFields(() => plan.material);
  const kept = keep.toSorted((a, b) => a - b).map((index) => String(index + 1));
  const words = kept.length
    ? `Keeps ${kept.length === 1 ? "layout" : "layouts"} ${listed(kept)}, and releases the others.`
    : "Releases every layout that is not cut. To keep some, go back and tick Keep beside them.";
  async function submit() {
    const run = await post(path`plans/${plan.id}/replan`, { ...fields.read(), keep });
    go("run", { id: run.id });
  }
  const rush = button("Add a rush order", () =>
    addLine("orders", [material], material.id, () => {}, { priority: 1 }),
  );
  openDialog({
    title: `Plan ${plan.number}: plan the rest again`,
    content: [
      paragraph(`${words} The run plans all the open orders of ${plan.material}.`),
      paragraph(rush),
      fields.node,
    ],
    action: "Start",
    submit,
  });
}

/** `replaced` are the plans that give way to the trial, and `changes` says what it supposed. */
export function adoptTrial(trial, replaced, changes) {
  async function submit() {
    const answer = await post(path`plans/${trial.id}/adopt`);
    go("plan", { id: trial.number });
    return done(`Adopted plan ${trial.number}.`, answer);
  }
  openDialog({
    title: `Adopt plan ${trial.number}?`,
    content: [
      changes.length > 0 && [paragraph("These changes are made for good:"), bullets(changes)],
      paragraph(
        "It is proposed, and reserves its stock.",
        replaced.length > 0 && [
          " It cancels ",
          separated(replaced.map(({ number }) => planLink(number))),
          ".",
        ],
      ),
    ],
    action: "Yes, adopt it",
    dismiss: "Not yet",
    submit,
  });
}
