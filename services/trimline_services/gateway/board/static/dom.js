// Builds elements. Strings only ever become text nodes, so a user's text cannot become markup.

const isShown = (child) => child !== null && child !== undefined && child !== false && child !== "";
const flattened = (children) => children.flat(Infinity).filter(isShown);

/** `tag` may carry classes, as in "p.lead". A function under `onclick` or the like is a listener. */
export function element(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value === true) node.setAttribute(key, "");
    else if (value !== false && value !== null && value !== undefined) node.setAttribute(key, value);
  }
  node.append(...flattened(children));
  return node;
}

/** For the gateway's drawings alone, in which it has escaped all text. */
export function drawing(svg) {
  const template = document.createElement("template");
  template.innerHTML = svg;
  return template.content.firstElementChild;
}

const CONTROLS = "a[href], button, input, select, textarea, summary";
const identity = (control) =>
  [
    control.tagName,
    control.getAttribute("href"),
    control.name,
    control.ariaLabel ?? (control.name ? "" : control.textContent),
  ].join();

/** Replaces the children of `parent`. If they held the focus, it moves to the same control or stays near. */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  const heldFocus = focused !== parent && parent.contains(focused);
  parent.replaceChildren(...flattened(children));
  if (!heldFocus) return;
  const successor = [...parent.querySelectorAll(CONTROLS)].find((one) => identity(one) === identity(focused));
  successor?.focus({ preventScroll: true });
  if (!parent.contains(document.activeElement)) focusOn(parent);
}

/** Moves the keyboard's place to something that is not a control. */
export function focusOn(node) {
  node.tabIndex = -1;
  node.focus({ preventScroll: true });
}

/** An element of index.html. */
export const frame = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

let lastId = 0;
export const newId = () => `element-${++lastId}`;
