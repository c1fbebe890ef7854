// Withdrawing an order.

import { post } from "../api.js";
import { element } from "../dom.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";

export function withdrawButton(order, after) {
  if (order.state === "withdrawn" || order.state === "cut") return null;
  const consequence = order.planned
    ? "It is in a proposed plan, which will be flagged. Cancel that plan if the order must not be cut."
    : "No run will plan it. You can bring it back from its page.";
  async function submit() {
    await post("orders", [{ id: order.id, withdrawn: true }]);
    return `Withdrew ${order.id}.`;
  }
  const ask = () =>
    openDialog({
      title: `Withdraw ${order.id}?`,
      content: element("p", {}, consequence),
      action: "Withdraw",
      dismiss: "Keep it",
      submit,
      after,
    });
  return button("Withdraw", ask, { "aria-label": `Withdraw ${order.id}` });
}
