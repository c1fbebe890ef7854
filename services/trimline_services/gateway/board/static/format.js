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

export const ROLES = { planner: "Planner", operator: "Operator", erp: "ERP", reader: "Reader" };

/** "A, B, C and 12 more". */
export function listed(names, most = 10) {
  const rest = names.length > most ? ` and ${number(names.length - most)} more` : "";
  return names.slice(0, most).join(", ") + rest;
}

/** A unit that is the same in both systems converts to itself. */
export const conversionOf = (unit) => state.catalogue.units[state.units][unit] ?? { symbol: unit, factor: 1 };

function bare(value, unit) {
  const shown = value * conversionOf(unit).factor;
  return number(shown, unit === "mm" ? 4 : unit === "kg" && Math.abs(shown) >= 1000 ? 0 : 2);
}

/** A metric value, in "mm", "m", "m2", "kg" or "pieces", in the reader's units. */
export function measure(value, unit) {
  if (unit === "pieces") return counted(value, "pc");
  return unit ? `${bare(value, unit)} ${conversionOf(unit).symbol}` : number(value, 2);
}

/** Tonnes, or short tons of 2,000 lb. */
export const tons = {
  of: (kilograms) => (kilograms * conversionOf("kg").factor) / (state.units === "metric" ? 1000 : 2000),
  symbol: () => (state.units === "metric" ? "t" : "short tons"),
};
export const tonnage = (kilograms) => `${number(tons.of(kilograms), 1)} ${tons.symbol()}`;

const NUMBER = String.raw`\d+(?:,\d{3})*(?:\.\d+)?`;
const MEASURE = new RegExp(
  String.raw`"[^"]*"|(?<![\w.,-])((?:${NUMBER} (?:×|±|to|and) )*${NUMBER}) (mm|m²|m|kg)(?![\w/²])`,
  "g",
);

/** A reason or a warning with its measures in the reader's units, as `Units.reword` gives it. Quoted names stay. */
export function reworded(text) {
  if (state.units === "metric") return text;
  return text.replace(MEASURE, (whole, values, unit) => {
    if (!values) return whole;
    const shown = values.replace(new RegExp(NUMBER, "g"), (one) =>
      bare(Number(one.replaceAll(",", "")), unit),
    );
    return `${shown} ${conversionOf(unit).symbol}`;
  });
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
  return [section, has(line, "length_m") && measure(line.length_m, "m")].filter(Boolean).join(" × ");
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
  if (field.control === "list") return counted(value.length, "row");
  if (field.control === "choice") return String(value).replaceAll("_", " ");
  if (Array.isArray(value)) return value.map((one) => fieldValue(field, one)).join(", ");
  if (field.control === "pairs") {
    return Object.entries(value)
      .map(([name, texts]) => `${name}: ${[texts ?? "none"].flat().join(", ")}`)
      .join("; ");
  }
  if (typeof value !== "number") return String(value);
  if (["mm", "m", "m²", "kg"].includes(field.unit)) return measure(value, field.unit);
  const { symbol, factor } = conversionOf(field.unit);
  return `${number(value * factor, factor === 1 ? 6 : 4)} ${symbol}`.trim();
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
export const moment = (time) => (time ? TIME.format(new Date(time)) : "");

export function duration(from, to) {
  const seconds = Math.max(0, (new Date(to).getTime() - new Date(from).getTime()) / 1000);
  if (seconds < 60) return `${number(seconds, seconds < 10 ? 1 : 0)} s`;
  return `${number(Math.floor(seconds / 60))} min ${Math.floor(seconds % 60)} s`;
}
