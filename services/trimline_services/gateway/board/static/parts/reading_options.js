// The controls that settle how a file is read. `answers` holds the choices so far; `answer` changes some.

import { element } from "../dom.js";
import { capitalised } from "../format.js";
import { button, labelled, select } from "./controls.js";
import { notice } from "./messages.js";
import { column, pagedTable } from "./table.js";

const WORDING = {
  decimal: { point: "Point: 1,250.5", comma: "Comma: 1.250,5" },
  dates: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  encoding: {
    "utf-8": "UTF-8",
    cp1252: "Western European (cp1252)",
    cp1250: "Central European (cp1250)",
    cp1251: "Cyrillic (cp1251)",
    cp1253: "Greek (cp1253)",
    cp1254: "Turkish (cp1254)",
    cp1257: "Baltic (cp1257)",
    cp850: "DOS Western (cp850)",
    cp932: "Japanese (cp932)",
    gbk: "Simplified Chinese (gbk)",
    cp950: "Traditional Chinese (cp950)",
    cp949: "Korean (cp949)",
  },
  columns: { ignore: "Ignore the column", trait: "Orders and stock must agree on it" },
  statuses: { plan: "Plan such rows", hold: "Hold them back" },
};
/** What the reader may make of a column, though the user cannot choose it. */
const PARTS = { unit: "Unit of another column", several: "Several values in a cell" };
const MOST_BUTTONS = 7;

const worded = (option, value) =>
  Object.hasOwn(WORDING[option] ?? {}, value) ? WORDING[option][value] : value;
const columnName = ({ letter, header }) => (header ? `${letter}: ${header}` : letter);

/** The answer that makes a column mean a field, in the unit that it already has if that suits the field. */
function meaningOf(preview, letter, name, unit) {
  const one = preview.columns.find((known) => known.letter === letter);
  const field = preview.fields.find((known) => known.name === name);
  const kept = unit ?? one?.unit ?? one?.header_unit;
  const meaning = field?.units.includes(kept) ? `${field.stem} (${kept})` : (field?.stem ?? name);
  // To the reader a header outranks a letter, so where a header is "B", column B goes by its own header.
  const shadowed = preview.columns.some(({ header }) => header.toUpperCase() === letter);
  return { columns: { [(shadowed && one?.header) || letter]: meaning } };
}

function menu(prompt, options, choose) {
  const onchange = ({ target }) => target.value && choose(target.value);
  return select([["", prompt], ...options], "", { "aria-label": prompt, onchange });
}

/** With no header found there are no columns to pick from, so the user names one. */
function headerNamer(preview, answer) {
  const header = element("input", { type: "text" });
  const field = select(preview.fields.map(({ stem, label }) => [stem, label]));
  const apply = () => header.value.trim() && answer({ columns: { [header.value.trim()]: field.value } });
  const controls = [labelled("The column headed", header), labelled("gives", field), button("Apply", apply)];
  return element("div.fields", {}, controls);
}

function answerControls({ option, column: letter, choices, subject }, preview, materials, answer) {
  const fieldLabel = (name) => preview.fields.find((field) => field.name === name)?.label;
  const said = (value) => {
    const text = worded(option, value);
    return text === value && option === "columns" ? (fieldLabel(value) ?? value) : text;
  };
  if (option === "columns" && !letter) {
    if (!preview.columns.length) return headerNamer(preview, answer);
    const options = preview.columns.map((one) => [one.letter, columnName(one)]);
    return choices.map((field) =>
      menu(`Column that gives the ${said(field).toLowerCase()}`, options, (chosen) =>
        answer(meaningOf(preview, chosen, field)),
      ),
    );
  }
  function choose(value) {
    if (option === "columns") return answer(meaningOf(preview, letter, value));
    return answer({ [option]: option === "statuses" ? { [subject]: value } : value });
  }
  const known = { material: materials, sheet: preview.sheets }[option] ?? Object.keys(WORDING[option] ?? {});
  const options = (choices.length ? choices : known).map((value) => [value, said(value)]);
  if (options.length > MOST_BUTTONS) return menu(`Choose the ${option}`, options, choose);
  return options.map(([value, text]) => button(text, () => choose(value)));
}

export const remarkText = ({ place, cause }) =>
  place ? [element("strong", {}, `${capitalised(place)}: `), cause] : remarkOnFile(cause);

const remarkOnFile = (cause) =>
  /^(has|is|holds|cannot) /.test(cause) ? `The file ${cause}` : capitalised(cause);

export function questions(preview, materials, answer) {
  return preview.questions.map((question) =>
    notice(
      question.blocking ? "warning" : "info",
      element("p", {}, remarkText(question)),
      element("div.actions", {}, answerControls(question, preview, materials, answer)),
    ),
  );
}

export function fileOptions(preview, answers, answer) {
  function optionMenu(option, label, values = Object.keys(WORDING[option])) {
    const offered = [...new Set([...values, answers[option]])].filter(Boolean);
    const options = [["", "Detect"], ...offered.map((value) => [value, worded(option, value)])];
    const onchange = ({ target }) => answer({ [option]: target.value });
    return labelled(label, select(options, answers[option], { name: option, "aria-label": label, onchange }));
  }
  const headerRow = element("input", {
    type: "number",
    min: 0,
    value: answers.header_row ?? preview.header_row ?? "",
    onchange: ({ target }) => answer({ header_row: target.value }),
  });
  return element(
    "div.fields",
    {},
    preview.sheets.length ? optionMenu("sheet", "Sheet", preview.sheets) : optionMenu("encoding", "Encoding"),
    optionMenu("decimal", "Decimal mark"),
    optionMenu("dates", "Order of dates"),
    labelled("Header row", headerRow, "0 if there is none."),
  );
}

export function columnMapping(preview, answer) {
  const fieldOf = (one) => preview.fields.find(({ name }) => name === one.field);
  const mean = (one, name, unit) => answer(meaningOf(preview, one.letter, name, unit));
  function fieldMenu(one) {
    const options = [["ignore", "(ignored)"], ...preview.fields.map(({ name, label }) => [name, label])];
    if (one.field && !fieldOf(one)) options.unshift([one.field, PARTS[one.field] ?? one.field]);
    const onchange = ({ target }) => mean(one, target.value);
    return select(options, one.field, { "aria-label": `Meaning of column ${one.letter}`, onchange });
  }
  function unitMenu(one) {
    const field = fieldOf(one);
    if (!field?.units.length) return null;
    const options = [!one.unit && ["", "Not stated"], ...field.units.map((unit) => [unit, unit])].filter(
      Boolean,
    );
    const onchange = ({ target }) => mean(one, field.name, target.value);
    return select(options, one.unit, { "aria-label": `Unit of column ${one.letter}`, onchange });
  }
  const columns = [
    column("Column", (one) => element(one.field ? "span" : "span.muted", {}, columnName(one))),
    column("First value", (one) => one.sample),
    column("Read as", fieldMenu),
    column("Unit", unitMenu),
  ];
  return preview.columns.length > 0 && pagedTable("Columns", columns, preview.columns);
}
