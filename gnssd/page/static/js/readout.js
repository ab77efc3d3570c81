// The large readout: coordinates, speed, height, sheet, the fix's quality, and its flags.

import { $, element, write } from "./dom.js";
import {
  UNKNOWN,
  axisNames,
  bearing,
  coordinates,
  distance,
  number,
  systemParts,
} from "./format.js";
import { isMoving } from "./health.js";
import { withSeries } from "./placing/sheet-name.js";
import { explain } from "./reasons.js";
import { on, preferences, state } from "./state.js";
import { t } from "./words.js";
import { workingSystem } from "./working-system.js";

const UNMEASURED = ["estimated", "manual", "simulated"];
const SHOWN_ELSEWHERE = ["jump", "interference", "stale", "foreign_datum", "outside_control", "simulated"];
const METRES_PER_HDOP = { gps: 5, pps: 5, dgps: 2 };

export const liveFix = () => (state.health === "live" ? state.fix : { flags: [] });

export const isFine = () => liveFix().quality === "rtk-fixed" || liveFix().accuracy < 0.3;

/** The receiver's own figure, else a rough one from HDOP, else NaN. */
export function accuracy() {
  const fix = liveFix();
  const metres = fix.accuracy ?? fix.hdop * METRES_PER_HDOP[fix.quality];
  return { metres, isRough: fix.accuracy === undefined };
}

/** At most how wide a value is, in the widest of the usual fonts: no digit may be cut off. */
const ems = (value) => 0.38 * value.length + 0.36 * value.replace(/\W/g, "").length;

function showCoordinates({ reading, grid, follows_target: followsTarget }) {
  const [name, zone] = systemParts(grid ?? "gnssd");
  const names = reading?.kind === "mgrs" ? ["", ""] : axisNames(reading?.kind);
  const values = reading ? coordinates(reading, isFine()) : [UNKNOWN, UNKNOWN];
  const isBorrowed = followsTarget && grid.split("/")[0] !== workingSystem().split("/")[0];
  write($("grid-name"), name);
  write($("grid-zone"), [zone, isBorrowed && t("targetsSystem")].filter(Boolean).join(" · "));
  ["north", "east"].forEach((axis, index) => {
    write($(`${axis}-name`), names[index]);
    write($(axis), values[index]);
  });
  $("readout").style.setProperty("--ems", Math.max(...values.map(ems)));
}

function showMotion(fix) {
  const height = fix.h_normal ?? fix.h_msl;
  write($("speed"), number(fix.speed * 3.6, fix.speed < 2.75 ? 1 : 0));
  write($("course"), isMoving() ? bearing(fix.track) : UNKNOWN);
  const pole = state.view.above_ground ?? 0;
  const usual = pole ? "heightOfGround" : "height";
  write($("height-name"), t(height === undefined && "h_ellipsoid" in fix ? "heightEllipsoid" : usual));
  write($("height"), number((height ?? fix.h_ellipsoid) - pole, isFine() ? 2 : 0));
}

function showSheet({ place, sheet_name: name }, scan) {
  const absent = preferences.sheet === "none" ? t("scansHidden") : place ? t("noScan") : UNKNOWN;
  write($("sheet-title"), scan?.title.replace(/(\d) (?=000)/g, "$1\u00a0") ?? absent);
  write($("sheet-name"), withSeries(name));
}

function showQuality(fix) {
  const { metres, isRough } = accuracy();
  const quality = fix.quality ? t(`quality_${fix.quality}`) : "";
  const precision = [
    metres > 0 &&
      `${isRough ? "≈" : "±"}\u00a0${metres < 1 ? `${number(metres, 2)} m` : distance(metres)}`,
    "sats" in fix && t("satellites", fix.sats),
    "hdop" in fix && `HDOP ${number(fix.hdop, 1)}`,
  ];
  write($("quality"), fix.mode ? `${quality} ${fix.mode}D` : t("noFix"));
  write(
    $("precision"),
    precision
      .filter(Boolean)
      .map((part) => part.replaceAll(" ", "\u00a0"))
      .join("\u2002 "),
  );
  $("quality").classList.toggle("doubtful", UNMEASURED.includes(fix.quality));
}

const isAboutDatum = ({ code }) => ["potsdam-accuracy", "borowa-gora-accuracy"].includes(code);

function showNotes(fix, view, scan) {
  const logError = state.link === "up" && state.status?.log_error;
  const warnings = [
    UNMEASURED.includes(fix.quality) && t(fix.quality),
    state.link === "up" && state.fix?.flags.includes("interference") && t("interference"),
    fix.flags.includes("simulated") && t("simulated"),
    view.reading?.outside_control && t("outside_control"),
    scan?.fit?.warnings.some((warning) => !isAboutDatum(warning)) && t("sheetWarning"),
    logError && t("logError", explain(logError)),
    ...state.failures.map((failure) => explain(failure)),
  ];
  const unusable = state.scans.filter(({ problem }) => problem).length;
  const remarks = [
    ...(scan?.fit?.warnings ?? []).filter(isAboutDatum).map(({ code }) => t(`note_${code}`)),
    !scan && preferences.sheet !== "none" && unusable && t("unusable", unusable),
    view.feed_zone && t("feedZone", view.feed_zone),
    scan?.id === preferences.sheet && t("byHand"),
    !view.reading?.outside_control && fix.flags.includes("outside_control") && t("outside_control"),
    ...fix.flags.filter((flag) => !SHOWN_ELSEWHERE.includes(flag)).map((flag) => t(flag)),
  ];
  const items = (texts, className) =>
    texts.filter(Boolean).map((text) => element("li", { className }, text));
  const notes = [...items(warnings, "warning"), ...items(remarks, "")];
  if (notes.map((note) => note.textContent).join("") !== $("notes").textContent) {
    $("notes").replaceChildren(...notes);
  }
}

on("update scans", () => {
  const [fix, view] = [liveFix(), state.view];
  const scan = state.scans.find(({ id }) => id === view.sheet);
  showCoordinates(view);
  showMotion(fix);
  showSheet(view, scan);
  showQuality(fix);
  showNotes(fix, view, scan);
});
