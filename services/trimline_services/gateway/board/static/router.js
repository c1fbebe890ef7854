// Shows the page that the address names. A page returns its content, with one h1.
// The keyboard starts at that heading, or at a control marked `data-first`.

import { currentAddress, link } from "./address.js";
import { element, fill, focusOn } from "./dom.js";
import { comparePage } from "./pages/compare.js";
import { deadLettersPage } from "./pages/dead_letters.js";
import { editPage } from "./pages/edit.js";
import { historyPage } from "./pages/history.js";
import { materialPage } from "./pages/material.js";
import { materialsPage } from "./pages/materials.js";
import { orderPage } from "./pages/order.js";
import { ordersPage } from "./pages/orders.js";
import { overviewPage } from "./pages/overview.js";
import { piecePage } from "./pages/piece.js";
import { planPage } from "./pages/plan.js";
import { plansPage } from "./pages/plans.js";
import { recordPage } from "./pages/record.js";
import { runPage } from "./pages/run.js";
import { runsPage } from "./pages/runs.js";
import { stockPage } from "./pages/stock.js";
import { tracePage } from "./pages/trace.js";
import { trialPage } from "./pages/trial.js";
import { uploadPage } from "./pages/upload.js";
import { usersPage } from "./pages/users.js";
import { welcomePage } from "./pages/welcome.js";
import { whatIfPage } from "./pages/what_if.js";
import { failure, loading } from "./parts/messages.js";
import { markSection } from "./parts/sidebar.js";

/** @import { Page } from "./types.js" */

// Each page, with the section of the sidebar that it belongs to.
/** @type {Map<string, [Page, string?]>} */
const PAGES = new Map([
  ["", [overviewPage, ""]],
  ["welcome", [welcomePage, ""]],
  ["orders", [ordersPage, "orders"]],
  ["order", [orderPage, "orders"]],
  ["upload-orders", [(visit) => uploadPage("orders", visit), "orders"]],
  ["stock", [stockPage, "stock"]],
  ["piece", [piecePage, "stock"]],
  ["upload-stock", [(visit) => uploadPage("stock", visit), "stock"]],
  ["runs", [runsPage, "runs"]],
  ["run", [runPage, "runs"]],
  ["plans", [plansPage, "plans"]],
  ["plan", [planPage, "plans"]],
  ["edit", [editPage, "plans"]],
  ["record", [recordPage, "plans"]],
  ["what-if", [whatIfPage, "plans"]],
  ["compare", [comparePage, "plans"]],
  ["trace", [tracePage, "trace"]],
  ["history", [historyPage, "history"]],
  ["users", [usersPage, "users"]],
  ["materials", [materialsPage, "materials"]],
  ["material", [materialPage, "materials"]],
  ["dead-letters", [deadLettersPage, "dead-letters"]],
  ["try", [trialPage, "try"]],
]);

const missingPage = async () => [
  element("h1", {}, "No such page"),
  element("p.lead", {}, "Nothing is at this address. ", link("Go to the overview", "")),
];

let visit = new AbortController();

async function draw(main) {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const { page, parameters } = currentAddress();
  const [render, section] = PAGES.get(page) ?? [missingPage];
  const refresh = async () => signal.aborted || draw(main);
  markSection(section);
  const content = await render({ parameters, signal, refresh }).catch((error) => [
    element("h1", {}, error.status === 404 ? "Not found" : "This page could not be loaded"),
    signal.aborted || failure(error, error.status === 404 ? null : refresh),
  ]);
  if (signal.aborted) return false;
  fill(main, content);
  document.title = `${main.querySelector("h1").textContent} · Trimline`;
  return true;
}

export async function startRouter(main) {
  addEventListener("hashchange", async () => {
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    main.replaceChildren(loading());
    scrollTo(0, 0);
    if (!(await draw(main))) return;
    focusOn(main.querySelector("h1"));
    main.querySelector("[data-first]")?.focus();
  });
  await draw(main);
  main.querySelector("[data-first]")?.focus();
}
