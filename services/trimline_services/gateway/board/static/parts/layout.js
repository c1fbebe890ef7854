// The building blocks of a page.

import { element } from "../dom.js";
import { capitalised } from "../format.js";

export function heading(title, lead, ...actions) {
  return element(
    "div.heading",
    {},
    element("div", {}, element("h1", {}, title), lead && element("p.lead", {}, lead)),
    element("div.actions", {}, actions),
  );
}

export const section = (title, ...content) =>
  element("section", { "aria-label": title }, element("h2", {}, title), content);

export const card = (...content) => element("div.card", {}, content);

const pair = (tag, [name, value]) => element(tag, {}, element("dt", {}, name), element("dd", {}, value));

/** Pairs of a name and a value. Those with no value are left out. */
export const facts = (pairs) =>
  element(
    "dl.card.facts",
    {},
    pairs.filter(([, value]) => value).map((one) => pair("div", one)),
  );

export const tiles = (pairs) =>
  element(
    "dl.tiles",
    {},
    pairs.map((one) => pair("div.card", one)),
  );

const TONES = {
  good: ["cut", "optimal", "done", "leftover", "replayed"],
  info: ["planned", "proposed", "partly cut", "running", "feasible"],
  warning: ["partial", "waiting", "changed", "short", "trial", "blocked", "stopped"],
  bad: ["overdue"],
};

const toneOf = (word) => Object.keys(TONES).find((name) => TONES[name].includes(word)) ?? "plain";

export const badge = (word, tone = toneOf(word)) => element(`span.badge.${tone}`, {}, capitalised(word));

export const bullets = (items) =>
  element(
    "ul",
    {},
    items.map((item) => element("li", {}, typeof item === "string" ? capitalised(item) : item)),
  );

export const separated = (items, separator = ", ") =>
  items.flatMap((item, position) => (position ? [separator, item] : [item]));
