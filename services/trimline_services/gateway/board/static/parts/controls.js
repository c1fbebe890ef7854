// Buttons, labelled inputs, and forms that show the gateway's answer.

import { ApiError } from "../api.js";
import { element, fill, newId } from "../dom.js";
import { failure } from "./messages.js";

export const button = (text, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, text);

export const submitButton = (text) => element("button.primary", { type: "submit" }, text);

export function labelled(label, control, hint) {
  control.id = newId();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return element(
    "div.field",
    {},
    element("label", { for: control.id }, label),
    control,
    hint && element("small", { id: `${control.id}-hint` }, hint),
  );
}

/** `options` are pairs of a value and its text. */
export function select(options, chosen, attributes = {}) {
  const choices = options.map(([value, text]) =>
    element("option", { value, selected: value === chosen }, text),
  );
  return element("select", attributes, choices);
}

/** The box is the label's first child. */
export const checkbox = (text, attributes = {}) =>
  element("label.tick", {}, element("input", { type: "checkbox", ...attributes }), element("span", {}, text));

export const materialOptions = (materials) => materials.map(({ id }) => [id, id]);

/** Runs `action` unless `control` is already at work. A failure goes into `errors`, and what was typed stays. */
export async function attempt(control, errors, action) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  fill(errors);
  try {
    await action();
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    fill(errors, failure(error));
    errors.scrollIntoView({ block: "nearest" });
    markInvalid(control.form, error instanceof ApiError ? error.faults : []);
  } finally {
    control.ariaBusy = null;
  }
}

function markInvalid(owner, faults) {
  const places = faults.map((fault) => fault.split(/[ :]/)[0].split(".").at(-1));
  const named = [...(owner?.elements ?? [])].filter((control) => places.includes(control.name));
  for (const control of named) {
    control.ariaInvalid = "true";
    control.closest("details")?.toggleAttribute("open", true);
    control.addEventListener("input", () => control.removeAttribute("aria-invalid"), { once: true });
  }
}

/** The first of `actions` is the submit button. */
export function form(content, actions, onSubmit) {
  const errors = element("div");
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(actions[0], errors, onSubmit);
  };
  return element("form", { onsubmit }, content, errors, element("div.actions", {}, actions));
}
