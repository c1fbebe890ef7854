// A plan's figures, drawings, orders and leftovers: the same for a stored plan and for a trial.

import { drawing, element } from "../dom.js";
import { number } from "../format.js";
import { badge, bullets, facts, section, tiles } from "./layout.js";
import { empty, notice } from "./messages.js";
import { lateOrders, schedule } from "./schedule.js";
import { column, numberColumn, paged, pagedTable, unbrokenColumn } from "./table.js";

const LAYOUTS_A_PAGE = 25;
const MOST_FIGURES_SHOWN = 4;
const MOST_PARTS_SHOWN = 6;

export const PLAN_FILES = [
  { name: "cut-sheet", label: "Cut sheet", suffix: "html" },
  { name: "labels", label: "Labels", suffix: "html" },
  { name: "label-list", label: "Label list", suffix: "csv" },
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

/** The drawings, a page at a time. `beside` gives the controls of one. */
export function layoutFigures(view, beside) {
  const figure = (layout) =>
    element(
      "figure.card",
      {},
      element(
        "figcaption.layout-head",
        {},
        element(
          "div",
          {},
          `Layout ${layout.index + 1} · ${number(layout.runs)} × ${layout.stock} `,
          element("span.description", {}, layout.description),
          layout.whereabouts.map((line) => element("small", {}, line)),
        ),
        element("div.actions", {}, beside?.(layout)),
      ),
      drawing(layout.svg),
    );
  return paged("Layouts", view.layouts, (some) => some.map(figure), LAYOUTS_A_PAGE);
}

function layouts(view, { beside, bar, whenEmpty }) {
  const title = "Layouts, in running order";
  if (!view.layouts.length)
    return section(title, empty("Nothing is cut", "This plan has no layouts.", whenEmpty));
  const legend = element(
    "p.legend",
    {},
    element("span", {}, drawing(view.trim_svg), "trim and scrap"),
    element("span", {}, drawing(view.leftover_svg), "leftover, back to stock"),
  );
  return section(title, legend, layoutFigures(view, beside), bar);
}

/** The first row has the headings. Many parts are folded, so that the layouts stay in reach. */
function parts({ parts: [headings, ...rows] }) {
  if (!rows.length) return null;
  const columns = headings.map((title, at) => (at ? numberColumn : unbrokenColumn)(title, (row) => row[at]));
  const summary = element("summary", {}, `By grade and gauge: ${number(rows.length)} parts`);
  return element(
    "details",
    { open: rows.length <= MOST_PARTS_SHOWN },
    summary,
    pagedTable("Parts", columns, rows),
  );
}

function fulfilment(view, nameOf) {
  const any = (field) => view.orders.some((order) => order[field]);
  const columns = [
    column("Order", (order) => [drawing(order.svg), nameOf(order.id)]),
    any("customer") && column("Customer", (order) => order.customer),
    any("due") && unbrokenColumn("Due", (order) => order.due),
    column("In layouts", (order) => order.layouts.join(", ")),
    numberColumn("Ordered", (order) => order.ordered),
    numberColumn("Planned", (order) => order.planned),
    numberColumn("Share", (order) => [
      order.missing && badge("short"),
      order.optional && badge("optional"),
      order.share,
    ]),
  ];
  return view.orders.length > 0 && section("Orders", pagedTable("Fulfilment", columns, view.orders));
}

function leftovers(view) {
  const columns = [
    view.leftovers.some(({ id }) => id) && unbrokenColumn("Id in stock", (piece) => piece.id),
    column("From stock", (piece) => piece.parent),
    unbrokenColumn("Size", (piece) => piece.size),
    numberColumn("Count", (piece) => number(piece.count)),
    view.leftovers.some(({ weight }) => weight) && numberColumn("Weight of each", (piece) => piece.weight),
    view.leftovers.some(({ value }) => value) &&
      numberColumn("Value of each", (piece) => number(piece.value, 2)),
  ];
  return view.leftovers.length > 0 && section("Leftovers", pagedTable("Leftovers", columns, view.leftovers));
}

/**
 * @param {any} view
 * @param {object} [extras]
 * @param {(id: string) => unknown} [extras.nameOf] Shows an order's id: as a link if it is in the book.
 * @param {unknown} [extras.afterFigures]
 * @param {(layout: any) => unknown} [extras.beside] The controls of one layout.
 * @param {unknown} [extras.bar] Stays in sight while the layouts are.
 * @param {unknown} [extras.whenEmpty]
 */
export function planBody(view, { nameOf = (id) => id, afterFigures, beside, bar, whenEmpty } = {}) {
  return [
    tiles(view.headline),
    view.weights.length > 0 && facts(view.weights),
    view.figures.length > 0 &&
      element(
        "details",
        { open: view.figures.length <= MOST_FIGURES_SHOWN },
        element("summary", {}, "Other figures"),
        facts(view.figures),
      ),
    view.notes.length > 0 && notice("info", bullets(view.notes)),
    parts(view),
    afterFigures,
    unplanned(view, nameOf),
    lateOrders(view, nameOf),
    schedule(view),
    view.overview_svg && section("The whole plan", element("figure.card", {}, drawing(view.overview_svg))),
    layouts(view, { beside, bar, whenEmpty }),
    fulfilment(view, nameOf),
    leftovers(view),
  ];
}
