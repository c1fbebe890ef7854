// One stored plan: drawn, to print, and to confirm, change or take back.

import { buttonLink, link, materialLink, orderLink, primaryLink, runLink } from "../address.js";
import { apiUrl, get, itemRoute, path } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, measure, moment, number, reworded, size } from "../format.js";
import { button, checkbox } from "../parts/controls.js";
import { historySection, WHEN, WHO } from "../parts/history.js";
import { badge, heading, section } from "../parts/layout.js";
import { notice } from "../parts/messages.js";
import { cancelPlans, confirmPlans, planAgain, reverseCuts, whatChanged } from "../parts/plan_actions.js";
import { downloads, PLAN_FILES, planBody, verdict } from "../parts/plan_body.js";
import { isPartlyCut, stateBadges } from "../parts/plan_columns.js";
import { actionColumn, column, numberColumn, pagedTable } from "../parts/table.js";
import { canConfirm, isPlanner, kindNamed, onUnitsChange, state } from "../state.js";
import { EDITED_KINDS } from "./edit.js";

function outcome(plan, view) {
  const when = moment(plan.closed_at);
  const note = plan.note && `Note: ${reworded(plan.note)}.`;
  if (plan.state === "trial") {
    const text = element("p", {}, "This is a what-if. It reserves nothing, and must not be cut.");
    return notice("warning.split", text, primaryLink("Compare it", "compare", { id: plan.number }));
  }
  if (plan.state === "cancelled")
    return notice("info", `Cancelled ${when}. It holds no stock or orders. `, note);
  if (plan.state !== "cut") return note && notice("info", note);
  const leftovers = view.leftovers.length > 0 && link("See the leftovers", "stock", { show: "leftovers" });
  return notice("good", `Confirmed as cut ${when}. `, note, " ", leftovers);
}

function decisions(plan, material, kept, after) {
  if (plan.state === "trial") return isPlanner() && button("Discard", () => cancelPlans([plan], after));
  if (plan.state !== "proposed") return null;
  const partly = isPartlyCut(plan);
  return [
    isPlanner() && [
      buttonLink("What if…", "what-if", { material: plan.material }),
      button("Plan again", () => planAgain(plan, material, [...kept])),
      button(partly ? "Cancel the rest" : "Cancel plan", () => cancelPlans([plan], after)),
    ],
    canConfirm() &&
      plan.layouts > 0 && [
        buttonLink("Record what was cut", "record", { id: plan.number }),
        button(partly ? "Confirm the rest" : "Confirm as cut", () => confirmPlans([plan], after), {
          class: "primary",
        }),
      ],
  ];
}

function files(plan) {
  const file = ({ name, label, suffix }) => {
    const href = apiUrl(path`plans/${plan.id}/files/${name}`, { units: state.units });
    const stem = name === suffix ? `plan-${plan.number}` : `plan-${plan.number}-${name}`;
    const opening = suffix === "html" ? { target: "_blank" } : { download: `${stem}.${suffix}` };
    return element("a.button", { href, ...opening }, label);
  };
  return downloads(state.units, PLAN_FILES.map(file));
}

