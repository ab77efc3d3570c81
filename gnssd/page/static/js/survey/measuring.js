// The dialog for measuring a point. The server does the averaging; this starts and shows it.

import { ask, oneAtATime } from "../api.js";
import { frameDialog, open, toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { download, outcomeBox } from "../field/downloads.js";
import { nextMeasuredName } from "../numbering.js";
import { systemOptions } from "../point-fields.js";
import { explain } from "../reasons.js";
import { chime } from "../sounds.js";
import { on, preferences, state } from "../state.js";
import { tapEnded } from "../taps.js";
import { allWaypoints } from "../waypoints.js";
import { t } from "../words.js";
import { Dial } from "./dial.js";
import {
  configure,
  fillPlanFields,
  labelled,
  planFields,
  rememberPlan,
  typedPlan,
} from "./plan.js";
import { resultOf } from "./result.js";

const SMALLEST_RANGE_M = 0.02;
/** @type {Record<string, string>} */
const HEADLINES = { measuring: "epochsDone", saved: "marked", failed: "notSaved" };

/** @type {any} the server's account of the latest measurement, or null */
let progress = null;

/**
 * @param {string} words
 * @param {object} properties
 */
export function button(words, properties) {
  const made = element("button", properties);
  made.dataset.text = words;
  return made;
}

const name = element("input", { id: "measure-name", maxLength: 200, required: true });
const system = element("select", { id: "measure-system" });
const isCheck = element("input", { id: "measure-check", type: "checkbox" });
const checkCaption = element("span");
const checkSwitch = element("label", { className: "switch" }, isCheck, checkCaption);
const checkHint = element("p", { className: "hint" });
const problem = element("p", { id: "measure-problem", className: "problem" });
const form = element(
  "form",
  { id: "measure-form", onsubmit: start, autocomplete: "off" },
  element("div", { className: "pair" }, labelled("pointNumber", name), labelled("system", system)),
  ...planFields,
  checkSwitch,
  checkHint,
  problem,
  button("measure", { id: "measure-start", className: "primary" }),
);

const headline = element("b", { id: "measure-headline" });
const bar = element("progress");
const obstacle = element("p", { id: "measure-obstacle", className: "caution" });
const scatter = new Dial("scatter", 3.5);
const result = element("div", { id: "measure-result" });
const stop = button("stopMeasuring", { id: "measure-stop", onclick: cancel });
const report = element(
  "section",
  { id: "measure-report" },
  ...[headline, bar, obstacle, scatter.element, result, stop],
);
const downloads = element(
  "div",
  { className: "buttons" },
  button("downloadList", { id: "measure-list", onclick: () => saveMeasured("txt") }),
  button("downloadTable", { id: "measure-table", onclick: () => saveMeasured("csv") }),
);
const downloadOutcome = outcomeBox();
const dialog = element("dialog", { id: "measure" }, report, form, downloads, downloadOutcome);

/** The waypoint that the user is going to, if the target is one. */
export const targetWaypoint = () => allWaypoints().find(({ id }) => id === preferences.target?.id);

/**
 * @param {string} [suggestion] the point's name
 * @param {string} [grid] for the result; else the one chosen before, or the readout's
 */
export function openMeasuring(suggestion, grid) {
  const known = targetWaypoint();
  const wanted = grid ?? (system.value || state.view.grid);
  system.replaceChildren(...systemOptions());
  system.value = wanted;
  if (!system.value) system.value = "wgs84";
  name.value = suggestion || nextMeasuredName(allWaypoints());
  isCheck.checked = false;
  checkSwitch.hidden = !known;
  checkHint.hidden = Boolean(known);
  write(checkCaption, t("checkOn", known?.name));
  write(problem, "");
  downloadOutcome.replaceChildren();
  fillPlanFields();
  report.hidden = progress?.state !== "measuring"; // an old result would pass for this point's
  open("measure");
  $("measure-start").focus(); // not the name: on a phone the keyboard would cover the dialog
}

/** @param {Event} event */
async function start(event) {
  event.preventDefault();
  try {
    const plan = typedPlan();
    const check = isCheck.checked ? targetWaypoint()?.id : undefined;
    await ask("POST", "measurement", { name: name.value, plan, grid: system.value, check });
    rememberPlan(plan);
    write(problem, "");
    progress = { state: "measuring", name: name.value, wanted: plan.epochs };
    show();
    refresh(); // a short measurement may be over already
  } catch (error) {
    write(problem, error.message);
  }
}

/** @param {string} suffix */
function saveMeasured(suffix) {
  const query = new URLSearchParams({ grid: system.value });
  if (suffix === "csv" && preferences.language === "pl") query.set("decimal_comma", "");
  download(`api/measured.${suffix}?${query}`, downloadOutcome);
}

function cancel() {
  ask("DELETE", "measurement").catch((error) => write(obstacle, error.message));
}

function show() {
  const isMeasuring = progress?.state === "measuring";
  form.hidden = isMeasuring;
  bar.hidden = stop.hidden = !isMeasuring;
  if (isMeasuring || !progress) report.hidden = !progress;
  if (!progress) return;
  const { name, epochs = 0, wanted, reason } = progress;
  report.dataset.state = progress.state;
  write(headline, t(HEADLINES[progress.state], name, epochs, wanted));
  Object.assign(bar, { max: wanted, value: epochs });
  const why = reason ? explain(reason) : "";
  write(obstacle, isMeasuring && why ? t("waitingBecause", why) : why);
  scatter.draw(progress.scatter ?? [], SMALLEST_RANGE_M);
  result.replaceChildren(...(progress.point ? resultOf(progress) : []));
}

function reopen() {
  openMeasuring();
  report.hidden = !progress;
}

function announceEnd() {
  const isSound = progress.state === "saved" && progress.point.measurement.check?.passed !== false;
  chime(isSound && !progress.point.flags?.includes("unsteady") ? "done" : "warning");
  isCheck.checked = false;
  if (dialog.open) dialog.scrollTo(0, 0);
  else toast(headline.textContent, { text: t("more"), action: reopen });
}

const refresh = oneAtATime(async () => {
  const answer = await ask("GET", "measurement");
  await tapEnded();
  const wasMeasuring = progress?.state === "measuring";
  progress = answer.progress;
  configure(answer.defaults);
  show();
  if (wasMeasuring && progress && progress.state !== "measuring") announceEnd();
});

function takeWaypoints() {
  downloads.hidden = !allWaypoints().some(({ measurement }) => measurement);
  if (progress?.point && name.value.trim() === progress.name)
    name.value = nextMeasuredName(allWaypoints());
}

dialog.dataset.title = "measurePoint";
checkHint.dataset.text = "checkHint";
problem.setAttribute("role", "alert");
document.body.append(dialog);
frameDialog(dialog);

const opener = button("measurePoint", {
  id: "measure-open",
  onclick() {
    opener.closest("dialog").close();
    openMeasuring();
  },
});
opener.setAttribute("aria-keyshortcuts", "P");
$("settings").querySelector("header").after(opener);
const keyName = element("dd");
keyName.dataset.text = "measurePoint";
$("keys").children[1].after(element("dt", {}, "P"), keyName);

on("measurement-changed", refresh);
on("waypoints", takeWaypoints);
on("language", show);
