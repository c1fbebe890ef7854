// Who changed what, and putting away what is finished.

import { materialLink, orderLink, runLink } from "../address.js";
import { get, post } from "../api.js";
import { element, fill } from "../dom.js";
import { capitalised, counted } from "../format.js";
import { attempt, button, labelled } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { WHAT, WHEN, WHO } from "../parts/history.js";
import { heading } from "../parts/layout.js";
import { choiceFilter, listing } from "../parts/listing.js";
import { empty } from "../parts/messages.js";
import { numberedPlan, withPlanNumbers } from "../parts/plan_numbers.js";
import { column } from "../parts/table.js";
import { isPlanner } from "../state.js";

const SUBJECTS = ["order", "plan", "run", "material", "user", "dead letter", "archive"];
const LINKS = { order: orderLink, run: runLink, material: materialLink };
const ARCHIVED = {
  runs: "run",
  plans: "plan",
  orders: "order",
  stock: "used-up stock line",
  dead_letters: "dead letter",
};
const USUAL_AGE_MILLISECONDS = 90 * 24 * 3600 * 1000;

function subject(change) {
  if (change.subject === "plan") return numberedPlan(change);
  return [`${capitalised(change.subject)} `, LINKS[change.subject]?.(change.name) ?? change.name];
}

function askToArchive(after) {
  const usual = new Date(Date.now() - USUAL_AGE_MILLISECONDS).toISOString().slice(0, 10);
  const day = element("input", {
    type: "date",
    name: "before",
    required: true,
    value: usual,
    onchange: preview,
  });
  const outcome = element("p", { role: "status" });
  async function archive(query) {
    const counts = await post("archive", { before: new Date(`${day.value}T00:00`).toISOString() }, query);
    const words = Object.entries(ARCHIVED).flatMap(([name, noun]) =>
      counts[name] ? [counted(counts[name], noun)] : [],
    );
    return words.join(", ") || "nothing";
  }
  function preview() {
    if (!day.value) return;
    attempt(element("span"), outcome, async () =>
      fill(outcome, `That is ${await archive({ dry_run: true })}.`),
    );
  }
  const content = [
    element(
      "p",
      {},
      "What is finished leaves the lists. Nothing is deleted, and labels can still be traced.",
    ),
    element("div.fields", {}, labelled("Ended before", day)),
    outcome,
  ];
  openDialog({
    title: "Archive",
    content,
    action: "Archive",
    submit: async () => `Archived ${await archive({})}.`,
    after,
  });
  preview();
}

/** @type {import("../types.js").Page} */
export async function historyPage(visit) {
  const list = await listing(visit, {
    label: "History",
    filters: [
      choiceFilter("subject", "Of", [["", "Anything"], ...SUBJECTS.map((name) => [name, capitalised(name)])]),
      { name: "author", label: "By", placeholder: "A whole name" },
    ],
    load: async (query, signal) =>
      withPlanNumbers(
        await get("history", query, signal),
        (change) => change.subject === "plan" && change.name,
        signal,
      ),
    columns: [WHEN, WHO, column("Of", subject), WHAT],
    nothing: () => empty("Nothing has happened yet", "Every change is listed here with its author."),
  });
  const archive = isPlanner() && button("Archive…", () => askToArchive(visit.refresh));
  return [
    heading("History", "Every change, newest first. A stock line's movements are on its own page.", archive),
    list.node,
  ];
}
