// Who changed what.

import { element } from "../dom.js";
import { capitalised, moment, reworded } from "../format.js";
import { section } from "./layout.js";
import { column, paged, table, unbrokenColumn } from "./table.js";

const ROWS = 10;

export const WHEN = unbrokenColumn("When", (change) => moment(change.at));
export const WHO = column("Who", (change) => change.author);
export const WHAT = column("What", ({ action, detail }) => [
  capitalised(action),
  detail && element("small", {}, reworded(detail)),
]);

/** `changes` come oldest first, and are shown newest first. */
export const historySection = (changes) =>
  changes.length > 0 &&
  section(
    "History",
    paged("History", changes.toReversed(), (some) => table("History", [WHEN, WHO, WHAT], some), ROWS),
  );
