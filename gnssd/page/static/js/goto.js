// Going to a point: typing it, the line to it, and the distance and bearing.

import { ask } from "./api.js";
import { lookAt } from "./camera.js";
import { $, write } from "./dom.js";
import { UNKNOWN, bearing, coordinates, distance, inOneLine } from "./format.js";
import { isMoving } from "./health.js";
import { dashes, haloed, project, refill, stroke, vectorLayer, view } from "./map.js";
import { pointFields } from "./point-fields.js";
import { on, prefer, preferences, state } from "./state.js";
import { t } from "./words.js";

export const typed = { system: "", fields: [] };
let position = null;

const ring = (radius, name, width) =>
  new ol.style.Style({ image: new ol.style.Circle({ radius, stroke: stroke(name, width) }) });

const { source } = vectorLayer("places", (feature, resolution) =>
  feature.get("isLine")
    ? haloed("target", 3, dashes(feature, resolution, [12, 10]))
    : [ring(14, "halo", 8), ring(14, "target", 4), ring(1.5, "target", 3)],
);

export function goTo(place, name = "", id = undefined, system = undefined) {
  state.view.leg = state.view.target = undefined; // they are still the last target's
  prefer("target", { place, name, id, system });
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
  // On the move the arrow says which way to turn; at rest it agrees with the map.
  const up = isMoving() ? state.heading : (-view.getRotation() * 180) / Math.PI;
  Object.assign($("leg-arrow").style, {
    rotate: `${leg?.bearing - up}deg`,
    visibility: leg ? "" : "hidden",
  });
}

$("goto-form").onsubmit = async (event) => {
  event.preventDefault();
  try {
    goTo(await ask("POST", "place", typed), "", undefined, typed.system);
    $("goto").close();
  } catch (error) {
    $("goto-problem").textContent = error.message;
  }
};

on("open-goto", () => {
  if (!typed.fields.some(Boolean)) typed.system = state.view.grid;
  $("goto-problem").textContent = "";
  $("goto-point").replaceChildren(pointFields(typed));
  // On a touch screen the keyboard would cover the waypoints.
  $("goto-point").querySelector("input").autofocus = matchMedia("(pointer: fine)").matches;
});

$("leg-show").onclick = () => lookAt(preferences.target.place);
$("leg-stop").onclick = () => prefer("target", null);
on("update target", show);
on("moved", (point) => {
  position = point;
  draw();
});
