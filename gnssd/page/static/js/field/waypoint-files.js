// Importing a list as waypoints, removing it again, and downloading the waypoints.
// A list is first only tried, so that the user sees where its points fall before they are stored.

import { ask, WANTS_CODES } from "../api.js";
import { lookOver } from "../camera.js";
import { open, toast } from "../dialogs.js";
import { $, all, element } from "../dom.js";
import { distance, number, systemName } from "../format.js";
import { project } from "../map.js";
import { messageLine, messageLines } from "../messages.js";
import { explain } from "../reasons.js";
import { emit, on, state } from "../state.js";
import { kindOf, offerSystems } from "../system-picker.js";
import { tapEnded } from "../taps.js";
import { binOf } from "../uploads/bin.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { workIn } from "../working-system.js";
import { downloadLinks } from "./downloads.js";
import { addDialog, closeDialog } from "./parts.js";

/** @typedef {{files: File[], asOverlay?: () => void}} AddedList */

const FAR_M = 50_000; // a list that lies further off may be in another system or zone

const system = element("select", { id: "import-system" });
const columns = element("input", { placeholder: "id,north,east,h", autocomplete: "off" });
const columnsField = element("label", {}, worded("span", "importColumns"), columns);
// Each is shown only where the file leaves a choice.
const choices = [
  choice("layer", "importLayer", "allLayers", String),
  choice("name_field", "importNameField", "usualNameField", String),
  choice("axes", "importAxes", "systemOfFile", t),
];
const fileName = element("b");
const outcome = element("div", { id: "import-outcome", role: "status" });
const replace = element("input", { id: "import-replace", type: "checkbox" });
const replaceCaption = element("span");
const replaceField = element(
  "label",
  { className: "switch", hidden: true },
  replace,
  replaceCaption,
);
const confirm = worded("button", "importPoints", { id: "import-confirm", className: "primary" });
const asOverlay = worded("button", "overlayInstead", { id: "import-as-overlay", type: "button" });
const bin = binOf("list");
const form = element(
  "form",
  { id: "import-form" },
  fileName,
  element("label", {}, worded("span", "system"), system),
  ...choices.map(({ field }) => field),
  columnsField,
  outcome,
  replaceField,
  asOverlay,
  confirm,
);
const lists = element("div", { id: "imported-lists" });
const downloads = element("div", { id: "waypoint-downloads" });
const dialog = addDialog(
  "waypoint-files",
  "waypointFiles",
  worded("button", "addFiles", { onclick: () => emit("pick-files") }),
  worded("p", "listKinds", { id: "import-kinds", className: "hint" }),
  form,
  lists,
  downloads,
  bin.element,
);

/** @type {File[]} */
let files = [];
/** @type {AddedList[]} those added together take turns */
const waiting = [];
let latestTry = 0;
let suggested = ""; // the one system that puts the list at the user's feet

/**
 * @param {string} text
 * @param {string} [className]
 */
const line = (text, className = "") => element("p", { className }, text);

/** @returns {any} */
const nothing = () => null;

/**
 * @param {string} key in the request, and among the answer's choices
 * @param {string} title the key of its words
 * @param {string} usual the key of the words for choosing nothing
 * @param {(value: string) => string} label
 */
function choice(key, title, usual, label) {
  const select = element("select", { id: `import-${key}` });
  const field = element("label", { hidden: true }, worded("span", title), select);
  /** @param {string[]} values */
  const offer = (values) => {
    const options = values.map((value) => new Option(label(value), value));
    select.replaceChildren(new Option(t(usual), ""), ...options);
    field.hidden = !values.length;
  };
  return { key, select, field, offer };
}

/** @param {Record<string, string[]>} [offered] what the user has chosen from stays as it is */
function offerChoices(offered) {
  for (const { key, select, offer } of choices) if (offered && !select.value) offer(offered[key]);
}

/** @param {boolean} isTrial */
async function send(isTrial) {
  const query = new URLSearchParams({ system: system.value, columns: columns.value.trim() });
  for (const { key, select } of choices) query.set(key, select.value);
  if (replace.checked) query.set("replace", "true");
  if (isTrial) query.set("trial", "true");
  if (state.health === "live") for (const axis of ["lat", "lon"]) query.set(axis, state.fix[axis]);
  const body = new FormData();
  for (const file of files) body.append("file", file);
  const request = { method: "POST", headers: WANTS_CODES, body };
  const response = await fetch(`api/waypoints/import?${query}`, request).catch(nothing);
  const answer = await response?.json().catch(nothing);
  if (response?.ok) return answer;
  throw new Error(answer?.problem ? explain(answer.problem) : t("lost"), { cause: answer });
}

/** @param {any} found */
function describe(found) {
  const { added, known, systems, nearest_metres: metres, left_out: leftOut } = found;
  const isFar = metres > FAR_M;
  const isMathematical = systems.some((/** @type {string} */ label) => label.startsWith("1965/"));
  const details = messageLines({ ...found, warnings: [] });
  return [
    line(t("newPoints", number(added)) + (known ? ` · ${t("knownPoints", number(known))}` : "")),
    systems.length && line(`${t("system")}: ${systems.map(systemName).join(", ")}`),
    suggested &&
      suggested === system.value &&
      line(t("onlyFitting", systemName(suggested)), "hint"),
    metres !== null &&
      line(t(isFar ? "pointsFarAway" : "nearestPoint", distance(metres)), isFar ? "problem" : ""),
    ...found.warnings.map(messageLine),
    leftOut && line(t("rowsLeftOut", number(leftOut)), "problem"),
    isMathematical && line(t("prefer1965Emp"), "hint"),
    details.length && element("details", {}, worded("summary", "importDetails"), ...details),
  ].filter(Boolean);
}

