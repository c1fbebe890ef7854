// All runs.

import { primaryLink, runLink } from "../address.js";
import { get } from "../api.js";
import { duration, moment, number } from "../format.js";
import { badge, heading } from "../parts/layout.js";
import { choiceFilter, listing } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { runButton } from "../parts/run_dialog.js";
import { column, numberColumn, unbrokenColumn } from "../parts/table.js";
import { isPlanner } from "../state.js";

const COLUMNS = [
  column("Run", (run) => runLink(run.id)),
  unbrokenColumn("Started", (run) => moment(run.requested_at)),
  unbrokenColumn("Material", (run) => run.material ?? "All"),
  column("By", (run) => run.author),
  column("Status", (run) => [badge(run.cancelled ? "stopped" : run.status), run.trial && badge("trial")]),
  numberColumn(
    "Groups planned",
    ({ progress }) => `${number(progress.instances_done)} of ${number(progress.instances)}`,
  ),
  numberColumn("Time limit", (run) => `${number(run.time_limit_s)} s`),
  numberColumn("Took", (run) => run.finished_at && duration(run.requested_at, run.finished_at)),
];

export async function runsPage(visit) {
  const materials = await get("materials", {}, visit.signal);
  const firstStep = isPlanner() && !materials.length && primaryLink("Get started", "welcome");
  const list = await listing(visit, {
    label: "Runs",
    filters: [
      choiceFilter("archived", "Show", [
        ["", "Current"],
        ["true", "Archived"],
      ]),
    ],
    load: (query, signal) => get("runs", query, signal),
    isLive: ({ items }) => items.some(({ status }) => status === "running"),
    columns: COLUMNS,
    nothing: () => empty("No runs yet", "Start one when the orders and the stock are loaded.", firstStep),
  });
  return [
    heading("Runs", "A run plans the open orders, and proposes plans.", runButton(materials)),
    list.node,
  ];
}
