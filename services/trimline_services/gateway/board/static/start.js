// Starts the board: signs in if need be, loads the catalogue, and hands over to the router.

import { get, whenSignedOut } from "./api.js";
import { element, frame } from "./dom.js";
import { signIn, signInAgain } from "./pages/sign_in.js";
import { failure } from "./parts/messages.js";
import { showSidebar } from "./parts/sidebar.js";
import { startRouter } from "./router.js";
import { state } from "./state.js";

const main = frame("main");

async function start() {
  try {
    state.session = await get("session");
    if (!state.session.role) state.session = await signIn(main);
    state.catalogue = await get("board/catalogue");
  } catch (error) {
    main.replaceChildren(element("h1", {}, "Trimline"), failure(error, start));
    return;
  }
  whenSignedOut(signInAgain);
  showSidebar();
  startRouter(main);
}

addEventListener("keydown", (event) => {
  const search = main.querySelector("input[type=search]");
  const isTyping = event.target instanceof Element && event.target.closest("input, select, textarea, dialog");
  if (event.key !== "/" || !(search instanceof HTMLElement) || isTyping) return;
  event.preventDefault();
  search.focus();
});

// A file dropped beside a drop zone would replace the board in this tab.
for (const name of /** @type {const} */ (["dragover", "drop"])) {
  addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

start();
