// Makes inputs for the fields that the catalogue describes, in the reader's units, and reads them back as a
// metric document. An editor reads a blank as undefined, which leaves the field to its default.

import { ApiError } from "../api.js";
import { element } from "../dom.js";
import { capitalised, conversionOf } from "../format.js";
import { button, labelled, select } from "./controls.js";

/** @import { Field, Values } from "../types.js" */
/** @typedef {{ node: HTMLElement, read: () => any }} Editor */

const INPUTS = {
  number: { type: "number", step: "any" },
  whole: { type: "number", step: "1" },
  date: { type: "date" },
  text: { type: "text" },
  numbers: { type: "text", pattern: " *[0-9.]+( +[0-9.]+)* *", title: "Numbers with spaces between them" },
  json: { type: "text" },
};
const MOST_UNFOLDED = 8;

function wording(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return String(value).replaceAll("_", " ");
}

/** @param {Field} field */
function caption({ label, unit, required }) {
  const symbol = unit && ` (${conversionOf(unit).symbol})`;
  return [label, symbol, required && element("span.required", { "aria-hidden": "true" }, " *")];
}

/** A field that no kind describes. @returns {Field} */
export const ownField = (name, label, control, more = {}) => ({
  ...{ name, label, control, unit: "", hint: "", required: false, everyday: true, default: null },
  ...more,
});

/** @param {Field} field @returns {Editor} */
export function inputEditor(field, value) {
  const { factor } = conversionOf(field.unit);
  const shown = (metric) => (factor === 1 ? metric : Number((metric * factor).toPrecision(7)));
  const metric = (text) => Number((Number(text) / factor).toPrecision(factor === 1 ? 17 : 12));
  function written(given) {
    if (given === null || given === undefined) return "";
    if (field.control === "numbers") return given.map(shown).join(" ");
    if (field.control === "number") return String(shown(given));
    return field.control === "json" ? JSON.stringify(given) : String(given);
  }
  function parsed(text) {
    if (field.control === "number" || field.control === "whole") return metric(text);
    if (field.control === "numbers") return text.trim().split(/ +/).map(metric);
    if (field.control !== "json") return text;
    try {
      return JSON.parse(text);
    } catch {
      throw new ApiError(`${field.label} must be written as JSON.`);
    }
  }
  const input = element("input", {
    ...INPUTS[field.control],
    name: field.name,
    required: field.required,
    readonly: field.fixed,
    value: written(value),
    placeholder: written(field.default),
  });
  function read() {
    if (input.value === "") return undefined;
    // What was not typed over keeps its exact value, though it is shown rounded in other units.
    return input.value === written(value) ? value : parsed(input.value);
  }
  return { node: labelled(caption(field), input, field.hint), read };
}

/** @param {Field} field @returns {Editor} */
function textsEditor(field, values) {
  const area = element("textarea", { name: field.name, rows: 2 }, values?.join("\n"));
  function read() {
    const texts = area.value.split("\n").map((text) => text.trim());
    return texts.some(Boolean) ? texts.filter(Boolean) : undefined;
  }
  return { node: labelled(caption(field), area, field.hint), read };
}

/** @param {Field} field @returns {Editor} */
function choiceEditor(field, value) {
  const choices = field.choices ?? [true, false];
  const blank = field.default === null ? "" : `Default (${wording(field.default)})`;
  const options = [["", blank], ...choices.map((choice) => [JSON.stringify(choice), wording(choice)])];
  const control = select(options, JSON.stringify(value), { name: field.name, required: field.required });
  const read = () => (control.value === "" ? undefined : JSON.parse(control.value));
  return { node: labelled(caption(field), control, field.hint), read };
}

const fieldset = (field, ...content) =>
  element(
    "fieldset",
    {},
    element("legend", {}, field.label),
    field.hint && element("small", {}, field.hint),
    content,
  );

/** @param {Field} field @returns {Editor} */
function groupEditor(field, value) {
  const inner = modelEditor(field.fields ?? [], value ?? {}, `More ${field.label.toLowerCase()}`);
  const read = () => (Object.keys(inner.read()).length || field.required ? inner.read() : undefined);
  return { node: fieldset(field, inner.node), read };
}

/** @param {Field} field @returns {Editor} */
export function listEditor(field, values, addLabel = `Add to ${field.label.toLowerCase()}`) {
  const editors = new Set();
  const rows = element("div");
  const add = button(addLabel, () => addRow({}).querySelector("input, select").focus());
  function addRow(value) {
    const editor = modelEditor(field.fields ?? [], value);
    const remove = () => {
      editors.delete(editor);
      row.remove();
      add.focus();
    };
    const row = element("div.entry", {}, editor.node, button("Remove", remove));
    editors.add(editor);
    return rows.appendChild(row);
  }
  for (const value of values ?? field.default ?? []) addRow(value);
  const read = () => (editors.size ? [...editors].map((editor) => editor.read()) : undefined);
  return { node: fieldset(field, rows, add), read };
}

/**
 * A table of texts, one pair to a row. Where it `repeats`, a name takes as many rows as it has values.
 * @param {Field} field
 * @returns {Editor}
 */
function pairsEditor(field, table) {
  const fields = ["name", "value"].map((name, side) =>
    ownField(name, field.captions?.[side], "text", { required: true }),
  );
  const pairs = Object.entries(table ?? {}).flatMap(([name, texts]) =>
    [texts].flat().map((value) => ({ name, value })),
  );
  const rows = listEditor({ ...field, fields }, pairs);
  function read() {
    const found = new Map();
    for (const { name = "", value = "" } of rows.read() ?? []) {
      if (found.has(name) && !field.repeats) throw new ApiError(`${field.label}: “${name}” is given twice.`);
      found.set(name, field.repeats ? [...(found.get(name) ?? []), value] : value);
    }
    return found.size ? Object.fromEntries(found) : undefined;
  }
  return { node: rows.node, read };
}

const EDITORS = {
  choice: choiceEditor,
  flag: choiceEditor,
  texts: textsEditor,
  group: groupEditor,
  list: listEditor,
  pairs: pairsEditor,
};
const isBoxed = ({ control }) => Number(["group", "list", "pairs"].includes(control));

/**
 * A long form folds away the blank fields that are seldom needed.
 * @param {Field[]} described
 * @param {Values} values
 * @returns {Editor}
 */
export function modelEditor(described, values = {}, more = "More fields") {
  const fields = described.toSorted((one, other) => isBoxed(one) - isBoxed(other));
  const editors = fields.map((field) => (EDITORS[field.control] ?? inputEditor)(field, values[field.name]));
  const entries = () => editors.map((editor, position) => [fields[position].name, editor.read()]);
  const isShown = (field) =>
    fields.length <= MOST_UNFOLDED ||
    field.everyday ||
    (values[field.name] ?? field.default) !== field.default;
  const [shown, folded] = [true, false].map((wanted) =>
    editors.filter((_, position) => isShown(fields[position]) === wanted).map(({ node }) => node),
  );
  const fold = element(
    "details",
    {},
    element("summary", {}, capitalised(more)),
    element("div.fields", {}, folded),
  );
  // The browser cannot point at a fault that is folded away.
  fold.addEventListener("invalid", () => fold.toggleAttribute("open", true), true);
  return {
    node: element("div", {}, element("div.fields", {}, shown), folded.length > 0 && fold),
    read: () => Object.fromEntries(entries().filter(([, value]) => value !== undefined)),
  };
}
