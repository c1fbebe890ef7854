// One run, live: its progress, and its plans as they arrive.

import { address, link, planLink, primaryLink } from "../address.js";
import { get, path, post } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, duration, listed, measure, moment, number, percent, reworded } from "../format.js";
import { attempt, button } from "../parts/controls.js";
import { badge, bullets, card, heading, section } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { empty, loading, notice } from "../parts/messages.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { drawOnChange, poll } from "../parts/polling.js";
import { column, numberColumn, pagedTable } from "../parts/table.js";
import { isPlanner, onUnitsChange } from "../state.js";

const POLL_MILLISECONDS = 400;

function progressInWords({ status, cancelled, progress, plans, requested_at: start, finished_at: end }) {
  if (status === "done")
    return `${cancelled ? "Stopped after" : "Finished in"} ${duration(start, end)}, with ${counted(plans.length, "plan")}.`;
  if (!progress.instances) return "Gathering the open orders…";
  const materials = `${number(progress.materials_done)} of ${counted(progress.materials, "material")} done`;
  return `${number(progress.instances_done)} of ${counted(progress.instances, "group")} of orders planned; ${materials}.`;
}

function progressBar({ status, progress }) {
  const share = status === "done" ? 1 : progress.instances_done / progress.instances;
  return element("progress", { "aria-label": "Progress", value: share || null });
}

const remarks = ({ failures, warnings }) => [
  failures.map(({ material, cause }) =>
    notice("bad", element("strong", {}, `${material}: `), reworded(cause)),
  ),
  warnings.length > 0 && notice("warning", bullets(warnings.map(reworded))),
];

/** Each material's objective and bound, which hold for all its plans together. A trial leads to its comparison. */
async function wholeBooks(run, signal) {
  const { items } = await get("plans", { run: run.id, limit: 1000 }, signal);
  const firsts = new Map(items.map((plan) => [plan.material, plan]));
  const books = await Promise.all(
    run.books
      .filter(({ material }) => firsts.has(material))
      .map(async (book) => ({
        ...book,
        ...(await get("board/aim", { plan: firsts.get(book.material).id }, signal)),
      })),
  );
  const columns = [
    column("Material", ({ material }) => material),
    numberColumn("Objective", ({ label, objective, unit }) => `${label} ${measure(objective, unit)}`),
    numberColumn("Bound", ({ bound, unit }) => (bound === null ? "none" : measure(bound, unit))),
    numberColumn("Gap, of objective", ({ optimal, gap }) => (optimal ? badge("optimal") : percent(gap))),
  ];
  const trials = [...firsts.values()].filter(({ state }) => state === "trial");
  return [
    element(
      "div.actions",
      {},
      trials.map((plan) => primaryLink(`Compare ${plan.material}`, "compare", { id: plan.number })),
    ),
    books.length > 0 && section("The whole book", pagedTable("The whole book", columns, books)),
  ];
}

async function keptPlan({ kept }, signal) {
  const numbers = kept && (await get("board/numbers", { plan: kept }, signal));
  return (
    kept &&
    notice("info", "The layouts that you kept are in ", planLink(numbers[kept]), ". This run plans the rest.")
  );
}

function scope(run) {
  const due = run.due_by ? `, due by ${run.due_by}` : "";
  const limit = `At most ${number(run.time_limit_s)} s for each group of orders.`;
  const only = run.orders ? `, only ${listed(run.orders, 5)}` : "";
  const without = run.exclude_stock.length ? `, without ${listed(run.exclude_stock, 5)}` : "";
  const start = `Started ${moment(run.requested_at)}${run.author ? ` by ${run.author}` : ""}.`;
  return `${run.material ?? "All materials"}${due}${only}${without}. ${start} ${limit}`;
}

export async function runPage({ parameters, signal, refresh }) {
  const load = () => get(path`runs/${parameters.id}`, {}, signal);
  let run = await load();
  const [status, bar, problems, books, errors] = ["span", "div", "div", "div", "div"].map((tag) =>
    element(tag),
  );
  const words = element("p", { role: "status" });
  const clock = element("span.muted");
  const opened = Date.now();
  const showWords = drawOnChange(words, (text) => text);
  const showBar = drawOnChange(bar, progressBar);
  const showFailures = drawOnChange(problems, remarks);

  const stop = button("Stop the run", () =>
    attempt(stop, errors, async () => {
      await post(path`runs/${run.id}/cancel`);
      await refresh();
    }),
  );

  function show() {
    fill(status, badge(run.cancelled ? "stopped" : run.status), " ", run.trial && badge("trial"));
    stop.hidden = run.status !== "running" || !isPlanner();
    fill(
      clock,
      run.status === "running" && duration(Math.min(opened, Date.parse(run.requested_at)), Date.now()),
    );
    showWords(progressInWords(run));
    showBar({ status: run.status, progress: run.progress });
    showFailures({ failures: run.failures, warnings: run.warnings });
  }

  /** An example's run goes straight on to its plan, and a what-if to its comparison. */
  function openOnlyPlan() {
    if (!["plan", "compare"].includes(parameters.open) || run.plans.length !== 1 || run.failures.length)
      return;
    location.replace(address(parameters.open, { id: run.plans[0] }));
  }

  const plans = await listing(
    { parameters, signal },
    {
      label: "Plans",
      load: ({ offset, limit, sort, descending }, wanted) =>
        get("plans", { run: run.id, offset, limit, sort, descending }, wanted),
      columns: PLAN_COLUMNS,
      nothing: () =>
        run.status === "running"
          ? loading("Plans appear here as they are found.")
          : empty("No plan was made", "Only open orders are planned.", link("See the orders", "orders")),
    },
  );

  async function update() {
    const before = run;
    run = await load();
    if (run.status !== before.status || run.plans.join() !== before.plans.join()) await plans.reload();
    if (run.status === "done") await showBooks();
    show();
    if (run.status === "done" && !signal.aborted) openOnlyPlan();
    return run.status === "done";
  }

  const showBooks = async () => fill(books, await wholeBooks(run, signal));
  onUnitsChange(signal, refresh);
  show();
  if (run.status === "done") await showBooks();
  if (run.status === "done" && !signal.aborted) openOnlyPlan();
  return [
    heading([`Run ${run.id} `, status], scope(run), stop),
    errors,
    await keptPlan(run, signal),
    run.status === "running" && poll(signal, POLL_MILLISECONDS, update),
    card(element("div.split", {}, words, clock), bar),
    problems,
    section("Plans", plans.node),
    books,
  ];
}
