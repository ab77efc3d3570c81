// The waypoints on the map. Of thousands, only those in sight and apart from each other are drawn.

import { caption, fill, map, project, refill, stroke, vectorLayer, view } from "../map.js";
import { on } from "../state.js";
import { allWaypoints } from "../waypoints.js";

const CAPTION_LETTERS = 28;
const CAPTIONS_UP_TO = 100; // metres a pixel
const MARGIN_PX = 200; // drawn beyond the edge, so that driving seldom needs a new choice
const CROWD = 60; // up to so many are all drawn, however close
const SYMBOL_CELL_PX = [32, 32];
const CAPTION_CELL_PX = [120, 64];

/** @typedef {{point: number[], place: number[], name: string, id: string}} Placed */

/** @type {Placed[]} */
let placed = [];
/** @type {{extent: number[], resolution: number} | null} */
let drawn = null;

/** @param {string} name */
function shortened(name) {
  const letters = [...name];
  return letters.slice(0, CAPTION_LETTERS).join("") + (letters.length > CAPTION_LETTERS ? "…" : "");
}

/** @param {any} feature */
function style(feature) {
  const name = feature.get("caption");
  return new ol.style.Style({
    image: new ol.style.RegularShape({
      points: 4,
      radius: name ? 10 : 7,
      fill: fill("accent"),
      stroke: stroke("halo", 2),
    }),
    text: name ? caption(name, "accent", { offsetY: -22 }) : undefined,
  });
}

const { layer, source } = vectorLayer("places", style);
layer.set("isTappable", true);

/**
 * One waypoint of each cell of the map: the newest, so that a fresh mark always shows.
 * @param {Placed[]} waypoints
 * @param {number[]} cellPx
 */
function thinned(waypoints, cellPx) {
  if (waypoints.length <= CROWD) return waypoints;
  const [width, height] = cellPx.map((pixels) => pixels * view.getResolution());
  /** @param {Placed} waypoint */
  const cellOf = ({ point: [x, y] }) => `${Math.floor(x / width)} ${Math.floor(y / height)}`;
  return [...new Map(waypoints.map((waypoint) => [cellOf(waypoint), waypoint])).values()];
}

function draw() {
  const resolution = view.getResolution();
  const extent = ol.extent.buffer(view.calculateExtent(), MARGIN_PX * resolution);
  drawn = { extent, resolution };
  const near = placed.filter(({ point }) => ol.extent.containsCoordinate(extent, point));
  const shown = thinned(near, SYMBOL_CELL_PX);
  const named = new Set(resolution < CAPTIONS_UP_TO ? thinned(shown, CAPTION_CELL_PX) : []);
  const features = shown.map((waypoint) => {
    const { point, place, name, id } = waypoint;
    return new ol.Feature({
      geometry: new ol.geom.Point(point),
      waypoint: { place, name, id },
      caption: named.has(waypoint) && shortened(name),
    });
  });
  refill(source, features);
}

on("waypoints", () => {
  placed = allWaypoints().map(({ lon, lat, name, id }) => {
    return { point: project([lon, lat]), place: [lon, lat], name, id };
  });
  draw();
});

map.on("moveend", () => {
  const isCovered =
    drawn?.resolution === view.getResolution() &&
    ol.extent.containsExtent(drawn.extent, view.calculateExtent());
  if (placed.length && !isCovered) draw();
});
