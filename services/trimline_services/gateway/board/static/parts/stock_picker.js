// Ticking stock lines, found by a search, to leave them out of a run.

import { get } from "../api.js";
import { element, fill } from "../dom.js";
import { number, size } from "../format.js";
import { attempt, checkbox, labelled } from "./controls.js";

const SHOWN = 100;

/** `material()` is asked at each search. Lines that are ticked stay at the top, whatever is searched for. */
export function stockPicker(material, ticked = /** @type {any[]} */ ([])) {
  const chosen = new Map(ticked.map((line) => [line.id, line]));
  const [list, errors] = [
    element("div.ticks", { role: "group", "aria-label": "Stock to leave out" }),
    element("div"),
  ];
  const search = element("input", { type: "search", placeholder: "Id, heat or grade", oninput: look });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  let latest = new AbortController();

  function tick(line) {
    const about = [size(line), line.grade, line.location, !material() && line.material].filter(Boolean);
    const onchange = ({ target }) => (target.checked ? chosen.set(line.id, line) : chosen.delete(line.id));
    const words = [line.id, " ", element("span.muted", {}, about.join(", "))];
    return checkbox(words, { checked: chosen.has(line.id), onchange, "aria-label": `Leave out ${line.id}` });
  }

  function look() {
    latest.abort();
    latest = new AbortController();
    const query = {
      material: material(),
      search: search.value.trim(),
      in_stock: true,
      sort: "id",
      limit: SHOWN,
    };
    attempt(element("span"), errors, async () => {
      const { items, total } = await get("stock/search", query, latest.signal);
      const lines = [...chosen.values(), ...items.filter(({ id }) => !chosen.has(id))];
      const rest =
        total > SHOWN ? `Search to find the other ${number(total - SHOWN)}.` : !total && "Nothing matches.";
      fill(list, lines.map(tick), rest && element("small", {}, rest));
    });
  }

  const node = element(
    "details",
    { open: chosen.size > 0, ontoggle: () => node.open && look() },
    element("summary", {}, "Leave stock out"),
    labelled("Find stock", search),
    errors,
    list,
  );
  return {
    node,
    read: () => [...chosen.keys()],
    /** For another material. */
    reset() {
      for (const [id, line] of chosen) if (material() && line.material !== material()) chosen.delete(id);
      if (node.open) look();
    },
  };
}
