// A file of orders or stock, from choosing it to a preview with no faults.

import { post } from "../api.js";
import { element, fill } from "../dom.js";
import { capitalised, counted, measure, number, orderedAmount, size } from "../format.js";
import { onUnitsChange } from "../state.js";
import { button } from "./controls.js";
import { dropZone, save, snapshot } from "./file_picker.js";
import { failure, loading, notice } from "./messages.js";
import { columnMapping, fileOptions, questions, remarkText } from "./reading_options.js";
import { actionColumn, column, numberColumn, pagedTable, table, unbrokenColumn } from "./table.js";

/** @import { Values } from "../types.js" */

/** @returns {Values} */
const noAnswers = () => ({ columns: {}, statuses: {}, skip: [] });

function faultList({ faults, every_fault: every, header_row: header }, skip) {
  const text = () => every.map((fault) => `${fault}\n`);
  const columns = [
    column("Where", ({ place }) => capitalised(place) || "The file"),
    column("What is wrong", ({ cause }) => cause),
    actionColumn(
      ({ rows }) =>
        rows[0] > header &&
        button(rows.length > 1 ? `Skip ${number(rows.length)} rows` : `Skip row ${rows[0]}`, () =>
          skip(rows),
        ),
    ),
  ];
  return [
    element("h2", {}, "Faults"),
    pagedTable("Faults", columns, faults),
    element(
      "div.actions",
      {},
      button("Save the list", () => save("faults.txt", new Blob(text()))),
    ),
  ];
}

function stockAmount({ count, weight_kg: weight, outer_diameter_mm: diameter, blocked }) {
  const pieces = number(count ?? (weight || diameter ? 1 : undefined)) || "unlimited";
  return `${pieces}${weight ? ` of ${measure(weight, "kg")}` : ""}${blocked ? ", blocked" : ""}`;
}

function sampleLines(role, { sample }) {
  const any = (field) => sample.some(({ line }) => line[field]);
  const amount = (line) => (role === "orders" ? orderedAmount(line) : stockAmount(line));
  const columns = [
    numberColumn("Row", ({ row }) => row),
    column("Id", ({ line }) => line.id),
    any("material") && column("Material", ({ line }) => line.material),
    any("grade") && column("Grade", ({ line }) => line.grade),
    unbrokenColumn("Size", ({ line }) => size(line)),
    numberColumn("Amount", ({ line }) => amount(line)),
    any("due") && column("Due", ({ line }) => line.due),
    any("customer") && column("Customer", ({ line }) => line.customer),
  ];
  return (
    sample.length > 0 && [
      element("h2", {}, "The first lines, as read"),
      table("First lines", columns, sample),
    ]
  );
}

export class TableFile {
  /** @type {File | null} */
  file = null;
  /**
   * The gateway's reading of the file with the present answers; null while there is none.
   * @type {Values | null}
   */
  preview = null;
  #answers = noAnswers();
  /** Whether the next reading asks for the answers that were given for these headers before. */
  #recall = false;
  #recalled = false;
  #latest = new AbortController();
  #caption = element("span");
  #status = element("div", { role: "status" });
  #body = element("div.results");
  #details = element("details");

