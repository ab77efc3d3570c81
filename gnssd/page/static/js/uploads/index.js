// Files dropped on the page, or picked in the list of sheets, go to the maps folder.
// When all have arrived, the event "files-added" gives their names there.

import { ask, WANTS_CODES } from "../api.js";
import { toast } from "../dialogs.js";
import { $, element } from "../dom.js";
import { addReasons, explain } from "../reasons.js";
import { emit } from "../state.js";
import { addWords, t } from "../words.js";

addWords({
  addFiles: ["Add scans or other files…", "Dodaj skany lub inne pliki…"],
  dropHere: ["Drop to add to your maps", "Upuść, aby dodać do map"],
  uploading: ["Adding {0}", "Dodaję {0}"],
  uploaded: ["Files added: {0}", "Dodano plików: {0}"],
  moreRefused: ["and {0} more", "i jeszcze {0}"],
});
addReasons({
  "upload-kind": "{0} nie jest mapą, kalibracją ani nakładką",
  "upload-empty": "{0} jest pusty albo jest folderem",
  "upload-too-large": "{0} ma ponad {1} MB; skopiuj go wprost do folderu map",
  "upload-no-room": "na dysku nie ma miejsca na {0}",
  "upload-name": "nazwa pliku musi mieć od 1 do {0} znaków",
  "upload-exists": "{0} już jest w folderze map",
  "upload-failed": "nie można zapisać {0}: {1}",
});

const REFUSALS_SHOWN = 3;

const label = element("span");
const bar = element("progress");
const progress = element("div", { id: "uploading", className: "chip", hidden: true }, label, bar);
const picker = element("input", { id: "file-picker", type: "file", multiple: true, hidden: true });
const pick = element("button", { id: "add-files", onclick: () => picker.click() });
const dropHint = element("div", { id: "drop-hint", hidden: true });
pick.dataset.text = "addFiles";
dropHint.dataset.text = "dropHere";
$("preparing").before(progress);
$("sheet-auto").before(pick, picker);
document.body.append(dropHint);

/**
 * Not `fetch`, which tells no progress.
 * @param {File} file
 * @returns {Promise<string>} its name in the maps folder
 */
async function upload(file) {
  const address = `files?name=${encodeURIComponent(file.name)}`;
  await ask("GET", `${address}&size=${file.size}`);
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `api/${address}`);
    request.responseType = "json";
    for (const [name, value] of Object.entries(WANTS_CODES)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded }) => {
      bar.value = loaded / file.size;
    };
    request.onloadend = () => {
      const { name, problem } = request.response ?? {};
      if (name) resolve(name);
      else reject(new Error(problem ? explain(problem) : `${file.name}: ${t("lost")}`));
    };
    request.send(file);
  });
}

/** @param {File[]} files */
async function uploadAll(files) {
  const added = [];
  const refusals = [];
  // Small files first, so that a scan finds its calibration already there.
  for (const file of files.sort((a, b) => a.size - b.size)) {
    label.textContent = t("uploading", file.name);
    bar.value = 0;
    progress.hidden = false;
    try {
      added.push(await upload(file));
    } catch (error) {
      refusals.push(error.message);
    }
  }
  progress.hidden = true;
  const unshown = refusals.splice(REFUSALS_SHOWN).length;
  if (unshown) refusals.push(t("moreRefused", unshown));
  toast(refusals.join("; ") || t("uploaded", added.length));
  if (added.length) emit("files-added", added);
}

let queue = Promise.resolve();

/** @param {FileList} files */
function add(files) {
  const batch = [...files];
  if (!batch.length) return;
  /** @type {HTMLDialogElement} */ ($("sheets")).close();
  queue = queue.finally(() => uploadAll(batch));
}

picker.onchange = () => {
  add(picker.files);
  picker.value = "";
};

/** @param {DragEvent} event */
const hasFiles = (event) => event.dataTransfer.types.includes("Files");

addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  dropHint.hidden = false;
});
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) dropHint.hidden = true;
});
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault(); // or the browser leaves the map to show the file
  dropHint.hidden = true;
  add(event.dataTransfer.files);
});
