// What needs the planner's attention now. Until there is a first plan, it is the welcome page.

import { buttonLink, link, materialLink } from "../address.js";
import { get } from "../api.js";
import { element } from "../dom.js";
import { counted, number } from "../format.js";
import { heading, section, tiles } from "../parts/layout.js";
import { empty } from "../parts/messages.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { drawOnChange, poll } from "../parts/polling.js";
import { runButton } from "../parts/run_dialog.js";
import { column, numberColumn, table } from "../parts/table.js";
import { isPlanner, kindNamed, onUnitsChange, state } from "../state.js";
import { welcomePage } from "./welcome.js";

const SHOWN = 8;
const POLL_MILLISECONDS = 5000;

async function load(signal) {
  const [materials, proposed, runs, letters] = await Promise.all([
    get("materials", {}, signal),
    get("plans", { state: "proposed", limit: SHOWN }, signal),
    get("runs", { limit: 50 }, signal),
    get("dead-letters", { replayed: false, limit: 1 }, signal),
  ]);
  const running = runs.items.filter(({ status }) => status === "running").length;
  return { materials, proposed, running, letters: letters.total, units: state.units };
}

function plansToCut({ items, total }) {
  if (!total) return empty("No plan is waiting", "Start a run to plan the open orders.");
  const all = link(`All ${counted(total, "proposed plan")}`, "plans", { state: "proposed" });
  return [table("Plans to cut", PLAN_COLUMNS, items), total > SHOWN && element("p", {}, all)];
}

function backlog(materials) {
  const waiting = materials.filter((one) => one.open_orders).sort((a, b) => b.open_orders - a.open_orders);
  if (!waiting.length) return empty("No order is open", "Every order is in a plan, cut or withdrawn.");
  const columns = [
    column("Material", ({ id }) => materialLink(id)),
    column("Kind", ({ kind }) => kindNamed(kind).title),
    numberColumn("Open orders", (one) =>
      link(number(one.open_orders), "orders", { material: one.id, state: "open" }),
    ),
    numberColumn("Stock lines", (one) => link(number(one.stock_lines), "stock", { material: one.id })),
  ];
  const all = link(`All ${counted(materials.length, "material")}`, "materials");
  return [
    table("Open orders", columns, waiting.slice(0, SHOWN)),
    waiting.length > SHOWN && element("p", {}, all),
  ];
}

function board({ materials, proposed, running, letters }) {
  const open = materials.reduce((sum, material) => sum + material.open_orders, 0);
  return [
    tiles([
      ["Open orders", link(number(open), "orders", { state: "open" })],
      ["Plans to cut", link(number(proposed.total), "plans", { state: "proposed" })],
      ["Runs under way", link(number(running), "runs")],
      ["Dead letters", link(number(letters), "dead-letters")],
    ]),
    section("Plans to cut", plansToCut(proposed)),
    section("Still to plan", backlog(materials)),
  ];
}

export async function overviewPage(visit) {
  const { signal } = visit;
  const [plans, data] = await Promise.all([get("plans", { limit: 1 }, signal), load(signal)]);
  if (!plans.total) return welcomePage(visit);
  const holder = element("div");
  const show = drawOnChange(holder, board);
  show(data);
  onUnitsChange(signal, visit.refresh);
  const actions = isPlanner() && [
    buttonLink("Getting started", "welcome"),
    buttonLink("Upload orders", "upload-orders"),
    runButton(data.materials),
  ];
  return [
    heading("Overview", "What is open, and what is ready to cut.", actions),
    poll(signal, POLL_MILLISECONDS, async () => show(await load(signal))),
    holder,
  ];
}
