// Choosing rows of a list, over any number of its pages, to act on them all at once.

import { element, fill } from "../dom.js";
import { number } from "../format.js";
import { attempt, button } from "./controls.js";

const MOST_CHOSEN = 1000;

/**
 * @typedef {object} Choosing
 * @property {(item: any) => string} name What the row's box is called.
 * @property {(item: any) => string} [key] What tells rows apart, if not the name.
 * @property {(items: any[]) => unknown} actions The controls for the chosen rows.
 */

/**
 * @param {Choosing} choosing
 * @param {(limit: number) => Promise<{ items: any[] }>} loadAll Fetches all that the filters let through.
 */
export function selection({ name, key = name, actions }, loadAll) {
  const chosen = new Map();
  const [bar, errors] = [
    element("div.chosen", { role: "group", "aria-label": "Chosen rows" }),
    element("div"),
  ];
  let [items, total, anchor] = [/** @type {any[]} */ ([]), 0, 0];
  let boxes = new Map();
  let everyBox = element("input");

  function set(some, isChosen) {
    for (const item of some) isChosen ? chosen.set(key(item), item) : chosen.delete(key(item));
    const here = items.filter((item) => chosen.has(key(item))).length;
    for (const [own, box] of boxes) box.checked = chosen.has(own);
    everyBox.checked = here === items.length;
    everyBox.indeterminate = here > 0 && here < items.length;
    drawBar(here === items.length && total > chosen.size && total <= MOST_CHOSEN);
  }

  function drawBar(offersAll) {
    const takeAll = ({ currentTarget }) =>
      attempt(currentTarget, errors, async () => set((await loadAll(MOST_CHOSEN)).items, true));
    fill(
      bar,
      chosen.size > 0 && [
        element("strong", { role: "status" }, `${number(chosen.size)} chosen`),
        offersAll && button(`Choose all ${number(total)}`, takeAll),
        actions([...chosen.values()]),
        button("Clear", () => set([...chosen.values()], false)),
        errors,
      ],
    );
  }

  /** With Shift, every row since the last click. */
  function rowBox(item) {
    const position = items.indexOf(item);
    function onclick({ target, shiftKey }) {
      const from = shiftKey ? anchor : position;
      set(items.slice(Math.min(from, position), Math.max(from, position) + 1), target.checked);
      anchor = position;
    }
    const attributes = {
      type: "checkbox",
      "aria-label": `Choose ${name(item)}`,
      checked: chosen.has(key(item)),
    };
    boxes.set(key(item), element("input", { ...attributes, onclick }));
    return boxes.get(key(item));
  }

  /** @returns {import("../types.js").Column} */
  function columnFor(page) {
    [items, total, anchor, boxes] = [page.items, page.total, 0, new Map()];
    const onclick = ({ target }) => set(items, target.checked);
    everyBox = element("input", { type: "checkbox", "aria-label": "Choose every row of this page", onclick });
    set(
      items.filter((item) => chosen.has(key(item))),
      true,
    );
    return { title: everyBox, cell: rowBox };
  }

  return { bar, columnFor };
}
