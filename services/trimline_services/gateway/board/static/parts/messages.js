// What a page says when it is loading, empty, refused or done.

import { ApiError } from "../api.js";
import { element, frame } from "../dom.js";
import { ROLES, reworded } from "../format.js";
import { state } from "../state.js";
import { bullets } from "./layout.js";

const TOAST_MILLISECONDS = 7000;

export const loading = (text = "Loading…") => element("p.loading", { role: "status" }, text);

export const empty = (title, text, ...actions) =>
  element(
    "div.empty",
    {},
    element("strong", {}, title),
    element("p", {}, text),
    element("div.actions", {}, actions),
  );

/** `tone` is "info", "good" or "warning". */
export const notice = (tone, ...content) => element(`div.notice.${tone}`, {}, content);

export function failure(error, retry) {
  if (!(error instanceof ApiError)) console.error(error);
  const faults = (error.faults ?? []).map(reworded);
  return element(
    "div.notice.bad",
    { role: "alert" },
    element(
      "strong",
      {},
      faults.length > 1
        ? `${faults.length} things are wrong:`
        : (faults[0] ?? error.message).replace(/^there is/, "There is"),
    ),
    faults.length > 1 &&
      element(
        "ul",
        {},
        faults.map((fault) => element("li", {}, fault)),
      ),
    retry && element("p", {}, element("button", { type: "button", onclick: () => retry() }, "Try again")),
  );
}

export const readOnly = () =>
  notice("info", `Your role, ${ROLES[state.session.role ?? "reader"]}, does not allow this. Ask a planner.`);

/** What a dialog reports: a sentence, and the warnings in the gateway's answer. */
export const done = (sentence, { warnings }) => ({ sentence, warnings });

/** The sentence fades, but warnings stay until they are dismissed. */
export function toast(text, warnings = /** @type {string[]} */ ([])) {
  const region = frame("toast");
  const sentence = element("p", {}, text);
  region.querySelector(":scope > p")?.remove();
  if (warnings.length) {
    const dismiss = element("button", { type: "button", onclick: () => box.remove() }, "Dismiss");
    const box = notice("warning", bullets(warnings.map(reworded)), dismiss);
    region.append(box);
  }
  region.append(sentence);
  setTimeout(() => sentence.remove(), TOAST_MILLISECONDS);
}
