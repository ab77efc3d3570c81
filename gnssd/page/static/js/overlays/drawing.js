// Drawing the overlays. The server sends what lies in and around the view: shapes where they are
// few, and a bitmap of the lines where they are too many.

import { ask, oneAtATime, pause } from "../api.js";
import { colour } from "../appearance.js";
import { element } from "../dom.js";
import { caption, depth, fill, map, refill, stroke, vectorLayer, view } from "../map.js";
import { on } from "../state.js";
import { choices, isAnyShown, overlays } from "./catalog.js";

const [HOLE, POINT, LINE] = [0, 1, 2]; // kinds of path; any other is a polygon's outer ring
const COLOURS = 4;
const MARGIN = 0.25; // of the view's size, on each side
const ZOOM_SLACK = 1.4;
const RETRY_MS = 1000;
// Whole, these would fit in no polygon: a parcel's id, and a forest address.
const PARCEL = /^\d{6}_\d\.\d{4}\.(?:AR_\d+\.)?(.+)$/;
const STAND = /^\d\d-\d\d-\d-\d\d-(\w+) *-(\S+?) *-\d\d$/;

/** @type {?{extent: number[], resolution: number}} */
let drawn = null;
/** @type {?string} */
let highlighted = null;
/** @type {?{width: number, height: number, bits: string, extent: number[]}} */
let bitmap = null;

/**
 * @param {any} feature
 * @returns {any[]}
 */
function styleOf(feature) {
  const { id, tint, label, isPoint } = feature.getProperties();
  const isHighlighted = id === highlighted;
  const width = isHighlighted ? 4 : 2;
  const image = isPoint
    ? new ol.style.Circle({
        declutterMode: "none",
        radius: 3 + width,
        fill: fill(tint),
        stroke: stroke("halo", 2),
      })
    : undefined;
  const text = label
    ? caption(label, tint, { offsetY: isPoint ? -16 : 0, font: "600 14px system-ui, sans-serif" })
    : undefined;
  return [
    new ol.style.Style({
      stroke: stroke("halo", width + 2),
      fill: isHighlighted ? fill(tint, "30") : undefined,
    }),
    new ol.style.Style({ stroke: stroke(tint, width), image, text, zIndex: 1 }),
  ];
}

const { layer, source } = vectorLayer("overlays", styleOf);
layer.setDeclutter(true);

const crowd = new ol.layer.Image({ zIndex: depth("overlays") - 1 });
map.addLayer(crowd);

/** @param {?string} id */
export function highlight(id) {
  if (id !== highlighted) layer.changed();
  highlighted = id;
}

/**
 * A feature for each of a shape's points, lines and polygons.
 * @param {{id: string, layer: string, label?: string, paths: [number, number[]][]}} shape
 * @param {string} tint
 */
function featuresOf({ id, label, paths }, tint) {
  /** @type {any[]} */
  const geometries = [];
  for (const [kind, numbers] of paths) {
    if (kind === POINT) geometries.push(new ol.geom.Point(numbers));
    else if (kind === LINE) geometries.push(new ol.geom.LineString(numbers, "XY"));
    else if (kind !== HOLE) geometries.push(new ol.geom.Polygon(numbers, "XY", [numbers.length]));
    else geometries.at(-1)?.appendLinearRing?.(new ol.geom.LinearRing(numbers, "XY"));
  }
  const short = label?.replace(PARCEL, "$1").replace(STAND, "$1 $2");
  return geometries.map((geometry) => {
    const isPoint = geometry.getType() === "Point";
    return new ol.Feature({ geometry, id, tint, label: short, isPoint });
  });
}

function paintBitmap() {
  if (!bitmap) return crowd.setSource(null);
  const { width, height, bits, extent } = bitmap;
  const [bytes, pixels] = [atob(bits), new ImageData(width, height)];
  for (let at = 0; at < width * height; at++) {
    if (bytes.charCodeAt(at >> 3) & (0x80 >> (at & 7))) pixels.data[4 * at + 3] = 255;
  }
  const canvas = element("canvas", { width, height });
  const context = canvas.getContext("2d");
  context.putImageData(pixels, 0, 0);
  context.globalCompositeOperation = "source-in";
  context.fillStyle = colour("overlay-0");
  context.fillRect(0, 0, width, height);
  const loader = () => ({ image: canvas, extent, pixelRatio: 1 });
  crowd.setSource(new ol.source.Image({ loader, interpolate: false }));
}

const redraw = oneAtATime(
  async () => {
    const resolution = view.getResolution();
    const visible = view.calculateExtent();
    const extent = ol.extent.buffer(visible, MARGIN * Math.min(...ol.extent.getSize(visible)));
    drawn = { extent, resolution };
    const answer = isAnyShown()
      ? await ask("POST", "overlays/view", { extent, resolution, choices: choices() })
      : { shapes: [], bitmap: null };
    const ids = overlays.flatMap(({ layers }) => layers.map(({ id }) => id));
    const tints = new Map(ids.map((id, index) => [id, `overlay-${index % COLOURS}`]));
    /** @param {Parameters<typeof featuresOf>[0]} shape */
    const tinted = (shape) => featuresOf(shape, tints.get(shape.layer) ?? "overlay-0");
    refill(source, answer.shapes.flatMap(tinted));
    bitmap = answer.bitmap && { ...answer.bitmap, extent };
    paintBitmap();
  },
  async () => {
    await pause(RETRY_MS);
    drawn = null;
  },
);

function keepUp() {
  if (!isAnyShown()) return;
  const zoomed = drawn && drawn.resolution / view.getResolution();
  const isCovered = drawn && ol.extent.containsExtent(drawn.extent, view.calculateExtent());
  if (!isCovered || Math.max(zoomed, 1 / zoomed) > ZOOM_SLACK) redraw();
}

map.on("moveend", keepUp);
on("update", keepUp);
on("overlays", () => (drawn || isAnyShown()) && redraw());
on("painted", paintBitmap);
