// What loading a file would do to the books, and the materials that it needs first.

import { itemRoute, request } from "../api.js";
import { element } from "../dom.js";
import { capitalised, counted, number, reworded } from "../format.js";
import { allKinds, isPlanner } from "../state.js";
import { attempt, button, labelled, select } from "./controls.js";
import { notice } from "./messages.js";
import { column, paged, table, unbrokenColumn } from "./table.js";

const PAGE = 10;
const MOST_NAMED = 12;
/** Settings that describe a material itself and not its machine, so that another never takes them over. */
const OF_THE_STEEL = ["grade", "thickness_mm", "area_weight_kg_m2", "grammage_g_m2"];

const listing = (label, columns, items) => paged(label, items, (some) => table(label, columns, some), PAGE);
const LINE_COLUMNS = [unbrokenColumn("Line", ({ id }) => id), column("Material", ({ material }) => material)];

/** The warnings, each old and new value, and the lines that the file lacks. `fate` is theirs in a snapshot. */
export function consequences({ warnings, differences, missing, missing_count: count }, fate, isSnapshot) {
  const texts = (some) => some.map((text) => element("p", {}, capitalised(reworded(text))));
  const changeColumns = [
    ...LINE_COLUMNS,
    column("Changes", ({ label }) => label),
    column("From", ({ old }) => reworded(old) || "–"),
    column("To", (change) => reworded(change.new) || "–"),
  ];
  const outcome = isSnapshot ? `will be ${fate}` : `will stay, unless the file is loaded as the whole list`;
  return [
    warnings.length > 0 && paged("Warnings", warnings, (some) => notice("warning", texts(some)), PAGE),
    differences.length > 0 && [
      element("h2", {}, "What changes"),
      listing("Changes", changeColumns, differences),
    ],
    count > 0 &&
      element(
        "details",
        { open: isSnapshot },
        element("summary", {}, `${counted(count, "line")} on the books but not in the file ${outcome}`),
        listing("Missing lines", LINE_COLUMNS, missing),
      ),
  ];
}

/** Offers to define the materials that a file names: each like a known one, or with a kind's first settings. */
export function newMaterials(names, known, onCreated) {
  if (!names.length || !isPlanner()) return null;
  const models = [
    ...known.map((one) => [`Like ${one.id}`, one]),
    ...allKinds().map((kind) => [kind.title, { kind: kind.name, settings: kind.first_settings }]),
  ];
  const model = select(models.map(([text], index) => [String(index), text]));
  const errors = element("div");

  async function create() {
    const { kind, settings, leftovers_to: leftovers } = models[model.value][1];
    const own = Object.entries(settings).filter(([name]) => !OF_THE_STEEL.includes(name));
    const body = { kind, settings: Object.fromEntries(own), leftovers_to: leftovers };
    for (const name of names) await request("PUT", itemRoute("materials", name), { body });
    await onCreated(names.map((id) => ({ id, ...body })));
  }

  const more = names.length > MOST_NAMED ? ` and ${number(names.length - MOST_NAMED)} more` : "";
  const control = button(`Create ${counted(names.length, "material")}`, () =>
    attempt(control, errors, create),
  );
  return notice(
    "warning",
    element(
      "p",
      {},
      element("strong", {}, "Not defined yet: "),
      `${names.slice(0, MOST_NAMED).join(", ")}${more}.`,
    ),
    element(
      "div.fields.wide",
      {},
      labelled("Settings", model, "Check them on the Materials page before a run."),
    ),
    element("div.actions", {}, control),
    errors,
  );
}
