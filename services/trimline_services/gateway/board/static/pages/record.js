// Records which layouts of a plan were cut, how often, and what came out differently.

import { buttonLink, go, planLink } from "../address.js";
import { ApiError, get, newReference, path, post } from "../api.js";
import { element, fill } from "../dom.js";
import { counted, number } from "../format.js";
import { actualsEditor } from "../parts/actuals.js";
import { attempt, button, checkbox, form, labelled, submitButton } from "../parts/controls.js";
import { heading } from "../parts/layout.js";
import { empty, readOnly, toast } from "../parts/messages.js";
import { acknowledgement, freshly } from "../parts/plan_actions.js";
import { canConfirm, state } from "../state.js";

function layoutRow(plan, layout, onTick) {
  const { index, runs } = layout;
  const left = runs - (plan.cut_counts[index] ?? 0);
  const [errors, holder] = [element("div"), element("div")];
  const count = element("input", {
    type: "number",
    min: 1,
    max: left,
    value: left,
    required: true,
    onchange: load,
  });
  const differences = element(
    "details",
    { ontoggle: () => differences.open && load() },
    element("summary", {}, "Something differed"),
    errors,
    holder,
  );
  const body = element(
    "fieldset.bare",
    { hidden: true, disabled: true },
    left > 1 && element("div.fields", {}, labelled("Times cut", count, `Of ${number(left)} still to cut.`)),
    differences,
  );
  const title = [
    element("strong", {}, `Layout ${index + 1} · ${layout.stock}`),
    element("small", {}, layout.description),
  ];
  const tick = checkbox(element("span", {}, title), {
    "aria-label": `Layout ${index + 1} was cut`,
    onchange: ({ target }) => set(target.checked),
  });
  let editor;
  let loadedFor = "";

  function set(isCut) {
    tick.firstChild.checked = isCut;
    body.hidden = !isCut;
    body.disabled = !isCut;
    onTick();
  }

  function load() {
    if (!differences.open || count.value === loadedFor || !count.checkValidity()) return;
    const wanted = count.value;
    attempt(element("span"), errors, async () => {
      const expected = await get("board/expected", { id: plan.id, index, count: wanted });
      if (wanted !== count.value) return;
      editor = actualsEditor(plan.kind, expected, editor?.read());
      loadedFor = wanted;
      fill(holder, editor.node);
    });
  }

  return {
    node: element("div.card.cut-row", { role: "group", "aria-label": `Layout ${index + 1}` }, tick, body),
    set,
    isCut: () => tick.firstChild.checked,
    read: () => ({ index, count: Number(count.value), ...editor?.read() }),
  };
}

/** The gateway names a layout by its place in the request. */
function renumbered(error, layouts) {
  if (!(error instanceof ApiError)) return error;
  const named = (text) =>
    text
      .replace(/^layouts\[(\d+)\]/, (_, at) => `Layout ${layouts[at].index + 1}`)
      .replace(/\.(product|leftover)s\[\d+\]\.?/, ", a $1 ");
  return new ApiError(named(error.message), error.faults.map(named), error.status);
}

function recordForm(first, view) {
  let plan = first;
  const tally = element("span", { role: "status" });
  const changes = element("div", {}, acknowledgement([plan]));
  const uncut = view.layouts.filter(({ index, runs }) => (plan.cut_counts[index] ?? 0) < runs);
  const rows = uncut.map((layout) =>
    layoutRow(plan, layout, () => fill(tally, `${counted(ticked().length, "layout")} ticked`)),
  );
  const ticked = () => rows.filter((row) => row.isCut());
  const time = element("input", { type: "datetime-local", name: "at" });
  const reference = newReference();

  async function submit() {
    const layouts = ticked().map((row) => row.read());
    if (!layouts.length) throw new ApiError("Tick the layouts that were cut.");
    const [current] = await freshly([plan]);
    const reasons = ({ changed, changed_orders: orders }) => JSON.stringify([changed, orders]);
    if (reasons(current) !== reasons(plan)) {
      plan = current;
      fill(changes, acknowledgement([plan]));
      throw new ApiError(
        "The plan's orders or stock have just changed. Read the top of this page, and record again.",
      );
    }
    const at = time.value ? new Date(time.value).toISOString() : undefined;
    const body = { layouts, at, reference, edition: first.edition };
    const answer = await post(path`plans/${plan.id}/confirm`, body).catch((error) => {
      throw renumbered(error, layouts);
    });
    toast(`Recorded ${counted(layouts.length, "layout")} as cut.`, answer.warnings);
    go("plan", { id: plan.number });
  }

  const tickAll = (isCut) => () => {
    for (const row of rows) row.set(isCut);
  };
  const content = [
    changes,
    element("div.fields", {}, labelled("Cut at", time, "Blank for now.")),
    rows.length > 1 &&
      element("p.actions", {}, button("Tick all", tickAll(true)), button("Tick none", tickAll(false))),
    rows.map(({ node }) => node),
  ];
  return form(
    content,
    [submitButton("Record"), buttonLink("Back", "plan", { id: plan.number }), tally],
    submit,
  );
}

/** @type {import("../types.js").Page} */
export async function recordPage({ parameters, signal }) {
  const [plan, view] = await Promise.all([
    get(path`plans/${parameters.id}`, {}, signal),
    get("board/plan", { id: parameters.id, units: state.units }, signal),
  ]);
  const title = heading(
    `Record what was cut of plan ${plan.number}`,
    "Tick what was cut. The rest stays proposed.",
  );
  if (!canConfirm()) return [title, readOnly()];
  if (plan.state !== "proposed" || !plan.layouts) {
    return [title, empty("Nothing is left to cut", `The plan is ${plan.state}.`, planLink(plan.number))];
  }
  return [title, recordForm(plan, view)];
}
