// Makes inputs for the fields that the catalogue describes, and reads them back as a document.
// An editor is `{ node, read() }`. It reads a blank as undefined, which leaves the field to its default.

import { ApiError } from "../api.js";
import { element } from "../dom.js";
import { button, labelled, select } from "./controls.js";

const INPUTS = {
  number: { type: "number", step: "any" },
  whole: { type: "number", step: "1" },
  date: { type: "date" },
  text: { type: "text" },
  numbers: { type: "text", pattern: " *[0-9.]+( +[0-9.]+)* *", title: "Numbers with spaces between them" },
  json: { type: "text" },
};

const wording = (value) => (typeof value === "boolean" ? (value ? "yes" : "no") : String(value));

function caption({ label, unit, required }) {
  return [label, unit && ` (${unit})`, required && element("span.required", { "aria-hidden": "true" }, " *")];
}

function written({ control }, value) {
  if (value === null || value === undefined) return null;
  if (control === "numbers") return value.join(" ");
  return control === "json" ? JSON.stringify(value) : value;
}

function parsed(field, text) {
  if (field.control === "number" || field.control === "whole") return Number(text);
  if (field.control === "numbers") return text.trim().split(/ +/).map(Number);
  if (field.control !== "json") return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError(`${field.label} must be written as JSON.`);
  }
}

function inputEditor(field, value) {
  const input = element("input", {
    ...INPUTS[field.control],
    name: field.name,
    required: field.required,
    readonly: field.fixed,
    value: written(field, value),
    placeholder: written(field, field.default),
  });
  const read = () => (input.value === "" ? undefined : parsed(field, input.value));
  return { node: labelled(caption(field), input, field.hint), read };
}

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

function groupEditor(field, value) {
  const inner = modelEditor(field.fields, value ?? {});
  const read = () => (Object.keys(inner.read()).length || field.required ? inner.read() : undefined);
  return { node: fieldset(field, inner.node), read };
}

function listEditor(field, values) {
  const editors = new Set();
  const rows = element("div");
  const add = button("Add a row", () => addRow({}).querySelector("input, select").focus());
  function addRow(value) {
    const editor = modelEditor(field.fields, value);
    const remove = () => {
      editors.delete(editor);
      editor.node.remove();
      add.focus();
    };
    editors.add(editor);
    editor.node.append(button("Remove", remove));
    return rows.appendChild(editor.node);
  }
  (values ?? field.default ?? []).forEach(addRow);
  const read = () => (editors.size ? [...editors].map((editor) => editor.read()) : undefined);
  return { node: fieldset(field, rows, add), read };
}

const EDITORS = { choice: choiceEditor, flag: choiceEditor, group: groupEditor, list: listEditor };

export function modelEditor(described, values = {}) {
  const fields = described.toSorted((one, other) => Number("fields" in one) - Number("fields" in other));
  const editors = fields.map((field) => (EDITORS[field.control] ?? inputEditor)(field, values[field.name]));
  const entries = () => editors.map((editor, position) => [fields[position].name, editor.read()]);
  return {
    node: element(
      "div.fields",
      {},
      editors.map((editor) => editor.node),
    ),
    read: () => Object.fromEntries(entries().filter(([, value]) => value !== undefined)),
  };
}
