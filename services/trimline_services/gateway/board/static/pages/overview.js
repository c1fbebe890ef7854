// The weights that a manager asks for, and what needs the planner now.
// Until there is a first plan, it is the welcome page.

import { buttonLink, link, materialLink, remember } from "../address.js";
import { get } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, number } from "../format.js";
import { attempt, labelled, materialOptions, select } from "../parts/controls.js";
import { heading, section, tiles } from "../parts/layout.js";
import { empty, loading } from "../parts/messages.js";
import { charts, weightTiles } from "../parts/overview_charts.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { drawOnChange, poll } from "../parts/polling.js";
import { runButton } from "../parts/run_dialog.js";
import { column, numberColumn, table } from "../parts/table.js";
import { isPlanner, kindNamed, onUnitsChange } from "../state.js";
import { welcomePage } from "./welcome.js";

const SHOWN = 8;
const POLL_MILLISECONDS = 5000;
const PERIODS = [4, 12, 26, 52].map((weeks) => [String(weeks), `${weeks} weeks`]);

async function load(material, signal) {
  const [materials, proposed, runs, letters] = await Promise.all([
    get("materials", {}, signal),
    get("plans", { material, state: "proposed", empty: false, limit: SHOWN }, signal),
    get("runs", { limit: 50 }, signal),
    get("dead-letters", { replayed: false, limit: 1 }, signal),
  ]);
  const running = runs.items.filter(({ status }) => status === "running").length;
  return { material, materials, proposed, running, letters: letters.total };
}

function plansToCut({ items, total }) {
  if (!total) return empty("No plan is waiting", "Start a run to plan the open orders.");
  const all = link(`All ${counted(total, "plan")} to cut`, "plans", { state: "to-cut" });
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

function board({ material, materials: all, proposed, running, letters }) {
  const materials = all.filter(({ id }) => !material || id === material);
  const open = materials.reduce((sum, one) => sum + one.open_orders, 0);
  return section(
    "For the planner",
    tiles([
      ["Open orders", link(number(open), "orders", { material, state: "open" })],
      ["Plans to cut", link(number(proposed.total), "plans", { material, state: "to-cut" })],
      ["Runs under way", link(number(running), "runs")],
      ["Dead letters", link(number(letters), "dead-letters")],
    ]),
    section("Plans to cut", plansToCut(proposed)),
    section("Still to plan", backlog(materials)),
  );
}

/** The weights add up every live order, so they are read again only when the cheap counts have changed. */
export async function overviewPage(visit) {
  const { parameters, signal } = visit;
  const [plans, old, data] = await Promise.all([
    get("plans", { limit: 1 }, signal),
    get("plans", { archived: true, limit: 1 }, signal),
    load(parameters.material, signal),
  ]);
  if (!plans.total && !old.total) return welcomePage(visit);
  const [weights, holder, errors] = [
    element("div", {}, loading("Adding up the weights…")),
    element("div"),
    element("div"),
  ];
  function onchange() {
    remember("", { material: material.value, weeks: weeks.value });
    visit.refresh();
  }
  const options = [["", "All materials"], ...materialOptions(data.materials)];
  const material = select(options, parameters.material, { name: "material", onchange });
  const weeks = select(PERIODS, parameters.weeks ?? "12", { name: "weeks", onchange });
  const weigh = async () => {
    const overview = await get("overview", { material: material.value, weeks: weeks.value }, signal);
    fill(weights, weightTiles(overview, material.value), charts(overview));
  };
  const show = drawOnChange(holder, (counts) => {
    attempt(weights, errors, weigh);
    return board(counts);
  });
  show(data);
  onUnitsChange(signal, visit.refresh);
  const actions = isPlanner() && [
    buttonLink("Getting started", "welcome"),
    buttonLink("Upload orders", "upload-orders"),
    runButton(data.materials, () => material.value),
  ];
  return [
    heading("Overview", "What is due, what is ready to cut, and what was scrapped.", actions),
    element("search.filters", {}, labelled("Material", material), labelled("Looking back", weeks)),
    poll(signal, POLL_MILLISECONDS, async () => show(await load(parameters.material, signal))),
    errors,
    weights,
    holder,
  ];
}
