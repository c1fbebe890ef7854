// One run, live: its progress, and its plans as they arrive.

import { address, link } from "../address.js";
import { get, path } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, duration, moment, number } from "../format.js";
import { badge, card, heading, section } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { empty, loading, notice } from "../parts/messages.js";
import { PLAN_COLUMNS } from "../parts/plan_columns.js";
import { drawOnChange, poll } from "../parts/polling.js";

const POLL_MILLISECONDS = 400;

function progressInWords({ status, progress, plans, requested_at: start, finished_at: end }) {
  if (status === "done") return `Finished in ${duration(start, end)}, with ${counted(plans.length, "plan")}.`;
  if (!progress.instances) return "Gathering the open orders…";
  const materials = `${number(progress.materials_done)} of ${counted(progress.materials, "material")} done`;
  return `${number(progress.instances_done)} of ${counted(progress.instances, "group")} of orders planned; ${materials}.`;
}

function progressBar({ status, progress }) {
  const share = status === "done" ? 1 : progress.instances_done / progress.instances;
  return element("progress", { "aria-label": "Progress", value: share || null });
}

const failures = (run) =>
  run.failures.map(({ material, cause }) => notice("bad", element("strong", {}, `${material}: `), cause));

function scope(run) {
  const due = run.due_by ? `, due by ${run.due_by}` : "";
  const limit = `At most ${number(run.time_limit_s)} s for each group of orders.`;
  return `${run.material ?? "All materials"}${due}. Started ${moment(run.requested_at)}. ${limit}`;
}

export async function runPage({ parameters, signal }) {
  const load = () => get(path`runs/${parameters.id}`, {}, signal);
  let run = await load();
  const [status, bar, problems] = ["span", "div", "div"].map((tag) => element(tag));
  const words = element("p", { role: "status" });
  const clock = element("span.muted");
  const opened = Date.now();
  const showWords = drawOnChange(words, (text) => text);
  const showBar = drawOnChange(bar, progressBar);
  const showFailures = drawOnChange(problems, failures);

  function show() {
    fill(status, badge(run.status));
    fill(
      clock,
      run.status === "running" && duration(Math.min(opened, Date.parse(run.requested_at)), Date.now()),
    );
    showWords(progressInWords(run));
    showBar({ status: run.status, progress: run.progress });
    showFailures({ failures: run.failures });
  }

  /** An example's run goes straight on to its plan. */
  function openOnlyPlan() {
    if (parameters.open !== "plan" || run.plans.length !== 1 || run.failures.length) return;
    location.replace(address("plan", { id: run.plans[0] }));
  }

  const plans = await listing(
    { parameters, signal },
    {
      label: "Plans",
      load: ({ offset, limit }, wanted) => get("plans", { run: run.id, offset, limit }, wanted),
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
    if (run.status !== before.status || run.plans.length !== before.plans.length) await plans.reload();
    show();
    if (run.status === "done" && !signal.aborted) openOnlyPlan();
    return run.status === "done";
  }

  show();
  if (run.status === "done") openOnlyPlan();
  return [
    heading([`Run ${run.id} `, status], scope(run)),
    run.status === "running" && poll(signal, POLL_MILLISECONDS, update),
    card(element("div.split", {}, words, clock), bar),
    problems,
    section("Plans", plans.node),
  ];
}
