// Going to a point: the line to it, and the distance and bearing.

import { lookAt } from "./camera.js";
import { $, write } from "./dom.js";
import { UNKNOWN, bearing, coordinates, distance, inOneLine } from "./format.js";
import { dashes, haloed, project, refill, stroke, vectorLayer, view } from "./map.js";
import { on, prefer, preferences, state } from "./state.js";
import { t } from "./words.js";

let position = null;

const ring = (radius, name, width) =>
  new ol.style.Style({ image: new ol.style.Circle({ radius, stroke: stroke(name, width) }) });

const { source } = vectorLayer("places", (feature, resolution) =>
  feature.get("isLine")
    ? haloed("target", 3, dashes(feature, resolution, [12, 10]))
    : [ring(14, "halo", 8), ring(14, "target", 4), ring(1.5, "target", 3)],
);

/** @param {{system?: string, coordinates?: number[]}} [origin] of a typed point */
export function goTo(place, name = "", id = undefined, origin = undefined) {
  state.view.leg = state.view.target = undefined; // they are still the last target's
  prefer("target", { place, name, id, ...origin });
  if (state.health !== "live") lookAt(place);
}

let drawn = "";

function draw() {
  const end = preferences.target && project(preferences.target.place);
  const look = JSON.stringify([end, position, state.health]);
  if (look === drawn) return;
  drawn = look;
  const features = end ? [new ol.Feature(new ol.geom.Point(end))] : [];
  if (end && position && state.health === "live") {
    features.push(
      new ol.Feature({ geometry: new ol.geom.LineString([end, position]), isLine: true }),
    );
  }
  if (features.length || !source.isEmpty()) refill(source, features);
}

/** Bare figures only where they are in the readout's own grid. */
function targetCoordinates({ target, grid }) {
  if (!target) return "";
  return target.label === grid ? coordinates(target).join(" · ") : inOneLine(target);
}

function show() {
  const { target } = preferences;
  $("leg").hidden = !target;
  draw();
  if (!target) return;
  const leg = state.health === "live" ? state.view.leg : undefined;
  const words = leg?.grid_bearing === null ? "trueBearing" : "bearings";
  write($("leg-distance"), leg ? distance(leg.metres) : UNKNOWN);
  write($("leg-bearing"), leg ? t(words, bearing(leg.bearing), bearing(leg.grid_bearing)) : "");
  write($("leg-name"), target.name || targetCoordinates(state.view));
  turnArrow();
}

/** Walking or standing, the arrow points as the line on the map does, and its ring shows north. */
function turnArrow() {
  const leg = state.health === "live" ? state.view.leg : undefined;
  const north = (view.getRotation() * 180) / Math.PI;
  $("leg-arrow").style.visibility = leg ? "" : "hidden";
  if (!leg) return;
  $("leg-north").style.rotate = `${Math.round(north)}deg`;
  $("leg-needle").style.rotate = `${Math.round(north + leg.bearing)}deg`;
}

view.on("change:rotation", turnArrow);
$("leg-show").onclick = () => lookAt(preferences.target.place);
$("leg-stop").onclick = () => prefer("target", null);
on("update target", show);
on("moved", (point) => {
  position = point;
  draw();
});
