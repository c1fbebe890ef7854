// The manager's questions: what is due, planned, late and cut, what is scrapped, and how old leftovers are.

import { link } from "../address.js";
import { element } from "../dom.js";
import { counted, number, percent, tonnage, tons } from "../format.js";
import { columnChart } from "./charts.js";
import { section, tiles } from "./layout.js";
import { column, numberColumn, pagedTable } from "./table.js";

const WEEK_MILLISECONDS = 7 * 24 * 3600 * 1000;
const WEEKS_AHEAD = 5;
// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"];
const [LATE, OTHERS] = ["#d55e00", "#8d96a1"];
const DAY = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", timeZone: "UTC" });

const weekAfter = (monday, weeks) =>
  new Date(Date.parse(monday) + weeks * WEEK_MILLISECONDS).toISOString().slice(0, 10);
const dayName = (day) => DAY.format(new Date(day));
const total = (rows, field) => rows.reduce((sum, row) => sum + row[field], 0);
const scrapShare = (rows) => total(rows, "scrap_kg") / (total(rows, "scrap_kg") + total(rows, "product_kg"));

function weeksShown({ since, today }) {
  const count = Math.floor((Date.parse(today) - Date.parse(since)) / WEEK_MILLISECONDS) + 1;
  return Array.from({ length: count }, (_, weeks) => weekAfter(since, weeks));
}

function dueChart(overview) {
  const monday = weeksShown(overview).at(-1) ?? overview.today;
  const weeks = Array.from({ length: WEEKS_AHEAD }, (_, ahead) => weekAfter(monday, ahead));
  const stack = (label, belongs) => {
    const rows = overview.due_weeks.filter(({ week }) => belongs(week));
    const planned = total(rows, "planned_kg");
    return { label, values: [planned, Math.max(0, total(rows, "due_kg") - planned)].map(tons.of) };
  };
  return columnChart({
    title: "Still to cut, by the week it is due",
    unit: tons.symbol(),
    along: "Week of",
    series: [
      { name: "Planned", colour: COLOURS[0] },
      { name: "Not planned", colour: LATE },
    ],
    stacks: [
      stack("Past", (week) => week && week < monday),
      ...weeks.map((one) => stack(dayName(one), (week) => week === one)),
      stack("Later", (week) => week >= weekAfter(monday, WEEKS_AHEAD)),
      stack("No date", (week) => !week),
    ],
    nothing: "No order with a known weight is waiting.",
  });
}

/** The materials with the most of it have a colour each, and the others share one. */
function weeklyChart(overview, field, chart, note) {
  const rows = overview.cut_weeks;
  const of = (name) =>
    total(
      rows.filter(({ material }) => material === name),
      "product_kg",
    );
  const names = [...new Set(rows.map(({ material }) => material))].toSorted((a, b) => of(b) - of(a));
  const groups = names
    .slice(0, COLOURS.length)
    .map((name, at) => ({ name, colour: COLOURS[at], names: [name] }));
  if (names.length > COLOURS.length)
    groups.push({ name: "Others", colour: OTHERS, names: names.slice(COLOURS.length) });
  const stacks = weeksShown(overview).map((monday) => {
    const own = rows.filter(({ week }) => week === monday);
    const values = groups.map((group) =>
      tons.of(
        total(
          own.filter(({ material }) => group.names.includes(material)),
          field,
        ),
      ),
    );
    return { label: dayName(monday), values, note: own.length ? note?.(own) : undefined };
  });
  return columnChart({ unit: tons.symbol(), along: "Week of", series: groups, stacks, ...chart });
}

function ageChart({ leftovers }) {
  const isWeighed = leftovers.every((band) => !band.pieces || band.weight_kg);
  const stack = (band) => ({
    label: band.to_days ? `${band.from_days}–${band.to_days - 1}` : `${band.from_days}+`,
    values: [isWeighed ? tons.of(band.weight_kg) : band.pieces],
  });
  return columnChart({
    title: "Leftovers in stock, by age in days",
    unit: isWeighed ? tons.symbol() : "pieces",
    along: "Days",
    series: [{ name: "Leftovers", colour: COLOURS[2] }],
    stacks: leftovers.map(stack),
    nothing: "No leftover is in stock.",
  });
}

function byMaterial({ materials, cut_weeks: weeks }) {
  const weight = (title, field) => numberColumn(title, (one) => (one[field] ? tonnage(one[field]) : "–"));
  const scrap = ({ material }) => {
    const own = weeks.filter((week) => week.material === material);
    return own.length ? percent(scrapShare(own)) : "–";
  };
  const columns = [
    column("Material", ({ material }) => link(material, "", { material })),
    numberColumn("Orders", ({ material, orders }) => link(number(orders), "orders", { material })),
    weight("Due", "due_kg"),
    weight("Planned", "planned_kg"),
    weight("Late", "late_kg"),
    weight("Cut", "cut_kg"),
    numberColumn("Scrap", scrap),
  ];
  const busy = materials.filter((one) => one.orders || one.cut_kg).toSorted((a, b) => b.due_kg - a.due_kg);
  return busy.length > 0 && section("By material", pagedTable("By material", columns, busy));
}

export function weightTiles(overview, material) {
  const { total: all } = overview;
  const tile = (name, weight, words, parameters) => [
    name,
    [
      parameters ? link(tonnage(weight), "orders", { material, ...parameters }) : tonnage(weight),
      element("small", {}, words),
    ],
  ];
  const scrapped = overview.cut_weeks.length
    ? `${percent(scrapShare(overview.cut_weeks))} scrap`
    : "nothing yet";
  return [
    tiles([
      tile("Due", all.due_kg, counted(all.orders, "order"), { sort: "due" }),
      tile(
        "Planned",
        all.planned_kg,
        all.due_kg ? `${number((100 * all.planned_kg) / all.due_kg, 0)}% of what is due` : "",
        { state: "planned" },
      ),
      tile("Late", all.late_kg, counted(all.late_orders, "order"), { state: "overdue", sort: "due" }),
      tile(`Cut since ${dayName(overview.since)}`, all.cut_kg, scrapped),
    ]),
    all.unweighed_orders > 0 &&
      element(
        "p.hint",
        {},
        `These weights leave out ${counted(all.unweighed_orders, "order")} whose weight is not known.`,
      ),
  ];
}

export function charts(overview) {
  const nothing = "Nothing with a known weight was confirmed in these weeks.";
  const share = (rows) => `${number(100 * scrapShare(rows), 1)}%`;
  return [
    element(
      "div.side-by-side.charts",
      {},
      dueChart(overview),
      weeklyChart(overview, "product_kg", { title: "Cut for orders, by week", nothing }),
      weeklyChart(
        overview,
        "scrap_kg",
        { title: "Scrap, by week and material", nothing, noted: "Of all used up" },
        share,
      ),
      ageChart(overview),
    ),
    byMaterial(overview),
  ];
}
