// All plans.

import { currentAddress } from "../address.js";
import { get } from "../api.js";
import { capitalised } from "../format.js";
import { heading } from "../parts/layout.js";
import { choiceFilter, listing, materialFilter } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { runButton } from "../parts/run_dialog.js";

const STATES = ["proposed", "cut", "cancelled"].map((name) => [name, capitalised(name)]);

export async function plansPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  const list = await listing(visit, {
    label: "Plans",
    filters: [materialFilter(materials), choiceFilter("state", "State", [["", "Any state"], ...STATES])],
    load: (query, signal) => get("plans", query, signal),
    columns: PLAN_COLUMNS,
    nothing: () => empty("No plans yet", "A run makes them from the open orders."),
  });
  const start = runButton(materials, () => currentAddress().parameters.material);
  return [
    heading("Plans", "A proposed plan holds its stock until it is confirmed or cancelled.", start),
    list.node,
  ];
}
