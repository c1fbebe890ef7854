// What every page shares: who is signed in, the catalogue of kinds, and the reader's units.

const UNITS_KEY = "trimline-units";

export const state = { session: null, catalogue: null, units: storedUnits() };

export const isPlanner = () => state.session.role === "planner";
export const kindNamed = (name) => state.catalogue.kinds[name];
export const allKinds = () => Object.values(state.catalogue.kinds);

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
