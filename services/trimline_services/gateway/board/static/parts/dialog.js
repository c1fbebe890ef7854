// A modal form. The browser keeps the focus inside it, closes it on Escape, and gives the focus back.

import { element, newId } from "../dom.js";
import { button, form, submitButton } from "./controls.js";
import { toast } from "./messages.js";

/**
 * @param {object} dialog
 * @param {string} dialog.title
 * @param {unknown} dialog.content
 * @param {string} dialog.action
 * @param {string} [dialog.dismiss]
 * @param {() => Promise<any>} dialog.submit Makes the change, and may return a sentence or a `done`.
 * @param {() => unknown} [dialog.after] Runs once the dialog has closed.
 */
export function openDialog({ title, content, action, dismiss = "Cancel", submit, after }) {
  const titleId = newId();
  const dialog = element("dialog", { "aria-labelledby": titleId, onclose: () => dialog.remove() });
  const actions = [submitButton(action), button(dismiss, () => dialog.close())];
  const onSubmit = async () => {
    const outcome = await submit();
    dialog.close();
    await after?.();
    if (typeof outcome === "string") toast(outcome);
    else if (outcome) toast(outcome.sentence, outcome.warnings);
  };
  dialog.append(element("h2", { id: titleId }, title), form(content, actions, onSubmit));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
