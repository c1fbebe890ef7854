// Booking a receipt or a correction on a stock line.

import { post } from "../api.js";
import { element } from "../dom.js";
import { counted, number, signed } from "../format.js";
import { button, labelled } from "./controls.js";
import { openDialog } from "./dialog.js";
import { stockLine } from "./stock_lookup.js";

/** With a reference of its own, a booking whose answer was lost can be sent again and still counts once. */
const newReference = () => `board-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;

function book(line, { title, reason, amountLabel, least, changeFor }, after) {
  const amount = element("input", { type: "number", step: "1", min: least, required: true });
  const note = element("input", { type: "text", maxlength: "500" });
  const reference = newReference();
  async function submit() {
    const change = await changeFor(Number(amount.value));
    if (!change) return `The count of ${line.id} is unchanged.`;
    const movement = { material: line.material, id: line.id, change, reason, reference };
    const { booked } = await post("stock/movements", [{ ...movement, note: note.value || undefined }]);
    return booked
      ? `Booked ${signed(change)} on ${line.id}.`
      : "The first try was booked; nothing was added.";
  }
  const content = [
    element("p", {}, `${counted(line.count, "piece")} in stock, ${number(line.reserved)} of them reserved.`),
    element("div.fields", {}, labelled(amountLabel, amount), labelled("Note", note)),
  ];
  openDialog({ title, content, action: "Book", submit, after });
}

export function movementButtons(line, after) {
  if (line.count === null) return [];
  const receipt = {
    title: `Receive ${line.id}`,
    reason: "receipt",
    amountLabel: "Pieces received",
    least: 1,
    changeFor: (received) => received,
  };
  const correction = {
    title: `Correct ${line.id}`,
    reason: "correction",
    amountLabel: "Pieces counted",
    least: 0,
    changeFor: async (found) => found - (await stockLine(line)).count,
  };
  return [
    button("Receive", () => book(line, receipt, after), { "aria-label": receipt.title }),
    button("Correct", () => book(line, correction, after), { "aria-label": correction.title }),
  ];
}