  /**
   * `route` reads the file, with `query()` added to the answers. `outcome(preview)` is shown when the file has
   * no fault. `folded` hides the details of such a file, and `onAnswer` hears of each answer.
   * With `recalls`, the route remembers answers. `send(signal)` stands in for the route where a file is read
   * with another, `onChange` hears of each new file or answer, and `beforeFaults(preview)` offers other ways
   * to settle the faults.
   */
  constructor(options) {
    this.options = options;
    const { role, signal } = options;
    const zone = dropZone(`${capitalised(role)} file`, this.#caption, (file) => this.choose(file));
    this.node = element("div.table-file", {}, zone, this.#status, this.#body);
    this.#showCaption();
    onUnitsChange(signal, () => this.preview && this.#draw(this.preview));
  }

  get name() {
    return this.file?.name ?? "";
  }

  get query() {
    const { columns, statuses, ...answers } = this.#answers;
    const [column, status] = [columns, statuses].map((all) =>
      Object.entries(all).map((pair) => pair.join("=")),
    );
    return { ...answers, ...this.options.query(), name: this.name, column, status };
  }

  /** A corrected file of the same name keeps its answers, but not the skipped rows, which may have moved. */
  choose(file) {
    if (file.name !== this.file?.name) {
      this.#answers = noAnswers();
      this.#recall = Boolean(this.options.recalls);
      this.#recalled = false;
    }
    this.#answers.skip = [];
    this.file = file;
    this.#details.open = !this.options.folded;
    this.#showCaption();
    fill(this.#body);
    this.options.onChange?.();
    return this.read();
  }

  /** Reads the file again. `reading` settles when the preview is up to date. */
  read() {
    if (this.file) this.reading = this.#read();
    return this.reading;
  }

  async #read() {
    this.#latest.abort();
    this.#latest = new AbortController();
    const signal = AbortSignal.any([this.options.signal, this.#latest.signal]);
    this.preview = null;
    this.#body.ariaBusy = "true";
    fill(this.#status, loading(`Reading ${this.name}…`));
    try {
      const file = await snapshot(this.file);
      signal.throwIfAborted();
      this.file = file;
      const query = { ...this.query, recall: this.#recall || null };
      const preview = await (this.options.send?.(signal) ?? post(this.options.route, file, query, signal));
      signal.throwIfAborted();
      this.preview = preview;
      this.#adopt(preview.remembered);
      this.#draw(preview);
    } catch (error) {
      if (signal.aborted) return;
      fill(
        this.#status,
        failure(error, () => this.read()),
      );
    }
    this.#body.ariaBusy = null;
  }

  #adopt(remembered) {
    this.#recall = false;
    if (!remembered) return;
    this.#recalled = true;
    this.#answers = { ...this.#answers, ...remembered };
    this.options.onAnswer?.(remembered);
  }

  #earlierAnswers() {
    const { skip } = this.#answers;
    const forget = () => {
      this.#answers = noAnswers();
      this.#recalled = false;
      this.read();
    };
    const line = (text, control) => notice("info.split", element("p", {}, text), control);
    return [
      this.#recalled &&
        line("Read with the answers for the last file with these headers.", button("Ask again", forget)),
      skip.length > 0 &&
        line(
          `${counted(skip.length, "row")} skipped.`,
          button("Read every row", () => this.#answer({ skip: [] })),
        ),
    ];
  }

  /** @param {Values} answers */
  #answer = ({ columns, statuses, ...answers }) => {
    const kept = "sheet" in answers ? { ...this.#answers, ...noAnswers(), header_row: "" } : this.#answers;
    this.#answers = {
      ...kept,
      ...answers,
      columns: { ...kept.columns, ...columns },
      statuses: { ...kept.statuses, ...statuses },
    };
    this.options.onAnswer?.(answers);
    this.options.onChange?.();
    this.read();
  };

  #showCaption() {
    const title = this.file?.name ?? `Choose the ${this.options.role} file`;
    const hint = this.file
      ? "Choose or drop another file to replace it."
      : "CSV, TSV or XLSX. Or drop it here.";
    fill(this.#caption, element("strong", {}, title), element("small", {}, hint));
  }

  #draw(preview) {
    const { options } = this;
    const faulty = preview.fault_count > 0;
    const advice =
      preview.questions.some(({ blocking }) => blocking) || preview.unknown_materials.length
        ? "Answer below, or correct the file and choose it again."
        : "Correct the file and choose it again.";
    const refusal = () =>
      notice("bad", element("strong", {}, `${counted(preview.fault_count, "fault")}. `), advice);
    fill(this.#status, faulty ? refusal() : options.outcome(preview));
    const details = element(
      "details",
      { open: this.#details.open || faulty },
      element("summary", {}, "How the file is read"),
      fileOptions(preview, this.#answers, this.#answer),
      columnMapping(preview, this.#answer),
      sampleLines(options.role, preview),
    );
    this.#details = details;
    fill(
      this.#body,
      this.#earlierAnswers(),
      faulty && options.beforeFaults?.(preview),
      questions(preview, options.materials ?? [], this.#answer),
      preview.notes.length > 0 &&
        notice(
          "info",
          preview.notes.map((note) => element("p", {}, remarkText(note))),
        ),
      faulty && faultList(preview, (rows) => this.#answer({ skip: [...this.#answers.skip, ...rows] })),
      details,
    );
  }
}
