// The coordinates under the mouse, or of a tapped point, which can then be made the target.

import { $, element, press, svg, write } from "./dom.js";
import { inOneLine } from "./format.js";
import { goTo } from "./goto.js";
import { wish } from "./link.js";
import { map, project, refill, stroke, unproject, vectorLayer } from "./map.js";
import { emit, on, state } from "./state.js";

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
let picked = null; // { place, name, pixel }, with `id` for a waypoint and `follow` for a vehicle
let sent = "null";
let tapTaker = null;
let isOpen = false; // whether all the actions are shown

const actions = [];
const menu = element("div", { id: "cursor-actions" });
const dots = svg("path", { d: "M4 12h.01M12 12h.01M20 12h.01", "stroke-width": 4 });
const more = element("button", { id: "cursor-more" }, svg("svg", { viewBox: "0 0 24 24" }, dots));
more.onclick = () => showActions(!isOpen);
more.dataset.label = "more";
$("cursor").prepend(menu);
$("cursor-close").before(more);

/**
 * Adds a button to the chip of a tapped place. `label(picked)` gives its text, or nothing to leave
 * it out. It waits behind the chip's More button, unless it `isProminent`.
 * @param {{label: (picked: any) => any, run: (picked: any) => any, isProminent?: boolean}} action
 */
export const addPlaceAction = (action) => actions.push(action);

/**
 * Gives the map's taps to `taker` instead of the chip, until it is called with null.
 * @param {?(picked: any) => any} taker
 */
export function takeTaps(taker) {
  tapTaker = taker;
  pick(null);
}

function showActions(wantsAll) {
  const point = picked;
  isOpen = wantsAll;
  const offered = point ? actions.filter(({ label }) => label(point)) : [];
  const shown = offered.filter(({ isProminent }) => wantsAll || isProminent);
  const button = ({ label, run }) =>
    element("button", { onclick: () => (pick(null), run(point)) }, label(point));
  menu.replaceChildren(...shown.map(button));
  more.hidden = offered.every(({ isProminent }) => isProminent);
  press(more, wantsAll); // it stays in place, or a second tap would land on Go here
}

export function pick(point) {
  const staysOpen = point?.place === picked?.place && isOpen;
  picked = point;
  showActions(staysOpen);
  state.view.cursor = undefined;
  refill(source, point ? [new ol.Feature(new ol.geom.Point(project(point.place)))] : []);
  send();
  show();
  emit("picked", point);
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
  (tapTaker ?? pick)({ place: unproject(coordinate), ...waypoint, pixel });
});
$("map").onpointerleave = () => (hovered = null);
$("cursor-close").onclick = () => pick(null);
$("cursor-go").onclick = () => {
  if (picked.follow) picked.follow();
  else goTo(picked.place, picked.name, picked.id);
  pick(null);
};
addEventListener("keydown", ({ key }) => key === "Escape" && pick(null));
setInterval(send, EVERY_MS);
on("update", show);
