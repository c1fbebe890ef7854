// When each slitting line runs which layout, and the orders that this leaves late.

import { element } from "../dom.js";
import { counted } from "../format.js";
import { card, section } from "./layout.js";
import { column, pagedTable } from "./table.js";

const clock = (minutes) =>
  `${Math.floor(Math.round(minutes) / 60)}:${String(Math.round(minutes) % 60).padStart(2, "0")}`;

function lane({ id, layouts }, longest) {
  const end = layouts.at(-1).end;
  const block = ({ number, stock, start, end: finish }) => {
    const place = `left:${(100 * start) / longest}%;width:${(100 * (finish - start)) / longest}%`;
    const words = `Layout ${number}, ${stock}: ${clock(start)} to ${clock(finish)}`;
    const fits = (finish - start) / longest > 0.02;
    return element("li", { style: place, title: words, "aria-label": words }, fits && number);
  };
  const timed = layouts.filter((layout) => layout.end !== null);
  return element(
    "div.lane",
    {},
    element(
      "div",
      {},
      element("strong", {}, id),
      element("small", {}, counted(layouts.length, "layout"), end !== null && `, ${clock(end)} h`),
    ),
    timed.length
      ? element("ol", { "aria-label": `Line ${id}` }, timed.map(block))
      : element("span", {}, `Layouts ${layouts.map(({ number }) => number).join(", ")}`),
  );
}

export function schedule({ lines }) {
  const longest = Math.max(0, ...lines.flatMap(({ layouts }) => layouts.map(({ end }) => end ?? 0)));
  const axis = element(
    "div.axis",
    {},
    [0, 0.5, 1].map((share) => element("span", {}, `${clock(share * longest)} h`)),
  );
  return (
    lines.length > 0 &&
    section(
      "Lines",
      card(
        lines.map((line) => lane(line, longest)),
        longest > 0 && element("div.lane", {}, element("div"), axis),
      ),
    )
  );
}

export function lateOrders({ late }, nameOf) {
  const columns = [
    column("Order", ({ order }) => nameOf(order)),
    column("Due", ({ due }) => due),
    column("Ready", ({ ready }) => ready),
  ];
  return (
    late.length > 0 &&
    section("Late orders", element("div.warning", {}, pagedTable("Late orders", columns, late)))
  );
}
