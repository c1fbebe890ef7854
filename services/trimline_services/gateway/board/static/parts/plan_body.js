// A plan's figures, drawings, orders and leftovers: the same for a stored plan and for a trial.

import { drawing, element } from "../dom.js";
import { number } from "../format.js";
import { badge, facts, section, tiles } from "./layout.js";
import { empty } from "./messages.js";
import { column, numberColumn, paged, pagedTable, unbrokenColumn } from "./table.js";

const LAYOUTS_A_PAGE = 25;

export const PLAN_FILES = [
  { name: "cut-sheet", label: "Cut sheet", suffix: "html" },
  { name: "xlsx", label: "XLSX", suffix: "xlsx" },
  { name: "csv", label: "CSV", suffix: "csv" },
  { name: "svg", label: "SVG", suffix: "svg" },
  { name: "report", label: "Report", suffix: "html" },
  { name: "json", label: "JSON", suffix: "json" },
];

export const downloads = (units, controls) =>
  element(
    "div.downloads",
    { role: "group", "aria-label": "Files" },
    element("span", {}, `Files, ${units}`),
    controls,
  );

export function verdict(view) {
  if (view.status === "optimal") return "Verified, and proven the best possible within 0.01%.";
  const start = view.status === "partial" ? "Verified, but some demand is unplanned." : "Verified.";
  const scope = view.status === "partial" ? "the same amounts" : "these orders";
  return view.has_bound ? `${start} No plan for ${scope} can beat the bound.` : start;
}

function unplanned(view, nameOf) {
  const short = view.orders.filter((order) => order.missing);
  const columns = [
    column("Order", (order) => nameOf(order.id)),
    numberColumn("Missing", (order) => order.missing),
    column("Why", (order) => order.reason),
  ];
  const list = element("div.warning", {}, pagedTable("Unplanned", columns, short));
  return short.length > 0 && section("Unplanned", list);
}

function layouts(view) {
  const title = "Layouts, in running order";
  if (!view.layouts.length) return section(title, empty("Nothing is cut", "This plan has no layouts."));
  const legend = element(
    "p.legend",
    {},
    element("span", {}, drawing(view.trim_svg), "trim and scrap"),
    element("span", {}, drawing(view.leftover_svg), "leftover, back to stock"),
  );
  const figure = ({ title: caption, svg }) =>
    element("figure.card", {}, element("figcaption", {}, caption), drawing(svg));
  return section(
    title,
    legend,
    paged("Layouts", view.layouts, (some) => some.map(figure), LAYOUTS_A_PAGE),
  );
}

function fulfilment(view, nameOf) {
  const any = (field) => view.orders.some((order) => order[field]);
  const columns = [
    column("Order", (order) => [drawing(order.svg), nameOf(order.id)]),
    any("customer") && column("Customer", (order) => order.customer),
    any("due") && column("Due", (order) => order.due),
    column("In layouts", (order) => order.layouts.join(", ")),
    numberColumn("Ordered", (order) => order.ordered),
    numberColumn("Planned", (order) => order.planned),
    numberColumn("Share", (order) => [order.missing && badge("short"), order.share]),
  ];
  return view.orders.length > 0 && section("Orders", pagedTable("Fulfilment", columns, view.orders));
}

function leftovers(view) {
  const columns = [
    column("From stock", (piece) => piece.parent),
    unbrokenColumn("Size", (piece) => piece.size),
    numberColumn("Count", (piece) => number(piece.count)),
    numberColumn("Value of each", (piece) => number(piece.value, 2)),
  ];
  return view.leftovers.length > 0 && section("Leftovers", pagedTable("Leftovers", columns, view.leftovers));
}

/** `nameOf` shows an order's id: as a link if the order is in the book. */
export function planBody(view, nameOf = (id) => id) {
  return [
    tiles(view.headline),
    view.figures.length > 0 && facts(view.figures),
    unplanned(view, nameOf),
    view.overview_svg && section("The whole plan", element("figure.card", {}, drawing(view.overview_svg))),
    layouts(view),
    fulfilment(view, nameOf),
    leftovers(view),
  ];
}
