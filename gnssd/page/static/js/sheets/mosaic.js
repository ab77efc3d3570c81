// All the sheets in sight as one map, which the server joins tile by tile.
// The event "series" gives the series in sight whenever they have been asked for.

import { ask, oneAtATime, pause } from "../api.js";
import { toast } from "../dialogs.js";
import { $ } from "../dom.js";
import { depth, map, unproject, view } from "../map.js";
import { explain } from "../reasons.js";
import { emit, on, preferences, state } from "../state.js";
import { addWords, t } from "../words.js";

/** @typedef {{only?: string, lifted?: string, above?: string}} Stacking */

addWords({ andMoreSheets: ["{0}, and {1} more", "{0} i jeszcze {1}"] });

const AHEAD_M = 3000; // sheets so near are made ready before they come into sight
const REDRAW_MS = 2000; // while sheets are being prepared, and after a tile has failed
const DEEPEST_ZOOM = 23;
const LAST_LATITUDE = 85;
const DENSITY = devicePixelRatio > 1.4 ? 2 : 1;

/** What a source of the server's tiles needs, besides its address and its deepest zoom. */
export const TILE_OPTIONS = {
  tileSize: 256 / DENSITY,
  tilePixelRatio: DENSITY,
  zDirection: -1,
  transition: 0,
  wrapX: false,
};

const layers = [newLayer(0), newLayer(1)]; // the second is the upper of two compared series
const reported = new Set();
/** @type {string[]} */
let compared = [];
/** @type {Stacking} */
let stacking = {};
let failures = 0;
let drawnAt = 0;
let lastChoice = "";

/** @param {number} rank */
function newLayer(rank) {
  const layer = new ol.layer.Tile({
    className: "scans",
    zIndex: depth("scans") + rank,
    cacheSize: 256,
    visible: false,
  });
  map.addLayer(layer);
  return layer;
}

/** The id of the sheet at the position, or of the one chosen by hand. */
export const currentSheet = () => /** @type {{sheet?: string}} */ (state.view).sheet;
export const isByHand = () => preferences.sheet === currentSheet();
const isShown = () =>
  preferences.sheet !== "none" && !isByHand() && state.scans.some(({ extent }) => extent);

/**
 * Shows these two series alone, the second over the first; or, given none, all of them.
 * @param {string[]} ids
 */
export function showOnly(ids) {
  compared = ids;
  update();
}

/** @param {number} opacity of the upper of two compared series */
export const fade = (opacity) => layers[1].setOpacity(opacity);

/** @returns {Stacking} the one that the user mostly sees */
export const seenStacking = () =>
  compared.length ? { only: compared[Number(layers[1].getOpacity() >= 0.5)] } : stacking;

/**
 * @param {string} title
 * @param {number} fraction
 */
export function reportPreparing(title, fraction) {
  $("preparing").hidden = false;
  $("preparing").querySelector("span").textContent = t("preparing", title);
  $("preparing").querySelector("progress").value = fraction;
}

function sight() {
  const world = ol.proj.get("EPSG:3857").getExtent();
  const around = ol.extent.buffer(view.calculateExtent(), AHEAD_M);
  const [left, bottom, right, top] = ol.extent.getIntersection(around, world);
  /** @param {number[]} corner */
  const place = (corner) => {
    const [lon, lat] = unproject(corner);
    return [lon, Math.max(-LAST_LATITUDE, Math.min(lat, LAST_LATITUDE))];
  };
  return {
    bounds: [...place([left, bottom]), ...place([right, top])],
    zoom: Math.ceil(view.getZoom()) + Math.log2(DENSITY),
    sheet: currentSheet() ?? "",
    only: compared,
  };
}

/**
 * A new address makes the layer fetch its tiles again, and keep the old ones until they come.
 * @param {any} layer
 * @param {Record<string, string>} query
 */
function point(layer, query) {
  const url = `api/mosaic/{z}/{x}/{y}?${new URLSearchParams(query)}`;
  if (!layer.getSource()) {
    layer.setSource(new ol.source.XYZ({ url, maxZoom: DEEPEST_ZOOM, ...TILE_OPTIONS }));
    layer.getSource().on("tileloaderror", retry);
  } else if (layer.getSource().getUrls()[0] !== url) {
    layer.getSource().setUrl(url);
  }
}

/** @param {{version: string, copies_made: number}} mosaic */
function draw({ version, copies_made: copies }) {
  /** @type {Stacking[]} */
  const wanted = compared.length ? compared.map((only) => ({ only })) : [stacking];
  layers.forEach((layer, rank) => {
    const isUsed = isShown() && rank < wanted.length && !compared[rank]?.startsWith("online:");
    if (isUsed) point(layer, { ...wanted[rank], v: `${version}.${copies}.${failures}` });
    else layer.setSource(null);
    layer.setVisible(isUsed);
  });
  drawnAt = Date.now();
}

const update = oneAtATime(async () => {
  if (!isShown()) {
    draw({ version: "", copies_made: 0 });
    return emit("series", []);
  }
  const mosaic = await ask("POST", "mosaic", sight()).catch((error) => {
    retry();
    throw error;
  });
  const { preparing, problems } = mosaic;
  stacking = mosaic.stacking;
  if (!preparing || Date.now() - drawnAt > REDRAW_MS) draw(mosaic);
  emit("series", mosaic.series);
  const problem = problems.length && explain(problems[0]);
  if (problem && !reported.has(problem)) toast(problem);
  reported.add(problem);
  $("preparing").hidden = !preparing || !isShown();
  if (preparing) {
    const { title, left, fraction } = preparing;
    if (isShown())
      reportPreparing(left > 1 ? t("andMoreSheets", title, left - 1) : title, fraction);
    update();
  }
});

// A tile that failed is never asked for again under the same address.
const retry = oneAtATime(async () => {
  do await pause(REDRAW_MS);
  while (state.link !== "up");
  failures += 1;
  update();
});

on("scans", () => {
  reported.clear();
  update();
});
on("update", () => {
  const choice = `${preferences.sheet} ${currentSheet()}`;
  if (choice !== lastChoice) update();
  lastChoice = choice;
});

// A map that follows a vehicle never comes to rest, so its moves are measured, not awaited.
let asked = { centre: view.getCenter(), zoom: 0 };
map.on("postrender", () => {
  const now = { centre: view.getCenter(), zoom: Math.ceil(view.getZoom()) };
  const step = Math.max(AHEAD_M / 3, 20 * view.getResolution());
  if (now.zoom === asked.zoom && ol.coordinate.distance(now.centre, asked.centre) < step) return;
  asked = now;
  update();
});
map.on("change:size", update);
on("open-sheets", update);
