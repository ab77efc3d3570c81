// The scans: their list, their outlines, and the one that is chosen by hand.

import { ask, oneAtATime, pause, prepare, tileAddress } from "./api.js";
import { follow, isFollowing, lookOver } from "./camera.js";
import { open, toast } from "./dialogs.js";
import { $ } from "./dom.js";
import { caption, dashes, depth, map, project, refill, stroke, vectorLayer, view } from "./map.js";
import "./sheets/compare.js";
import { isByHand, reportPreparing, TILE_OPTIONS } from "./sheets/mosaic.js";
import { emit, on, prefer, preferences, state } from "./state.js";

const RETRY_MS = 2000;

const layers = new Map(); // by a scan's key
const failed = new Set();

const key = (scan) => `${scan.id} ${scan.version}`;

const outlines = vectorLayer("outlines", (outline, resolution) => {
  return new ol.style.Style({
    stroke: stroke("accent", 2, dashes(outline, resolution, [1, 6])),
    text: caption(outline.get("title"), "accent"),
  });
});

const wanted = () =>
  state.scans.filter((scan) => isByHand() && scan.extent && scan.id === state.view.sheet);

function tileLayer(scan) {
  const squeeze = Math.cos((scan.fit.border[0][0] * Math.PI) / 180);
  const ownZoom = view.getZoomForResolution(scan.fit.metres_per_pixel / squeeze);
  const source = new ol.source.XYZ({
    url: tileAddress(scan, "tile"),
    maxZoom: Math.min(Math.ceil(ownZoom) + 1, 24),
    ...TILE_OPTIONS,
  });
  // A tile that failed is never asked for again, so the layer is made anew.
  source.once("tileloaderror", async () => {
    await pause(RETRY_MS);
    while (state.link !== "up") await pause(RETRY_MS);
    remove(key(scan));
    update();
  });
  return new ol.layer.Tile({
    source,
    extent: scan.extent,
    className: "scans",
    zIndex: depth("scans"),
    cacheSize: 128,
  });
}

function remove(name) {
  if (!layers.has(name)) return;
  map.removeLayer(layers.get(name));
  layers.get(name).dispose();
  layers.delete(name);
}

function arrange() {
  const scans = wanted();
  for (const name of layers.keys()) if (!scans.map(key).includes(name)) remove(name);
}

const addMissing = oneAtATime(async () => {
  const next = () => wanted().find((scan) => !layers.has(key(scan)) && !failed.has(key(scan)));
  if (!next()) return;
  for (let scan = next(); scan && state.link === "up"; scan = next()) {
    try {
      if (
        await prepare(
          scan,
          () => next() === scan,
          (fraction) => reportPreparing(scan.title, fraction),
        )
      ) {
        layers.set(key(scan), tileLayer(scan));
        map.addLayer(layers.get(key(scan)));
        arrange();
      }
    } catch (error) {
      failed.add(key(scan));
      if (state.link === "up") toast(`${scan.title}: ${error.message}`);
    }
  }
  $("preparing").hidden = true;
});

function update() {
  arrange();
  addMissing();
}

async function fetchScans() {
  const scans = await ask("GET", "sheets");
  const features = [];
  for (const scan of scans.filter(({ problem }) => !problem)) {
    const geometry = new ol.geom.Polygon([
      scan.fit.border.map(([lat, lon]) => project([lon, lat])),
    ]);
    scan.outline = geometry;
    scan.extent = geometry.getExtent();
    features.push(new ol.Feature({ geometry, title: scan.title }));
  }
  state.scans = scans;
  failed.clear();
  refill(outlines.source, features);
  emit("scans");
}

const load = oneAtATime(fetchScans);

/** Brings into view the scans that are new or changed, or else tells what is wrong with them. */
export async function showNewScans(before) {
  await fetchScans();
  const known = new Set(before.map(key));
  const fresh = state.scans.filter((scan) => !known.has(key(scan)));
  const usable = fresh.filter(({ extent }) => extent);
  if (usable.length) {
    if (preferences.sheet !== "auto") prefer("sheet", "auto");
    if (usable.some(isUnderfoot)) follow(true);
    else lookOver(usable.map(({ extent }) => extent).reduce(ol.extent.extend, ol.extent.createEmpty()));
  }
  const isBeingPlaced = ({ fault, width }) => fault === "uncalibrated" && width;
  const isUnusable = fresh.some((scan) => scan.problem && !isBeingPlaced(scan));
  if (isUnusable && !fresh.some(isBeingPlaced) && !document.querySelector("dialog[open]")) {
    open("sheets");
  }
}

export const isUnderfoot = ({ outline }) =>
  Boolean(state.view.place && outline?.intersectsCoordinate(project(state.view.place)));

/** A sheet chosen by hand must not hide the one under a position that is being followed. */
function leaveDistantSheet() {
  const chosen = state.scans.find(({ id }) => id === preferences.sheet);
  if (chosen && isFollowing && state.view.place && !isUnderfoot(chosen)) prefer("sheet", "auto");
}

on("update scans following", leaveDistantSheet);
on("sheets-changed", load);
on("update scans", update);
