// The log's days: each one's length and time, its track on the map, and its download.

import { ask, oneAtATime } from "../api.js";
import { follow } from "../camera.js";
import { open, toast } from "../dialogs.js";
import { $, element, icon, press } from "../dom.js";
import { distance, number } from "../format.js";
import { fill, haloed, project, refill, stroke, vectorLayer, view } from "../map.js";
import { on, preferences } from "../state.js";
import { tapEnded } from "../taps.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { downloadLinks } from "./downloads.js";
import { addDialog, addTool } from "./parts.js";

const DAYS_A_PAGE = 10;
const PIECE_POINTS = 1000; // the map skips the pieces that are out of sight
const FITTING = { padding: [100, 40, 40, 40], maxZoom: 18 }; // the day's chip lies at the top

/**
 * @typedef {object} Trip
 * @property {number} metres
 * @property {number} moving_s
 * @property {?string} start
 * @property {?string} end
 * @property {boolean} is_empty
 * @property {boolean} is_damaged
 * @property {[number, number, boolean][]} [points] lon, lat, and whether a line starts there
 */

const list = element("div", { id: "trip-list" });
const earlier = worded("button", "earlierDays", { hidden: true });
const dialog = addDialog("trips", "trips", list, earlier);

const chipText = element("button", { id: "trip-text", className: "choice", onclick: openList });
const hide = element("button", { id: "trip-close", onclick: () => choose(null) }, icon("close"));
const chip = element("div", { id: "trip", className: "chip", hidden: true }, chipText, hide);
hide.dataset.label = "close";
$("toast").before(chip);

const { source } = vectorLayer("trail", (/** @type {any} */ feature) => {
  if (feature.getGeometry().getType() === "LineString") return haloed("past", 4);
  const dot = new ol.style.Circle({ radius: 4, fill: fill("past"), stroke: stroke("halo", 1) });
  return new ol.style.Style({ image: dot });
});

/** @type {{days: ?string[], formats: string[]}} */
let log = { days: [], formats: [] };
/** @type {{day: string, summary: HTMLElement}[]} */
let unsummed = [];
/** @type {?{day: string, trip?: Trip}} */
let chosen = null;

/** @param {string} day */
const dayName = (day) =>
  new Date(`${day}T12:00Z`).toLocaleDateString(preferences.language, {
    weekday: "short",
    day: "numeric",
    month: "short",
    year: "numeric",
    timeZone: "UTC",
  });

/** @param {string} time */
const clock = (time) =>
  new Date(time.replace(/:60\b/, ":59")).toLocaleTimeString(preferences.language, {
    timeStyle: "short",
    hourCycle: "h23",
  });

/** @param {number} seconds */
function hoursAndMinutes(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {Trip} trip */
function summaryOf({ metres, moving_s: moving, start, end, is_empty, is_damaged }) {
  const figures = [
    distance(metres),
    start && `${clock(start)}–${clock(end)}`,
    t("timeMoving", hoursAndMinutes(moving)),
  ];
  return [...(is_empty ? [t("noPositions")] : figures), is_damaged && t("logDamaged")]
    .filter(Boolean)
    .map((part) => String(part).replaceAll(" ", "\u00a0"))
    .join(" · ");
}

/**
 * Asks until the day has been read, for as long as `isWanted()`.
 * @param {string} path
 * @param {HTMLElement} summary where the progress is shown
 * @param {() => boolean} isWanted
 * @returns {Promise<?Trip>}
 */
async function fetchTrip(path, summary, isWanted) {
  while (isWanted()) {
    const answer = await ask("GET", `trips/${path}`);
    if (!("progress" in answer)) return isWanted() ? answer : null;
    summary.textContent = t("readingLog", number(answer.progress * 100));
  }
  return null;
}

/** @param {Trip["points"]} points */
function featuresOf(points) {
  /** @type {number[][][]} */
  const pieces = [];
  for (const [lon, lat, starts] of points) {
    const last = pieces.at(-1);
    if (starts || !last) pieces.push([]);
    else if (last.length >= PIECE_POINTS) pieces.push([last.at(-1)]);
    pieces.at(-1).push(project([lon, lat]));
  }
  const lines = pieces.filter((piece) => piece.length > 1);
  const dots = pieces.filter((piece) => piece.length === 1).flat();
  const shapes = lines.map((line) => new ol.geom.LineString(line));
  if (dots.length) shapes.push(new ol.geom.MultiPoint(dots));
  return shapes.map((shape) => new ol.Feature(shape));
}

function showChip() {
  chip.hidden = !chosen;
  const summary = element("small", {}, chosen?.trip ? summaryOf(chosen.trip) : "…");
  chipText.replaceChildren(element("b", {}, chosen && dayName(chosen.day)), summary);
  return summary;
}

/** @param {?string} day */
async function choose(day) {
  const choice = day ? { day, trip: /** @type {Trip} */ (undefined) } : null;
  chosen = choice;
  source.clear();
  const summary = showChip();
  if (!choice) return;
  dialog.close();
  try {
    const trip = await fetchTrip(`${day}?points`, summary, () => chosen === choice);
    if (!trip) return;
    refill(source, featuresOf(trip.points));
    choice.trip = { ...trip, points: undefined };
    showChip();
    if (trip.is_empty) return;
    follow(false);
    view.fit(source.getExtent(), FITTING);
  } catch (error) {
    if (chosen === choice) choose(null);
    toast(error.message);
  }
}

/** One day after another, so that a long list does not keep the computer busy once it is closed. */
const sumUp = oneAtATime(async () => {
  while (dialog.open && unsummed.length) {
    const { day, summary } = unsummed.shift();
    try {
      const trip = await fetchTrip(day, summary, () => dialog.open);
      await tapEnded();
      if (trip) summary.textContent = summaryOf(trip);
    } catch (error) {
      summary.textContent = error.message;
    }
  }
});

/** @param {string} day */
function row(day) {
  const summary = element("small", {}, "…");
  const links = Object.assign(downloadLinks(`trips/${day}/file`, log.formats), { hidden: true });
  const show = element(
    "button",
    { className: "choice", onclick: () => choose(day) },
    element("b", {}, dayName(day)),
    summary,
  );
  const offer = worded("button", "download", {
    onclick() {
      links.hidden = !links.hidden;
      offer.ariaExpanded = String(!links.hidden);
    },
  });
  press(show, day === chosen?.day);
  unsummed.push({ day, summary });
  return element("div", {}, element("div", { className: "row" }, show, offer), links);
}

function addRows() {
  const shown = list.children.length;
  list.append(...log.days.slice(shown, shown + DAYS_A_PAGE).map(row));
  earlier.hidden = list.children.length >= log.days.length;
  sumUp();
}

async function openList() {
  list.replaceChildren();
  unsummed = [];
  earlier.hidden = true;
  open("trips");
  try {
    log = await ask("GET", "trips");
    if (log.days?.length) addRows();
    else list.append(worded("p", log.days ? "noTrips" : "logOff", { className: "hint" }));
  } catch (error) {
    list.append(element("p", { className: "problem" }, error.message));
  }
}

earlier.onclick = addRows;
addTool("open-trips", "trips", openList);
on("language", showChip);
