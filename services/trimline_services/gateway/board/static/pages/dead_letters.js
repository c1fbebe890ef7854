// Messages that a service could not use, and sending them again.

import { get, path, post, request } from "../api.js";
import { element } from "../dom.js";
import { moment } from "../format.js";
import { attempt, button } from "../parts/controls.js";
import { save } from "../parts/file_picker.js";
import { badge, heading } from "../parts/layout.js";
import { choiceFilter, listing } from "../parts/listing.js";
import { empty, toast } from "../parts/messages.js";
import { actionColumn, column, unbrokenColumn } from "../parts/table.js";
import { isPlanner } from "../state.js";

const SHOWN = [
  ["", "Waiting"],
  ["replayed", "Replayed"],
  ["dismissed", "Dismissed"],
];

function load({ show, ...query }, signal) {
  return get(
    "dead-letters",
    { ...query, ...(show === "dismissed" ? { dismissed: true } : { replayed: show === "replayed" }) },
    signal,
  );
}

function columns(errors, refresh) {
  const action = (text, work) => button(text, ({ currentTarget }) => attempt(currentTarget, errors, work));
  const saveWhole = (letter) => async () => {
    const { payload } = await get(path`dead-letters/${letter.id}`);
    save(`${letter.id}.txt`, new Blob([payload]));
  };
  const replay = (letter) => async () => {
    await post(path`dead-letters/${letter.id}/replay`);
    await refresh();
    toast("Sent again. If it fails again, it comes back as a new dead letter.");
  };
  const dismiss = (letter) => async () => {
    await request("DELETE", path`dead-letters/${letter.id}`);
    await refresh();
    toast("Dismissed.");
  };
  function decisions(letter) {
    if (letter.replayed_at || letter.dismissed_at)
      return badge(letter.replayed_at ? "replayed" : "dismissed");
    return [
      letter.superseded ? badge("superseded") : isPlanner() && action("Replay", replay(letter)),
      isPlanner() && action("Dismiss", dismiss(letter)),
    ];
  }
  const message = (letter) =>
    element(
      "details",
      {},
      element("summary", {}, "Message"),
      element("pre", {}, letter.payload),
      action("Save the whole message", saveWhole(letter)),
    );
  return [
    unbrokenColumn("When", (letter) => element("time", {}, moment(letter.at))),
    column("Where", (letter) => [letter.service, element("small", {}, letter.topic)]),
    column("Cause", (letter) => [letter.cause, message(letter)]),
    actionColumn(decisions),
  ];
}

export async function deadLettersPage(visit) {
  const errors = element("div");
  const list = await listing(visit, {
    label: "Dead letters",
    filters: [choiceFilter("show", "Show", SHOWN)],
    load,
    columns: columns(errors, visit.refresh),
    nothing: () => empty("No dead letters", "No message is waiting for your attention."),
  });
  const lead =
    "Kafka messages that a service could not use. Remove the cause and replay them, or dismiss them.";
  return [heading("Dead letters", lead), errors, list.node];
}
