// Asks for a token. The gateway answers with a cookie, so the page never keeps the token.

import { ApiError, post } from "../api.js";
import { element } from "../dom.js";
import { form, labelled, submitButton } from "../parts/controls.js";

/** Resolves to the session once a token has been accepted. */
export function signIn(main) {
  return new Promise((resolve) => {
    const token = element("input", { type: "password", required: true, autocomplete: "current-password" });
    async function submit() {
      const session = await post("session", { token: token.value.trim() }).catch((error) => {
        token.select();
        throw error.status === 401 ? new ApiError("That token is not known here.") : error;
      });
      resolve(session);
    }
    const hint = "A planner's token can change things. A reader's token can only look.";
    const tokenForm = form(labelled("Token", token, hint), [submitButton("Sign in")], submit);
    main.replaceChildren(element("div.card.sign-in", {}, element("h1", {}, "Sign in"), tokenForm));
    token.focus();
  });
}
