// A saved point, opened: its coordinates in full, its height and origin, and its name and note.

import { ask } from "../api.js";
import { open } from "../dialogs.js";
import { $, element, tableRows } from "../dom.js";
import { coordinates, number, systemName } from "../format.js";
import { preferences, state } from "../state.js";
import { typedNumber } from "../survey/pole.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { closeDialog } from "./parts.js";

const name = /** @type {HTMLInputElement} */ ($("waypoint-name"));
const note = element("textarea", { id: "waypoint-note", maxLength: 500, rows: 2 });
const facts = element("dl", { id: "waypoint-facts", className: "table" });
const pole = element("input", { id: "waypoint-pole", inputMode: "decimal", autocomplete: "off" });
const poleField = element("label", {}, worded("span", "poleAtPoint"), pole);
name.parentElement.after(element("label", {}, worded("span", "note"), note), poleField);
$("naming-form").after(facts);

/** @param {string} time */
export const dated = (time) =>
  new Date(time).toLocaleString(preferences.language, { dateStyle: "medium", timeStyle: "short" });

/**
 * Whether it is a place to be reached, and not one where the receiver has been.
 * @param {any} point
 */
export const isDesigned = (point) =>
  !point.measurement && (Boolean(point.origin) || point.quality === "manual");

/** @param {import("../state.js").Reading} reading */
export function inFull(reading) {
  const { kind, north, east, text } = reading;
  if (kind === "grid") return [`X ${number(north, 3)}`, `Y ${number(east, 3)}`];
  return coordinates({ kind, north, east, text }, true);
}

/** @param {any} point */
const poleOf = (point) => (point.measurement ?? point).antenna_height ?? 0;

/** @param {any} point */
function heightRow(point) {
  const kinds = {
    h_normal: "heightNormal",
    h_ellipsoid: "heightEllipsoid",
    h_msl: "heightReceiver",
  };
  const [key, words] = Object.entries(kinds).find(([kind]) => kind in point) ?? [];
  if (!key) return [t("height"), t("noHeight")];
  const metres = poleOf(point);
  const remarks = [
    key === "h_normal" && point.height_model,
    !isDesigned(point) && (metres ? t("poleTakenOff", number(metres, 3)) : t("ofAntenna")),
    "original_pole" in point && t("poleWas", number(point.original_pole, 3)),
  ].filter(Boolean);
  return [
    t(words),
    `${number(point[key], 3)} m${remarks.length ? ` (${remarks.join(", ")})` : ""}`,
  ];
}

/** @param {any} point */
function originOf({ measurement, origin, quality, accuracy }) {
  const fix = [quality && t(`quality_${quality}`), accuracy && `± ${number(accuracy, 2)} m`];
  if (measurement) return [t("wasMeasured", measurement.epochs), ...fix];
  if (origin?.file) return [t("wasListed", origin.file)];
  return origin || quality === "manual" ? [t("wasEntered")] : [t("wasMarked"), ...fix];
}

/**
 * @param {any} point
 * @param {import("../state.js").Reading[]} readings
 */
function showFacts(point, readings) {
  const rows = [
    ...readings.map((reading) => [systemName(reading.label), inFull(reading).join("\n")]),
    heightRow(point),
    [t("origin"), originOf(point).filter(Boolean).join(" · ")],
    point.time && [t("savedAt"), dated(point.time)],
  ];
  facts.replaceChildren(...tableRows(rows.filter(Boolean)));
}

/** @param {Error} error */
function complain(error) {
  $("naming-problem").textContent = error.message;
}

let shownId = "";

/** @param {any} point a whole waypoint */
export function openWaypoint(point) {
  const path = `waypoints/${encodeURIComponent(point.id)}`;
  shownId = point.id;
  $("naming-problem").textContent = "";
  name.value = point.name;
  note.value = point.note ?? "";
  pole.value = pole.defaultValue = number(poleOf(point), 3);
  poleField.hidden = isDesigned(point) || !("h_ellipsoid" in point || "h_msl" in point);
  const save = async () => {
    if (pole.value !== pole.defaultValue) {
      await ask("PUT", `${path}/pole`, { metres: typedNumber(pole.value, "pole") });
    }
    const isNoteEdited = note.value !== (point.note ?? "");
    const edit = { name: name.value, note: isNoteEdited ? note.value : null };
    await ask("PUT", path, edit);
  };
  $("naming-form").onsubmit = (event) => {
    event.preventDefault();
    save().then(() => closeDialog("naming"), complain);
  };
  showFacts(point, []);
  ask("GET", `${path}/readings?${new URLSearchParams({ grid: state.view.series ?? "" })}`).then(
    (readings) => shownId === point.id && showFacts(point, readings),
    complain,
  );
  open("naming");
}

/** @param {any} point */
export function rename(point) {
  openWaypoint(point);
  name.focus();
  name.select();
}
