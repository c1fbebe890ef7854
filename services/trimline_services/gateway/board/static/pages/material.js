// Defines a material, or changes its settings.

import { buttonLink, go } from "../address.js";
import { ApiError, get, path, request } from "../api.js";
import { element, fill } from "../dom.js";
import { form, labelled, materialOptions, select, submitButton } from "../parts/controls.js";
import { card, heading, section } from "../parts/layout.js";
import { readOnly, toast } from "../parts/messages.js";
import { settingsEditor } from "../parts/settings_editor.js";
import { allKinds, isPlanner, kindNamed } from "../state.js";

async function refuseKnownName(id) {
  if (id === "." || id === "..") throw new ApiError("A material needs a name that is more than dots.");
  if ((await get("materials")).some((material) => material.id === id)) {
    throw new ApiError(`There is a material “${id}” already. Choose another name, or open that one.`);
  }
}

function materialForm(material, materials, parameters) {
  const name = element("input", {
    type: "text",
    required: true,
    readonly: !!material,
    value: material?.id ?? parameters.name,
  });
  const kinds = allKinds().map((one) => [one.name, one.title]);
  const kind = select(kinds, material?.kind, { name: "kind", onchange: showSettings });
  const reelMaterials = materials.filter((other) => other.kind === "skiving" && other.id !== material?.id);
  const leftoversTo = select(
    [["", "This material"], ...materialOptions(reelMaterials)],
    material?.leftovers_to,
  );
  const [purpose, holder] = [element("span"), element("div.card")];
  let settings;

  function showSettings() {
    const values = kind.value === material?.kind ? material.settings : kindNamed(kind.value).first_settings;
    settings = settingsEditor(kindNamed(kind.value), values);
    fill(purpose, kindNamed(kind.value).purpose);
    fill(holder, settings.node);
  }

  async function submit() {
    const id = material?.id ?? name.value.trim();
    if (!material) await refuseKnownName(id);
    const body = { kind: kind.value, settings: settings.read(), leftovers_to: leftoversTo.value || null };
    await request("PUT", path`materials/${id}`, { body });
    toast(`Saved ${id}.`);
    go(parameters.from === "welcome" ? "welcome" : "materials");
  }

  showSettings();
  const identity = element(
    "div.fields.wide",
    {},
    labelled("Name", name, "As your files call it."),
    labelled("Kind", kind, purpose),
    reelMaterials.length > 0 &&
      labelled("Leftovers go to", leftoversTo, "A skiving material can use them as reels."),
  );
  const content = element(
    "fieldset.bare",
    { disabled: !isPlanner() },
    card(identity),
    section("Settings", holder),
  );
  return form(content, isPlanner() ? [submitButton("Save material")] : [], submit);
}

export async function materialPage({ parameters, signal }) {
  const [materials, material] = await Promise.all([
    get("materials", {}, signal),
    parameters.id ? get(path`materials/${parameters.id}`, {}, signal) : null,
  ]);
  if (!material) {
    const lead = "The kind is fixed once the material has orders or stock. Settings can always be changed.";
    return [
      heading("New material", lead),
      isPlanner() ? materialForm(null, materials, parameters) : readOnly(),
    ];
  }
  const lists = ["Orders", "Stock", "Plans"].map((text) =>
    buttonLink(text, text.toLowerCase(), { material: material.id }),
  );
  return [
    heading(`Material ${material.id}`, "New settings apply from the next run.", lists),
    materialForm(material, materials, parameters),
  ];
}