/** @param {Error} error */
function refuse(error) {
  const answer = /** @type {any} */ (error.cause);
  outcome.replaceChildren(line(error.message, "problem"));
  offerChoices(answer?.choices);
  if (answer?.problem?.code === "system-needed") suggest(answer.fitting);
  else columnsField.hidden = false;
}

/** @param {string[]} fitting the systems that put the list near the user */
function suggest(fitting) {
  suggested = fitting.length === 1 ? fitting[0] : "";
  offerSystems(system, { value: suggested, blank: t("systemOfFile"), likely: fitting });
  const names = fitting.map(systemName).join(", ");
  if (system.value) tryList();
  else if (names) outcome.append(line(t("severalFitting", names), "hint"));
}

/**
 * The list's grid becomes the working system, so that its points are read and saved in it.
 * @param {string[]} labels the zones of its points
 * @returns {Promise<string>} words that say so, or none
 */
async function adoptSystem(labels) {
  const names = new Set(labels.map((label) => label.split("/")[0]));
  const [name] = names;
  if (names.size !== 1 || kindOf(name) !== "grid") return "";
  const label = system.value.split("/")[0] === name ? system.value : name;
  return (await workIn(label)) ? t("workingSystemIs", systemName(label)) : "";
}

async function tryList() {
  const thisTry = ++latestTry;
  confirm.disabled = replaceField.hidden = true;
  replace.checked = false;
  outcome.replaceChildren(line(t("readingList"), "hint"));
  try {
    const found = await send(true);
    if (thisTry !== latestTry) return;
    outcome.replaceChildren(...describe(found));
    offerChoices(found.choices);
    confirm.disabled = !found.added;
    replaceField.hidden = !found.differing;
    replaceCaption.textContent = t("replaceDiffering", number(found.differing));
    replace.onchange = () => {
      confirm.disabled = !(found.added || replace.checked);
    };
  } catch (error) {
    if (thisTry === latestTry) refuse(error);
  }
}

/** @param {SubmitEvent} event */
async function importList(event) {
  event.preventDefault();
  confirm.disabled = true;
  try {
    const { added, differing, corners, systems } = await send(false);
    const replaced = replace.checked && t("replacedPoints", number(differing));
    const adopted = await adoptSystem(systems);
    dialog.close();
    const extent = ol.extent.buffer(ol.extent.boundingExtent(corners.map(project)), 100);
    toast([t("importedPoints", number(added)), replaced, adopted].filter(Boolean).join(" · "), {
      text: t("showOnMap"),
      action: () => lookOver(extent),
    });
  } catch (error) {
    refuse(error);
  }
}

/** @param {[string, number]} list its file's name, and how many waypoints it gave */
function listRow([file, count]) {
  const details = element("small", {}, t("pointCount", number(count)));
  return element(
    "div",
    { className: "row" },
    element("p", { className: "choice" }, element("b", {}, file), details),
    bin.removeButton("list", file),
  );
}

async function showStored() {
  const stored = await ask("GET", "waypoint-lists");
  await tapEnded();
  const rows = Object.entries(stored.lists).map(listRow);
  lists.replaceChildren(...(rows.length ? [worded("h3", "importedLists"), ...rows] : []));
  const links = [
    worded("h3", "downloadWaypoints"),
    downloadLinks("waypoints/file", stored.formats),
  ];
  downloads.replaceChildren(...(state.waypoints.length ? links : []));
}

const refresh = () => showStored().catch((e) => lists.replaceChildren(line(e.message, "problem")));

function openDialog() {
  for (const other of all("dialog[open]")) closeDialog(other.id);
  form.hidden = true;
  open("waypoint-files");
  bin.refresh();
  refresh();
}

/** @param {AddedList} list */
function preview(list) {
  openDialog();
  files = list.files;
  asOverlay.hidden = !list.asOverlay;
  asOverlay.onclick = () => {
    dialog.close();
    list.asOverlay();
  };
  fileName.textContent = files.map(({ name }) => name).join(", ");
  offerSystems(system, { blank: t("systemOfFile") });
  suggested = "";
  for (const { offer } of choices) offer([]);
  columns.value = "";
  columnsField.hidden = true;
  form.hidden = false;
  tryList();
}

on("list-added", (/** @type {AddedList} */ list) => {
  if (dialog.open && !form.hidden) waiting.push(list);
  else preview(list);
});
dialog.addEventListener("close", () => waiting.length && !dialog.open && preview(waiting.shift()));
system.onchange = columns.oninput = tryList;
for (const { select } of choices) select.onchange = tryList;
form.onsubmit = importList;
on("waypoints", () => dialog.open && refresh());

const opener = worded("button", "waypointFiles", {
  id: "open-waypoint-files",
  onclick: openDialog,
});
const heading = $("goto").querySelector("[data-text=waypoints]");
const headingRow = element("div", { id: "waypoint-heading" });
heading.replaceWith(headingRow);
headingRow.append(heading, opener);
