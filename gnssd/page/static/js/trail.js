// The trail, in short pieces: a new point then costs little, and the oldest can be dropped.

import { GLIDE_MS } from "./camera.js";
import { haloed, project, vectorLayer } from "./map.js";
import { on, preferences } from "./state.js";

const PIECE_POINTS = 200;

const { layer, source } = vectorLayer("trail", () => haloed("trail", 4));
let pieces = [];
let count = 0;

const length = (piece) => piece.getGeometry().getFlatCoordinates().length / 2;

function extend([lon, lat, starts]) {
  const point = project([lon, lat]);
  const last = starts ? undefined : pieces.at(-1);
  count += 1;
  if (last && length(last) < PIECE_POINTS) return last.getGeometry().appendCoordinate(point);
  const joint = last ? [last.getGeometry().getLastCoordinate()] : [];
  count += joint.length;
  pieces.push(new ol.Feature(new ol.geom.LineString([...joint, point])));
}

function add({ trail, trail_restarts: restarts, trail_limit: limit }) {
  if (restarts) {
    source.clear(true);
    [pieces, count] = [[], 0];
  }
  const known = pieces.length;
  trail.forEach(extend);
  if (pieces.length > known) source.addFeatures(pieces.slice(known)); // even none would redraw
  while (count > limit + PIECE_POINTS) {
    count -= length(pieces[0]);
    source.removeFeature(pieces.shift());
  }
}

// After the marker's glide, or the trail would run ahead of it.
on("travelled", (pulse) => setTimeout(add, GLIDE_MS, pulse));
on("trail", (isWanted) => layer.setVisible(isWanted));
layer.setVisible(preferences.trail);
