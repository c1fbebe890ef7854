// The first visit: from nothing to a plan, by an example or by the user's own files.

import { buttonLink, go, link, primaryLink } from "../address.js";
import { get, path, post } from "../api.js";
import { element } from "../dom.js";
import { counted } from "../format.js";
import { attempt, button } from "../parts/controls.js";
import { heading, section } from "../parts/layout.js";
import { empty } from "../parts/messages.js";
import { runButton } from "../parts/run_dialog.js";
import { allKinds, isPlanner } from "../state.js";

const EXAMPLE_TIME_LIMIT_S = 5;

function examples() {
  const errors = element("div");
  const plan = (kind, control) =>
    attempt(control, errors, async () => {
      const { material } = await post(path`board/examples/${kind.name}`);
      const run = await post("runs", { material, time_limit_s: EXAMPLE_TIME_LIMIT_S });
      go("run", { id: run.id, open: "plan" });
    });
  const choice = (kind) =>
    button(
      [
        element("span.sketch", { "data-kind": kind.name }),
        element("strong", {}, kind.title),
        element("small", {}, kind.purpose),
      ],
      (event) => plan(kind, event.currentTarget),
      { class: "choice" },
    );
  return section(
    "See an example planned",
    element("p.hint", {}, "One click adds an example material with its orders and stock, and plans it."),
    element("div.choices", {}, allKinds().map(choice)),
    errors,
  );
}

function ownFiles(materials) {
  const total = (field) => materials.reduce((sum, material) => sum + material[field], 0);
  const steps = [
    {
      title: "Define a material",
      text: "The way it is cut, and your machine's limits. One can hold many grades and gauges.",
      done: materials.length && counted(materials.length, "material"),
      action: ["New material", "material", { from: "welcome" }],
    },
    {
      title: "Upload your stock",
      text: "What there is to cut from, as CSV or XLSX. Coil still to be bought for rounds needs none.",
      done: total("stock_lines") && counted(total("stock_lines"), "stock line"),
      action: ["Upload stock", "upload-stock", { from: "welcome" }],
    },
    {
      title: "Upload your orders",
      text: "Your ERP's export as it is. You see a preview before anything is loaded.",
      done: total("open_orders") && counted(total("open_orders"), "open order"),
      action: ["Upload orders", "upload-orders", { from: "welcome" }],
    },
  ];
  const next = steps.find((step) => !step.done);
  const row = ({ title, text, done }, control) =>
    element(
      done ? "li.done" : "li",
      {},
      element("div", {}, element("strong", {}, title), element("small", {}, done ? `Done: ${done}.` : text)),
      control,
    );
  const control = (step) =>
    step === next ? primaryLink(...step.action) : materials.length > 0 && buttonLink(...step.action);
  const run = {
    done: 0,
    title: "Plan",
    text: "Trimline proposes plans. Stock is only used up when you confirm one.",
  };
  return section(
    "Plan your own orders",
    element(
      "ol.card.steps",
      {},
      steps.map((step) => row(step, control(step))),
      row(run, total("open_orders") > 0 && runButton(materials)),
    ),
  );
}

export async function welcomePage({ signal }) {
  const materials = await get("materials", {}, signal);
  const title = heading(
    "Welcome to Trimline",
    "Turn an order book and a stock list into verified cutting plans.",
  );
  if (!isPlanner()) {
    return [title, empty("Plans appear here", "A planner loads orders and stock, and starts a run.")];
  }
  const aside = element("p.hint", {}, "Or ", link("try one problem", "try"), " without storing anything.");
  const parts = [examples(), ownFiles(materials)];
  return [title, materials.length ? parts.reverse() : parts, aside];
}
