// The kilometre lines' values along the left and bottom edges, like a sheet's frame.
// They show over scans too, whose own frame is clipped or far off the screen.

import { colour } from "./appearance.js";
import { element } from "./dom.js";
import { angle, number, systemName } from "./format.js";
import { depth, map, project } from "./map.js";
import { on, state } from "./state.js";

const HEIGHT = 22;
const PADDING = 5;
const TICK = 7;

const canvas = element("canvas", { className: "labels" });
const layer = new ol.layer.Layer({ render, zIndex: depth("labels") });
let grid = { lines: [] };

export function showLabels(loaded) {
  grid = {
    ...loaded,
    lines: loaded.lines.map((line) => ({ ...line, points: line.path.map(project) })),
  };
  layer.changed();
}

function label({ axis, value }) {
  if (grid.kind === "geographic") return angle(value, axis, 0).replace(/(00′)?00″/, "");
  const decimals = grid.step >= 1000 ? 0 : grid.step >= 100 ? 1 : 2;
  return `${axis === "north" ? "X" : "Y"} ${number(value / 1000, decimals)}`;
}

/** Where a path of pixels crosses `level` on one axis: the coordinate on the other. */
function crossing(pixels, axis, level) {
  for (let index = 1; index < pixels.length; index++) {
    const [from, to] = [pixels[index - 1], pixels[index]];
    const part = (level - from[axis]) / (to[axis] - from[axis]);
    if (part >= 0 && part <= 1) return from[1 - axis] + part * (to[1 - axis] - from[1 - axis]);
  }
  return NaN;
}

function render({ size: [width, height], pixelRatio, coordinateToPixelTransform: toPixel }) {
  [canvas.width, canvas.height] = [width * pixelRatio, height * pixelRatio];
  const context = canvas.getContext("2d");
  context.scale(pixelRatio, pixelRatio);
  Object.assign(context, { font: "600 13px system-ui, sans-serif", textBaseline: "middle" });
  const taken = [];

  function plate(text, place, tick) {
    const wide = context.measureText(text).width + 2 * PADDING;
    const [left, top] = place(wide);
    const box = [left, top, left + wide, top + HEIGHT];
    const fits = ol.extent.containsExtent([0, 0, width, height], box);
    if (!fits || taken.some((other) => ol.extent.intersects(other, box))) return;
    taken.push(box);
    context.fillStyle = `${colour("paper")}e6`;
    context.fillRect(left, top, wide, HEIGHT);
    context.fillStyle = colour("ink");
    context.fillText(text, left + PADDING, top + HEIGHT / 2 + 1);
    if (tick) context.fillRect(...tick);
  }

  // Lines of another grid than the readout's must say so.
  if (grid.label && grid.label !== state.view.grid)
    plate(systemName(grid.label), () => [0, height - HEIGHT]);
  for (const line of grid.lines) {
    const pixels = line.points.map((point) => ol.transform.apply(toPixel, [...point]));
    const [y, x] = [crossing(pixels, 0, 0), crossing(pixels, 1, height)];
    plate(label(line), () => [TICK, y - HEIGHT / 2], [0, y - 1, TICK, 2]);
    plate(label(line), (wide) => [x - wide / 2, height - HEIGHT - TICK], [
      x - 1,
      height - TICK,
      2,
      TICK,
    ]);
    // A line that ends in sight, at the edge of its grid's area, is labelled there.
    const [first, isNorth] = [pixels[0], line.axis === "north"];
    plate(label(line), (wide) => [
      first[0] - (isNorth ? wide : wide / 2),
      first[1] - (isNorth ? HEIGHT / 2 : 0),
    ]);
  }
  return canvas;
}

map.addLayer(layer);
on("painted language", () => layer.changed());
