// The dialog for measuring a point. The server does the averaging; this starts and shows it.

import { ask, oneAtATime } from "../api.js";
import { frameDialog, open, toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { download, outcomeBox } from "../field/downloads.js";
import { nextMeasuredName } from "../numbering.js";
import { explain } from "../reasons.js";
import { settings } from "../settings/store.js";
import { chime } from "../sounds.js";
import { on, preferences, state } from "../state.js";
import { offerSystems } from "../system-picker.js";
import { tapEnded } from "../taps.js";
import { waypointWith } from "../waypoints.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { workIn } from "../working-system.js";
import { Dial } from "./dial.js";
import { fillPlanFields, planFields, rememberPlan, typedPlan } from "./plan.js";
import { PoleField } from "./pole.js";
import { resultOf } from "./result.js";

const SMALLEST_RANGE_M = 0.02;
/** @type {Record<string, string>} */
const HEADLINES = { measuring: "epochsDone", saved: "marked", failed: "notSaved" };

const name = element("input", { id: "measure-name", maxLength: 200, required: true });
let isNameTyped = false; // since the last measurement, so perhaps to repeat it
const system = element("select", { id: "measure-system" });
const isCheck = element("input", { id: "measure-check", type: "checkbox" });
const checkCaption = element("span");
const checkSwitch = element("label", { className: "switch" }, isCheck, checkCaption);
const checkHint = worded("p", "checkHint", { className: "hint" });
const problem = element("p", { id: "measure-problem", className: "problem" });
const poleFields = /** @type {const} */ (["antenna_height", "antenna_offset"]).map(
  (key) => new PoleField(`measure-${key}`, key, complain),
);
const form = element(
  "form",
  { id: "measure-form", onsubmit: start, autocomplete: "off" },
  element("div", { className: "pair" }, labelled("pointNumber", name), labelled("system", system)),
  element("div", { className: "pair" }, ...poleFields.map((field) => field.element)),
  planFields,
  checkSwitch,
  checkHint,
  problem,
  worded("button", "measure", { id: "measure-start", className: "primary" }),
);

const headline = element("b", { id: "measure-headline" });
const bar = element("progress");
const obstacle = element("p", { id: "measure-obstacle", className: "caution" });
const scatter = new Dial("scatter", 3.5);
const result = element("div", { id: "measure-result" });
const stop = worded("button", "stopMeasuring", { id: "measure-stop", onclick: cancel });
const report = element(
  "section",
  { id: "measure-report" },
  ...[headline, bar, obstacle, scatter.element, result, stop],
);
const downloads = element(
  "div",
  { className: "buttons" },
  worded("button", "downloadList", { id: "measure-list", onclick: () => saveMeasured("txt") }),
  worded("button", "downloadTable", { id: "measure-table", onclick: () => saveMeasured("csv") }),
  worded("button", "downloadReport", { id: "measure-print", onclick: () => saveMeasured("html") }),
);
const downloadOutcome = outcomeBox();
const dialog = element("dialog", { id: "measure" }, report, form, downloads, downloadOutcome);

// While the dialog is closed, this tells of a measurement that goes on, or that was lost.
const chip = element("button", { id: "measure-chip", className: "chip", hidden: true });

/** @param {Error} error */
function complain(error) {
  if (dialog.open) write(problem, error.message);
  else toast(error.message);
}

const showSystem = () => offerSystems(system, { value: state.view.series });

/** The waypoint that the user is going to, if the target is one. */
export const targetWaypoint = () => waypointWith(preferences.target?.id);

/** @param {string} [suggestion] the point's name */
export function openMeasuring(suggestion) {
  const known = targetWaypoint();
  showSystem();
  for (const field of poleFields) field.reset();
  name.value = suggestion || nextMeasuredName(state.waypoints);
  isNameTyped = Boolean(suggestion);
  isCheck.checked = false;
  checkSwitch.hidden = !known;
  checkHint.hidden = Boolean(known);
  write(checkCaption, t("checkOn", known?.name));
  write(problem, "");
  downloadOutcome.replaceChildren();
  fillPlanFields();
  report.hidden = state.measurement?.state !== "measuring"; // an old result would pass for this point's
  open("measure");
  chip.hidden = true;
  $("measure-start").focus(); // not the name: on a phone the keyboard would cover the dialog
}

/** @param {Event} event */
async function start(event) {
  event.preventDefault();
  try {
    await Promise.all(poleFields.map((field) => field.save()));
    const typed = typedPlan();
    const { antenna_height, antenna_offset } = settings;
    if (antenna_height === undefined) throw new Error(t("lost"));
    const plan = { ...typed, antenna_height, antenna_offset };
    const check = isCheck.checked ? targetWaypoint()?.id : undefined;
    const grid = state.view.follows_target ? state.view.grid : system.value;
    await ask("POST", "measurement", { name: name.value, plan, grid, check });
    isNameTyped = false;
    rememberPlan(typed);
    write(problem, "");
    state.measurement = { state: "measuring", name: name.value, wanted: typed.epochs };
    show();
    refresh(); // a short measurement may be over already
  } catch (error) {
    write(problem, error.message);
    for (const field of poleFields) field.reset();
  }
}

/** @param {string} suffix */
function saveMeasured(suffix) {
  const query = new URLSearchParams({ grid: system.value });
  if (suffix === "csv" && preferences.language === "pl") query.set("decimal_comma", "");
  if (suffix === "html") query.set("language", preferences.language);
  download(`api/measured.${suffix}?${query}`, downloadOutcome);
}

function cancel() {
  ask("DELETE", "measurement").catch((error) => write(obstacle, error.message));
}

function show() {
  const progress = state.measurement;
  const isMeasuring = progress?.state === "measuring";
  form.hidden = isMeasuring;
  bar.hidden = stop.hidden = !isMeasuring;
  if (isMeasuring || !progress) report.hidden = !progress;
  chip.hidden = dialog.open || !(isMeasuring || progress?.was_interrupted);
  if (!progress) return;
  const { name, epochs = 0, wanted, seconds = 0, wanted_seconds, reason } = progress;
  // Of the epochs and the time, the one that lags is shown.
  const byTime = isMeasuring && wanted_seconds && seconds / wanted_seconds < epochs / (wanted ?? 1);
  const [done, all] = byTime ? [Math.floor(seconds), wanted_seconds] : [epochs, wanted];
  report.dataset.state = progress.state;
  write(headline, t(byTime ? "secondsDone" : HEADLINES[progress.state], name, done, all));
  write(chip, headline.textContent);
  chip.dataset.state = progress.state;
  Object.assign(bar, { max: all ?? 1, value: done });
  const why = reason ? explain(reason) : "";
  write(obstacle, isMeasuring && why ? t("waitingBecause", why) : why);
  scatter.draw(progress.scatter ?? [], SMALLEST_RANGE_M);
  result.replaceChildren(...(progress.point ? resultOf(progress) : []));
}

function reopen() {
  const progress = state.measurement;
  openMeasuring(progress?.was_interrupted ? progress.name : undefined);
  report.hidden = !progress;
}

function announceEnd() {
  const progress = state.measurement;
  const isSound = progress.state === "saved" && progress.point.measurement.check?.passed !== false;
  chime(isSound && !progress.point.flags?.includes("unsteady") ? "done" : "warning");
  isCheck.checked = false;
  if (dialog.open) dialog.scrollTo(0, 0);
  else if (chip.hidden) toast(headline.textContent, { text: t("more"), action: reopen });
}

const refresh = oneAtATime(async () => {
  const answer = await ask("GET", "measurement");
  await tapEnded();
  const wasMeasuring = state.measurement?.state === "measuring";
  const { progress } = answer;
  state.measurement = progress;
  state.plan = answer.defaults;
  show();
  if (wasMeasuring && progress && progress.state !== "measuring") announceEnd();
});

function takeWaypoints() {
  const progress = state.measurement;
  downloads.hidden = !state.waypoints.some(({ measurement }) => measurement);
  if (progress?.point && !isNameTyped && name.value.trim() === progress.name)
    name.value = nextMeasuredName(state.waypoints);
}

dialog.dataset.title = "measurePoint";
problem.setAttribute("role", "alert");
document.body.append(dialog);
frameDialog(dialog);
$("toast").before(chip);
chip.onclick = reopen;
name.oninput = () => {
  isNameTyped = true;
};
system.onchange = () => workIn(system.value);
dialog.addEventListener("close", () => {
  for (const field of poleFields) {
    field.reset();
    field.save().catch(complain);
  }
  // A loss that has been read is forgotten, in every browser.
  if (state.measurement?.was_interrupted && !report.hidden) cancel();
  else show();
});

let shownSeries = "";
on("update", () => {
  if (dialog.open && state.view.series !== shownSeries) showSystem();
  shownSeries = state.view.series;
});

const opener = worded("button", "measurePoint", {
  id: "measure-open",
  onclick() {
    opener.closest("dialog").close();
    openMeasuring();
  },
});
opener.setAttribute("aria-keyshortcuts", "P");
$("settings").querySelector("header").after(opener);
const keyName = worded("dd", "measurePoint");
$("keys").children[1].after(element("dt", {}, "P"), keyName);

on("measurement-changed", refresh);
on("waypoints", takeWaypoints);
on("language", show);
