// Where the map looks: following the position or free, north up or course up.
// Any move redraws the whole map, so one that nobody could see is not made.

import { isShortcut } from "./dialogs.js";
import { $, all, press } from "./dom.js";
import { between, clearSpot, steadyTurn } from "./following.js";
import { map, project, unproject, view, wheel } from "./map.js";
import { emit, on, prefer, preferences, state } from "./state.js";

/** @import { Pose } from "./following.js" */

export const GLIDE_MS = 350;
const GLIDE_FROM_PX = 3; // a shorter step looks the same in one frame
const GLIDE_LIMIT_PX = 150; // anything further is no drive, and is not shown as one
const COURSE_UP_DEPTH = 0.7; // of the map's height: the marker sits low, to show the road ahead
const MARKER_REACH_PX = 30;
const PAN_PX = 120;
/** @type {Record<string, number[]>} */
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const OVER_THE_MAP =
  "#messages > *, #map-buttons, .ol-scale-line, main > .chip:not(#cursor), #cursor.picked";

const isCalm = matchMedia("(prefers-reduced-motion: reduce)");
export let isFollowing = true;
/** @type {?Pose} where the marker is drawn, and the course that is up */
let shown = null;
/** @type {?Pose} */
let goal = null;
let goalAt = 0;
let frame = 0;
/** From the middle of the map to the marker, in pixels right and down. */
let offset = [0, 0];

function aim() {
  if (!isFollowing || !shown || view.getAnimating() || view.getInteracting()) return;
  const rotation = preferences.courseUp ? -shown.turn : 0;
  const [right, down] = offset.map((pixels) => pixels * view.getResolution());
  const centre = ol.coordinate.add(ol.coordinate.rotate([-right, down], rotation), shown.point);
  if (rotation !== view.getRotation()) view.setRotation(rotation);
  if (!ol.coordinate.equals(centre, view.getCenter())) view.setCenter(centre);
}

/** Keeps the marker from under the banners, the dial and the buttons. */
function makeRoom() {
  const { left, top, width, height } = $("map").getBoundingClientRect();
  const covered = all(OVER_THE_MAP)
    .map((cover) => cover.getBoundingClientRect())
    .filter((box) => box.height)
    .map((box) => [box.left - left, box.top - top, box.right - left, box.bottom - top]);
  const usual = [width / 2, height * (preferences.courseUp ? COURSE_UP_DEPTH : 0.5)];
  const [x, y] = clearSpot(usual, [width, height], covered, MARKER_REACH_PX);
  offset = [x - width / 2, y - height / 2];
  aim();
}

/**
 * @param {Pose} from
 * @param {number} milliseconds
 */
function glide(from, milliseconds) {
  const done = milliseconds ? Math.min((performance.now() - goalAt) / milliseconds, 1) : 1;
  shown = between(from, goal, ol.easing.easeOut(done));
  emit("moved", shown.point);
  aim();
  if (done < 1) frame = requestAnimationFrame(() => glide(from, milliseconds));
}

function loseTrack() {
  shown = goal = null;
  cancelAnimationFrame(frame);
  emit("moved", null);
}

function track() {
  const { place } = state.view;
  if (document.hidden) return;
  if (!place) return goal && loseTrack();
  if (!preferences.centre && !goal) {
    follow(true); // the first position ever is shown, wherever the user has looked meanwhile
    view.setZoom(preferences.zoom);
  }
  const point = project(place);
  const turn = preferences.courseUp ? steadyTurn(state.heading ?? 0, goal?.turn) : 0;
  const pixels = goal ? ol.coordinate.distance(point, goal.point) / view.getResolution() : Infinity;
  const hasTurned = turn !== goal?.turn;
  if (pixels < 1 && !hasTurned) return;

  const isSparse = performance.now() - goalAt > GLIDE_MS;
  const isDrive = (hasTurned || pixels >= GLIDE_FROM_PX) && pixels < GLIDE_LIMIT_PX;
  goal = { point, turn };
  goalAt = performance.now();
  cancelAnimationFrame(frame);
  glide(shown ?? goal, isSparse && isDrive && !isCalm.matches ? GLIDE_MS : 0);
  if (!preferences.centre) remember();
}

function remember() {
  if (!shown && !preferences.centre) return; // the first fix is still to zoom in
  const centre = unproject(view.getCenter());
  if (preferences.zoom === view.getZoom() && `${centre}` === `${preferences.centre}`) return;
  preferences.zoom = view.getZoom();
  prefer("centre", centre);
}

/** @param {boolean} isWanted */
export function follow(isWanted) {
  isFollowing = isWanted;
  press($("follow"), isWanted);
  wheel.setMouseAnchor(!isWanted);
  aim();
  emit("following");
}

/** @param {number[]} place */
export function lookAt(place) {
  follow(false);
  view.setCenter(project(place));
  if (view.getZoom() < 11) view.setZoom(14);
}

/** @param {number[]} extent */
export function lookOver(extent) {
  follow(false);
  view.fit(extent, { padding: [40, 40, 40, 40] });
}

/** @param {number} steps */
function zoom(steps) {
  view.adjustZoom(steps);
  track();
  aim();
}

function turnUp() {
  press($("compass"), preferences.courseUp);
  if (preferences.courseUp) follow(true);
  else view.setRotation(0);
  goal = null;
  track();
  makeRoom();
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

map.on("pointerdrag", (/** @type {any} */ { activePointers }) => {
  if (activePointers?.length < 2) follow(false);
});
map.on("moveend", aim);
view.on("change:rotation", () => {
  $("needle").style.rotate = `${view.getRotation()}rad`;
});
const sizes = new ResizeObserver(makeRoom);
on("setup", () => {
  for (const part of all("main > *")) sizes.observe(part);
});
document.addEventListener("visibilitychange", () => {
  goalAt = performance.now(); // so that a page that comes back does not glide from an old place
});
addEventListener("pagehide", remember);
setInterval(remember, 10_000);
on("update", track);
on("courseUp", turnUp);
follow(true);
turnUp();
