// Edits the layouts of a coil or rolls plan. The verifier answers after every change.

import { go, orderLink, planLink, remember } from "../address.js";
import { get, itemRoute, path, request } from "../api.js";
import { drawing, element, fill } from "../dom.js";
import { counted, number } from "../format.js";
import { attempt, button, labelled, select } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { Draft, settingsOf, slitToEnd } from "../parts/draft.js";
import { badge, bullets, card, heading, section, tiles } from "../parts/layout.js";
import { layoutEditor, orderWords, stockWords } from "../parts/layout_editor.js";
import { empty, failure, notice, readOnly, toast } from "../parts/messages.js";
import { isPartlyCut } from "../parts/plan_columns.js";
import { STRIP_KEYS } from "../parts/strip_bar.js";
import { column, numberColumn, pagedTable } from "../parts/table.js";
import { isPlanner, onUnitsChange } from "../state.js";

export const EDITED_KINDS = ["coil", "rolls"];
const TYPING_MILLISECONDS = 120;

const ORDER_COLUMNS = [
  column("Order", ({ id }) => orderLink(id)),
  numberColumn("Ordered", ({ ordered }) => ordered),
  numberColumn("Planned", ({ planned }) => planned),
  numberColumn("Share", ({ missing, share }) => [missing && badge("short"), share]),
];

const byId = (lines) => new Map(lines.map((line) => [line.id, line]));

class Editor {
  #controls = card();
  #chooser = element("div.chooser");
  #figures = element("div");
  #verdict = element("div.verdict", { role: "status" });
  #result = element("div.results");
  #errors = element("div");
  #latest = new AbortController();
  #timer = 0;
  /** Whether the coil in hand is to be slit to its end, once the verifier has said how long it is. */
  #toEnd = false;
  /** @type {ReturnType<typeof layoutEditor> | null} */
  #editor = null;

  /** @param {Draft} draft */
  constructor(draft, books, signal) {
    this.draft = draft;
    this.signal = signal;
    this.bench = {
      ...books,
      colours: new Map(),
      chosen: [],
      current: () => draft.layout,
      edit: (change, how) => this.#edit(change, how),
    };
    const save = button("Save the plan", () => attempt(save, this.#errors, () => this.#save()), {
      class: "primary",
    });
    const discard = () => {
      draft.forget();
      go("plan", { id: draft.plan.number });
    };
    const actions = element(
      "div.actions",
      {},
      save,
      button("Undo", () => this.#undo()),
      button("Discard", discard),
    );
    const hint = element("p.hint", {}, `Drag a strip to move it. ${STRIP_KEYS}`);
    const foot = element("div.foot", {}, this.#errors, this.#verdict, actions);
    this.node = element(
      "div.editor",
      {},
      this.#figures,
      this.#chooser,
      this.#controls,
      hint,
      this.#result,
      foot,
    );
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    onUnitsChange(signal, () => this.draw());
  }

  #onKey(event) {
    if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || event.target.closest("input, dialog"))
      return;
    event.preventDefault();
    this.#undo();
  }

