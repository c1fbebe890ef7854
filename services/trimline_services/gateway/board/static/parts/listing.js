// A list that the gateway searches, sorts and pages, so that the browser only ever holds one page of it.

import { currentAddress, remember } from "../address.js";
import { apiUrl } from "../api.js";
import { element, fill } from "../dom.js";
import { onUnitsChange, state } from "../state.js";
import { labelled, materialOptions, select } from "./controls.js";
import { empty, failure } from "./messages.js";
import { selection } from "./selection.js";
import { lastOffset, PAGE_SIZE, pager, table } from "./table.js";

/** @import { Column, Filter, Visit } from "../types.js" */

const TYPING_MILLISECONDS = 150;
const LIVE_MILLISECONDS = 1500;

export const searchFilter = (placeholder) => ({ name: "search", label: "Search", placeholder });
export const choiceFilter = (name, label, options) => ({ name, label, options });
export const materialFilter = (materials) =>
  choiceFilter("material", "Material", [["", "All materials"], ...materialOptions(materials)]);

/** @param {Filter} filter */
function filterControl({ name, label, options, placeholder, type = "search" }, value, change) {
  if (options) {
    return labelled(label, select(options, value, { name, onchange: (event) => change(event.target.value) }));
  }
  let timer;
  const oninput = ({ target }) => {
    clearTimeout(timer);
    timer = setTimeout(() => change(target.value.trim()), TYPING_MILLISECONDS);
  };
  return labelled(label, element("input", { type, name, value, placeholder, oninput }));
}

/**
 * `load(query, signal)` fetches a page, which is fetched again while `isLive(page)`. `nothing()` is shown if
 * there are no items even without filters.
 * @param {Pick<Visit, "parameters" | "signal">} visit
 * @param {object} list
 * @param {string} list.label
 * @param {Filter[]} [list.filters]
 * @param {(query: any, signal: AbortSignal) => any} list.load
 * @param {(Column | false)[]} list.columns
 * @param {(query: any) => any} [list.narrow] Turns the filters into the gateway's parameters.
 * @param {string} [list.exported] The list's name among the gateway's exports.
 * @param {import("./selection.js").Choosing | false} [list.choosing]
 * @param {unknown} [list.beside] Further controls among the filters.
 * @param {() => unknown} list.nothing
 * @param {(page: any) => boolean} [list.isLive]
 */
export async function listing(
  { parameters, signal },
  {
    label,
    filters = [],
    narrow = (query) => query,
    load,
    exported,
    choosing,
    beside,
    columns,
    nothing,
    isLive,
  },
) {
  const here = currentAddress().page;
  const results = element("div.results");
  /** @type {import("../types.js").Values} */
  const query = { ...parameters, offset: Math.max(0, Number.parseInt(parameters.offset, 10) || 0) };
  let latest = new AbortController();

  const loadAll = (limit) => load({ ...narrow(query), offset: 0, limit }, signal);
  const chosen = choosing ? selection(choosing, loadAll) : null;

  /** Up, then down, then back to the list's own order. */
  function sortBy(field) {
    const same = query.sort === field;
    const sort = same && query.descending ? "" : field;
    return change({ sort, descending: same && sort ? "true" : "", offset: 0 });
  }

  function exportLink(format) {
    const href = apiUrl(`exports/${exported}`, { ...narrow(query), offset: "", format, units: state.units });
    return element("a.button", { href, download: true }, `Export ${format.toUpperCase()}`);
  }

  function draw(page) {
    if (page.total) {
      const pages = pager(label, page.total, query.offset, (offset) => change({ offset }));
      if (exported) pages.append(exportLink("xlsx"), exportLink("csv"));
      const sorting = { field: query.sort, descending: Boolean(query.descending), by: sortBy };
      return [pages, table(label, [chosen?.columnFor(page), ...columns], page.items, sorting)];
    }
    const filtered = filters.some(({ name }) => query[name]);
    return filtered ? empty("Nothing matches", "Try another search, or widen the filters.") : nothing();
  }

  async function change(changes) {
    if (signal.aborted) return;
    Object.assign(query, changes);
    remember(here, { ...query, offset: query.offset || "" });
    latest.abort();
    latest = new AbortController();
    const wanted = AbortSignal.any([signal, latest.signal]);
    results.ariaBusy = "true";
    try {
      const page = await load({ ...narrow(query), limit: PAGE_SIZE }, wanted);
      if (query.offset > lastOffset(page.total)) return await change({ offset: lastOffset(page.total) });
      fill(results, draw(page));
      if (isLive?.(page)) setTimeout(() => wanted.aborted || change(), LIVE_MILLISECONDS);
    } catch (error) {
      if (wanted.aborted) return;
      fill(results, failure(error, change));
    }
    results.ariaBusy = null;
  }

  const controls = filters.map((filter) =>
    filterControl(filter, query[filter.name], (value) => change({ [filter.name]: value, offset: 0 })),
  );
  onUnitsChange(signal, () => change());
  await change();
  const node = element(
    "div.listing",
    {},
    controls.length > 0 && element("search.filters", {}, controls, beside),
    results,
    chosen?.bar,
  );
  return { node, reload: change };
}
