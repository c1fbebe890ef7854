// Keeps a part of a page up to date.

import { element, fill } from "../dom.js";
import { notice } from "./messages.js";

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Calls `update` until it returns true or the page is left. Returns the element that reports an outage. */
export function poll(signal, milliseconds, update) {
  const outage = element("div", { role: "status" });
  (async () => {
    for (let finished = false; !finished; ) {
      await pause(milliseconds);
      if (signal.aborted) return;
      if (document.hidden) continue;
      try {
        finished = await update();
        fill(outage);
      } catch (error) {
        const cause = error instanceof Error ? error.message : "";
        if (!outage.firstChild) fill(outage, notice("warning", `${cause} This page keeps trying.`));
      }
    }
  })();
  return outage;
}

/** A function that draws its data into `holder`, but only when the data has changed. */
export function drawOnChange(holder, draw) {
  let drawn;
  return (data) => {
    const text = JSON.stringify(data);
    if (text !== drawn) fill(holder, draw(data));
    drawn = text;
  };
}
