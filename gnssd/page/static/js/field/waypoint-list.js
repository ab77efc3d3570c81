// The one field under Go to, and what it finds: positions, waypoints, labels and towns.
// The order is fixed when the list opens, so that no row moves from under a finger.

import { ask, oneAtATime } from "../api.js";
import { onSecondTap } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { bearing, distance, number, systemName } from "../format.js";
import { goTo } from "../goto.js";
import { unproject, view } from "../map.js";
import { choices, overlays } from "../overlays/catalog.js";
import { explain } from "../reasons.js";
import { on, state } from "../state.js";
import { tapEnded } from "../taps.js";
import { saveNumbered } from "../waypoints.js";
import { t } from "../words.js";
import { closeDialog } from "./parts.js";
import { dated, inFull, openWaypoint } from "./waypoint-details.js";

/** @typedef {{metres: number, azimuth: number}} Way */

const LONGEST_LABEL = 200;

const search = /** @type {HTMLInputElement} */ ($("waypoint-search"));
const [list, meaningList, labelList] = ["waypoint-list", "goto-meanings", "goto-labels"].map($);
let near = [0, 0];
let isNearPosition = false;
let answered = ""; // the text that the rows are for

/** @param {Error} error */
const complain = (error) => write($("goto-problem"), error.message);

/** @param {Way} way */
const wayThere = ({ metres, azimuth }) =>
  isNearPosition && `${distance(metres)} · ${bearing(azimuth)}`;

/**
 * @param {string} title
 * @param {(string | false)[]} details
 * @param {() => void} go
 * @param {HTMLElement[]} buttons
 */
function row(title, details, go, ...buttons) {
  const onclick = () => {
    go();
    closeDialog("goto");
  };
  const texts = [
    element("b", {}, title),
    element("small", {}, details.filter(Boolean).join(" · ")),
  ];
  const choice = element("button", { className: "choice", onclick }, ...texts);
  return element("div", { className: "row" }, choice, ...buttons);
}

/** @param {Way & {waypoint: any}} found */
function waypointRow({ waypoint, ...way }) {
  const { id, name, lon, lat, time, note, origin } = waypoint;
  const remove = () => ask("DELETE", `waypoints/${encodeURIComponent(id)}`).catch(complain);
  return row(
    waypoint.measurement ? t("asMeasured", name) : name,
    [wayThere(way), note, time ? dated(time) : origin?.file],
    () => goTo([lon, lat], name, id),
    element("button", { onclick: () => openWaypoint(waypoint) }, t("openPoint")),
    onSecondTap(element("button", {}, t("remove")), remove),
  );
}

/** @param {Way & {place: number[], reading: any, origin?: any, is_swapped?: boolean}} meaning */
function meaningRow({ place, reading, origin, is_swapped: isSwapped, ...way }) {
  const save = () =>
    saveNumbered("waypoints/tapped", { place, origin }).then(() => closeDialog("goto"), complain);
  const figures = inFull(reading).map((text) => text.replaceAll(" ", "\u00a0"));
  return row(
    figures.join(" "),
    [systemName(reading.label), isSwapped && t("readSwapped"), wayThere(way)],
    () => goTo(place, "", undefined, origin),
    element("button", { onclick: save, ariaLabel: t("savePlace") }, t("save")),
  );
}

/** @param {Way & {feature: {label: string, layer: string, place: number[]}}} found */
const labelRow = ({ feature: { label, layer, place }, ...way }) =>
  row(label, [wayThere(way), layer], () => goTo(place, label));

/** @param {Way & {name: string, county: string, kind: string, lat: number, lon: number}} found */
const townRow = ({ name, county, kind, lat, lon, ...way }) =>
  row(name, [wayThere(way), kind !== "city" && t("inCounty", county)], () =>
    goTo([lon, lat], name),
  );

const fillList = oneAtATime(
  async () => {
    await tapEnded();
    const text = search.value;
    const found = await ask("POST", "waypoints/search", { text, near, grid: state.view.grid });
    const { nearest, more, meanings, misread } = found;
    const whenEmpty = text ? t("noSuchWaypoint") : t("noWaypoints");
    const hint = nearest.length ? more && t("moreSheets", number(more)) : whenEmpty;
    await tapEnded();
    answered = text;
    write($("goto-problem"), misread ? explain(misread) : "");
    meaningList.replaceChildren(...meanings.map(meaningRow));
    if (meanings.length > 1)
      meaningList.prepend(element("p", { className: "hint" }, t("whichOne")));
    list.replaceChildren(...nearest.map(waypointRow));
    if (hint && !meanings.length) list.append(element("p", { className: "hint" }, hint));
  },
  /** @type {() => void} */ (complain),
);

// Apart from the waypoints, which need not wait for a large overlay.
const fillLabels = oneAtATime(
  async () => {
    const text = search.value.trim();
    const isShort = text && text.length <= LONGEST_LABEL;
    const isWorthAsking = overlays.length && isShort;
    const question = { text, near, choices: choices() };
    const found = isWorthAsking ? await ask("POST", "overlays/search", question) : [];
    const towns = isShort ? await ask("POST", "places/search", { text, near }) : [];
    await tapEnded();
    labelList.replaceChildren(...found.map(labelRow));
    if (found.length) labelList.prepend(element("h3", {}, t("inOverlays")));
    if (towns.length) labelList.append(element("h3", {}, t("towns")), ...towns.map(townRow));
  },
  /** @type {() => void} */ (complain),
);

function fill() {
  fillList();
  fillLabels();
}

/** Enter goes only where one row is on the screen. Among several, it moves to the first. */
function goToOnlyRow() {
  if (answered !== search.value || !answered.trim()) return;
  const rows = [meaningList, list, labelList].flatMap((box) => [
    ...box.querySelectorAll(".choice"),
  ]);
  const first = /** @type {HTMLElement | undefined} */ (rows[0]);
  if (rows.length === 1) first.click();
  else first?.focus();
}

search.oninput = fill;
$("goto-form").onsubmit = (event) => {
  event.preventDefault();
  goToOnlyRow();
};
on("waypoints", () => $("goto").hasAttribute("open") && fillList());
on("open-goto", () => {
  isNearPosition = state.health === "live";
  near = state.view.place ?? unproject(view.getCenter());
  search.value = "";
  search.placeholder = search.ariaLabel = t("positionOrName");
  // On a touch screen the keyboard would cover the waypoints.
  search.autofocus = matchMedia("(pointer: fine)").matches;
  for (const box of [list, meaningList, labelList, $("goto-problem")]) box.replaceChildren();
  fill();
});
