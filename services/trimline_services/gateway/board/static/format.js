// Numbers, sizes and times as text. Numbers are written as in the drawings, whatever the browser's language.

import { state } from "./state.js";

const formats = new Map();

export function number(value, decimals = 3) {
  if (value === null || value === undefined) return "";
  if (!formats.has(decimals)) {
    formats.set(decimals, new Intl.NumberFormat("en-US", { maximumFractionDigits: decimals }));
  }
  return formats.get(decimals).format(value);
}

export const signed = (value) => (value ? (value > 0 ? "+" : "−") + number(Math.abs(value)) : "");
export const percent = (ratio) =>
  ratio === null || ratio === undefined ? "–" : `${number(100 * ratio, 2)}%`;
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A metric value, in "mm", "m", "m2", "kg" or "pieces", in the reader's units. */
export function measure(value, unit) {
  if (unit === "pieces") return counted(value, "pc");
  const shown = state.catalogue.units[state.units][unit];
  if (!shown) return number(value, 2);
  return `${number(value * shown.factor, unit === "mm" ? 4 : 2)} ${shown.symbol}`;
}

const has = (line, field) => typeof line[field] === "number";

/** "400 × 150 × 45 mm", for an order or a stock line of any kind. */
export function size(line) {
  if (has(line, "diameter_mm")) return `⌀ ${measure(line.diameter_mm, "mm")}`;
  if (has(line, "radius_mm")) return `⌀ ${measure(2 * line.radius_mm, "mm")}`;
  const sides = ["width_mm", "height_mm", "thickness_mm"].filter((field) => has(line, field));
  const section = sides
    .map((field) => measure(line[field], "mm"))
    .join(" × ")
    .replace(/ \S+ ×/g, " ×");
  return has(line, "length_m") ? `${section} × ${measure(line.length_m, "m")}` : section;
}

export function orderedAmount(order) {
  if (has(order, "weight_kg")) return measure(order.weight_kg, "kg");
  if (has(order, "count")) return measure(order.count, "pieces");
  if (!has(order, "max_count")) return has(order, "min_count") ? measure(order.min_count, "pieces") : "";
  return `${number(order.min_count ?? 0)} to ${measure(order.max_count, "pieces")}`;
}

/** A value of a field that the catalogue describes. */
export function fieldValue(field, value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  if (field.unit in state.catalogue.units.metric) return measure(value, field.unit);
  return `${number(value, 6)} ${field.unit}`.trim();
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
export const moment = (time) => (time ? TIME.format(new Date(time)) : "");

export function duration(from, to) {
  const seconds = Math.max(0, (new Date(to).getTime() - new Date(from).getTime()) / 1000);
  if (seconds < 60) return `${number(seconds, seconds < 10 ? 1 : 0)} s`;
  return `${number(Math.floor(seconds / 60))} min ${Math.floor(seconds % 60)} s`;
}
