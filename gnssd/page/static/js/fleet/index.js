// The fleet's other vehicles: on the map, and in the Go to dialog. Loaded only where it is set up.

import { ask, oneAtATime } from "../api.js";
import { $, element } from "../dom.js";
import { distance, duration, inOneLine } from "../format.js";
import { goTo } from "../goto.js";
import { caption, fill, project, refill, stroke, vectorLayer, view } from "../map.js";
import { explain } from "../reasons.js";
import { on, prefer, preferences, state } from "../state.js";
import { tapEnded } from "../taps.js";
import { t } from "../words.js";
import "./words.js";

/**
 * @typedef {object} Vehicle
 * @property {string} name
 * @property {number[]} place
 * @property {number | null} age seconds, at `fetchedAt`
 * @property {number | null} accuracy
 * @property {boolean} is_online
 * @property {any} [coordinates]
 */

const OLD_AFTER_S = 120;
const VAGUE_OVER_M = 100; // a phone that goes by masts can be kilometres off
const CAPTIONS_UP_TO = 60; // vehicles in view; more would hide the map
const ROWS = 30;

/** @type {Vehicle[]} */
let vehicles = [];
let fetchedAt = 0;
/** @type {{state: string, reason?: object}} */
let link = { state: "connecting" };
let hasCaptions = true;

/** @param {Vehicle} vehicle */
const ageOf = ({ age }) => (age === null ? Infinity : age + (Date.now() - fetchedAt) / 1000);
/** @param {Vehicle} vehicle */
const isOld = (vehicle) => !vehicle.is_online || ageOf(vehicle) > OLD_AFTER_S;

/** @param {Vehicle} vehicle */
function ageText(vehicle) {
  const seconds = ageOf(vehicle);
  if (seconds === Infinity) return t("fleetAgeUnknown");
  return seconds < 172_800 ? duration(seconds) : t("fleetDays", Math.floor(seconds / 86_400));
}

/** @param {Vehicle} vehicle */
const accuracyText = ({ accuracy }) => `±\u00a0${distance(accuracy)}`;
/** @param {Vehicle} vehicle */
const isVague = ({ accuracy }) => accuracy > VAGUE_OVER_M;

/** @param {Vehicle} vehicle */
const label = (vehicle) =>
  [vehicle.name, ageText(vehicle), isVague(vehicle) && accuracyText(vehicle)]
    .filter(Boolean)
    .join(" · ");

/** @type {Record<string, any>} */
let dots = {};

const { layer, source } = vectorLayer("places", (/** @type {any} */ feature) => {
  const vehicle = feature.get("vehicle");
  const colour = isOld(vehicle) ? "unknown" : "good";
  dots[colour] ??= new ol.style.Circle({
    radius: 9,
    fill: fill(colour),
    stroke: stroke("halo", 3),
  });
  const text = hasCaptions ? caption(label(vehicle), colour, { offsetY: -22 }) : undefined;
  return new ol.style.Style({ image: dots[colour], text });
});
layer.set("isTappable", true);

const problem = element("p", { id: "fleet-problem", className: "problem" });
const search = element("input", { id: "fleet-search", type: "search", oninput: () => list() });
const rows = element("div", { id: "fleet-list" });
const heading = element("h3");
$("goto-meanings").after(element("section", { id: "fleet" }, heading, problem, search, rows));

const isListShown = () => $("goto").hasAttribute("open");

/** @param {Vehicle} vehicle */
function head(vehicle) {
  goTo(vehicle.place, label(vehicle));
  prefer("target", { ...preferences.target, vehicle: vehicle.name });
  $("goto").closest("dialog").close();
}

/** A target that is a vehicle moves with it, and shows its age. */
function followTarget() {
  const { target } = preferences;
  if (!target?.vehicle) return;
  const vehicle = vehicles.find(({ name }) => name === target.vehicle);
  // After a restart out of coverage nobody is heard, and the last age shown would stand still.
  const name = vehicle ? label(vehicle) : `${target.vehicle} · ${t("fleetAgeUnknown")}`;
  const place = vehicle?.place ?? target.place;
  if (name !== target.name || String(place) !== String(target.place)) {
    prefer("target", { ...target, place, name });
  }
}

/** @param {Vehicle} vehicle */
function details(vehicle) {
  return [
    vehicle.coordinates && inOneLine(vehicle.coordinates),
    vehicle.accuracy && !isVague(vehicle) && accuracyText(vehicle),
    !vehicle.is_online && t("fleetOffline"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Rows are reused, in the order of names, so that none moves away from under a finger. */
function list() {
  $("fleet").hidden = link.state === "off";
  heading.textContent = t("fleet");
  Object.assign(search, { hidden: vehicles.length <= ROWS, placeholder: t("search") });
  const wanted = search.value.trim().toLowerCase();
  const shown = vehicles
    .filter(({ name }) => name.toLowerCase().includes(wanted))
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
    .slice(0, ROWS);
  while (rows.children.length > shown.length) rows.lastChild.remove();
  shown.forEach((vehicle, index) => {
    const row =
      rows.children[index] ??
      rows.appendChild(element("button", {}, element("b"), element("small")));
    row.className = isOld(vehicle) ? "choice hint" : "choice";
    row.onclick = () => head(vehicle);
    row.firstChild.textContent = label(vehicle);
    row.lastChild.textContent = details(vehicle);
  });
  const sending = state.status?.fleet;
  const reason = sending?.reason ?? link.reason;
  problem.textContent = [
    reason ? explain(reason) : !vehicles.length && t("fleetEmpty"),
    sending?.backlog > 1 && t("fleetBacklog", sending.backlog),
  ]
    .filter(Boolean)
    .join(" · ");
  problem.className = reason ? "problem" : "hint";
}

function draw() {
  const features = vehicles.map((vehicle) => {
    const geometry = new ol.geom.Point(project(vehicle.place));
    const waypoint = { place: vehicle.place, name: vehicle.name, follow: () => head(vehicle) };
    return new ol.Feature({ geometry, vehicle, waypoint });
  });
  refill(source, features);
  refresh();
}

function refresh() {
  const extent = view.calculateExtent();
  const inSight = source.getFeaturesInExtent(extent).length;
  hasCaptions = inSight <= CAPTIONS_UP_TO;
  if (inSight) layer.changed(); // their ages are drawn
  followTarget();
  if (isListShown()) tapEnded().then(list);
}

const load = oneAtATime(async () => {
  const grid = isListShown() ? encodeURIComponent(/** @type {any} */ (state.view).grid ?? "") : "";
  ({ vehicles, link } = await ask("GET", `fleet?grid=${grid}`));
  fetchedAt = Date.now();
  draw();
});

on("painted", () => {
  dots = {};
});
on("fleet-changed", load);
on("open-goto", () => setTimeout(load)); // the dialog opens just after its event
setInterval(refresh, 1000);
load();
