// The people and programs that have a token of their own.

import { link } from "../address.js";
import { get, itemRoute, post, request } from "../api.js";
import { element, fill, focusOn } from "../dom.js";
import { moment, ROLES } from "../format.js";
import { button, labelled, select } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { heading } from "../parts/layout.js";
import { empty, notice } from "../parts/messages.js";
import { actionColumn, column, pagedTable, unbrokenColumn } from "../parts/table.js";
import { isPlanner, state } from "../state.js";

const RIGHTS = {
  reader: "Looks, prints and exports",
  operator: "Also confirms what was cut",
  erp: "Also sends orders and stock",
  planner: "Does everything",
};

function tokenNotice({ name, token }) {
  const input = element("input", {
    type: "text",
    readonly: true,
    value: token,
    onfocus: () => input.select(),
  });
  return notice("good", labelled(`Token of ${name}`, input, "Copy it now. It cannot be shown again."));
}

function addUser(onAdded) {
  const name = element("input", { type: "text", name: "name", required: true });
  const role = select(
    Object.entries(RIGHTS).map(([value, words]) => [value, `${ROLES[value]}: ${words.toLowerCase()}`]),
  );
  let user;
  const submit = async () => {
    user = await post("users", { name: name.value.trim(), role: role.value });
  };
  const content = element(
    "div.fields.wide",
    {},
    labelled("Name", name, "As the history will show it."),
    labelled("Role", role),
  );
  openDialog({ title: "New user", content, action: "Add", submit, after: () => onAdded(user) });
}

function removeButton({ name }, after) {
  async function submit() {
    await request("DELETE", itemRoute("users", name));
    return `Removed ${name}.`;
  }
  const own = name === state.session.name ? " That is you, so you will be signed out." : "";
  const content = element("p", {}, `The token stops working at once, and the history keeps the name.${own}`);
  const ask = () => openDialog({ title: `Remove ${name}?`, content, action: "Remove", submit, after });
  return button("Remove", ask, { "aria-label": `Remove ${name}` });
}

/** @type {import("../types.js").Page} */
export async function usersPage({ signal }) {
  const lead = "Each has a token and a role. To change either, remove the user and add the name again.";
  if (!state.session.token_required) {
    const text =
      "Everyone at this computer is a planner. Set TRIMLINE_PLANNER_TOKEN and start Trimline again to add users.";
    return [heading("Users", lead), empty("No token is asked for", text)];
  }
  const [fresh, list] = [element("div"), element("div")];
  async function draw() {
    const users = await get("users", {}, signal);
    const columns = [
      column("Name", ({ name }) => link(name, "history", { author: name })),
      column("Role", ({ role }) => [ROLES[role], element("small", {}, RIGHTS[role])]),
      unbrokenColumn("Added", (user) => moment(user.added_at)),
      isPlanner() && actionColumn((user) => removeButton(user, draw)),
    ];
    fill(fresh);
    fill(
      list,
      users.length
        ? pagedTable("Users", columns, users)
        : empty("No users yet", "Only the shared tokens work."),
    );
  }
  async function onAdded(user) {
    await draw().finally(() => fill(fresh, tokenNotice(user)));
    focusOn(fresh);
  }
  await draw();
  const add = isPlanner() && button("New user", () => addUser(onAdded), { class: "primary" });
  return [heading("Users", lead, add), fresh, list];
}
