// Staking out: near the target, an RTK fix turns go-to into a close-up dial.

import { toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { systemName, UNKNOWN } from "../format.js";
import { goTo } from "../goto.js";
import { wish } from "../link.js";
import { liveFix } from "../readout.js";
import { chime } from "../sounds.js";
import { on, preferences, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { Dial } from "./dial.js";
import {
  decimalsFor,
  doubtAbout,
  heightDecimalsFor,
  heightsBasis,
  isWithinCloseUp,
  isWithinTolerance,
  length,
  ON_POINT_M,
  wayAlong,
} from "./guidance.js";
import { openMeasuring, targetWaypoint } from "./measuring.js";
import { PoleField } from "./pole.js";

const SMALLEST_RANGE_M = [5, 1, 0.1]; // by decimals

let isCloseUp = false;
let isOnPoint = false;
let wasFixed = false;
let stakeId = ""; // comes back with the server's answer, which may still be for the last target

const title = element("b", { id: "stake-name" });
const verdict = element("p", { id: "stake-verdict" });
const dial = new Dial("stakingOut", 10);
const [north, east, height] = ["north", "east", "height"].map((axis) =>
  element("p", { id: `stake-${axis}` }, element("small"), element("b")),
);
const footnote = element("small", { id: "stake-note" });
const measure = worded("button", "measure", {
  id: "stake-measure",
  className: "primary",
  onclick: () => openMeasuring(preferences.target.name),
});
const next = element("button", { id: "stake-next", onclick: goToNext });
const pole = new PoleField("stake-pole", "antenna_height", (error) => toast(error.message));
const panel = element(
  "section",
  { id: "stake", hidden: true },
  element("header", {}, title, verdict),
  dial.element,
  element("div", { id: "stake-ways" }, north, east, height),
  footnote,
  element("div", { className: "buttons" }, pole.element, measure, next),
);

const latestAnswer = () => state.view.stake;

/** The point after the target in the list that both came from. */
function nextPoint() {
  const origin = targetWaypoint()?.origin;
  if (!origin?.file) return undefined;
  const later = state.waypoints.filter(
    (point) => point.origin?.file === origin.file && point.origin.order > origin.order,
  );
  return later.sort((a, b) => a.origin.order - b.origin.order)[0];
}

function goToNext() {
  const { lon, lat, name, id } = nextPoint();
  goTo([lon, lat], name, id);
}

/** Tells the server what to measure the way to. */
function sendStake() {
  const { target } = preferences;
  stakeId = "";
  if (!target || target.vehicle) return wish({ stake: null });
  const [lon, lat] = target.place;
  const { system, coordinates, leavesReadout } = target;
  const known = targetWaypoint() ?? { lat, lon, origin: { system, coordinates } };
  stakeId = [lon, lat, known.id].join();
  const point = { ...known, v: 1, id: stakeId, name: "", note: undefined }; // a wish must be short
  wish({ stake: { point, leads_readout: !leavesReadout } });
}

/**
 * @param {HTMLElement} row
 * @param {string[]} way
 */
function showWay(row, [words, figure]) {
  write(row.children[0], words);
  write(row.children[1], figure);
}

/**
 * @param {any} miss the ground under the antenna less the target, or undefined
 * @param {number} decimals
 */
function showWays(miss, decimals) {
  const heightDecimals = Math.min(decimals, heightDecimalsFor(liveFix(), latestAnswer()));
  showWay(north, wayAlong(miss, "north", decimals));
  showWay(east, wayAlong(miss, "east", decimals));
  showWay(height, wayAlong(miss, "up", heightDecimals));
  const points = miss ? [[miss.north, miss.east]] : [];
  dial.draw(points, SMALLEST_RANGE_M[decimals], decimals === 2 ? ON_POINT_M.enter : 0);
  if (!miss) return;
  height.hidden = miss.up === undefined;
  const notes = [
    miss.grid ? systemName(miss.grid) : t("trueNorth"),
    !height.hidden && heightsBasis(miss),
    latestAnswer().is_rounded && !height.hidden && t("stakeRounded"),
  ];
  write(footnote, notes.filter(Boolean).join(" · "));
}

function show() {
  const fix = liveFix();
  const answer = state.health === "live" ? latestAnswer() : undefined;
  const miss = preferences.target && answer?.id === stakeId ? answer.miss : undefined;
  const metres = Math.hypot(miss?.north, miss?.east);
  const decimals = decimalsFor(fix);
  isCloseUp = isWithinCloseUp(isCloseUp, metres, fix);
  panel.hidden = !isCloseUp;

  const isFixed = decimals === 2 && !state.jumped;
  const wasOnPoint = isOnPoint;
  isOnPoint = isFixed && isWithinTolerance(wasOnPoint, metres);
  if (isCloseUp && wasFixed && !isFixed) chime("warning");
  if (isOnPoint && !wasOnPoint) chime("arrived");
  wasFixed = isFixed;
  if (!isCloseUp) return;

  const doubt = state.jumped ? t("jump") : doubtAbout(fix, decimals);
  const distance = miss ? t("toGo", length(metres, decimals)) : UNKNOWN;
  panel.dataset.state = doubt ? "doubtful" : isOnPoint ? "on-point" : "near";
  const name = preferences.target.name || t("stakingOut");
  write(title, targetWaypoint()?.measurement ? t("asMeasured", name) : name);
  write(verdict, doubt || (isOnPoint ? t("onPoint") : distance));
  showWays(miss, decimals);
  const following = nextPoint();
  next.hidden = !targetWaypoint()?.origin?.file;
  next.disabled = !following;
  write(next, following ? t("nextPoint", following.name) : t("lastPoint"));
}

$("messages").append(panel);
on("target", () => {
  isCloseUp = isOnPoint = false;
});
on("target waypoints", sendStake);
on("update target", show);
