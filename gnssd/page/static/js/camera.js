// Where the map looks: following the position or free, north up or course up.

import { isShortcut } from "./dialogs.js";
import { $, press } from "./dom.js";
import { between, pointAhead, steadyTurn } from "./following.js";
import { map, project, unproject, view, wheel } from "./map.js";
import { emit, on, prefer, preferences, state } from "./state.js";

export const GLIDE_MS = 350;
const GLIDE_LIMIT_PX = 150; // anything further is no drive, and is not shown as one
const AHEAD = 0.2; // of the map's height: course up, the marker sits so far below the middle
const PAN_PX = 120;
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const isCalm = matchMedia("(prefers-reduced-motion: reduce)");
let isFollowing = true;
let shown = null; // { point, turn }: where the marker is drawn, and the course that is up
let goal = null;
let goalAt = 0;
let frame = 0;

function aim() {
  if (!isFollowing || !shown || view.getAnimating() || view.getInteracting()) return;
  const turn = preferences.courseUp ? shown.turn : 0;
  const ahead = preferences.courseUp ? AHEAD * map.getSize()[1] * view.getResolution() : 0;
  view.setRotation(-turn);
  view.setCenter(pointAhead({ point: shown.point, turn }, ahead));
}

function glide(from, milliseconds) {
  const done = milliseconds ? Math.min((performance.now() - goalAt) / milliseconds, 1) : 1;
  shown = between(from, goal, ol.easing.easeOut(done));
  emit("moved", shown.point);
  aim();
  if (done < 1) frame = requestAnimationFrame(() => glide(from, milliseconds));
}

function track() {
  if (!state.view.place) {
    shown = goal = null;
    cancelAnimationFrame(frame);
    return emit("moved", null);
  }
  const point = project(state.view.place);
  const turn = steadyTurn(state.heading ?? 0, goal?.turn);
  if (goal && turn === goal.turn && ol.coordinate.equals(point, goal.point)) return;
  if (!preferences.centre && isFollowing) view.setZoom(preferences.zoom);

  const isSparse = performance.now() - goalAt > GLIDE_MS;
  const isNear =
    shown && ol.coordinate.distance(point, shown.point) < GLIDE_LIMIT_PX * view.getResolution();
  goal = { point, turn };
  goalAt = performance.now();
  cancelAnimationFrame(frame);
  glide(shown ?? goal, isSparse && isNear && !isCalm.matches && !document.hidden ? GLIDE_MS : 0);
  if (!preferences.centre) remember();
}

function remember() {
  if (!shown && !preferences.centre) return; // the first fix is still to zoom in
  preferences.zoom = view.getZoom();
  prefer("centre", unproject(view.getCenter()));
}

export function follow(isWanted) {
  isFollowing = isWanted;
  press($("follow"), isWanted);
  wheel.setMouseAnchor(!isWanted);
  aim();
}

export function lookAt(place) {
  follow(false);
  view.setCenter(project(place));
  if (view.getZoom() < 11) view.setZoom(14);
}

export function lookOver(extent) {
  follow(false);
  view.fit(extent, { padding: [40, 40, 40, 40] });
}

function zoom(steps) {
  view.adjustZoom(steps);
  aim();
}

function turnUp() {
  press($("compass"), preferences.courseUp);
  if (preferences.courseUp) return follow(true);
  view.setRotation(0);
  aim();
}

addEventListener("keydown", (event) => {
  if (!isShortcut(event)) return;
  if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? -1 : 1);
  if (event.key in PANS) {
    follow(false);
    const [right, down] = PANS[event.key].map((step) => step * PAN_PX * view.getResolution());
    view.adjustCenter(ol.coordinate.rotate([right, -down], view.getRotation()));
  }
});

$("zoom-in").onclick = () => zoom(1);
$("zoom-out").onclick = () => zoom(-1);
$("follow").onclick = () => follow(!isFollowing);
$("compass").onclick = () => prefer("courseUp", !preferences.courseUp);

map.on("pointerdrag", ({ activePointers }) => activePointers?.length < 2 && follow(false));
map.on(["moveend", "change:size"], aim);
view.on("change:rotation", () => ($("needle").style.rotate = `${view.getRotation()}rad`));
addEventListener("pagehide", remember);
setInterval(remember, 10_000);
on("update", track);
on("courseUp", turnUp);
follow(true);
turnUp();