/** What stands beside each drawing, and the bar that appears once a layout is ticked to be kept. */
function layoutControls(plan, material, view, kept) {
  const isOpen = isPlanner() && plan.state === "proposed";
  const isEditable = isOpen && !isPartlyCut(plan) && EDITED_KINDS.includes(plan.kind);
  const bar = element("div.chosen");
  const boxes = new Map();
  const uncut = view.layouts.filter(({ index, runs }) => (plan.cut_counts[index] ?? 0) < runs);

  function keep(layouts, isKept) {
    for (const { index } of layouts) isKept ? kept.add(index) : kept.delete(index);
    for (const [index, box] of boxes) box.checked = kept.has(index);
    fill(
      bar,
      kept.size > 0 && [
        element(
          "strong",
          { role: "status" },
          `Keeping ${number(kept.size)} of ${counted(uncut.length, "layout")}`,
        ),
        button("Plan the rest again", () => planAgain(plan, material, [...kept]), { class: "primary" }),
        kept.size < uncut.length && button("Keep all", () => keep(uncut, true)),
        button("Clear", () => keep(uncut, false)),
      ],
    );
  }

  function beside(layout) {
    const { index, runs } = layout;
    const cut = plan.cut_counts[index] ?? 0;
    const onchange = ({ target }) => keep([layout], target.checked);
    const tick = checkbox("Keep", {
      checked: kept.has(index),
      onchange,
      "aria-label": `Keep layout ${index + 1}`,
    });
    boxes.set(index, tick.firstChild);
    const edit = buttonLink("Edit", "edit", { id: plan.number, layout: index + 1 });
    edit.ariaLabel = `Edit layout ${index + 1}`;
    return [
      cut === runs ? badge("cut") : cut > 0 && badge(`${number(cut)} of ${number(runs)} cut`, "good"),
      plan.state === "cut" && !cut && badge("not cut"),
      isOpen && cut < runs && tick,
      isEditable && edit,
    ];
  }

  const byHand = isEditable && buttonLink("Add a layout by hand", "edit", { id: plan.number });
  return { beside, bar, whenEmpty: byHand };
}

function actuals({ products, leftovers }) {
  const amounts = ({ count, weight_kg: weight }) => [
    count !== undefined && measure(count, "pieces"),
    weight !== undefined && measure(weight, "kg"),
  ];
  const line = (name, words) => element("small", {}, `${name}: ${words.filter(Boolean).join(", ")}`);
  const reported = [
    ...products.map((one) => line(one.order, amounts(one))),
    ...leftovers.map((one) => line(one.id ?? "Another leftover", [size(one), ...amounts(one)])),
  ];
  return reported.length ? reported : "As planned";
}

function cuts(plan, view, after) {
  const reverse = (cut) =>
    button("Reverse", () => reverseCuts(plan, cut, after), {
      "aria-label": `Reverse layout ${cut.index + 1}`,
    });
  const columns = [
    WHEN,
    WHO,
    column("Layout", ({ index }) => `${index + 1} · ${view.layouts[index]?.stock ?? ""}`),
    numberColumn("Runs", ({ count }) => number(count)),
    column("Actuals", actuals),
    isPlanner() && actionColumn(reverse),
  ];
  const standing = plan.cuts.filter((cut) => !cut.reversed_at);
  const all = isPlanner() && (standing.length > 1 || plan.state === "cut");
  return (
    (standing.length > 0 || plan.state === "cut") &&
    section(
      "What was cut",
      standing.length > 0 && pagedTable("Cuts", columns, standing),
      all &&
        element(
          "div.actions",
          {},
          button("Reverse all", () => reverseCuts(plan, null, after)),
        ),
    )
  );
}

/** @type {import("../types.js").Page} */
export async function planPage({ parameters, signal, refresh }) {
  const [plan, view] = await Promise.all([
    get(path`plans/${parameters.id}`, {}, signal),
    get("board/plan", { id: parameters.id, units: state.units }, signal),
  ]);
  const isOpen = isPlanner() && plan.state === "proposed";
  const material = isOpen && (await get(itemRoute("materials", plan.material), {}, signal));
  const lead = [
    `${kindNamed(plan.kind).title} of `,
    materialLink(plan.material),
    `, ${moment(plan.proposed_at)}, from `,
    runLink(plan.run, "this run"),
    ". ",
    verdict(view),
    !plan.whole_book && " It is one part of a larger book, whose bound is on the run's page.",
  ];
  const name = `Plan ${plan.number}${plan.edition > 1 ? `, edition ${plan.edition}` : ""} `;
  const kept = new Set();
  onUnitsChange(signal, refresh);
  return [
    heading(
      [name, stateBadges(plan), " ", badge(view.status)],
      lead,
      decisions(plan, material, kept, refresh),
    ),
    outcome(plan, view),
    whatChanged(plan, "The plan shows things as they were. Plan it again, or edit it, before it is cut."),
    files(plan),
    planBody(view, {
      nameOf: plan.state === "trial" ? undefined : orderLink,
      afterFigures: cuts(plan, view, refresh),
      ...layoutControls(plan, material, view, kept),
    }),
    historySection(plan.history),
  ];
}
