// Bare scans place themselves when they are added. Until their corners are confirmed, the map says so.

import { ask } from "../api.js";
import { follow, lookOver } from "../camera.js";
import { toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { caption, dashes, haloed, project, refill, vectorLayer } from "../map.js";
import { on, prefer, preferences, state } from "../state.js";
import { t } from "../words.js";
import "./reasons.js";
import "./words.js";
import { check, propose } from "./dialog.js";

const warning = element("span");
const checkButton = element("button", { onclick: () => placeAll([currentScan()]) });
const chip = element(
  "div",
  { id: "unconfirmed", className: "chip", hidden: true },
  warning,
  checkButton,
);
$("preparing").before(chip);

const outlines = vectorLayer(
  "linesOnTop",
  (/** @type {any} */ outline, /** @type {number} */ resolution) => [
    ...haloed("target", 3, dashes(outline, resolution, [12, 10])),
    new ol.style.Style({
      text: caption(t("unconfirmed"), "target", { placement: "line", offsetY: 14 }),
    }),
  ],
);

/** @returns {any} */
const shown = () => state.view;
const currentScan = () => state.scans.find(({ id }) => id === shown().sheet);

/** @param {any} scan */
const outlineOf = (scan) =>
  new ol.geom.Polygon([
    [...scan.fit.border, scan.fit.border[0]].map(([lat, lon]) => project([lon, lat])),
  ]);

/** Goes to the vehicle if it is on the sheet, and else to the sheet. @param {any} scan */
function reveal(scan) {
  const outline = outlineOf(scan);
  const { place } = shown();
  if (preferences.sheet !== "auto") prefer("sheet", "auto");
  if (place && outline.intersectsCoordinate(project(place))) follow(true);
  else lookOver(outline.getExtent());
}

/**
 * All are searched, one after another, while the user checks them. Closing the dialog ends only
 * the checking.
 * @param {any[]} scans
 */
async function placeAll(scans) {
  /** @type {HTMLDialogElement} */ ($("sheets")).close();
  /** @type {Promise<any>} */
  let previous = Promise.resolve();
  const searches = scans.map((scan) => {
    previous = previous.then(() => propose(scan));
    return previous;
  });
  for (const [index, scan] of scans.entries()) {
    // Another dialog may hold unsaved work. The scans stay marked, to be checked later.
    if (document.querySelector("dialog[open]")) return;
    const confirmed = await check(scan, searches[index]);
    if (!confirmed) return;
    if (confirmed.fit) reveal(confirmed);
  }
}

on("files-added", async (/** @type {string[]} */ names) => {
  try {
    const scans = await ask("GET", "sheets");
    const isBare = (/** @type {any} */ scan) => scan.fault === "uncalibrated" && scan.width;
    const bare = scans.filter(
      (/** @type {any} */ scan) => names.includes(scan.name) && isBare(scan),
    );
    if (bare.length) await placeAll(bare);
  } catch (error) {
    toast(error.message);
  }
});

on("place-scan", (/** @type {any} */ scan) => placeAll([scan]));

on("scans", () => {
  const unconfirmed = state.scans.filter((scan) => scan.unconfirmed && !scan.problem);
  refill(
    outlines.source,
    unconfirmed.map((scan) => new ol.Feature(outlineOf(scan))),
  );
});

on("update scans language", () => {
  chip.hidden = !currentScan()?.unconfirmed;
  write(warning, t("sheetUnconfirmed"));
  write(checkButton, t("check"));
  outlines.layer.setVisible(preferences.sheet !== "none");
});
