// The one way to add files: dropped anywhere, or picked. The server tells what each is.
// "files-added" gives the names of those that went to the maps folder, and "list-added" a list.

import { ask, WANTS_CODES } from "../api.js";
import { toast } from "../dialogs.js";
import { $, all, element } from "../dom.js";
import { addReasons, explain } from "../reasons.js";
import { showNewScans } from "../scans.js";
import { emit, on, state } from "../state.js";
import { worded } from "../worded.js";
import { addWords, t } from "../words.js";

addWords({
  addFiles: ["Add files…", "Dodaj pliki…"],
  dropHere: ["Drop maps, points or a geoid", "Upuść mapy, punkty lub geoidę"],
  uploading: ["Adding {0}", "Dodaję {0}"],
  uploaded: ["Files added: {0}", "Dodano plików: {0}"],
  importInstead: ["Import as points", "Importuj jako punkty"],
  moreRefused: ["and {0} more", "i jeszcze {0}"],
});
addReasons({
  "upload-kind": "{0} nie jest mapą, nakładką, wykazem punktów ani geoidą",
  "upload-empty": "{0} jest pusty albo jest folderem",
  "upload-too-large": "{0} ma ponad {1} MB; skopiuj go wprost do folderu map",
  "upload-no-room": "na dysku nie ma miejsca na {0}",
  "upload-name": "nazwa pliku musi mieć od 1 do {0} znaków",
  "upload-exists": "{0} już jest w folderze map",
  "upload-failed": "nie można zapisać {0}: {1}",
});

const REFUSALS_SHOWN = 3;
const HEAD_BYTES = 65_536;

const label = element("span");
const bar = element("progress");
const progress = element("div", { id: "uploading", className: "chip", hidden: true }, label, bar);
const picker = element("input", { id: "file-picker", type: "file", multiple: true, hidden: true });
const pick = worded("button", "addFiles", { id: "add-files", onclick: () => picker.click() });
const dropHint = worded("div", "dropHere", { id: "drop-hint", hidden: true });
$("preparing").before(progress);
$("sheet-auto").before(pick);
document.body.append(picker, dropHint);

/** @param {File} file */
const stem = ({ name }) => name.toLowerCase().replace(/\.[^.]*$/, "");

/**
 * @param {File} file
 * @returns {Promise<string>} a `Kind` of file_kinds.py
 */
async function kindOf(file) {
  const query = new URLSearchParams({ name: file.name, size: `${file.size}` });
  const head = file.slice(0, HEAD_BYTES);
  const body = await head.arrayBuffer().catch(() => ""); // a folder cannot be read
  if (!body) query.set("size", "0");
  const request = { method: "POST", headers: WANTS_CODES, body };
  const { kind, problem } = await fetch(`api/files/kind?${query}`, request)
    .then((response) => response.json())
    .catch(() => ({}));
  if (kind) return kind;
  throw new Error(problem ? explain(problem) : `${file.name}: ${t("lost")}`);
}

/**
 * Not `fetch`, which tells no progress.
 * @param {File} file
 * @returns {Promise<string>} its name in the maps folder, or none if it is a geoid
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
      const { name, kind, problem } = request.response ?? {};
      if (name || kind) resolve(name);
      else reject(new Error(problem ? explain(problem) : `${file.name}: ${t("lost")}`));
    };
    request.send(file);
  });
}

/**
 * @param {File[]} files
 * @param {string[]} refusals
 * @param {() => void} [importInstead]
 */
async function addToMaps(files, refusals, importInstead) {
  const added = [];
  const scansBefore = state.scans;
  // Small files first, so that a scan finds its calibration already there.
  for (const file of files.sort((a, b) => a.size - b.size)) {
    label.textContent = t("uploading", file.name);
    bar.value = 0;
    progress.hidden = false;
    try {
      const name = await upload(file);
      if (name) added.push(name);
      else emit("geoid-added", file);
    } catch (error) {
      refusals.push(error.message);
    }
  }
  progress.hidden = true;
  const unshown = refusals.splice(REFUSALS_SHOWN).length;
  if (unshown) refusals.push(t("moreRefused", unshown));
  const offer = importInstead && { text: t("importInstead"), action: importInstead };
  if (refusals.length) toast(refusals.join("; "), offer);
  else if (added.length) toast(t("uploaded", added.length), offer);
  if (!added.length) return;
  emit("files-added", added);
  await showNewScans(scansBefore);
}

/**
 * @param {File[]} files
 * @param {boolean} wantsPoints whether a file that could be an overlay is to be imported
 */
async function sortOut(files, wantsPoints) {
  /** @type {string[]} */
  const refusals = [];
  /** @type {Map<File, string>} */
  const kinds = new Map();
  for (const file of files) {
    await kindOf(file).then(
      (kind) => kinds.set(file, kind),
      (error) => refusals.push(error.message),
    );
  }
  /** @param {string[]} wanted */
  const ofKind = (...wanted) => files.filter((file) => wanted.includes(kinds.get(file)));
  /** @param {File} main */
  const withParts = (main) => [main, ...ofKind("part").filter((part) => stem(part) === stem(main))];

  // Points that come with other layers are one more layer.
  const isLayers = ofKind("overlay", "points").length > 1;
  const lists = wantsPoints
    ? ofKind("list", "points", "overlay")
    : ofKind("list", isLayers ? "" : "points");
  for (const list of lists) {
    const asOverlay = () => enqueue(() => addToMaps(withParts(list), []));
    const isEither = kinds.get(list) !== "list";
    emit("list-added", { files: withParts(list), asOverlay: isEither && asOverlay });
  }
  for (const geoid of ofKind("geoid")) emit("geoid-added", geoid);
  const imported = lists.filter((list) => kinds.get(list) !== "list").flatMap(withParts);
  const maps = ofKind("map", "overlay", "points", "part").filter((one) => !imported.includes(one));
  const [overlay] = lists.length || isLayers ? [] : ofKind("overlay");
  const importInstead = () => emit("list-added", { files: withParts(overlay) });
  await addToMaps(maps, refusals, overlay && importInstead);
}

let queue = Promise.resolve();

/** @param {() => Promise<void>} job */
function enqueue(job) {
  queue = queue.then(job).catch((error) => toast(error.message));
}

/** @param {FileList} files */
function add(files) {
  const batch = [...files];
  if (!batch.length) return;
  const wantsPoints = $("waypoint-files").hasAttribute("open");
  for (const dialog of all("#sheets, #goto, #waypoint-files")) {
    /** @type {HTMLDialogElement} */ (dialog).close();
  }
  enqueue(() => sortOut(batch, wantsPoints));
}

on("pick-files", () => picker.click());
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
