// The board's addresses, such as "#/orders?material=kraft". Ids go in the query, where any text is safe.

import { queryString } from "./api.js";
import { element } from "./dom.js";

export const address = (page, parameters) => `#/${page}${queryString(parameters)}`;

export function currentAddress() {
  const [, page = "", query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/) ?? [];
  return { page, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

export function go(page, parameters) {
  location.hash = address(page, parameters);
}

/** Puts a list's filters in the address without a new visit, so that Back and bookmarks keep them. */
export function remember(page, parameters) {
  if (page === currentAddress().page) history.replaceState(null, "", address(page, parameters));
}

export const link = (text, page, parameters) => element("a", { href: address(page, parameters) }, text);
export const buttonLink = (text, page, parameters) =>
  element("a.button", { href: address(page, parameters) }, text);
export const primaryLink = (text, page, parameters) =>
  element("a.button.primary", { href: address(page, parameters) }, text);

export const orderLink = (id) => link(id, "order", { id });
export const planLink = (number) => link(`Plan ${number}`, "plan", { id: number });
export const runLink = (id, text = id) => link(text, "run", { id });
export const materialLink = (id) => link(id, "material", { id });
export const pieceLink = (material, id) => link(id, "piece", { material, id });
