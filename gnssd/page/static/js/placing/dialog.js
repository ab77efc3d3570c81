// The dialog in which the user checks a scan's corners, or taps them where no frame was found.

import { ask, prepare } from "../api.js";
import { calibrate } from "../calibration.js";
import { frameDialog } from "../dialogs.js";
import { element, press } from "../dom.js";
import { number } from "../format.js";
import { explain } from "../reasons.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { CornerViews } from "./corner-views.js";

/**
 * @typedef {object} Choice
 * @property {string} name
 * @property {string} series
 * @property {boolean} in_degrees
 * @property {[number, number][]} printed
 * @property {any[]} cautions
 * @property {boolean} has_unchecked_origin
 *
 * @typedef {object} Proposal
 * @property {Choice[]} choices
 * @property {[number, number][]} corners
 * @property {any} problem
 * @property {boolean} grid_agrees
 * @property {number} [turn]
 */

const SEARCH_PATIENCE_MS = 300_000;
const FERRO_DEGREES = 17 + 40 / 60; // west of Greenwich
const COUNTED_FROM_FERRO = ["wig", "messtischblatt"];

/** @type {any} */
let scan = null;
/** @type {Proposal} */
let proposal = null;
/** @type {Choice} */
let chosen = null;
/** @type {any} */
let saved = null;
/** @type {number | null} degrees clockwise, once the user has turned the scan */
let givenTurn = null;

const views = new CornerViews(() => (views.corners.length === 4 ? show() : instruct()));
const captions = views.magnified.map(() => element("figcaption"));
const figures = views.magnified.map(({ node }, at) => element("figure", {}, node, captions[at]));
const cornerGrid = element("div", { id: "placing-corners" }, ...figures);
const fileName = element("p", { className: "hint" });
const nameField = element("input", { id: "placing-name", maxLength: 200, autocomplete: "off" });
const nameForm = element(
  "form",
  {},
  labelled("sheetNameField", nameField),
  worded("button", "findFrame"),
);
const choiceButtons = element("div", { id: "placing-choices", className: "buttons" });
const instruction = element("p", { id: "placing-help", role: "status" });
const problem = element("p", { id: "placing-problem", className: "problem", role: "alert" });
const remarks = element("ul", { className: "hint" });
const printedFields = [0, 1].map(() => element("input", { inputMode: "decimal", maxLength: 200 }));
const printedOtherwise = element(
  "details",
  {},
  worded("summary", "printedDiffers"),
  element(
    "div",
    { className: "buttons" },
    labelled("north", printedFields[0]),
    labelled("east", printedFields[1]),
  ),
);
const turnScan = worded("button", "turnScan", { id: "placing-turn" });
const tapAnew = worded("button", "tapAnew", { id: "placing-anew" });
const byPoints = worded("button", "byPoints");
const confirm = worded("button", "confirmCorners", {
  id: "placing-confirm",
  className: "primary",
  disabled: true,
});
const dialog = element(
  "dialog",
  { id: "placing" },
  element("div", { id: "placing-views" }, views.whole.node, cornerGrid),
  element(
    "div",
    { id: "placing-side" },
    problem,
    instruction,
    choiceButtons,
    remarks,
    printedOtherwise,
    nameForm,
    fileName,
    element("div", { className: "buttons" }, turnScan, tapAnew, byPoints),
  ),
  element("footer", { className: "buttons" }, confirm),
);
dialog.dataset.title = "placing";
document.body.append(dialog);
frameDialog(dialog);

/**
 * Has the server look for a scan's frame. A scan that places itself is saved, as unconfirmed.
 * @type {(wanted: any, sheet?: string, turn?: number | null) => Promise<Proposal>}
 */
export const propose = (wanted, sheet = "", turn = null) =>
  ask("POST", `sheets/${wanted.id}/placing`, { sheet, turn }, SEARCH_PATIENCE_MS).catch(
    (error) => ({
      choices: /** @type {Choice[]} */ ([]),
      corners: /** @type {[number, number][]} */ ([]),
      problem: error.message,
    }),
  );

/**
 * Shows the dialog until it is closed. Gives the confirmed scan, or null.
 * @param {any} wanted
 * @param {Promise<Proposal>} search
 */
export function check(wanted, search) {
  [scan, saved, givenTurn] = [wanted, null, null];
  nameField.value = "";
  fileName.textContent = scan.name;
  dialog.showModal();
  take(search);
  return new Promise((resolve) => {
    dialog.onclose = () => {
      views.use(null);
      scan = null;
      resolve(saved);
    };
  });
}

