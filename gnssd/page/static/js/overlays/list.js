// The overlays in the list of sheets: switching them, their labels, and asking for a system.

import { ask } from "../api.js";
import { lookOver } from "../camera.js";
import { open, toast } from "../dialogs.js";
import { $, element, press } from "../dom.js";
import { number, systemName } from "../format.js";
import { view } from "../map.js";
import { messageText } from "../messages.js";
import { explain } from "../reasons.js";
import { on, prefer, preferences } from "../state.js";
import { searchSystems } from "../system-picker.js";
import { tapEnded } from "../taps.js";
import { filesBin } from "../uploads/bin.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { choices, choose, extentOf, isShown, load, overlays } from "./catalog.js";

/** @import { Layer, Overlay } from "./catalog.js" */

const MOST_ROWS = 8; // the scans come below them
const SMALLEST_VIEW_M = 150;

/** @type {Set<string>} the ids of those whose layers are unfolded */
const unfolded = new Set();
/** @type {string[]} files just dropped, which are still to be shown or asked about */
let awaited = [];

const sheets = /** @type {HTMLDialogElement} */ ($("sheets"));
const heading = worded("h3", "overlays");
const search = element("input", { type: "search", oninput: fillList });
const list = element("div", { id: "overlay-list" });
const alarm = element("input", {
  id: "overlay-alarm",
  type: "checkbox",
  checked: preferences.overlayAlarm,
  onchange: () => prefer("overlayAlarm", alarm.checked),
});
const alarmWords = worded("span", "overlayAlarm");
const section = element(
  "section",
  { id: "overlays", hidden: true },
  heading,
  search,
  list,
  element("label", { className: "switch" }, alarm, alarmWords),
);
search.dataset.label = "overlaySearch";
$("sheet-auto").before(section);

/**
 * @param {Layer[]} layers
 * @param {...Node} words
 */
function switchFor(layers, ...words) {
  const shown = layers.filter(isShown).length;
  const box = element("input", {
    type: "checkbox",
    checked: shown > 0,
    indeterminate: shown > 0 && shown < layers.length,
    disabled: !layers.length,
    onchange() {
      choose(layers, { hidden: !box.checked });
      fillList();
    },
  });
  return element("label", { className: "switch" }, box, element("span", {}, ...words));
}

/**
 * @param {Layer} layer
 * @param {boolean} isAlone
 */
function layerRow(layer, isAlone) {
  const options = layer.fields.map((field) => new Option(field, field));
  const label = element("select", {}, new Option(t("overlayNoLabel"), ""), ...options);
  label.value = choices()[layer.id]?.label ?? layer.name_field ?? "";
  label.onchange = () => choose([layer], { label: label.value });
  label.setAttribute("aria-label", `${t("overlayLabel")}: ${layer.name}`);
  const name = isAlone
    ? element("span", {}, t("overlayLabel"))
    : switchFor([layer], element("span", {}, layer.name));
  return element("div", { className: "overlay-layer" }, name, label);
}

/** @param {Overlay} overlay */
function systemQuestion(overlay) {
  const failure = element("p", { className: "problem", role: "alert" });
  /** @param {string} system */
  async function answer(system) {
    try {
      await ask("PUT", `overlays/${overlay.id}/system`, { system });
      awaited.push(overlay.name);
    } catch (error) {
      failure.textContent = error.message;
    }
  }
  const buttons = overlay.system_choices.map((system) => {
    const button = element("button", { onclick: () => answer(system) }, systemName(system));
    press(button, system === overlay.system);
    return button;
  });
  /** @type {(system?: {kind: string}) => boolean} */
  const isFlat = ({ kind }) => kind === "grid" || kind === "geographic";
  const onclick = () => searchSystems(answer, isFlat);
  const other = element("button", { onclick }, t("otherSystem"));
  const hint = t(overlay.needs_system ? "overlayWhichSystem" : "overlayEmpirical");
  return element(
    "div",
    { className: "question" },
    element("p", { className: "hint" }, hint),
    element("div", { className: "buttons" }, ...buttons),
    overlay.needs_system && other,
    failure,
  );
}

