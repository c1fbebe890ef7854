// A what-if beside the plans that it would replace.

import { buttonLink, materialLink, planLink } from "../address.js";
import { get, path } from "../api.js";
import { element } from "../dom.js";
import { fieldValue, listed, measure, number, orderedAmount, size } from "../format.js";
import { button } from "../parts/controls.js";
import { bullets, card, heading, section } from "../parts/layout.js";
import { empty, notice } from "../parts/messages.js";
import { adoptTrial, cancelPlans } from "../parts/plan_actions.js";
import { layoutFigures } from "../parts/plan_body.js";
import { column, numberColumn, pagedTable, table } from "../parts/table.js";
import { isPlanner, kindNamed, onUnitsChange, state } from "../state.js";

const WEIGHTS = { stock_kg: "Stock opened", leftover_kg: "Back to stock", scrap_kg: "Scrapped" };

function settingsInWords(fields, changes, prefix = "") {
  return fields
    .filter(({ name }) => name in changes)
    .flatMap((field) => {
      const value = changes[field.name];
      if (value === null) return [`${prefix}${field.label}: the default`];
      if (field.control === "group") return settingsInWords(field.fields, value, `${field.label}, `);
      return [`${prefix}${field.label}: ${fieldValue(field, value)}`];
    });
}

/** What the trial supposed, all of which adopting it makes true. */
function supposed(trial, { what_if: whatIf }) {
  const own = (lines) => lines.filter(({ material }) => material === trial.material);
  return [
    ...settingsInWords(kindNamed(trial.kind).settings, whatIf.settings),
    ...own(whatIf.orders).map((order) => `Order ${order.id}: ${size(order)}, ${orderedAmount(order)}`),
    ...own(whatIf.stock).map(
      (line) =>
        `Stock ${line.id}: ${size(line)}${line.weight_kg ? `, ${measure(line.weight_kg, "kg")}` : ""}`,
    ),
  ];
}

const total = (side, field) => side.reduce((sum, { plan }) => sum + (plan[field] ?? 0), 0);

/** Counts and weights add up over a side's plans. Objectives and shares are given for each plan. */
function figures(now, tried) {
  const summed = (name, field, show) => {
    const [before, after] = [now, tried].map((side) => total(side, field));
    const change =
      Math.abs(after - before) < 0.005 ? "" : (after > before ? "+" : "−") + show(Math.abs(after - before));
    return { name, before: show(before), after: show(after), change };
  };
  const both = [...now, ...tried];
  const stated = (side, name) =>
    side.map(({ view }) => new Map(view.headline).get(name) ?? "–").join("; ") || "–";
  const captions = new Set(both.flatMap(({ view }) => [view.headline[0][0], view.headline[3][0]]));
  const rows = [
    ...[...captions].map((name) => ({
      name,
      before: stated(now, name),
      after: stated(tried, name),
      change: "",
    })),
    ...Object.entries(WEIGHTS)
      .filter(([field]) => both.some(({ plan }) => plan[field]))
      .map(([field, name]) => summed(name, field, (weight) => measure(weight, "kg"))),
    summed("Layouts", "layouts", number),
    summed("Orders", "orders", number),
    summed("Orders left short", "unplanned", number),
  ];
  const columns = [
    column("Figure", ({ name }) => name),
    numberColumn("Now", ({ before }) => before),
    numberColumn("What if", ({ after }) => after),
    numberColumn("Difference", ({ change }) => change),
  ];
  return table("Figures", columns, rows);
}

function plannedAmounts(side) {
  const amounts = new Map();
  for (const { order, planned, unit } of side.flatMap(({ plan }) => plan.plan.fulfilment)) {
    amounts.set(order, { planned: planned + (amounts.get(order)?.planned ?? 0), unit });
  }
  return amounts;
}

function orders(now, tried) {
  const [before, after] = [now, tried].map(plannedAmounts);
  const reasons = new Map(tried.flatMap(({ view }) => view.orders.map(({ id, reason }) => [id, reason])));
  const shown = (amount) => (amount ? measure(amount.planned, amount.unit) : "–");
  const differing = [...new Set([...after.keys(), ...before.keys()])].filter(
    (id) => shown(before.get(id)) !== shown(after.get(id)) || reasons.get(id),
  );
  const columns = [
    column("Order", (id) => [id, reasons.get(id) && element("small", {}, `Short: ${reasons.get(id)}`)]),
    numberColumn("Now", (id) => shown(before.get(id))),
    numberColumn("What if", (id) => shown(after.get(id))),
  ];
  return differing.length
    ? pagedTable("Orders that differ", columns, differing)
    : element("p.hint", {}, "Every order gets the same amount.");
}

const drawings = (title, side) =>
  section(
    title,
    side.length
      ? side.map(({ plan, view }) => [element("p", {}, planLink(plan.number)), layoutFigures(view)])
      : empty("No plan", "These orders are not planned yet."),
  );

/** @type {import("../types.js").Page} */
export async function comparePage({ parameters, signal, refresh }) {
  const load = async (id) => {
    const [plan, view] = await Promise.all([
      get(path`plans/${id}`, {}, signal),
      get("board/plan", { id, units: state.units }, signal),
    ]);
    return { plan, view };
  };
  const first = await load(parameters.id);
  const trial = first.plan;
  if (trial.state !== "trial") {
    const text = `Plan ${trial.number} is ${trial.state}, and no longer a what-if.`;
    return [heading("What if"), empty("Nothing to compare", text, planLink(trial.number))];
  }
  const [run, siblings, now] = await Promise.all([
    get(path`runs/${trial.run}`, {}, signal),
    get("plans", { run: trial.run, material: trial.material, state: "trial", limit: 1000 }, signal),
    Promise.all(trial.replaces.map(load)),
  ]);
  const tried = [
    first,
    ...(await Promise.all(siblings.items.filter(({ id }) => id !== trial.id).map(({ id }) => load(id)))),
  ];
  const changes = supposed(trial, run);
  const words = [...changes, ...(run.exclude_stock.length ? [`Without ${listed(run.exclude_stock)}`] : [])];
  const plansOf = (side) => side.map(({ plan }) => plan);
  const actions = isPlanner() && [
    buttonLink("Try another", "what-if", { material: trial.material }),
    button("Discard", () => cancelPlans(plansOf(tried), refresh)),
    button("Adopt it", () => adoptTrial(trial, plansOf(now), changes), { class: "primary" }),
  ];
  onUnitsChange(signal, refresh);
  return [
    heading(
      `What if: plan ${trial.number}`,
      ["For ", materialLink(trial.material), ". Nothing has changed yet."],
      actions,
    ),
    run.warnings.length > 0 && notice("warning", bullets(run.warnings)),
    card(
      element("strong", {}, "Supposed"),
      bullets(words.length ? words : ["No change: the same orders, planned afresh"]),
    ),
    section("Figures", figures(now, tried)),
    section("Orders that differ", orders(now, tried)),
    element("div.side-by-side.compared", {}, drawings("Now", now), drawings("What if", tried)),
  ];
}
