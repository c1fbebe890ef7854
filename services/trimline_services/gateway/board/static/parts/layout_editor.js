// The controls of one coil or rolls layout. They are drawn afresh after each change, but for typing.

import { element, fill } from "../dom.js";
import { measure, size } from "../format.js";
import { button, labelled, select } from "./controls.js";
import { lengthUsed, settingsOf, slitToEnd } from "./draft.js";
import { inputEditor, ownField } from "./model_form.js";
import { stripBar } from "./strip_bar.js";

/** @import { Values } from "../types.js" */

/**
 * @typedef {object} Bench What the editor works with.
 * @property {Map<string, Values>} orders Those that may be cut, by id.
 * @property {Map<string, Values>} stock
 * @property {string[]} lines The ids of the slitting lines.
 * @property {Map<string, string>} colours
 * @property {number[]} chosen For each knife setting, the strip in hand.
 * @property {(change: (layout: Values) => void, how?: { typed?: boolean, toEnd?: boolean }) => void} edit
 */

export const stockWords = (line) =>
  [line.id, size(line), line.weight_kg && measure(line.weight_kg, "kg"), line.grade]
    .filter(Boolean)
    .join(" · ");
export const orderWords = (order) => [order.id, size(order), order.grade].filter(Boolean).join(" · ");

/** A number that is checked as it is typed. Left blank or at 0, it goes back to its last good value. */
function numberField(bench, [name, label, unit = ""], value, set) {
  const field = ownField(name, label, unit ? "number" : "whole", { unit });
  const { node, read } = inputEditor(field, value);
  const input = /** @type {HTMLInputElement} */ (node.querySelector("input"));
  let good = input.value;
  input.min = unit ? "0" : "1";
  input.addEventListener("input", () => {
    if (!input.checkValidity() || !(read() > 0)) return;
    good = input.value;
    bench.edit((layout) => set(layout, read()), { typed: true });
  });
  input.addEventListener("blur", () => {
    input.value = good;
  });
  return node;
}

function setStrips(layout, position, strips) {
  if (layout.sections) layout.sections[position].strips = strips;
  else layout.pieces = strips;
}

function offerButton(offer, add) {
  const lack =
    offer.missing > 0 && offer.unit ? `${measure(offer.missing, offer.unit)} to plan` : "already met";
  const words = [
    element("strong", {}, `+ ${offer.id}`),
    element("small", {}, `${measure(offer.width_mm, "mm")}, ${offer.optional ? "optional" : lack}`),
  ];
  return button(words, () => add(offer.id), { class: "offer", "aria-label": `Add a strip of ${offer.id}` });
}

function sectionFields(bench, layout, position, usable) {
  const section = layout.sections[position];
  const own = (field) => (edited, value) => {
    edited.sections[position][field] = value;
  };
  const toEnd = () => usable() && bench.edit((edited) => slitToEnd(edited, usable()));
  const remove = () => bench.edit((edited) => edited.sections.splice(position, 1));
  const length = Number(section.length_m.toPrecision(7));
  return [
    numberField(bench, [`length-${position}`, "Length", "m"], length, own("length_m")),
    numberField(bench, [`repeats-${position}`, "Coils from each strip"], section.repeats, own("repeats")),
    position === layout.sections.length - 1 && button("Slit to the end", toEnd),
    layout.sections.length > 1 && button("Remove section", remove),
  ];
}

