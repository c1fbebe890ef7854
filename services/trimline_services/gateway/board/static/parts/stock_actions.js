// Booking a receipt, a correction or a write-off on stock lines.

import { newReference, post, request } from "../api.js";
import { element } from "../dom.js";
import { counted, listed, number, signed } from "../format.js";
import { button, labelled } from "./controls.js";
import { openDialog } from "./dialog.js";
import { done } from "./messages.js";
import { stockLine } from "./stock_lookup.js";

const IDS_IN_AN_ADDRESS = 50;

function book(line, { title, reason, amountLabel, least, changeFor }, after) {
  const amount = element("input", { type: "number", step: "1", min: least, required: true });
  const note = element("input", { type: "text", maxlength: "500" });
  const reference = newReference();
  async function submit() {
    const change = await changeFor(Number(amount.value));
    if (!change) return `The count of ${line.id} is unchanged.`;
    const movement = { material: line.material, id: line.id, change, reason, reference };
    const answer = await post("stock/movements", [{ ...movement, note: note.value || undefined }]);
    const again = "The first try was booked; nothing was added.";
    return done(answer.booked ? `Booked ${signed(change)} on ${line.id}.` : again, answer);
  }
  const content = [
    element("p", {}, `${counted(line.count, "piece")} in stock, ${number(line.reserved)} of them reserved.`),
    element("div.fields", {}, labelled(amountLabel, amount), labelled("Note", note)),
  ];
  openDialog({ title, content, action: "Book", submit, after });
}

export function writeOff(lines, after) {
  const what = lines.length === 1 ? lines[0].id : counted(lines.length, "stock line");
  async function submit() {
    const warnings = [];
    for (const material of new Set(lines.map((line) => line.material))) {
      const ids = lines.filter((line) => line.material === material).map(({ id }) => id);
      while (ids.length) {
        const query = { material, id: ids.splice(0, IDS_IN_AN_ADDRESS) };
        warnings.push(...(await (await request("DELETE", "stock", { query })).json()).warnings);
      }
    }
    return done(`Wrote off ${what}.`, { warnings });
  }
  const words = `The count of ${listed(lines.map(({ id }) => id))} goes to 0, and any plan that needs it is flagged.`;
  const content = element("p", {}, words);
  openDialog({ title: `Write off ${what}?`, content, action: "Write off", submit, after });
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
