// Gives rows that name a plan by its id the number that people know it by.

import { planLink } from "../address.js";
import { get } from "../api.js";

/** `planOf` gives a row's plan id, if it has one. The rows gain `plan_number`. */
export async function withPlanNumbers(page, planOf, signal) {
  const plan = [...new Set(page.items.map(planOf).filter(Boolean))];
  const numbers = plan.length ? await get("board/numbers", { plan }, signal) : {};
  return { ...page, items: page.items.map((item) => ({ ...item, plan_number: numbers[planOf(item)] })) };
}

export const numberedPlan = (row) => row.plan_number && planLink(row.plan_number);
