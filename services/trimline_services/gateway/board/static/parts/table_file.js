// A file of orders or stock, from choosing it to a preview with no faults.

import { post } from "../api.js";
import { element, fill } from "../dom.js";
import { capitalised, counted, number, orderedAmount, size } from "../format.js";
import { onUnitsChange } from "../state.js";
import { button } from "./controls.js";
import { dropZone, save, snapshot } from "./file_picker.js";
import { failure, loading, notice } from "./messages.js";
import { columnMapping, fileOptions, questions, remarkText } from "./reading_options.js";
import { column, numberColumn, pagedTable, table, unbrokenColumn } from "./table.js";

function faultList({ faults, fault_count: count }, name) {
  const text = () =>
    faults.map(({ place, cause }) => `${[name, place].filter(Boolean).join(", ")}: ${cause}\n`);
  const columns = [
    column("Where", ({ place }) => capitalised(place) || "The file"),
    column("What is wrong", ({ cause }) => cause),
  ];
  return [
    element("h2", {}, "Faults"),
    count > faults.length && element("p.hint", {}, `These are the first ${number(faults.length)}.`),
    pagedTable("Faults", columns, faults),
    element(
      "div.actions",
      {},
      button("Save the list", () => save("faults.txt", new Blob(text()))),
    ),
  ];
}

function sampleLines(role, { sample }) {
  const any = (field) => sample.some(({ line }) => line[field]);
  const amount = (line) => (role === "orders" ? orderedAmount(line) : number(line.count) || "unlimited");
  const columns = [
    numberColumn("Row", ({ row }) => row),
    column("Id", ({ line }) => line.id),
    any("material") && column("Material", ({ line }) => line.material),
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
  file = null;
  /** The gateway's reading of the file with the present answers; null while there is none. */
  preview = null;
  #answers = { columns: {} };
  #latest = new AbortController();
  #caption = element("span");
  #status = element("div", { role: "status" });
  #body = element("div.results");
  #details = element("details");

  /**
   * `route` reads the file, with `query()` added to the answers. `outcome(preview)` is shown when the file has
   * no fault. `folded` hides the details of such a file, and `onAnswer` hears of each answer.
   */
  constructor(options) {
    this.options = options;
    const { role, signal } = options;
    const zone = dropZone(`${capitalised(role)} file`, this.#caption, (file) => this.choose(file));
    this.node = element("div.table-file", {}, zone, this.#status, this.#body);
    this.#showCaption();
    onUnitsChange(signal, () => this.preview && this.#draw());
  }

  get query() {
    const { columns, ...answers } = this.#answers;
    const meanings = Object.entries(columns).map((pair) => pair.join("="));
    return { ...answers, ...this.options.query(), name: this.file.name, column: meanings };
  }

  /** A corrected file of the same name keeps the answers that were given for it. */
  choose(file) {
    if (file.name !== this.file?.name) this.#answers = { columns: {} };
    this.file = file;
    this.#details.open = !this.options.folded;
    this.#showCaption();
    fill(this.#body);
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
    fill(this.#status, loading(`Reading ${this.file.name}…`));
    try {
      const file = await snapshot(this.file);
      signal.throwIfAborted();
      this.file = file;
      this.preview = await post(this.options.route, file, this.query, signal);
      this.#draw();
    } catch (error) {
      if (signal.aborted) return;
      fill(
        this.#status,
        failure(error, () => this.read()),
      );
    }
    this.#body.ariaBusy = null;
  }

  #answer = ({ columns, ...answers }) => {
    const kept = "sheet" in answers ? {} : this.#answers.columns;
    this.#answers = { ...this.#answers, ...answers, columns: { ...kept, ...columns } };
    this.options.onAnswer?.(answers);
    this.read();
  };

  #showCaption() {
    const title = this.file?.name ?? `Choose the ${this.options.role} file`;
    const hint = this.file
      ? "Choose or drop another file to replace it."
      : "CSV, TSV or XLSX. Or drop it here.";
    fill(this.#caption, element("strong", {}, title), element("small", {}, hint));
  }

  #draw() {
    const { preview, options } = this;
    const faulty = preview.fault_count > 0;
    const advice = preview.questions.some(({ blocking }) => blocking)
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
      questions(preview, options.materials ?? [], this.#answer),
      preview.notes.length > 0 &&
        notice(
          "info",
          preview.notes.map((note) => element("p", {}, remarkText(note))),
        ),
      faulty && faultList(preview, this.file.name),
      details,
    );
  }
}
