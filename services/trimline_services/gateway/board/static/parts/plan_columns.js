// The columns of any table of plans.

import { planLink } from "../address.js";
import { element } from "../dom.js";
import { moment, number, percent } from "../format.js";
import { badge } from "./layout.js";
import { column, numberColumn, unbrokenColumn } from "./table.js";

const isFlagged = (plan) => plan.state === "proposed" && plan.changed_orders.length > 0;

export const PLAN_COLUMNS = [
  column("Plan", (plan) => [planLink(plan.id), element("small", {}, moment(plan.proposed_at))]),
  unbrokenColumn("Material", (plan) => plan.material),
  column("State", (plan) => [badge(plan.state), isFlagged(plan) && badge("changed")]),
  column("Quality", (plan) => badge(plan.status)),
  numberColumn("Orders", (plan) => [
    number(plan.orders),
    plan.unplanned > 0 && element("small", {}, `${number(plan.unplanned)} short`),
  ]),
  numberColumn("Trim", (plan) => percent(plan.trim_ratio)),
  numberColumn("Gap", (plan) => percent(plan.gap)),
];
