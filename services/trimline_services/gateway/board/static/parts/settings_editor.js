// A kind's settings as a form, which can be filled from its example or from a TOML file.

import { post } from "../api.js";
import { element, fill } from "../dom.js";
import { isPlanner } from "../state.js";
import { attempt, button } from "./controls.js";
import { fileButton, snapshot } from "./file_picker.js";
import { modelEditor } from "./model_form.js";

/**
 * `redraw` shows what has been typed in the units of the moment.
 * @param {import("../types.js").Kind} kind
 */
export function settingsEditor(kind, values = kind.first_settings) {
  const fields = element("div");
  const errors = element("div");
  let editor;
  function show(settings) {
    editor = modelEditor(kind.settings, settings, "More settings");
    fill(fields, editor.node);
  }
  const readFile = (file) =>
    attempt(picker, errors, async () =>
      show(await post("board/settings", await snapshot(file), { kind: kind.name, name: file.name })),
    );
  const picker = fileButton("Read a TOML file", ".toml,.txt", readFile);
  const useExample = button("Use the example's settings", () => show(kind.example_settings));
  show(values);
  const node = element(
    "div",
    {},
    element("p.hint", {}, "A blank takes the default shown in grey."),
    fields,
    errors,
    isPlanner() && element("div.actions", {}, useExample, picker),
  );
  return {
    node,
    read: () => editor.read(),
    redraw: () => attempt(fields, errors, () => show(editor.read())),
  };
}
