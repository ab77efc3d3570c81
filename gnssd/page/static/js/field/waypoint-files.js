// Importing a list as waypoints, removing it again, and downloading the waypoints.
// A list is first only tried, so that the user sees where its points fall before they are stored.

import { ask, WANTS_CODES } from "../api.js";
import { lookOver } from "../camera.js";
import { onSecondTap, open, toast } from "../dialogs.js";
import { $, all, element } from "../dom.js";
import { distance, number, systemName } from "../format.js";
import { project } from "../map.js";
import { messageLine, messageLines } from "../messages.js";
import { systemOptions } from "../point-fields.js";
import { explain } from "../reasons.js";
import { on, state } from "../state.js";
import { tapEnded } from "../taps.js";
import { allWaypoints } from "../waypoints.js";
import { t } from "../words.js";
import { downloadLinks } from "./downloads.js";
import { addDialog, closeDialog, worded } from "./parts.js";

const FAR_M = 50_000; // a list that lies further off may be in another system or zone

const picker = element("input", {
  id: "import-picker",
  type: "file",
  multiple: true,
  hidden: true,
});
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
const confirm = worded("button", "importPoints", { id: "import-confirm", className: "primary" });
const form = element(
  "form",
  { id: "import-form" },
  fileName,
  element("label", {}, worded("span", "system"), system),
  ...choices.map(({ field }) => field),
  columnsField,
  outcome,
  confirm,
);
const lists = element("div", { id: "imported-lists" });
const downloads = element("div", { id: "waypoint-downloads" });
const dialog = addDialog(
  "waypoint-files",
  "waypointFiles",
  worded("button", "chooseList", { onclick: () => picker.click() }),
  picker,
  worded("p", "listKinds", { id: "import-kinds", className: "hint" }),
  form,
  lists,
  downloads,
);

/** @type {File[]} */
let files = [];
let latestTry = 0;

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
  if (answer?.problem?.code !== "system-needed") columnsField.hidden = false;
}

async function tryList() {
  const thisTry = ++latestTry;
  confirm.disabled = true;
  outcome.replaceChildren(line(t("readingList"), "hint"));
  try {
    const found = await send(true);
    if (thisTry !== latestTry) return;
    outcome.replaceChildren(...describe(found));
    offerChoices(found.choices);
    confirm.disabled = !found.added;
  } catch (error) {
    if (thisTry === latestTry) refuse(error);
  }
}

/** @param {SubmitEvent} event */
async function importList(event) {
  event.preventDefault();
  confirm.disabled = true;
  try {
    const { added, corners } = await send(false);
    dialog.close();
    const extent = ol.extent.buffer(ol.extent.boundingExtent(corners.map(project)), 100);
    toast(t("importedPoints", number(added)), {
      text: t("showOnMap"),
      action: () => lookOver(extent),
    });
  } catch (error) {
    refuse(error);
  }
}

/** @param {[string, number]} list its file's name, and how many waypoints it gave */
function listRow([file, count]) {
  const remove = () =>
    ask("DELETE", `waypoint-lists?${new URLSearchParams({ file })}`).catch((error) =>
      lists.append(line(error.message, "problem")),
    );
  const details = element("small", {}, t("pointCount", number(count)));
  return element(
    "div",
    { className: "row" },
    element("p", { className: "choice" }, element("b", {}, file), details),
    onSecondTap(element("button", {}, t("remove")), remove),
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
  downloads.replaceChildren(...(allWaypoints().length ? links : []));
}

const refresh = () => showStored().catch((e) => lists.replaceChildren(line(e.message, "problem")));

function openDialog() {
  for (const other of all("dialog[open]")) closeDialog(other.id);
  form.hidden = true;
  open("waypoint-files");
  refresh();
}

/** @param {FileList} chosen */
function choose(chosen) {
  if (!chosen.length) return;
  files = [...chosen];
  fileName.textContent = files.map(({ name }) => name).join(", ");
  system.replaceChildren(new Option(t("systemOfFile"), ""), ...systemOptions());
  for (const { offer } of choices) offer([]);
  columns.value = "";
  columnsField.hidden = true;
  form.hidden = false;
  tryList();
}

/**
 * Takes a dropped list before the maps folder does, and any file while the dialog is open.
 * @param {DragEvent} event
 */
function takeDrop(event) {
  const dropped = event.dataTransfer.files;
  const suffix = dropped[0]?.name.toLowerCase().match(/\.\w+$/)?.[0];
  const isList = dropped.length === 1 && state.setup?.list_suffixes.includes(suffix);
  if (!isList && !(dialog.open && dropped.length)) return;
  event.preventDefault();
  event.stopPropagation();
  $("drop-hint").hidden = true;
  openDialog();
  choose(dropped);
}

picker.onchange = () => {
  choose(picker.files);
  picker.value = "";
};
addEventListener("drop", takeDrop, { capture: true });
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
