// Defines a material, or changes its settings.

import { buttonLink, go } from "../address.js";
import { ApiError, get, itemRoute, request } from "../api.js";
import { element, fill } from "../dom.js";
import { button, form, labelled, materialOptions, select, submitButton } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { card, heading, section } from "../parts/layout.js";
import { readOnly, toast } from "../parts/messages.js";
import { settingsEditor } from "../parts/settings_editor.js";
import { allKinds, isPlanner, kindNamed, onUnitsChange } from "../state.js";

async function refuseKnownName(id) {
  if ((await get("materials")).some((material) => material.id === id)) {
    throw new ApiError(`There is a material “${id}” already. Choose another name, or open that one.`);
  }
}

function materialForm(material, materials, { parameters, signal }) {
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
    settings = settingsEditor(
      kindNamed(kind.value),
      kind.value === material?.kind ? material.settings : undefined,
    );
    fill(purpose, kindNamed(kind.value).purpose);
    fill(holder, settings.node);
  }

  async function submit() {
    const id = material?.id ?? name.value.trim();
    if (!material) await refuseKnownName(id);
    const body = { kind: kind.value, settings: settings.read(), leftovers_to: leftoversTo.value || null };
    const answer = await request("PUT", itemRoute("materials", id), { body });
    toast(`Saved ${id}.`, (await answer.json()).warnings);
    go(parameters.from === "welcome" ? "welcome" : "materials");
  }

  showSettings();
  onUnitsChange(signal, () => settings.redraw());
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

function askToDelete({ id }) {
  async function submit() {
    await request("DELETE", itemRoute("materials", id));
    go("materials");
    return `Deleted ${id}.`;
  }
  const words =
    "It must have no stock on hand, no orders but withdrawn ones, and no plans but cancelled ones.";
  openDialog({
    title: `Delete ${id}?`,
    content: element("p", {}, words),
    action: "Delete",
    dismiss: "Keep it",
    submit,
  });
}

export async function materialPage(visit) {
  const { parameters, signal } = visit;
  const [materials, material] = await Promise.all([
    get("materials", {}, signal),
    parameters.id ? get(itemRoute("materials", parameters.id), {}, signal) : null,
  ]);
  if (!material) {
    const lead = "The kind is fixed once the material has orders or stock. Settings can always be changed.";
    return [heading("New material", lead), isPlanner() ? materialForm(null, materials, visit) : readOnly()];
  }
  const lists = ["Orders", "Stock", "Plans"].map((text) =>
    buttonLink(text, text.toLowerCase(), { material: material.id }),
  );
  return [
    heading(
      `Material ${material.id}`,
      "New settings apply from the next run.",
      lists,
      isPlanner() && [
        buttonLink("What if…", "what-if", { material: material.id }),
        button("Delete", () => askToDelete(material)),
      ],
    ),
    materialForm(material, materials, visit),
  ];
}
