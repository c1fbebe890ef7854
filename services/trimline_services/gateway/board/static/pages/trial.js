// Plans one problem from files, and stores nothing.

import { ApiError, path, post, request } from "../api.js";
import { element, fill, focusOn } from "../dom.js";
import { counted } from "../format.js";
import { attempt, button, form, labelled, select, submitButton } from "../parts/controls.js";
import { fileButton, save, snapshot } from "../parts/file_picker.js";
import { badge, card, heading, section } from "../parts/layout.js";
import { loading, notice, readOnly } from "../parts/messages.js";
import { downloads, PLAN_FILES, planBody, verdict } from "../parts/plan_body.js";
import { timeLimitInput } from "../parts/run_dialog.js";
import { settingsEditor } from "../parts/settings_editor.js";
import { TableFile } from "../parts/table_file.js";
import { allKinds, isPlanner, kindNamed, onUnitsChange, state } from "../state.js";

function trialFiles(trial, errors) {
  const download = async ({ name, suffix }) => {
    const answer = await request("POST", `board/trials/files/${name}`, {
      body: trial,
      query: { units: state.units },
    });
    save(`${name === suffix ? "plan" : name}.${suffix}`, await answer.blob());
  };
  const control = (file) =>
    button(file.label, ({ currentTarget }) => attempt(currentTarget, errors, () => download(file)));
  const problem = { name: "problem", label: "The problem, as JSON", suffix: "json" };
  return downloads(state.units, [...PLAN_FILES, problem].map(control));
}

/** Where the plan appears. `solve` takes a problem document, or a file that holds one. */
function resultPanel(signal) {
  const node = element("div.trial-result");
  const errors = element("div");
  /** @type {Blob | null} */
  let trial = null;

  async function draw() {
    const view = await post("board/trials/view", trial, { units: state.units }, signal);
    const title = element("h2", {}, `${view.title} `, badge(view.status));
    fill(
      node,
      title,
      element("p.lead", {}, verdict(view)),
      trialFiles(trial, errors),
      errors,
      planBody(view),
    );
  }

  async function solve(problem, seconds) {
    trial = null;
    fill(node, loading(`Planning for up to ${seconds} s, once the solver has loaded…`));
    node.scrollIntoView({ block: "nearest" });
    try {
      const sent = { body: problem, query: { time_limit_s: seconds }, signal };
      // Kept as bytes: parsing them here would round a 64-bit count.
      trial = await (await request("POST", "board/trials/solve", sent)).blob();
      await draw();
    } catch (error) {
      fill(node);
      throw error;
    }
    focusOn(node.firstChild);
    node.scrollIntoView();
  }

  onUnitsChange(signal, () => trial && attempt(element("span"), errors, draw));
  return { node, solve };
}

async function settled(tables) {
  const readings = tables.map((table) => table.reading);
  await Promise.all(readings);
  if (tables.some((table, index) => table.reading !== readings[index])) await settled(tables);
}

/** The previews of the files that have been chosen, by role. */
function readTogether(kind, all, signal) {
  const tables = all.filter(({ file }) => file);
  const described = ({ options, file, query }) => ({
    ...Object.fromEntries(Object.entries(query).filter(([, value]) => value !== "")),
    role: options.role,
    size: file.size,
  });
  const head = new Blob([JSON.stringify({ tables: tables.map(described) })]);
  const body = new Blob([head, ...tables.map(({ file }) => file)]);
  return post("board/trials/tables", body, { kind, head_bytes: head.size }, signal);
}

function linesOf(table) {
  if (!table.file) return [];
  if (table.preview?.fault_count !== 0) throw new ApiError(`${table.file.name} has faults: see above.`);
  return table.preview.lines;
}

async function problemOf(kind, orders, stock, settings) {
  if (!orders.file) throw new ApiError("Choose an orders file, or fill in the example.");
  await settled([orders, stock]);
  const lines = { orders: linesOf(orders), stock: linesOf(stock) };
  const implied = { ...orders.preview.settings, ...stock.preview?.settings };
  const given = Object.entries(settings).filter(([name, value]) => value || !(name in implied));
  const name = orders.file.name.replace(/\.\w+$/, "");
  return { kind, name, ...lines, settings: { ...implied, ...Object.fromEntries(given) } };
}

function trialForm(signal) {
  const kind = select(
    allKinds().map((one) => [one.name, one.title]),
    "",
    { onchange: changeKind },
  );
  const limit = timeLimitInput();
  const [purpose, settingsHolder, errors] = [element("span"), element("div.card"), element("div")];
  const result = resultPanel(signal);
  // The two files are read together, so a change to one can change how the other is read.
  const tableFile = (role) =>
    new TableFile({
      role,
      signal,
      send: async (wanted) => (await readTogether(kind.value, [orders, stock], wanted))[role],
      query: () => ({}),
      outcome: (preview) => notice("good", `${counted(preview.line_count, "line")} read.`),
      folded: true,
      onChange: () => (role === "orders" ? stock : orders).read(),
    });
  const [orders, stock] = [tableFile("orders"), tableFile("stock")];
  let settings;

  function showSettings(values) {
    settings = settingsEditor(kindNamed(kind.value), values);
    fill(purpose, kindNamed(kind.value).purpose);
    fill(settingsHolder, settings.node);
  }

  function changeKind() {
    showSettings();
    orders.read();
    stock.read();
  }

  async function fillInExample() {
    showSettings(kindNamed(kind.value).example_settings);
    for (const table of [orders, stock]) {
      const name = `${table.options.role}.csv`;
      const answer = await request("GET", path`board/examples/${kind.value}/${name}`, { signal });
      table.choose(new File([await answer.blob()], `${kind.value}-${name}`));
    }
  }

  let filling;
  const example = button("Fill in the example", () => {
    filling = attempt(example, errors, fillInExample);
  });
  const jsonPicker = fileButton("Plan a JSON problem", ".json", (file) =>
    attempt(jsonPicker, errors, async () => result.solve(await snapshot(file), limit.value)),
  );
  async function submit() {
    await filling;
    await result.solve(await problemOf(kind.value, orders, stock, settings.read()), limit.value);
  }

  showSettings();
  onUnitsChange(signal, () => settings.redraw());
  const choices = element(
    "div.fields.wide",
    {},
    labelled("Kind", kind, purpose),
    labelled("Time limit (s)", limit),
  );
  const content = [
    card(choices, element("div.actions", {}, example, jsonPicker)),
    errors,
    element(
      "div.side-by-side",
      {},
      section("What to cut", orders.node),
      section("What to cut it from", stock.node),
    ),
    section("Settings", settingsHolder),
  ];
  return [form(content, [submitButton("Plan it")], submit), result.node];
}

export async function trialPage({ signal }) {
  const title = heading(
    "Try a problem",
    "Plan one set of files. Nothing is stored, and the inventory is not touched.",
  );
  return [title, isPlanner() ? trialForm(signal) : readOnly()];
}
