// The coordinates under the mouse, or of a tapped point, which can then be made the target.

import { $, write } from "./dom.js";
import { inOneLine } from "./format.js";
import { goTo } from "./goto.js";
import { wish } from "./link.js";
import { map, project, refill, stroke, unproject, vectorLayer } from "./map.js";
import { on, state } from "./state.js";

const EVERY_MS = 80;

const cross = (name, width) =>
  new ol.style.Style({
    image: new ol.style.RegularShape({
      points: 4,
      radius: 14,
      radius2: 0,
      stroke: stroke(name, width),
    }),
  });
const { source } = vectorLayer("places", () => [cross("halo", 6), cross("ink", 2)]);

let hovered = null; // a pixel: the map moves beneath a still mouse
let picked = null; // { place, name }
let sent = "null";

function pick(point) {
  picked = point;
  state.view.cursor = undefined;
  refill(source, point ? [new ol.Feature(new ol.geom.Point(project(point.place)))] : []);
  send();
  show();
}

function send() {
  const beneath = hovered && map.getCoordinateFromPixel(hovered);
  const cursor = picked?.place ?? (beneath && unproject(beneath));
  if (JSON.stringify(cursor) !== sent) wish({ cursor });
  sent = JSON.stringify(cursor);
}

function show() {
  const reading = (picked || hovered) && state.link === "up" && state.view.cursor;
  $("cursor").hidden = !reading;
  $("cursor").classList.toggle("picked", Boolean(picked));
  if (reading)
    write($("cursor-text"), [picked?.name, inOneLine(reading)].filter(Boolean).join(" · "));
}

map.on("pointermove", ({ pixel, originalEvent }) => {
  hovered = originalEvent.pointerType === "touch" ? null : pixel;
});
map.on("click", ({ pixel, coordinate }) => {
  const waypoint = map.forEachFeatureAtPixel(pixel, (feature) => feature.get("waypoint"), {
    hitTolerance: 14,
    layerFilter: (layer) => layer.get("isTappable"),
  });
  pick(waypoint ?? { place: unproject(coordinate) });
});
$("map").onpointerleave = () => (hovered = null);
$("cursor-close").onclick = () => pick(null);
$("cursor-go").onclick = () => {
  goTo(picked.place, picked.name);
  pick(null);
};
addEventListener("keydown", ({ key }) => key === "Escape" && pick(null));
setInterval(send, EVERY_MS);
on("update", show);
