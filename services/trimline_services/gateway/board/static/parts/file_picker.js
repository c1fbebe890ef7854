// Choosing, dropping and saving files.

import { ApiError } from "../api.js";
import { element } from "../dom.js";
import { number } from "../format.js";
import { state } from "../state.js";

export const TABLE_FILES = ".csv,.tsv,.txt,.xlsx,.xlsm";

function fileInput(label, accept, onFile) {
  const onchange = ({ target }) => {
    if (target.files[0]) onFile(target.files[0]);
    target.value = ""; // The same file, corrected, can then be chosen again.
  };
  return element("input.unseen", { type: "file", accept, "aria-label": label, onchange });
}

export const fileButton = (label, accept, onFile) =>
  element("label.button", {}, label, fileInput(label, accept, onFile));

export function dropZone(label, caption, onFile) {
  const hover = (over) => () => zone.classList.toggle("over", over);
  const ondrop = ({ dataTransfer }) => {
    hover(false)();
    if (dataTransfer.files[0]) onFile(dataTransfer.files[0]);
  };
  const zone = element(
    "label.drop-zone",
    { ondrop, ondragover: hover(true), ondragleave: hover(false) },
    caption,
    fileInput(label, TABLE_FILES, onFile),
  );
  return zone;
}

/** The file as it is now, so that what is loaded is what was previewed, even if it is saved again meanwhile. */
export async function snapshot(file) {
  const limit = state.catalogue.max_file_bytes;
  if (file.size > limit) {
    throw new ApiError(`${file.name} is larger than the limit of ${number(limit / 2 ** 20)} MB.`);
  }
  const content = await file.arrayBuffer().catch(() => {
    throw new ApiError(`${file.name} could not be opened. Choose it again.`);
  });
  return new File([content], file.name);
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
