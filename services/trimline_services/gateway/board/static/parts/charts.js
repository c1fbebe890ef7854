// Column charts in plain HTML, which fit any width. Each has its figures as a table too.

import { element } from "../dom.js";
import { number } from "../format.js";
import { column, numberColumn, table } from "./table.js";

/**
 * @typedef {{ name: string, colour: string }} Series
 * @typedef {{ label: string, values: number[], note?: string }} Stack One value for each series.
 */

/** The first round number at or above `value`, whose half is round too. */
function roundedUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value || 1));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((step) => step * unit >= value) ?? 10);
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
const shown = (value) => number(value, value < 1 ? 3 : value < 100 ? 1 : 0);

/**
 * @param {object} chart
 * @param {string} chart.title
 * @param {string} chart.unit
 * @param {string} chart.along What the columns stand for.
 * @param {Series[]} chart.series
 * @param {Stack[]} chart.stacks
 * @param {string} chart.nothing Said in place of a chart of zeros.
 * @param {string} [chart.noted] What the stacks' notes are.
 */
export function columnChart({ title, unit, along, series, stacks, nothing, noted }) {
  const caption = element("figcaption", {}, `${title} (${unit})`);
  const highest = Math.max(0, ...stacks.map(({ values }) => sum(values)));
  if (!highest) return element("figure.card.chart", {}, caption, element("p.hint", {}, nothing));
  const top = roundedUp(highest);
  const part = (label) => (value, at) =>
    value > 0 &&
    element("div", {
      style: `height:${(100 * value) / top}%;background:${series[at].colour}`,
      title: `${label}, ${series[at].name}: ${shown(value)} ${unit}`,
    });
  /** @param {Stack} stack */
  const stack = ({ label, values, note }) =>
    element(
      "div.stack",
      {},
      element(
        "div.bars",
        {},
        values.map(part(label)),
        sum(values) > 0 && element("span", {}, note ?? shown(sum(values))),
      ),
      element("span", {}, label),
    );
  const scale = element(
    "div.scale",
    {},
    [1, 0.5, 0].map((share) => element("span", {}, shown(share * top))),
  );
  const key = ({ name, colour }) =>
    element("span", {}, element("i", { style: `background:${colour}` }), name);
  const columns = [
    column(along, ({ label }) => label),
    ...series.map(({ name }, at) => numberColumn(name, ({ values }) => shown(values[at]))),
    noted && numberColumn(noted, ({ note }) => note),
  ];
  const described = { role: "img", "aria-label": `${title}. The figures follow as a table.` };
  return element(
    "figure.card.chart",
    {},
    caption,
    element("p.legend", {}, series.map(key)),
    element(stacks.length > 8 ? "div.plot.crowded" : "div.plot", described, scale, stacks.map(stack)),
    element("details", {}, element("summary", {}, "As a table"), table(title, columns, stacks)),
  );
}
