// Asks for a token. The gateway answers with a cookie, so the page never keeps the token.

import { ApiError, post } from "../api.js";
import { element } from "../dom.js";
import { form, labelled, submitButton } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { state } from "../state.js";

function tokenField() {
  const input = element("input", { type: "password", required: true, autocomplete: "current-password" });
  const send = () =>
    post("session", { token: input.value.trim() }).catch((error) => {
      input.select();
      throw error.status === 401 ? new ApiError("That token is not known here.") : error;
    });
  const hint = "Your own, which a planner can give you, or one of the two shared ones.";
  return { node: labelled("Token", input, hint), input, send };
}

/** Resolves to the session once a token has been accepted. */
export function signIn(main) {
  return new Promise((resolve) => {
    const token = tokenField();
    const tokenForm = form(token.node, [submitButton("Sign in")], async () => resolve(await token.send()));
    main.replaceChildren(element("div.card.sign-in", {}, element("h1", {}, "Sign in"), tokenForm));
    token.input.focus();
  });
}

/** For a session that has ended. It asks over the page, so what was typed stays. Resolves to whether it worked. */
export function signInAgain() {
  const token = tokenField();
  let renewed = false;
  async function submit() {
    const { role, name } = await token.send();
    if (role === state.session.role && name === state.session.name) renewed = true;
    else location.reload();
  }
  const dialog = openDialog({
    title: "Your session has ended",
    content: token.node,
    action: "Sign in",
    submit,
  });
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(renewed)));
}
