// The list of sheets: choosing one by hand, its residuals, or why it cannot be used.

import { calibrate } from "./calibration.js";
import { lookOver } from "./camera.js";
import { $, element, press, tableRows } from "./dom.js";
import { fitSummary, residual } from "./format.js";
import { project, view } from "./map.js";
import { explain } from "./reasons.js";
import { on, prefer, preferences, state } from "./state.js";
import { t } from "./words.js";

const MOST_ROWS = 60;

const plain = (text) =>
  text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ł", "l");

function choose(sheet, extent) {
  prefer("sheet", sheet);
  $("sheets").close();
  const { place } = state.view;
  if (extent && !(place && ol.extent.containsCoordinate(extent, project(place)))) lookOver(extent);
}

function residuals({ residuals: points }) {
  const rows = points.map((point) => [point.name, residual(point)]);
  const table = element("dl", { className: "table" }, ...tableRows(rows));
  return element("details", {}, element("summary", {}, t("residuals")), table);
}

function row(scan) {
  const { fit, problem } = scan;
  const complaints = problem
    ? [explain(problem, scan.fault)]
    : fit.warnings.map((text) => explain(text));
  const choice = element(
    "button",
    {
      className: "choice",
      disabled: Boolean(problem),
      onclick: () => choose(scan.id, scan.extent),
    },
    element("b", {}, scan.title),
    element("small", {}, [scan.name, fit && fitSummary(fit)].filter(Boolean).join(" · ")),
    ...complaints.map((text) => element("small", { className: "problem" }, text)),
  );
  press(choice, scan.id === preferences.sheet);
  const edit = scan.width && element("button", { onclick: () => calibrate(scan) }, t("calibrate"));
  return element(
    "div",
    {},
    element("div", { className: "row" }, choice, edit),
    fit?.residuals.length && residuals(fit),
  );
}

/** The sheets here come first, then those that need attention, then the others by distance. */
function order({ extent }) {
  if (!extent) return -1;
  if (ol.extent.containsCoordinate(extent, view.getCenter())) return -2;
  return ol.coordinate.distance(ol.extent.getCenter(extent), view.getCenter());
}

function fill() {
  const sought = plain($("sheet-search").value.trim());
  const found = state.scans.filter(({ title, name }) => plain(`${title} ${name}`).includes(sought));
  const rows = found
    .sort((a, b) => order(a) - order(b))
    .slice(0, MOST_ROWS)
    .map(row);
  if (found.length > MOST_ROWS)
    rows.push(element("p", { className: "hint" }, t("moreSheets", found.length - MOST_ROWS)));
  $("sheet-list").replaceChildren(...rows);
  $("sheet-search").hidden = state.scans.length < 8 && !sought;
  $("sheet-folder").textContent = state.setup ? t("sheetFolder", state.setup.folder) : "";
  const isByHand = state.scans.some(({ id, extent }) => extent && id === preferences.sheet);
  press($("sheet-auto"), !isByHand && preferences.sheet !== "none");
  press($("sheet-none"), preferences.sheet === "none");
}

$("sheet-auto").onclick = () => choose("auto");
$("sheet-none").onclick = () => choose("none");
$("sheet-search").oninput = fill;
on("open-sheets", fill);
on("scans", () => $("sheets").open && fill());
