// Withdrawing orders.

import { post } from "../api.js";
import { element } from "../dom.js";
import { counted, listed } from "../format.js";
import { openDialog } from "./dialog.js";
import { done } from "./messages.js";

export const isLive = ({ state }) => state !== "withdrawn" && state !== "cut";

export function withdraw(orders, after) {
  const ids = orders.map(({ id }) => id);
  const single = ids.length === 1;
  const what = single ? ids[0] : counted(ids.length, "order");
  const planned = orders.filter((order) => order.planned).map(({ id }) => id);
  const consequence = planned.length
    ? `${listed(planned)} ${planned.length === 1 ? "is" : "are"} in a proposed plan, which will be flagged. Plan that again, or cancel it.`
    : `No run will plan ${listed(ids)}. An order can be brought back from its page.`;
  openDialog({
    title: `Withdraw ${what}?`,
    content: element("p", {}, consequence),
    action: "Withdraw",
    dismiss: single ? "Keep it" : "Keep them",
    submit: async () => done(`Withdrew ${what}.`, await post("orders/withdraw", { orders: ids })),
    after,
  });
}