/** @param {Overlay} overlay */
function lookAtOverlay(overlay) {
  sheets.close();
  lookOver(ol.extent.buffer(extentOf(overlay), SMALLEST_VIEW_M / 2));
}

/** @param {Overlay} overlay */
function row(overlay) {
  const { id, layers, problem, bounds } = overlay;
  const facts = bounds && [
    systemName(overlay.system),
    t("overlayFeatures", number(overlay.features)),
  ];
  const isAsking = overlay.needs_system && problem;
  const complaints = problem?.code === "vector-no-system" ? [] : [explain(problem)];
  complaints.push(...overlay.warnings.map(messageText));
  const name = switchFor(
    layers,
    element("b", {}, overlay.name),
    element("small", {}, overlay.is_read ? facts?.join(" · ") : t("overlayPreparing")),
    ...complaints.filter(Boolean).map((text) => element("small", { className: "problem" }, text)),
  );
  const show = element("button", { onclick: () => lookAtOverlay(overlay) }, t("overlayShow"));
  const remove = filesBin.removeButton("overlay", id);
  const details = element(
    "details",
    { open: unfolded.has(id), ontoggle: () => unfolded[details.open ? "add" : "delete"](id) },
    element("summary", {}, t("overlayLayers")),
    ...layers.map((layer) => layerRow(layer, layers.length === 1)),
    (overlay.needs_system || overlay.system_choices.length) && systemQuestion(overlay),
    bounds && !isAsking && remove,
  );
  return element(
    "div",
    { className: "overlay" },
    element("div", { className: "row" }, name, bounds && show, (isAsking || !bounds) && remove),
    isAsking ? systemQuestion(overlay) : bounds && details,
  );
}

/**
 * Those that need attention come first, then the others by distance.
 * @param {Overlay} overlay
 */
function order(overlay) {
  if (!overlay.bounds) return -1;
  return ol.coordinate.distance(ol.extent.getCenter(extentOf(overlay)), view.getCenter());
}

function fillList() {
  const sought = search.value.trim().toLowerCase();
  const found = overlays.filter(({ name }) => name.toLowerCase().includes(sought));
  const rows = found
    .sort((a, b) => order(a) - order(b))
    .slice(0, MOST_ROWS)
    .map(row);
  if (found.length > MOST_ROWS) {
    rows.push(element("p", { className: "hint" }, t("overlayMore", found.length - MOST_ROWS)));
  }
  list.replaceChildren(...rows);
  section.hidden = !overlays.length;
  search.hidden = overlays.length <= MOST_ROWS && !sought;
}

/** A file just dropped is brought into view, or asked about, as soon as it has been read. */
function welcome() {
  const arrived = overlays.filter(({ name, is_read }) => is_read && awaited.includes(name));
  awaited = awaited.filter((name) => !arrived.some((overlay) => overlay.name === name));
  const visible = view.calculateExtent();
  if (arrived.some(({ problem }) => problem)) {
    if (!document.querySelector("dialog[open]")) open("sheets");
  } else if (arrived.some((overlay) => !ol.extent.intersects(visible, extentOf(overlay)))) {
    lookAtOverlay(arrived[0]);
  }
}

let hasComplained = false;

function complainOnce() {
  if (hasComplained || sheets.open || !overlays.some(({ problem }) => problem)) return;
  if ($("uploading")?.hidden === false) return; // the rest of a Shapefile may be on its way
  hasComplained = true;
  toast(t("overlayUnusable"), { text: t("overlayShow"), action: () => open("sheets") });
}

on("open-sheets", fillList);
on("overlay-files", () => {
  if (sheets.open) tapEnded().then(fillList);
  welcome();
  complainOnce();
});
on("files-added", (/** @type {string[]} */ names) => {
  awaited = names;
  load();
});