  #undo() {
    this.draft.undo();
    this.#toEnd = false;
    this.draw();
  }

  #edit(change, { typed = false, toEnd = false } = {}) {
    this.draft.edit(change);
    this.#toEnd ||= toEnd;
    if (!typed) return void this.draw();
    this.#latest.abort();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(), TYPING_MILLISECONDS);
  }

  #turnTo(index) {
    this.draft.index = Math.max(0, Math.min(index, this.draft.layouts.length - 1));
    this.bench.chosen = [];
    this.#toEnd = false;
    this.draw();
  }

  draw() {
    this.#drawControls();
    return this.#check();
  }

  /** The keyboard goes back to the strips if it was there, or on an offer that may now be gone. */
  #drawControls() {
    const { draft } = this;
    const held = document.activeElement
      ?.closest(".strips, .offers")
      ?.closest(".setting")
      ?.getAttribute("data-setting");
    remember("edit", { id: draft.plan.number, layout: draft.index + 1 });
    this.#editor = draft.layout ? layoutEditor(this.bench) : null;
    fill(this.#chooser, this.#layoutControls());
    fill(
      this.#controls,
      this.#editor?.node ?? empty("No layouts", "Add one, or cancel the plan from its page."),
    );
    const setting = held && this.#controls.querySelector(`[data-setting="${held}"]`);
    if (setting) (setting.querySelector("[aria-selected=true]") ?? setting.querySelector("select")).focus();
  }

  #layoutControls() {
    const { draft } = this;
    const { index, layouts } = draft;
    const options = layouts.map(({ stock }, at) => [
      String(at),
      `${at + 1} of ${number(layouts.length)} · ${stock}`,
    ]);
    const onchange = ({ target }) => this.#turnTo(Number(target.value));
    const shift = (by) => () =>
      layouts[index + by] &&
      this.#edit((layout, all) => {
        [all[index], all[index + by]] = [all[index + by], layout];
        draft.index += by;
      });
    const add = button("Add a layout", () => this.#askForLayout());
    if (!layouts.length) return add;
    return [
      labelled(
        "Layout",
        select(options, String(index), { name: "layout", "aria-label": "Layout", onchange }),
      ),
      layouts.length > 1 && [button("Run earlier", shift(-1)), button("Run later", shift(1))],
      add,
      button("Remove layout", () => this.#edit((_, all) => all.splice(index, 1))),
    ];
  }

  #askForLayout() {
    const { draft, bench } = this;
    const held = (layouts, id) =>
      layouts.reduce((sum, one) => sum + (one.stock === id ? (one.count ?? 1) : 0), 0);
    const isFree = ({ id, count, reserved, blocked }) =>
      !blocked &&
      (count === null || count - reserved + held(draft.plan.plan.layouts, id) > held(draft.layouts, id));
    const free = [...bench.stock.values()].filter(isFree);
    const stock = select(
      free.map((line) => [line.id, stockWords(line)]),
      "",
      { required: true },
    );
    const order = select(
      [...bench.orders.values()].map((one) => [one.id, orderWords(one)]),
      "",
      { required: true },
    );
    const isCoil = draft.plan.kind === "coil";
    const submit = async () => {
      const strips = [order.value];
      const own = isCoil
        ? { line: bench.lines[0], sections: [{ strips, length_m: 1, repeats: 1 }] }
        : { pieces: strips };
      const add = (_, all) => {
        draft.index = all.push({ stock: stock.value, count: 1, ...own }) - 1;
      };
      this.#edit(add, { toEnd: isCoil });
    };
    const content = element(
      "div.fields.wide",
      {},
      labelled("From stock", stock),
      labelled("First strip", order),
    );
    openDialog({ title: "Add a layout", content, action: "Add", submit });
  }

  /** @returns {Promise<boolean>} Whether the layouts verify. */
  async #check() {
    const { draft } = this;
    this.#latest.abort();
    this.#latest = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#latest.signal]);
    const bare = draft.layouts.findIndex((layout) => settingsOf(layout).some((strips) => !strips.length));
    fill(this.#errors);
    if (bare >= 0 || !draft.layout) {
      this.node.ariaBusy = null;
      fill(this.#result);
      const words =
        bare >= 0
          ? `Layout ${bare + 1} has a knife setting with no strip. Add one, or remove it.`
          : "Nothing is cut.";
      fill(this.#verdict, notice("warning", words));
      return false;
    }
    this.node.ariaBusy = "true";
    try {
      const answer = await draft.check(signal);
      if (this.#toEnd && answer.usable_m > 0) {
        this.#toEnd = false;
        slitToEnd(draft.layout, answer.usable_m);
        return await this.draw();
      }
      this.#show(answer);
      return !answer.violations.length;
    } catch (error) {
      if (!signal.aborted)
        fill(
          this.#verdict,
          failure(error, () => this.#check()),
        );
      return false;
    } finally {
      if (!signal.aborted) this.node.ariaBusy = null;
    }
  }

  #show(answer) {
    const { violations, figures, svg, title, orders } = answer;
    for (const [order, colour] of Object.entries(answer.colours)) this.bench.colours.set(order, colour);
    this.#editor?.show(answer);
    const fault = ({ layout, text }) => [
      text,
      " ",
      layout !== null && layout !== this.draft.index && button("Show", () => this.#turnTo(layout)),
    ];
    const short = orders.filter(({ missing }) => missing).length;
    const stated = figures
      ?.slice(0, 2)
      .map((pair) => pair.join(" "))
      .join(", ");
    fill(
      this.#verdict,
      violations.length
        ? notice("bad", element("strong", {}, "This cannot be cut."), bullets(violations.map(fault)))
        : notice(
            short ? "warning" : "good",
            element("strong", {}, "Verified. "),
            `${stated}. `,
            short > 0 && `${counted(short, "order")} left short.`,
          ),
    );
    // The tiles keep their place while nothing can be measured, so that the strips do not jump.
    const captions = [...this.#figures.querySelectorAll("dt")].map((one) => [one.textContent, "–"]);
    fill(this.#figures, tiles(figures ?? captions));
    fill(
      this.#result,
      svg && element("figure.card", {}, element("figcaption", {}, title), drawing(svg)),
      orders.length > 0 &&
        section("Its orders, and any that are short", pagedTable("Fulfilment", ORDER_COLUMNS, orders)),
    );
  }

  async #save() {
    const { plan, isEdited } = this.draft;
    if (isEdited) {
      clearTimeout(this.#timer);
      if (!(await this.#check())) return toast("Not saved. Mend what is broken, or undo it.");
      const sent = { body: this.draft.layouts, query: { edition: plan.edition } };
      await request("PUT", path`plans/${plan.id}/layouts`, sent);
    }
    this.draft.forget();
    toast(
      isEdited
        ? `Saved as edition ${plan.edition + 1}. Print its sheets and labels again.`
        : "Nothing was changed.",
    );
    go("plan", { id: plan.number });
  }
}

/** @type {import("../types.js").Page} */
export async function editPage({ parameters, signal }) {
  const plan = await get(path`plans/${parameters.id}`, {}, signal);
  const title = heading(
    `Edit plan ${plan.number}`,
    "Each change is verified at once. Nothing is booked until you save.",
  );
  if (!isPlanner()) return [title, readOnly()];
  if (plan.state !== "proposed" || isPartlyCut(plan) || !EDITED_KINDS.includes(plan.kind)) {
    const text = "Only a proposed coil or rolls plan can be edited, before any of it is cut.";
    return [title, empty("This plan cannot be edited", text, planLink(plan.number))];
  }
  const [material, open, stock] = await Promise.all([
    get(itemRoute("materials", plan.material), {}, signal),
    get("orders", { material: plan.material, state: "open", sort: "due", limit: 1000 }, signal),
    get("stock", { material: plan.material }, signal),
  ]);
  const draft = Draft.of(plan);
  draft.index = Math.max(
    0,
    Math.min((Number.parseInt(parameters.layout, 10) || 1) - 1, draft.layouts.length - 1),
  );
  const lines = [...new Set((material.settings.lines ?? []).map(({ id }) => id))];
  const editor = new Editor(
    draft,
    { orders: byId([...plan.problem.orders, ...open.items]), stock: byId(stock), lines },
    signal,
  );
  await editor.draw();
  return [title, editor.node];
}