/** @param {Promise<Proposal>} search */
async function take(search) {
  const wanted = scan;
  const isWanted = () => scan === wanted;
  dialog.dataset.step = "searching";
  confirm.disabled = true;
  problem.textContent = "";
  instruction.textContent = t("searching", wanted.title);
  try {
    const [found] = await Promise.all([search, prepare(wanted, isWanted, () => {})]);
    if (!isWanted()) return;
    proposal = found;
  } catch (error) {
    if (isWanted()) problem.textContent = error.message;
    return;
  }
  if (proposal.problem) problem.textContent = t("notPlaced", explain(proposal.problem));
  // Corners that the user tapped outlive a name typed afterwards, and a turn.
  const isAskedAgain = nameField.value || givenTurn !== null;
  if (proposal.corners.length || !isAskedAgain) views.corners = proposal.corners;
  views.turnTo(shownTurn());
  views.use(wanted);
  choose(proposal.choices.length === 1 ? proposal.choices[0] : null);
  show();
}

const shownTurn = () => givenTurn ?? proposal.turn ?? 0;

/** @param {number} degrees */
function printedAngle(degrees) {
  const seconds = Math.round(Math.abs(degrees) * 360_000) / 100;
  const minutes = String(Math.floor(seconds / 60) % 60).padStart(2, "0");
  const rest = Math.round((seconds % 60) * 100) / 100;
  return `${Math.floor(seconds / 3600)}°${minutes}′${rest ? `${rest}″` : ""}`;
}

/** @param {[number, number]} corner */
function caption([north, east]) {
  if (!chosen.in_degrees) return [`X\u00a0${number(north)}`, `Y\u00a0${number(east)}`].map(bold);
  const ferro = element("small", {}, t("fromFerro", printedAngle(east + FERRO_DEGREES)));
  const both = [north, east].map(printedAngle).map(bold);
  return COUNTED_FROM_FERRO.includes(chosen.series) ? [...both, ferro] : both;
}

/** @param {string} text */
const bold = (text) => element("b", {}, text);

/** @param {Choice} choice */
function choose(choice) {
  chosen = choice;
  const buttons = proposal.choices.map((other) => {
    const button = element("button", { onclick: () => choose(other) }, other.name);
    press(button, other === chosen);
    return button;
  });
  choiceButtons.replaceChildren(...(buttons.length > 1 ? buttons : []));
  if (chosen) nameField.value = chosen.name;
  captions.forEach((node, at) => {
    node.replaceChildren(...(chosen ? caption(chosen.printed[at]) : []));
  });
  const notes = (chosen?.cautions ?? []).map((caution) => explain(caution));
  notes.unshift(t(proposal.grid_agrees ? "gridAgrees" : "turnNorthUp"));
  const sentence = (/** @type {string} */ text) =>
    `${text[0].toUpperCase()}${text.slice(1).replace(/\.$/, "")}.`;
  remarks.replaceChildren(...notes.map((text) => element("li", {}, sentence(text))));
  printedOtherwise.hidden = chosen?.series !== "1965";
  printedOtherwise.open = false;
  for (const field of printedFields) field.value = "";
  instruct();
}

function instruct() {
  const missing = 4 - views.corners.length;
  const naming = proposal.choices.length ? "chooseSheet" : "typeSheetName";
  instruction.textContent = t(
    !chosen ? naming : missing ? "tapCorners" : "compareCorners",
    missing,
  );
  confirm.disabled = !chosen || missing > 0;
}

function show() {
  const hasCorners = views.corners.length === 4;
  dialog.dataset.step = hasCorners ? "corners" : "whole";
  if (hasCorners) views.showCorners();
  else views.showWhole();
  instruction.parentElement.scrollTop = 0;
  instruct();
}

nameForm.onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  take(propose(scan, nameField.value, givenTurn));
};

turnScan.onclick = () => {
  givenTurn = (shownTurn() + 90) % 360;
  take(propose(scan, nameField.value, givenTurn));
};

tapAnew.onclick = () => {
  views.corners = [];
  show();
};

byPoints.onclick = () => {
  const wanted = scan;
  dialog.close();
  calibrate(wanted);
};

confirm.onclick = async () => {
  const printed = printedFields.map(({ value }) => value);
  confirm.disabled = true;
  try {
    saved = await ask("PUT", `sheets/${scan.id}/placing`, {
      sheet: chosen.name,
      corners: views.corners.map((corner) => corner.map((value) => Math.round(value * 100) / 100)),
      printed: printed.some(Boolean) ? printed : null,
    });
    dialog.close();
  } catch (error) {
    problem.textContent = error.message;
    problem.scrollIntoView();
    confirm.disabled = false;
  }
};
