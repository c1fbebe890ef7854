// What a layout really made and left. Each input shows the planned value in grey, and a blank means that.

import { element } from "../dom.js";
import { size } from "../format.js";
import { listEditor, modelEditor, ownField } from "./model_form.js";

const SIDES = {
  width_mm: ["Width", "mm"],
  height_mm: ["Height", "mm"],
  thickness_mm: ["Thickness", "mm"],
  length_m: ["Length", "m"],
};
const SIDES_OF = { plates: ["width_mm", "height_mm", "thickness_mm"], rolls: ["width_mm"] };

const rounded = (value) => (typeof value === "number" ? Math.round(value * 10) / 10 : null);
const sideField = (name, planned) =>
  ownField(name, SIDES[name][0], "number", { unit: SIDES[name][1], default: planned ?? null });
const countField = (planned, hint = "") => ownField("count", "Pieces", "whole", { default: planned, hint });
const weightField = (label, planned) =>
  ownField("weight_kg", label, "number", { unit: "kg", default: rounded(planned) });

function row(name, about, identity, fields, typed) {
  const editor = modelEditor(fields, typed);
  const title = element("div", {}, element("strong", {}, name), element("small", {}, about));
  const read = () => (Object.keys(editor.read()).length ? [{ ...identity, ...editor.read() }] : []);
  return { node: element("div.actual", { role: "group", "aria-label": name }, title, editor.node), read };
}

/** `typed` is what an earlier editor of the same layout read. */
export function actualsEditor(kind, expected, typed) {
  const products = expected.products.map(({ order, unit, count, weight_kg: weight }) =>
    row(
      `Order ${order}`,
      "All that was made for it",
      { order },
      [(weight || unit === "kg") && weightField("Weight", weight), count > 0 && countField(count)].filter(
        Boolean,
      ),
      typed?.products.find((one) => one.order === order),
    ),
  );
  const leftovers = expected.leftovers.map(({ id, count, sides, weight_kg: weight }) =>
    row(
      `Leftover ${id}`,
      size(sides),
      { id },
      [
        "length_m" in sides && weight && weightField("Weight of each", weight),
        countField(count, "0 if it was scrapped."),
        ...Object.keys(sides).map((name) => sideField(name, sides[name])),
      ].filter(Boolean),
      typed?.leftovers.find((one) => one.id === id),
    ),
  );
  const sides = (SIDES_OF[kind] ?? ["width_mm", "length_m"]).map((name) => sideField(name, null));
  const fields = [...sides, ...(kind === "coil" ? [weightField("Weight of each", null)] : []), countField(1)];
  const others = listEditor(
    ownField("leftovers", "Leftovers that were not planned", "list", { fields }),
    typed?.leftovers.filter((one) => !one.id),
    "Add a leftover",
  );
  const hint = element(
    "p.hint",
    {},
    "Fill in only what differs from the plan. A shortfall opens the order again.",
  );
  return {
    node: element(
      "div",
      {},
      hint,
      [...products, ...leftovers].map(({ node }) => node),
      others.node,
    ),
    read: () => ({
      products: products.flatMap(({ read }) => read()),
      leftovers: [...leftovers.flatMap(({ read }) => read()), ...(others.read() ?? [])],
    }),
  };
}
