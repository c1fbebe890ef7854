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
  info: ["planned", "proposed", "running", "feasible"],
  warning: ["partial", "waiting", "changed", "short"],
};

export function badge(word) {
  const tone = Object.keys(TONES).find((name) => TONES[name].includes(word)) ?? "plain";
  return element(`span.badge.${tone}`, {}, capitalised(word));
}

export const separated = (items, separator = ", ") =>
  items.flatMap((item, position) => (position ? [separator, item] : [item]));
