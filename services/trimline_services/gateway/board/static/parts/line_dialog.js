// Adds or amends one order or one stock line by hand.

import { ApiError, post } from "../api.js";
import { element, fill } from "../dom.js";
import { kindNamed } from "../state.js";
import { labelled, materialOptions, select } from "./controls.js";
import { openDialog } from "./dialog.js";
import { modelEditor } from "./model_form.js";
import { stockLine } from "./stock_lookup.js";

const NOUNS = { orders: "order", stock: "stock line" };
const LAST = ["customer", "due", "priority"];

/** The fields of an order or a stock line, with those that say what it is first. */
export function fieldsOf(role, material) {
  const fields = kindNamed(material.kind)[role].filter(({ name }) => name !== "leftover");
  const rank = ({ name, required }) => (required ? -2 : LAST.indexOf(name));
  const hinted = (field) =>
    role === "stock" && field.name === "count" ? { ...field, hint: "Blank for an unlimited supply." } : field;
  return fields.toSorted((one, other) => rank(one) - rank(other)).map(hinted);
}

export function addLine(role, materials, materialId, after) {
  const holder = element("div");
  const chosen = select(materialOptions(materials), materialId, { name: "material", onchange: showFields });
  let editor;
  function showFields() {
    editor = modelEditor(
      fieldsOf(
        role,
        materials.find(({ id }) => id === chosen.value),
      ),
      editor?.read(),
    );
    fill(holder, editor.node);
  }
  async function submit() {
    const line = { ...editor.read(), material: chosen.value };
    if (!(await post(role, [line], { dry_run: true })).added) {
      throw new ApiError(
        `The ${NOUNS[role]} “${line.id}” exists already. Choose another id, or amend that one.`,
      );
    }
    await post(role, [line]);
    return `Added ${line.id}.`;
  }
  showFields();
  const content = [element("div.fields", {}, labelled("Material", chosen)), holder];
  openDialog({ title: `New ${NOUNS[role]}`, content, action: "Add", submit, after });
}

export function amendLine(role, material, line, after, action = "Save") {
  const fields = fieldsOf(role, material).map((field) => ({ ...field, fixed: field.name === "id" }));
  const editor = modelEditor(fields, line);
  async function submit() {
    /** @type {import("../types.js").Values} */
    const amended = { ...editor.read(), material: material.id, leftover: line.leftover || undefined };
    if (role === "stock" && amended.count === line.count) {
      // Pieces may have been cut or received since the page was drawn.
      amended.count = (await stockLine(line)).count ?? undefined;
    }
    await post(role, [amended]);
    return `Saved ${line.id}.`;
  }
  openDialog({ title: `Amend ${line.id}`, content: editor.node, action, submit, after });
}
