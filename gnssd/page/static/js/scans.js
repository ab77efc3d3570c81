// The scans on the map: the current sheet on top, and around it the few others that are in sight.

import { ask, oneAtATime, pause, prepare, tileAddress } from "./api.js";
import { toast } from "./dialogs.js";
import { $ } from "./dom.js";
import { caption, dashes, depth, map, project, refill, stroke, vectorLayer, view } from "./map.js";
import { emit, on, preferences, state } from "./state.js";
import { t } from "./words.js";

const MOST_LAYERS = 8;
const SMALLEST_PX = 150; // a sheet smaller on the screen is only outlined
const AHEAD_M = 3000; // sheets so near are made ready before they come into sight
const RETRY_MS = 2000;
const DENSITY = devicePixelRatio > 1.4 ? 2 : 1;

const layers = new Map(); // by a scan's key
const failed = new Set();

const key = (scan) => `${scan.id} ${scan.version}`;

const outlines = vectorLayer("outlines", (outline, resolution) => {
  return new ol.style.Style({
    stroke: stroke("accent", 2, dashes(outline, resolution, [1, 6])),
    text: caption(outline.get("title"), "accent"),
  });
});

/** The scans to show, the most needed first. */
function wanted() {
  const current = state.scans.filter((scan) => scan.extent && scan.id === state.view.sheet);
  if (preferences.sheet === "none" || preferences.sheet === state.view.sheet) return current;
  const around = ol.extent.buffer(view.calculateExtent(), AHEAD_M);
  const isLarge = ({ extent }) => ol.extent.getWidth(extent) > SMALLEST_PX * view.getResolution();
  const gap = ({ extent }) =>
    ol.coordinate.distance(ol.extent.getCenter(extent), view.getCenter()) /
    ol.extent.getWidth(extent);
  const others = state.scans
    .filter(
      (scan) => scan.extent && !current.includes(scan) && ol.extent.intersects(scan.extent, around),
    )
    .filter(isLarge)
    .sort((a, b) => gap(a) - gap(b));
  return [...current, ...others].slice(0, MOST_LAYERS);
}

function tileLayer(scan) {
  const squeeze = Math.cos((scan.fit.border[0][0] * Math.PI) / 180);
  const ownZoom = view.getZoomForResolution(scan.fit.metres_per_pixel / squeeze);
  const source = new ol.source.XYZ({
    url: tileAddress(scan, "tile"),
    maxZoom: Math.min(Math.ceil(ownZoom) + 1, 24),
    tileSize: 256 / DENSITY,
    tilePixelRatio: DENSITY,
    zDirection: -1,
    transition: 0,
    wrapX: false,
  });
  // A tile that failed is never asked for again, so the layer is made anew.
  source.once("tileloaderror", async () => {
    await pause(RETRY_MS);
    while (state.link !== "up") await pause(RETRY_MS);
    remove(key(scan));
    update();
  });
  return new ol.layer.Tile({ source, extent: scan.extent, className: "scans", cacheSize: 128 });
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
  const rank = (scan) => (scan.id === state.view.sheet ? 0 : scan.fit.metres_per_pixel);
  scans.sort((a, b) => rank(b) - rank(a) || a.id.localeCompare(b.id));
  scans.forEach((scan, index) => {
    const layer = layers.get(key(scan));
    if (layer && layer.getZIndex() !== depth("scans") + index)
      layer.setZIndex(depth("scans") + index);
  });
}

function report(scan, fraction) {
  const [text, bar] = $("preparing").children;
  $("preparing").hidden = false;
  text.textContent = t("preparing", scan.title);
  bar.value = fraction;
}

const addMissing = oneAtATime(async () => {
  const next = () => wanted().find((scan) => !layers.has(key(scan)) && !failed.has(key(scan)));
  for (let scan = next(); scan && state.link === "up"; scan = next()) {
    try {
      if (
        await prepare(
          scan,
          () => next() === scan,
          (fraction) => report(scan, fraction),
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

const load = oneAtATime(async () => {
  const scans = await ask("GET", "sheets");
  const features = [];
  for (const scan of scans.filter(({ problem }) => !problem)) {
    const geometry = new ol.geom.Polygon([
      scan.fit.border.map(([lat, lon]) => project([lon, lat])),
    ]);
    scan.extent = geometry.getExtent();
    features.push(new ol.Feature({ geometry, title: scan.title }));
  }
  state.scans = scans;
  failed.clear();
  refill(outlines.source, features);
  emit("scans");
});

on("sheets-changed", load);
on("update scans", update);
map.on("moveend", update);