/** @param {Bench} bench */
function setting(bench, layout, position, usable) {
  const strips = settingsOf(layout)[position];
  const label = layout.sections ? `Section ${position + 1}` : "Pieces";
  function change(next, chosen) {
    bench.chosen[position] = chosen;
    bench.edit((edited) => setStrips(edited, position, next));
  }
  const add = (order) => change([...strips, order], strips.length);
  const bar = stripBar({
    label: `Strips of ${label.toLowerCase()}`,
    strips,
    chosen: bench.chosen[position] ?? 0,
    width: layout.width_mm ?? bench.stock.get(layout.stock)?.width_mm ?? 0,
    about: (order) => ({ width: bench.orders.get(order)?.width_mm ?? 0, colour: bench.colours.get(order) }),
    onChoose: (chosen) => {
      bench.chosen[position] = chosen;
    },
    onChange: change,
  });
  const offers = element("div.actions.offers", { role: "group", "aria-label": "Orders that fit" });
  const any = select(
    [["", "Choose an order"], ...[...bench.orders.values()].map((order) => [order.id, orderWords(order)])],
    "",
    { name: `any-${position}` },
  );
  const node = element(
    "fieldset.setting",
    { "data-setting": position },
    element("legend", {}, label),
    bar,
    offers,
    element(
      "div.fields.short",
      {},
      labelled("Any other order", any),
      button("Add its strip", () => any.value && add(any.value), { name: `add-${position}` }),
      layout.sections && sectionFields(bench, layout, position, usable),
    ),
  );
  function show(room) {
    const fitting = room?.orders ?? [];
    const words = fitting.length ? "Fits the room left:" : "No order fits the room left.";
    fill(
      offers,
      room && element("span.muted", {}, words),
      fitting.map((offer) => offerButton(offer, add)),
    );
    for (const [at, strip] of node.querySelectorAll(".strip").entries()) {
      strip.style.background = bench.colours.get(strips[at]) ?? strip.style.background;
    }
  }
  return { node, show };
}

/** A coil that was slit to its end is so again, whatever its new length or line. */
function stockFields(bench, layout, usable) {
  const toEnd = () => Boolean(layout.sections) && lengthUsed(bench.current()) >= (usable() ?? 0) - 1e-3;
  const line = bench.stock.get(layout.stock) ?? { id: layout.stock };
  const swap = ({ target }) => {
    const fresh = { stock: target.value, width_mm: undefined, length_m: undefined };
    bench.edit((edited) => Object.assign(edited, fresh), { toEnd: toEnd() });
  };
  const stock = select([[line.id, stockWords(line)]], line.id, { name: "stock", onchange: swap });
  const setLine = ({ target }) =>
    bench.edit((edited) => Object.assign(edited, { line: target.value || undefined }), { toEnd: toEnd() });
  const lines = select([["", "None"], ...bench.lines.map((id) => [id, id])], layout.line, {
    name: "line",
    onchange: setLine,
  });
  const rolled = ([name, label, unit], least) =>
    typeof line[least] === "number" &&
    numberField(bench, [name, label, unit], layout[name] ?? line[name], (edited, value) =>
      Object.assign(edited, { [name]: value }),
    );
  const node = element(
    "div.fields.wide",
    {},
    labelled(layout.sections ? "Mother coil" : "Stock", stock, "Free stock that suits these strips."),
    numberField(bench, ["count", "Times to cut"], layout.count, (edited, count) =>
      Object.assign(edited, { count }),
    ),
    bench.lines.length > 0 && labelled("Line", lines),
    rolled(["width_mm", "Roll to width", "mm"], "min_width_mm"),
    rolled(["length_m", "Roll to length", "m"], "min_length_m"),
  );
  function show(swaps) {
    const options = [line, ...swaps.map((one) => bench.stock.get(one.id) ?? one)];
    // By width and id, so that the arrow keys walk through the list while it is redrawn.
    options.sort((a, b) => a.width_mm - b.width_mm || a.id.localeCompare(b.id));
    stock.replaceChildren(
      ...options.map((one) => element("option", { value: one.id, selected: one === line }, stockWords(one))),
    );
  }
  return { node, show };
}

/**
 * `show` takes the verifier's answer.
 * @param {Bench & { current: () => Values }} bench
 */
export function layoutEditor(bench) {
  const layout = bench.current();
  let usableLength;
  const usable = () => usableLength;
  const stock = stockFields(bench, layout, usable);
  const settings = settingsOf(layout).map((_, position) => setting(bench, layout, position, usable));
  function addSection(edited) {
    const [last, rest] = [edited.sections.at(-1), (usable() ?? 0) - lengthUsed(edited)];
    if (rest < 1) last.length_m /= 2;
    edited.sections.push({
      ...structuredClone(last),
      length_m: rest < 1 ? last.length_m : Math.floor(rest * 1e6) / 1e6,
    });
  }
  return {
    node: [
      stock.node,
      settings.map(({ node }) => node),
      layout.sections &&
        element(
          "p",
          {},
          button("Add a section", () => bench.edit(addSection)),
        ),
    ],
    show({ rooms, swaps, usable_m: length }) {
      usableLength = length;
      stock.show(swaps);
      for (const [position, one] of settings.entries()) one.show(rooms[position]);
    },
  };
}
