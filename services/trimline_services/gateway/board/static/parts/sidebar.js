// The navigation, the choice of units, and who is signed in.

import { address } from "../address.js";
import { request } from "../api.js";
import { element, focusOn, frame } from "../dom.js";
import { ROLES } from "../format.js";
import { chooseUnits, state } from "../state.js";
import { button, labelled, select } from "./controls.js";
import { toast } from "./messages.js";

const SECTIONS = [
  ["", "Overview"],
  ["orders", "Orders"],
  ["stock", "Stock"],
  ["runs", "Runs"],
  ["plans", "Plans"],
  ["trace", "Trace"],
  ["materials", "Materials"],
  ["history", "History"],
  ["users", "Users"],
  ["dead-letters", "Dead letters"],
  ["try", "Try a problem"],
];

const sidebar = frame("sidebar");

function signOut() {
  request("DELETE", "session").then(
    () => location.reload(),
    (error) => toast(`You are still signed in. ${error.message}`),
  );
}

/** A browser does nothing on a link to where it already is, but the reader expects fresh data. */
function reloadIfHere({ currentTarget }) {
  if (currentTarget.hash === location.hash) dispatchEvent(new Event("hashchange"));
}

export function showSidebar() {
  const links = SECTIONS.map(([page, text]) =>
    element("a", { href: address(page), onclick: reloadIfHere }, text),
  );
  const systems = [
    ["metric", "Metric"],
    ["imperial", "Imperial"],
  ];
  const units = select(systems, state.units, { onchange: ({ target }) => chooseUnits(target.value) });
  const { name, role: own } = state.session;
  const title = own === "reader" ? "Reader (view only)" : ROLES[own ?? "reader"];
  const role = element("p", {}, name && [element("strong", {}, name), ", "], title);
  sidebar.prepend(button("Skip to content", () => focusOn(frame("main")), { class: "skip" }));
  sidebar.append(
    element("nav", { "aria-label": "Sections" }, links),
    element(
      "div.preferences",
      {},
      labelled("Units", units),
      state.session.token_required && element("div.account", {}, role, button("Sign out", signOut)),
    ),
  );
}

export function markSection(section) {
  for (const anchor of sidebar.querySelectorAll("nav a")) {
    anchor.ariaCurrent =
      section !== undefined && anchor.getAttribute("href") === address(section) ? "page" : null;
  }
}
