// What every page shares: who is signed in, the catalogue of kinds, and the reader's units.

/** @import { Catalogue, Session, System } from "./types.js" */

const UNITS_KEY = "trimline-units";

/**
 * The session and the catalogue are loaded before any page is drawn.
 * @type {{ session: Session, catalogue: Catalogue, units: System }}
 */
export const state = {
  session: { role: null, token_required: false },
  catalogue: { kinds: {}, units: { metric: {}, imperial: {} }, max_file_bytes: 0, max_time_limit_s: 0 },
  units: storedUnits(),
};

export const isPlanner = () => state.session.role === "planner";
export const canConfirm = () => isPlanner() || state.session.role === "operator";
export const canKeepBooks = () => isPlanner() || state.session.role === "erp";
export const kindNamed = (name) => state.catalogue.kinds[name];
export const allKinds = () => Object.values(state.catalogue.kinds);

/** @returns {System} */
function storedUnits() {
  try {
    return localStorage.getItem(UNITS_KEY) === "imperial" ? "imperial" : "metric";
  } catch {
    return "metric";
  }
}

export function chooseUnits(units) {
  state.units = units;
  try {
    localStorage.setItem(UNITS_KEY, units);
  } catch {
    // With storage blocked, the choice lasts until the tab is reloaded.
  }
  dispatchEvent(new Event("unitschange"));
}

/** Calls `redraw` whenever the units change, until the page whose `signal` this is has been left. */
export function onUnitsChange(signal, redraw) {
  addEventListener("unitschange", redraw, { signal });
}
