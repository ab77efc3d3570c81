// "I am here": shifting a sheet that is locally off, so that a tapped spot lies under the marker.

import { ask } from "../api.js";
import { addPlaceAction } from "../cursor.js";
import { toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { distance } from "../format.js";
import { project } from "../map.js";
import { on, preferences, state } from "../state.js";
import { addWords, t } from "../words.js";
import { currentSheet, isByHand, seenStacking } from "./mosaic.js";

/** @typedef {{north: number, east: number}} Shift */
/** @typedef {{id: string, title: string, shift: ?Shift}} Scan */

addWords({
  iAmHere: ["I am here: shift the sheet", "Jestem tutaj: przesuń arkusz"],
  sheetShifted: ["Sheet shifted by {0}", "Arkusz przesunięty o {0}"],
  undoShift: ["Undo", "Cofnij"],
});

const note = element("p", { id: "shift-note", hidden: true });
$("notes").after(note);

/** @param {Shift} shift */
const described = ({ north, east }) => t("sheetShifted", distance(Math.hypot(north, east)));

/**
 * @param {Scan} scan
 * @param {?Shift} shift
 */
const setShift = ({ id }, shift) =>
  ask("PUT", `sheets/${id}/shift`, { shift }).catch((error) => toast(error.message));

/**
 * For the list of sheets: how far one is shifted, and a button that puts it back.
 * @param {Scan} scan
 */
export const shiftRow = (scan) =>
  element(
    "div",
    { className: "row shift" },
    element("span", {}, described(scan.shift)),
    element("button", { onclick: () => setShift(scan, null) }, t("undoShift")),
  );

/** @param {{place: number[]}} picked */
function label({ place }) {
  const isOnScan = state.scans.some(
    ({ extent }) => extent && ol.extent.containsCoordinate(extent, project(place)),
  );
  return state.health === "live" && preferences.sheet !== "none" && isOnScan && t("iAmHere");
}

/** @param {{place: number[]}} picked */
async function run({ place }) {
  const sheet = isByHand() ? preferences.sheet : "";
  try {
    const asked = { place, seq: state.fix.seq, sheet, stacking: seenStacking() };
    const { scan, before } = await ask("POST", "here", asked);
    const undo = { text: t("undoShift"), action: () => setShift(scan, before) };
    toast(`${scan.title}: ${described(scan.shift)}`, undo);
  } catch (error) {
    toast(error.message);
  }
}

addPlaceAction({ label, run });
on("update scans language", () => {
  const shift = state.scans.find(({ id }) => id === currentSheet())?.shift;
  note.hidden = !shift;
  if (shift) write(note, described(shift));
});
