// All materials.

import { link, materialLink, primaryLink } from "../address.js";
import { get } from "../api.js";
import { number } from "../format.js";
import { heading } from "../parts/layout.js";
import { listing, searchFilter } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { column, numberColumn } from "../parts/table.js";
import { isPlanner, kindNamed } from "../state.js";

const COLUMNS = [
  column("Material", ({ id }) => materialLink(id)),
  column("Kind", ({ kind }) => kindNamed(kind).title),
  column("Leftovers go to", (one) => one.leftovers_to && materialLink(one.leftovers_to)),
  numberColumn("Open orders", (one) =>
    link(number(one.open_orders), "orders", { material: one.id, state: "open" }),
  ),
  numberColumn("Stock lines", (one) => link(number(one.stock_lines), "stock", { material: one.id })),
];

export async function materialsPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  function load({ search = "", offset, limit }) {
    const found = materials.filter(({ id }) => id.toLowerCase().includes(search.toLowerCase()));
    return { items: found.slice(offset, offset + limit), total: found.length };
  }
  const list = await listing(visit, {
    label: "Materials",
    filters: [searchFilter("Material")],
    load,
    columns: COLUMNS,
    nothing: () => empty("No materials yet", "Every order and stock line belongs to one."),
  });
  const lead = "A material is a way of cutting, with its settings. It may hold many grades and gauges.";
  return [heading("Materials", lead, isPlanner() && primaryLink("New material", "material")), list.node];
}
