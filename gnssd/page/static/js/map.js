// The map and what its layers share. It is in Web Mercator, and places are WGS-84 [lon, lat].

import { colour } from "./appearance.js";
import { $ } from "./dom.js";
import { on, preferences } from "./state.js";

const POLAND = { centre: [19.2, 52], zoom: 6.3 };
const LONGEST_DASHED_PX = 5000;
const LAYERS = [
  "land",
  "outlines",
  "linesBelow",
  "scans",
  "linesOnTop",
  "overlays",
  "trail",
  "places",
  "marker",
  "labels",
];

export const project = (place) => ol.proj.fromLonLat(place);
export const unproject = (point) => ol.proj.toLonLat(point);
export const depth = (layer) => LAYERS.indexOf(layer) * 100;

export const view = new ol.View({
  center: project(preferences.centre ?? POLAND.centre),
  zoom: preferences.centre ? preferences.zoom : POLAND.zoom,
  minZoom: 3,
  maxZoom: 22,
  constrainRotation: false,
});

export const wheel = new ol.interaction.MouseWheelZoom();

export const map = new ol.Map({
  target: $("map"),
  view,
  controls: [new ol.control.ScaleLine({ minWidth: 50, maxWidth: 125 })],
  interactions: [new ol.interaction.DragPan(), new ol.interaction.PinchZoom(), wheel],
  moveTolerance: 8, // a finger in a moving car is never still
  maxTilesLoading: 4, // of a browser's six connections, so that a tap need not queue
});

export const metresPerPixel = (point = view.getCenter()) =>
  view.getResolution() * Math.cos((unproject(point)[1] * Math.PI) / 180);

export const stroke = (name, width, lineDash) =>
  new ol.style.Stroke({ color: colour(name), width, lineDash });
export const fill = (name, opacity = "") => new ol.style.Fill({ color: colour(name) + opacity });

/** `pattern`, unless the line is very long: a canvas works out every dash, even off the screen. */
export function dashes(feature, resolution, pattern) {
  const size = Math.max(...ol.extent.getSize(feature.getGeometry().getExtent()));
  return size < LONGEST_DASHED_PX * resolution ? pattern : undefined;
}

/** A line that shows on any scan. */
export const haloed = (name, width, lineDash) => [
  new ol.style.Style({ stroke: stroke("halo", width + 3, lineDash) }),
  new ol.style.Style({ stroke: stroke(name, width, lineDash), zIndex: 1 }),
];

export const caption = (text, name, options) =>
  new ol.style.Text({
    text,
    font: "600 15px system-ui, sans-serif",
    fill: fill(name),
    stroke: stroke("halo", 4),
    ...options,
  });

export function vectorLayer(name, style) {
  const source = new ol.source.Vector({ wrapX: false });
  const layer = new ol.layer.Vector({
    source,
    style,
    zIndex: depth(name),
    updateWhileInteracting: true,
  });
  map.addLayer(layer);
  on("painted language", () => layer.changed());
  return { layer, source };
}

export function refill(source, features) {
  source.clear(true);
  source.addFeatures(features);
}
