// Adds or amends one order or one stock line by hand.

import { ApiError, post } from "../api.js";
import { element, fill } from "../dom.js";
import { kindNamed } from "../state.js";
import { labelled, materialOptions, select } from "./controls.js";
import { openDialog } from "./dialog.js";
import { done } from "./messages.js";
import { modelEditor } from "./model_form.js";
import { stockLine } from "./stock_lookup.js";

const NOUNS = { orders: "order", stock: "stock line" };
const LAST = ["customer", "due", "priority"];

/** The fields of an order or a stock line, with those that say what it is first. */
export function fieldsOf(role, material) {
  const fields = kindNamed(material.kind)[role].filter(({ name }) => name !== "leftover");
  const rank = ({ name, required }) => (required ? -2 : LAST.indexOf(name));
  const hint = `Blank for an unlimited supply${material.kind === "coil" ? ", or for one coil given by weight" : ""}.`;
  const hinted = (field) => (role === "stock" && field.name === "count" ? { ...field, hint } : field);
  return fields.toSorted((one, other) => rank(one) - rank(other)).map(hinted);
}

export function addLine(role, materials, materialId, after, first = {}) {
  const holder = element("div");
  const chosen = select(materialOptions(materials), materialId, { name: "material", onchange: showFields });
  let editor;
  function showFields() {
    editor = modelEditor(
      fieldsOf(
        role,
        materials.find(({ id }) => id === chosen.value),
      ),
      editor?.read() ?? first,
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
    return done(`Added ${line.id}.`, await post(role, [line]));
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
    if (line.remaining) amended.remaining = true;
    if (role === "stock" && amended.count === line.count) {
      // Pieces may have been cut or received since the page was drawn.
      amended.count = (await stockLine(line)).count ?? undefined;
    }
    return done(`Saved ${line.id}.`, await post(role, [amended]));
  }
  openDialog({
    title: `Amend ${line.id}`,
    content: [
      line.remaining &&
        element("p.hint", {}, "Its amount is what was still to be cut. A new one counts from now."),
      editor.node,
    ],
    action,
    submit,
    after,
  });
}
