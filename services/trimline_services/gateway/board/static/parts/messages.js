// What a page says when it is loading, empty, refused or done.

import { ApiError } from "../api.js";
import { element, frame } from "../dom.js";

const TOAST_MILLISECONDS = 7000;
let toastTimer;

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
  const faults = error.faults ?? [];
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
  notice("info", "You are signed in as a reader. Sign in with the planner's token to do this.");

export function toast(text) {
  const region = frame("toast");
  region.replaceChildren(element("p", {}, text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => region.replaceChildren(), TOAST_MILLISECONDS);
}
