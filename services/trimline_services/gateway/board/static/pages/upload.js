// Loads a file of orders or stock, after a preview of what it would change.

import { go, primaryLink } from "../address.js";
import { apiUrl, get, path, post } from "../api.js";
import { element } from "../dom.js";
import { counted, number } from "../format.js";
import { attempt, button, labelled, materialOptions, select } from "../parts/controls.js";
import { heading, separated } from "../parts/layout.js";
import { empty, notice, readOnly, toast } from "../parts/messages.js";
import { TableFile } from "../parts/table_file.js";
import { allKinds, isPlanner } from "../state.js";

const NOUNS = { orders: "order", stock: "stock line" };
const LEADS = {
  orders: "A known id amends its order. All rows are loaded, or none.",
  stock: "A known id replaces that line's sizes and count. All rows are loaded, or none.",
};
const CHANGES = { added: "new", moved: "moved from another material" };

const changesInWords = (changes) =>
  Object.entries(changes)
    .filter(([, count]) => count)
    .map(([change, count]) => `${number(count)} ${CHANGES[change] ?? change}`)
    .join(", ");

function exampleFiles(role) {
  const file = (kind) =>
    element("a", { href: apiUrl(path`board/examples/${kind.name}/${role}.csv`), download: true }, kind.name);
  return element("p.hint", {}, "Example files to start from: ", separated(allKinds().map(file)), ".");
}

function uploadForm(role, materials, { parameters, signal }) {
  const preselected = parameters.material ?? (materials.length === 1 ? materials[0].id : "");
  const options = [["", "As the file says"], ...materialOptions(materials)];
  const material = select(options, preselected, { onchange: () => upload.read() });

  async function load() {
    const changes = await post(`board/uploads/${role}`, upload.file, upload.query);
    toast(`Loaded ${upload.file.name}: ${changesInWords(changes)}.`);
    if (!signal.aborted) go(parameters.from === "welcome" ? "welcome" : role);
  }

  function outcome({ line_count: count, changes }) {
    if (!count) return notice("warning", "The file has no rows to load.");
    const errors = element("div");
    const onclick = ({ currentTarget }) => attempt(currentTarget, errors, load);
    const summary = element("p", {}, element("strong", {}, "Ready to load: "), `${changesInWords(changes)}.`);
    const control = button(`Load ${counted(count, NOUNS[role])}`, onclick, { class: "primary" });
    return [notice(changes.moved ? "warning.split" : "good.split", summary, control), errors];
  }

  const upload = new TableFile({
    role,
    signal,
    route: `board/uploads/${role}/preview`,
    query: () => ({ material: material.value }),
    materials: materials.map(({ id }) => id),
    onAnswer: (answers) => (material.value = answers.material ?? material.value),
    outcome,
  });
  const choice = labelled("Material", material, "For the rows that name none.");
  return [element("div.fields", {}, choice), upload.node, exampleFiles(role)];
}

export async function uploadPage(role, visit) {
  const title = heading(`Upload ${role}`, LEADS[role]);
  if (!isPlanner()) return [title, readOnly()];
  const materials = await get("materials", {}, visit.signal);
  if (materials.length) return [title, uploadForm(role, materials, visit)];
  const define = primaryLink("New material", "material", { from: "welcome" });
  return [title, empty("Define a material first", "Every order and stock line belongs to one.", define)];
}
