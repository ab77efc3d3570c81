// The waypoints on the map. Of thousands, only those in sight and apart from each other are drawn.

import { caption, fill, map, project, refill, stroke, vectorLayer, view } from "../map.js";
import { on, state } from "../state.js";
import { isDesigned } from "./waypoint-details.js";

const CAPTION_LETTERS = 28;
const CAPTIONS_UP_TO = 100; // metres a pixel
const CAPTIONS_FROM_PX2 = 70 * 70; // of map for each waypoint, or the names would hide it
const MARGIN_PX = 200; // drawn beyond the edge, so that driving seldom needs a new choice
const CROWD = 60; // up to so many are all drawn, however close
const CELL_PX = 44;
const LETTER_PX = 10;
const CAPTION_HEIGHT_PX = 20;

/** @typedef {{point: number[], place: number[], name: string, id: string, isRing: boolean}} Placed */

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
  const radius = name ? 10 : 6;
  // A point that was only planned is a ring, in which its measurement then shows.
  const ring = { radius: radius + 2, fill: fill("halo"), stroke: stroke("accent", 3) };
  const diamond = { points: 4, radius, fill: fill("accent"), stroke: stroke("halo", 2) };
  const isRing = feature.get("isRing");
  return new ol.style.Style({
    image: isRing ? new ol.style.Circle(ring) : new ol.style.RegularShape(diamond),
    zIndex: isRing ? 0 : 1,
    text: name ? caption(name, "accent", { offsetY: -22 }) : undefined,
  });
}

const { layer, source } = vectorLayer("places", style);
layer.set("isTappable", true);

/**
 * One waypoint of each cell of the map: the newest, so that a fresh mark always shows.
 * @param {Placed[]} waypoints
 */
function thinned(waypoints) {
  if (waypoints.length <= CROWD) return waypoints;
  const side = CELL_PX * view.getResolution();
  /** @param {Placed} waypoint */
  const cellOf = ({ point: [x, y] }) => `${Math.floor(x / side)} ${Math.floor(y / side)}`;
  return [...new Map(waypoints.map((waypoint) => [cellOf(waypoint), waypoint])).values()];
}

/**
 * The waypoints whose captions have room, the newest first.
 * @param {Placed[]} waypoints
 */
function captioned(waypoints) {
  const resolution = view.getResolution();
  /** @type {Map<Placed, number[]>} */
  const boxes = new Map();
  for (const waypoint of [...waypoints].reverse()) {
    const size = [shortened(waypoint.name).length * LETTER_PX, CAPTION_HEIGHT_PX];
    const box = ol.extent.getForViewAndSize(waypoint.point, resolution, 0, size);
    const isFree = ![...boxes.values()].some((other) => ol.extent.intersects(box, other));
    if (isFree) boxes.set(waypoint, box);
  }
  return boxes;
}

function draw() {
  const resolution = view.getResolution();
  const extent = ol.extent.buffer(view.calculateExtent(), MARGIN_PX * resolution);
  drawn = { extent, resolution };
  const near = placed.filter(({ point }) => ol.extent.containsCoordinate(extent, point));
  const shown = thinned(near);
  const room = ol.extent.getArea(extent) / resolution ** 2 / near.length;
  const named = captioned(resolution < CAPTIONS_UP_TO && room > CAPTIONS_FROM_PX2 ? shown : []);
  const features = shown.map((waypoint) => {
    const { point, place, name, id, isRing } = waypoint;
    return new ol.Feature({
      geometry: new ol.geom.Point(point),
      waypoint: { place, name, id },
      isRing,
      caption: named.has(waypoint) && shortened(name),
    });
  });
  refill(source, features);
}

on("waypoints", () => {
  placed = state.waypoints.map((waypoint) => {
    const { lon, lat, name, id } = waypoint;
    const place = [lon, lat];
    return { point: project(place), place, name, id, isRing: isDesigned(waypoint) };
  });
  draw();
});

map.on("moveend", () => {
  const isCovered =
    drawn?.resolution === view.getResolution() &&
    ol.extent.containsExtent(drawn.extent, view.calculateExtent());
  if (placed.length && !isCovered) draw();
});
