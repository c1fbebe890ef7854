// The columns of any table of plans.

import { planLink } from "../address.js";
import { element } from "../dom.js";
import { measure, moment, number, percent } from "../format.js";
import { badge } from "./layout.js";
import { column, numberColumn, sortable, unbrokenColumn } from "./table.js";

export const isPartlyCut = (plan) => plan.state === "proposed" && plan.cut_counts.some(Boolean);
export const isChanged = (plan) =>
  plan.state === "proposed" && plan.changed.length + plan.changed_orders.length > 0;

export function stateBadges(plan) {
  if (plan.state === "proposed" && !plan.layouts) return badge("nothing to cut");
  return [badge(isPartlyCut(plan) ? "partly cut" : plan.state), isChanged(plan) && [" ", badge("changed")]];
}

/** The weight where it is known, or else the share of the stock that no order takes. */
function scrap({ layouts, scrap_kg: scrapped, stock_kg: opened, leftover_kg: left, trim_ratio: trim }) {
  if (!layouts) return "";
  if (scrapped === null) return [percent(trim), element("small", {}, "trim")];
  return [
    measure(scrapped, "kg"),
    left > 0 && opened > 0 && element("small", {}, `${measure(left, "kg")} to stock`),
  ];
}

export const PLAN_COLUMNS = [
  sortable(
    "number",
    column("Plan", (plan) => [
      planLink(plan.number),
      element("small", {}, element("time", {}, moment(plan.proposed_at))),
    ]),
  ),
  sortable(
    "material",
    unbrokenColumn("Material", (plan) => plan.material),
  ),
  sortable("state", column("State", stateBadges)),
  sortable(
    "status",
    column("Quality", (plan) => badge(plan.status)),
  ),
  sortable(
    "orders",
    numberColumn("Orders", (plan) => [
      number(plan.orders),
      plan.unplanned > 0 && element("small", {}, `${number(plan.unplanned)} short`),
    ]),
  ),
  sortable(
    "layouts",
    numberColumn("Layouts", (plan) => number(plan.layouts)),
  ),
  sortable(
    "stock_kg",
    numberColumn("Stock", (plan) => (plan.stock_kg ? measure(plan.stock_kg, "kg") : "")),
  ),
  sortable("scrap_kg", numberColumn("Scrap", scrap)),
  sortable(
    "gap",
    numberColumn("Gap, of objective", (plan) => percent(plan.gap)),
  ),
];
