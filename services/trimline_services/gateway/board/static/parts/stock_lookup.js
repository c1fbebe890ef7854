// Finds stock lines by their id or their parent's.

import { ApiError, get } from "../api.js";

/** A short id can match too many lines for one page. The material's whole list is then read. */
async function linesNear(material, id, signal) {
  const search = (archived) => get("stock/search", { material, search: id, archived, limit: 1000 }, signal);
  const [page, old] = await Promise.all([search(false), search(true)]);
  return [
    ...(page.total > page.items.length ? await get("stock", { material }, signal) : page.items),
    ...old.items,
  ];
}

export async function stockLine({ material, id }, signal) {
  const line = (await linesNear(material, id, signal)).find((one) => one.id === id);
  if (!line) throw new ApiError(`The material “${material}” has no stock line “${id}”.`, [], 404);
  return line;
}

export async function leftoversOf(material, id, signal) {
  const homes = [material.id, material.leftovers_to].filter(Boolean);
  const lines = await Promise.all(homes.map((home) => linesNear(home, id, signal)));
  return lines.flat().filter((line) => line.parent === id);
}
