// One knife setting, drawn across the width of its stock. Its strips are moved by the mouse or the keyboard.

import { element } from "../dom.js";
import { measure } from "../format.js";
import { button } from "./controls.js";

export const STRIP_KEYS =
  "Arrows choose a strip, and with Shift they move it. Plus adds another like it, and Delete removes it. Ctrl+Z undoes.";

/**
 * @param {object} bar
 * @param {string} bar.label
 * @param {string[]} bar.strips The orders, from one edge to the other.
 * @param {number} bar.chosen The position of the strip in hand.
 * @param {number} bar.width The stock's.
 * @param {(order: string) => { width: number, colour?: string }} bar.about
 * @param {(position: number) => void} bar.onChoose
 * @param {(strips: string[], chosen: number) => void} bar.onChange
 */
export function stripBar({ label, strips, chosen: first, width, about, onChoose, onChange }) {
  let chosen = Math.max(0, Math.min(first, strips.length - 1));
  let dragged = -1;
  const used = strips.reduce((sum, order) => sum + about(order).width, 0);
  const share = (millimetres) => `${(100 * millimetres) / Math.max(width, used)}%`;

  function choose(position) {
    chosen = Math.max(0, Math.min(position, strips.length - 1));
    for (const [at, node] of nodes.entries()) {
      node.tabIndex = at === chosen ? 0 : -1;
      node.ariaSelected = String(at === chosen);
    }
    nodes[chosen]?.focus();
    onChoose(chosen);
  }

  function move(from, to) {
    if (from < 0 || to < 0 || to >= strips.length || from === to) return;
    onChange(strips.toSpliced(from, 1).toSpliced(to, 0, strips[from]), to);
  }
  const repeat = () => onChange(strips.toSpliced(chosen, 0, strips[chosen]), chosen + 1);
  const remove = () => onChange(strips.toSpliced(chosen, 1), Math.min(chosen, strips.length - 2));

  function onkeydown(event) {
    const step = (by) => () => (event.shiftKey ? move(chosen, chosen + by) : choose(chosen + by));
    const action = {
      ArrowLeft: step(-1),
      ArrowRight: step(1),
      Home: step(-chosen),
      End: step(strips.length - 1 - chosen),
      Delete: remove,
      Backspace: remove,
      "+": repeat,
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  const nodes = strips.map((order, position) => {
    const { width: own, colour = "#e4e8ec" } = about(order);
    const words = `${order}, ${measure(own, "mm")}`;
    const attributes = {
      role: "option",
      tabindex: position === chosen ? 0 : -1,
      "aria-selected": String(position === chosen),
      "aria-label": words,
      title: words,
      style: `width:${share(own)};background:${colour}`,
      draggable: "true",
      onclick: () => choose(position),
      ondragstart: () => {
        dragged = position;
      },
      ondragend: () => {
        dragged = -1;
      },
      ondragover: (event) => dragged >= 0 && event.preventDefault(),
      ondrop: () => move(dragged, position),
    };
    return element(
      "div.strip",
      attributes,
      element("span", {}, element("strong", {}, order), " ", measure(own, "mm")),
    );
  });
  const excess = used > width && element("div.excess", { style: `width:${share(used - width)}` });
  const list = element(
    "div.strips",
    { role: "listbox", "aria-orientation": "horizontal", "aria-label": label, onkeydown },
    nodes,
    excess,
  );
  const room =
    used > width ? `${measure(used - width, "mm")} too wide` : `${measure(width - used, "mm")} free`;
  const tools = strips.length > 0 && [
    button("← Move", () => move(chosen, chosen - 1), { "aria-label": "Move the strip left" }),
    button("Move →", () => move(chosen, chosen + 1), { "aria-label": "Move the strip right" }),
    button("Another like it", repeat),
    button("Remove strip", remove),
  ];
  return element(
    "div",
    {},
    list,
    element(
      "div.split.tools",
      {},
      element("div.actions", {}, tools),
      element(
        used > width ? "strong.required" : "span.muted",
        {},
        `${room} of ${measure(width, "mm")}, before edge trim`,
      ),
    ),
  );
}
