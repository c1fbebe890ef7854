// Tables, and their pages.

import { element, fill } from "../dom.js";
import { number } from "../format.js";
import { button } from "./controls.js";

/** @import { Column } from "../types.js" */

export const PAGE_SIZE = 50;

export const column = (title, cell) => ({ title, cell });
export const numberColumn = (title, cell) => ({ title, cell, numeric: true });
/** For short text that reads badly when it is broken, such as an id or a size. */
export const unbrokenColumn = (title, cell) =>
  column(title, (item) => element("span.unbroken", {}, cell(item)));
export const actionColumn = (cell) => numberColumn(element("span.unseen", {}, "Actions"), cell);

/** @param {string} field @param {Column} plain @returns {Column} */
export const sortable = (field, plain) => ({ ...plain, sort: field });

/** @typedef {{ field?: string, descending: boolean, by: (field: string) => unknown }} Sorting */

/**
 * @param {Column} column
 * @param {Sorting} [sorting]
 */
function header({ title, numeric, sort }, sorting) {
  const order = sort && sort === sorting?.field && (sorting.descending ? "descending" : "ascending");
  const content = sort && sorting ? button(title, () => sorting.by(sort), { class: "sort" }) : title;
  return element(numeric ? "th.number" : "th", { scope: "col", "aria-sort": order }, content);
}

/**
 * @param {string} label
 * @param {any[]} columns Columns, and falsy values that stand for none.
 * @param {any[]} items
 * @param {Sorting} [sorting] Makes the titles of sortable columns buttons.
 */
export function table(label, columns, items, sorting) {
  const shown = columns.filter(Boolean);
  const row = (item) =>
    element(
      "tr",
      {},
      shown.map((one) => element(one.numeric ? "td.number" : "td", {}, one.cell(item))),
    );
  const titles = shown.map((one) => header(one, sorting));
  return element(
    "div.card.table",
    {},
    element(
      "table",
      { "aria-label": label },
      element("thead", {}, element("tr", {}, titles)),
      element("tbody", {}, items.map(row)),
    ),
  );
}

export const lastOffset = (total, size = PAGE_SIZE) => Math.max(0, Math.ceil(total / size) - 1) * size;

export function pager(label, total, offset, turnTo, size = PAGE_SIZE) {
  const last = lastOffset(total, size);
  // A button at its end stays focusable, so that the keyboard keeps its place.
  const step = (text, target) =>
    button(text, () => target !== offset && turnTo(target), { "aria-disabled": target === offset && "true" });
  const range = `${number(offset + 1)}–${number(Math.min(total, offset + size))} of ${number(total)}`;
  return element(
    "nav.pager",
    { "aria-label": `Pages of ${label.toLowerCase()}` },
    element("span", {}, range),
    last > 0 && [
      step("First", 0),
      step("Previous", Math.max(0, offset - size)),
      step("Next", Math.min(last, offset + size)),
      step("Last", last),
    ],
  );
}

/** Items that are all in hand, drawn a page at a time. */
export function paged(label, items, draw, size = PAGE_SIZE) {
  const holder = element("div");
  const show = (offset) =>
    fill(
      holder,
      items.length > size && pager(label, items.length, offset, show, size),
      draw(items.slice(offset, offset + size)),
    );
  show(0);
  return holder;
}

export const pagedTable = (label, columns, items) =>
  paged(label, items, (some) => table(label, columns, some));
