// Loads a file of orders or stock, after a preview of what it would change.

import { go, primaryLink } from "../address.js";
import { apiUrl, get, path, post } from "../api.js";
import { element } from "../dom.js";
import { counted, number } from "../format.js";
import { attempt, button, labelled, materialOptions, select } from "../parts/controls.js";
import { heading, separated } from "../parts/layout.js";
import { notice, readOnly, toast } from "../parts/messages.js";
import { TableFile } from "../parts/table_file.js";
import { consequences, newMaterials } from "../parts/upload_effects.js";
import { allKinds, canKeepBooks } from "../state.js";

const NOUNS = { orders: "order", stock: "stock line" };
const LEADS = {
  orders: "A known id amends its order. All rows are loaded, or none.",
  stock: "A known id replaces that line's sizes and count. All rows are loaded, or none.",
};
const CHANGES = { added: "new", moved: "moved from another material", written_off: "written off" };
const FATES = { orders: "withdrawn", stock: "written off" };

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

/** How the file stands to the books. */
function termControls(role, onchange) {
  const scope = select(
    [
      ["", "Some lines"],
      ["true", "The whole list"],
    ],
    "",
    { onchange },
  );
  const time = element("input", { type: "datetime-local", onchange });
  const amounts = select(
    [
      ["", "As the header says"],
      ["true", "What is still to cut"],
      ["false", "The whole order"],
    ],
    "",
    { onchange },
  );
  return {
    controls: [
      labelled("The file holds", scope, `Lines missing from a whole list are ${FATES[role]}.`),
      labelled("Exported at", time, "Optional. Later cuts are taken off it."),
      role === "orders" && labelled("Its amounts are", amounts),
    ],
    query: () => ({
      snapshot: scope.value,
      as_of: time.value && new Date(time.value).toISOString(),
      remaining: amounts.value,
    }),
  };
}

function firstMaterial() {
  const text = element("p", {}, "There is no material yet. Define one, or choose a file that names its own.");
  return notice("info.split", text, primaryLink("New material", "material", { from: "welcome" }));
}

function uploadForm(role, materials, { parameters, signal }) {
  const preselected = parameters.material ?? (materials.length === 1 ? materials[0].id : "");
  const options = [["", "As the file says"], ...materialOptions(materials)];
  const material = select(options, preselected, { onchange: () => upload.read() });
  const terms = termControls(role, () => upload.read());
  const advice = !materials.length && firstMaterial();

  async function load() {
    const changes = await post(`board/uploads/${role}`, upload.file, upload.query);
    toast(`Loaded ${upload.name}: ${changesInWords(changes)}.`);
    if (!signal.aborted) go(parameters.from === "welcome" ? "welcome" : role);
  }

  async function addMaterials(created) {
    materials.push(...created);
    material.append(...created.map(({ id }) => element("option", { value: id }, id)));
    if (advice) advice.remove();
    await upload.read();
  }

  function outcome(preview) {
    const { line_count: count, changes, warnings } = preview;
    if (!changesInWords(changes)) return notice("warning", "The file has no rows to load.");
    const errors = element("div");
    const onclick = ({ currentTarget }) => attempt(currentTarget, errors, load);
    const summary = element("p", {}, element("strong", {}, "Ready to load: "), `${changesInWords(changes)}.`);
    const control = button(count ? `Load ${counted(count, NOUNS[role])}` : "Load", onclick, {
      class: "primary",
    });
    const isGrave = changes.moved || changes.withdrawn || changes.written_off || warnings.length;
    return [
      notice(isGrave ? "warning.split" : "good.split", summary, control),
      errors,
      consequences(preview, FATES[role], Boolean(terms.query().snapshot)),
    ];
  }

  const upload = new TableFile({
    role,
    signal,
    route: `board/uploads/${role}/preview`,
    recalls: true,
    query: () => ({ material: material.value, ...terms.query() }),
    get materials() {
      return materials.map(({ id }) => id);
    },
    onAnswer: (answers) => {
      material.value = answers.material ?? material.value;
    },
    beforeFaults: (preview) => newMaterials(preview.unknown_materials, materials, addMaterials),
    outcome,
  });
  const choice = labelled("Material", material, "For the rows that name none.");
  return [advice, element("div.fields", {}, choice, terms.controls), upload.node, exampleFiles(role)];
}

export async function uploadPage(role, visit) {
  const title = heading(`Upload ${role}`, LEADS[role]);
  if (!canKeepBooks()) return [title, readOnly()];
  return [title, uploadForm(role, await get("materials", {}, visit.signal), visit)];
}
