// A coil or rolls plan while it is being edited: its layouts, their undoing, and what the verifier says.

import { post } from "../api.js";
import { state } from "../state.js";

/** @import { Values } from "../types.js" */

/** Unsaved work outlives a visit to another page, such as an order's. */
const drafts = new Map();

addEventListener(
  "beforeunload",
  (event) => [...drafts.values()].some((draft) => draft.isEdited) && event.preventDefault(),
);

/** Without what the verifier fills in, which an edit would make false. */
function bare({ stock, count = 1, pieces, width_mm: width, length_m: length, line, sections }) {
  if (!sections) return { stock, count, pieces };
  const own = sections.map(({ strips, length_m: run, repeats = 1 }) => ({ strips, length_m: run, repeats }));
  return { stock, count, width_mm: width, length_m: length, line, sections: own };
}

/** The strips of each knife setting. */
export const settingsOf = (layout) => layout.sections?.map(({ strips }) => strips) ?? [layout.pieces];

export const lengthUsed = (layout) => layout.sections.reduce((sum, section) => sum + section.length_m, 0);

/** Makes the last section end where the coil does, or if it is too short for that, shrinks them all. */
export function slitToEnd(layout, usable) {
  const [last, used] = [layout.sections.at(-1), lengthUsed(layout)];
  const floored = (length) => Math.floor(length * 1e6 + 1e-3) / 1e6;
  if (used - last.length_m >= usable) {
    for (const section of layout.sections) section.length_m = floored((section.length_m * usable) / used);
  }
  last.length_m = floored(last.length_m + usable - lengthUsed(layout));
}

export class Draft {
  /** @type {Values[]} */
  layouts;
  /** The position of the layout in hand. */
  index = 0;
  /** @type {{ layouts: Values[], index: number }[]} */
  #earlier = [];

  static of(plan) {
    if (drafts.get(plan.id)?.plan.edition !== plan.edition) drafts.set(plan.id, new Draft(plan));
    return /** @type {Draft} */ (drafts.get(plan.id));
  }

  constructor(plan) {
    this.plan = plan;
    this.layouts = plan.plan.layouts.map(bare);
  }

  get layout() {
    return this.layouts[this.index];
  }

  get isEdited() {
    return this.#earlier.length > 0;
  }

  /** `change` works on a copy of the layout in hand, and on a copy of the list. */
  edit(change) {
    this.#earlier.push({ layouts: this.layouts, index: this.index });
    this.layouts = this.layouts.map((layout, at) => (at === this.index ? structuredClone(layout) : layout));
    change(this.layout, this.layouts);
    this.index = Math.max(0, Math.min(this.index, this.layouts.length - 1));
  }

  undo() {
    Object.assign(this, this.#earlier.pop());
  }

  forget() {
    drafts.delete(this.plan.id);
  }

  check(signal) {
    const query = { id: this.plan.id, edition: this.plan.edition, layout: this.index, units: state.units };
    return post("board/draft", this.layouts, query, signal);
  }
}
