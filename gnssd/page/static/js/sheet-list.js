// The list of sheets: choosing one by hand, its residuals, or why it cannot be used.

import { ask } from "./api.js";
import { calibrate } from "./calibration.js";
import { lookOver } from "./camera.js";
import { $, element, press, tableRows } from "./dom.js";
import { fitSummary, residual, systemName } from "./format.js";
import { view } from "./map.js";
import { explain } from "./reasons.js";
import { isUnderfoot } from "./scans.js";
import { shiftRow } from "./sheets/here.js";
import { emit, on, prefer, preferences, state } from "./state.js";
import { tapEnded } from "./taps.js";
import { filesBin } from "./uploads/bin.js";
import { addWords, t } from "./words.js";

addWords({
  sheetFolder: ["Maps are read from {0}", "Mapy są wczytywane z {0}"],
  cornersUnconfirmed: ["corners not confirmed", "narożniki niepotwierdzone"],
});

const MOST_ROWS = 60;

const unfolded = new Set();
const tickedForAll = new Set(); // the list is built anew whenever a scan changes

const plain = (text) =>
  text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ł", "l");

function choose(sheet, scan) {
  if (scan && !isUnderfoot(scan)) lookOver(scan.extent);
  prefer("sheet", sheet);
  $("sheets").close();
}

function residuals({ residuals: points }) {
  const rows = points.map((point) => [point.name, residual(point)]);
  const table = element("dl", { className: "table" }, ...tableRows(rows));
  return element("div", {}, element("small", {}, t("residuals")), table);
}

const choicesOf = (scan) => scan.system_choices.join();

/** Asks which system a scan's numbers are in. One answer may serve all that ask the same. */
function question(scan) {
  const alike = state.scans.filter(
    (other) => other !== scan && other.problem && choicesOf(other) === choicesOf(scan),
  );
  const forAll = element("input", {
    type: "checkbox",
    checked: tickedForAll.has(scan.id),
    onchange: () => tickedForAll[forAll.checked ? "add" : "delete"](scan.id),
  });
  const failure = element("p", { className: "problem", role: "alert" });
  async function answer(system) {
    for (const { id } of forAll.checked ? [scan, ...alike] : [scan]) {
      await ask("PUT", `sheets/${id}/system`, { system });
    }
  }
  const buttons = scan.system_choices.map((system) => {
    const onclick = () => answer(system).catch((error) => (failure.textContent = error.message));
    const button = element("button", { onclick }, systemName(system));
    press(button, system === scan.fit?.system);
    return button;
  });
  const hint = scan.system_choices.includes("1992") ? ` ${t("geoportal")}` : "";
  return element(
    "div",
    { className: "question" },
    element("p", { className: "hint" }, t("whichSystem") + hint),
    alike.length && element("label", { className: "switch" }, forAll, t("forAlike", alike.length)),
    element("div", { className: "buttons" }, ...buttons),
    failure,
  );
}

function complaintsAbout({ fit, problem, fault, system_choices: choices }) {
  const warnings = (fit?.warnings ?? []).map((text) => explain(text));
  if (!problem) return warnings;
  if (fault === "unknown-system" && choices.length) return [t("noSystem")];
  return [explain(problem, fault), ...warnings];
}

function row(scan) {
  const { fit, problem } = scan;
  const choice = element(
    "button",
    {
      className: "choice",
      disabled: Boolean(problem),
      onclick: () => choose(scan.id, scan),
    },
    element("b", {}, scan.title),
    element("small", { className: "file-name" }, scan.name),
    scan.unconfirmed && element("small", { className: "problem" }, t("cornersUnconfirmed")),
    ...complaintsAbout(scan).map((text) => element("small", { className: "problem" }, text)),
  );
  press(choice, scan.id === preferences.sheet);
  const edit = scan.width && element("button", { onclick: () => calibrate(scan) }, t("calibrate"));
  const place =
    (scan.sheet || scan.fault === "uncalibrated") &&
    scan.width &&
    element(
      "button",
      { onclick: () => emit("place-scan", scan) },
      t(scan.sheet ? "checkCorners" : "placeByName"),
    );
  const tools = element("div", { className: "buttons" }, place, edit, filesBin.removeButton("scan", scan.id));
  const more = element("button", { className: "sheet-more", ariaLabel: t("more") }, "⋯");
  const details = element(
    "div",
    { className: "sheet-details" },
    fit && element("small", {}, fitSummary(fit)),
    tools,
    fit?.residuals.length && residuals(fit),
  );
  function fold() {
    details.hidden = !problem && !scan.unconfirmed && !unfolded.has(scan.id);
    more.ariaExpanded = !details.hidden;
  }
  more.onclick = () => {
    unfolded[details.hidden ? "add" : "delete"](scan.id);
    fold();
  };
  fold();
  return element(
    "div",
    {},
    element("div", { className: "row" }, choice, !problem && !scan.unconfirmed && more),
    scan.shift && shiftRow(scan),
    scan.system_choices.length && question(scan),
    details,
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
$("sheets").append(filesBin.element);
on("open-sheets", fill);
on("open-sheets", filesBin.refresh);
on("scans", () => $("sheets").open && tapEnded().then(fill));
