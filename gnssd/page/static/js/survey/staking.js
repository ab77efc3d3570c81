// Staking out: near the target, an RTK fix turns go-to into a close-up dial.

import { $, element, write } from "../dom.js";
import { number, systemName, UNKNOWN } from "../format.js";
import { goTo } from "../goto.js";
import { wish } from "../link.js";
import { liveFix } from "../readout.js";
import { chime } from "../sounds.js";
import { on, preferences, state } from "../state.js";
import { allWaypoints } from "../waypoints.js";
import { t } from "../words.js";
import { Dial } from "./dial.js";
import { button, openMeasuring, targetWaypoint } from "./measuring.js";
import { plan } from "./plan.js";

// Each pair is for entering and for leaving, so that noise does not make the state flicker.
const CLOSE_UP_M = { enter: 10, leave: 15 };
const ON_POINT_M = { enter: 0.03, leave: 0.06 };
// The worst accuracy that still deserves two decimals of a metre, and one.
const CENTIMETRES_UP_TO_M = 0.05;
const DECIMETRES_UP_TO_M = 0.5;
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
const measure = button("measure", {
  id: "stake-measure",
  className: "primary",
  onclick: () => openMeasuring(preferences.target.name, latestAnswer()?.miss.grid),
});
const next = element("button", { id: "stake-next", onclick: goToNext });
const panel = element(
  "section",
  { id: "stake", hidden: true },
  element("header", {}, title, verdict),
  dial.element,
  element("div", { id: "stake-ways" }, north, east, height),
  footnote,
  element("div", { className: "buttons" }, measure, next),
);

const latestAnswer = () => Reflect.get(state.view, "stake");

/** The point after the target in the list that both came from. */
function nextPoint() {
  const origin = targetWaypoint()?.origin;
  if (!origin?.file) return undefined;
  const later = allWaypoints().filter(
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
  const antenna = plan();
  stakeId = "";
  if (!target || target.vehicle || !antenna) return wish({ stake: null });
  const [lon, lat] = target.place;
  const known = targetWaypoint() ?? { lat, lon, origin: { system: target.system } };
  const aboveGround = antenna.antenna_height + antenna.antenna_offset;
  stakeId = [lon, lat, known.id, aboveGround].join();
  const point = { ...known, v: 1, id: stakeId, name: "", note: undefined }; // a wish must be short
  wish({ stake: { point, above_ground: aboveGround } });
}

/**
 * How many decimals of a metre the fix deserves.
 * @param {{quality?: string, accuracy?: number}} fix
 */
function decimalsFor({ quality, accuracy = 0 }) {
  if (quality === "rtk-fixed" && accuracy <= CENTIMETRES_UP_TO_M) return 2;
  return quality?.startsWith("rtk") && accuracy <= DECIMETRES_UP_TO_M ? 1 : 0;
}

/**
 * @param {number} metres
 * @param {number} decimals
 */
function length(metres, decimals) {
  const isShort = decimals === 2 && Math.abs(metres) < 0.995;
  return isShort
    ? `${number(Math.abs(metres) * 100)} cm`
    : `${number(Math.abs(metres), decimals)} m`;
}

/**
 * @param {HTMLElement} row
 * @param {number} metres to go; NaN if unknown
 * @param {string[]} ways the words for going up the axis, and down
 * @param {string} arrows likewise
 * @param {number} decimals
 */
function showWay(row, metres, ways, arrows, decimals) {
  const way = Number(metres < 0);
  const isKnown = Number.isFinite(metres);
  const isThere = Number(metres.toFixed(decimals)) === 0;
  write(row.children[0], t(ways[isThere ? 0 : way]));
  const arrow = isThere ? "" : `${arrows[way]} `;
  write(row.children[1], isKnown ? arrow + length(metres, decimals) : UNKNOWN);
}

/**
 * @param {{quality?: string, accuracy?: number}} fix
 * @param {number} decimals
 */
function doubtAbout({ quality, accuracy }, decimals) {
  if (!quality) return t("noFix");
  if (decimals === 2) return "";
  if (quality === "rtk-float" && decimals === 1) return t("fixIsFloat");
  if (!quality.startsWith("rtk")) return t("fixIsCoarse");
  return `${t(`quality_${quality}`)} · ${t("fixIsNoisy", `${number(accuracy, 2)} m`)}`;
}

/**
 * Poland's two height systems are 0.17 m apart, so the dial names the one that it takes.
 * @param {{up_rests_on_egm96?: boolean, height_model?: string}} miss
 */
function heightsBasis({ up_rests_on_egm96: isEgm96, height_model: model }) {
  if (isEgm96) return t("stakeEgm96");
  return model ? t("stakeGeoid", model) : t("stakeEllipsoid");
}

/**
 * @param {any} miss the ground under the antenna less the target, or undefined
 * @param {number} decimals
 */
function showWays(miss, decimals) {
  showWay(north, -miss?.north, ["goNorth", "goSouth"], "↑↓", decimals);
  showWay(east, -miss?.east, ["goEast", "goWest"], "→←", decimals);
  const { flags, accuracy_vertical: accuracy } = liveFix();
  const isNoisy = accuracy > 2 * CENTIMETRES_UP_TO_M || flags.includes("height_doubtful");
  const isRounded = latestAnswer()?.is_rounded;
  const isRough = isNoisy || isRounded || miss?.up_rests_on_egm96;
  showWay(height, -miss?.up, ["goUp", "goDown"], "▲▼", Math.min(decimals, isRough ? 1 : 2));
  const points = miss ? [[miss.north, miss.east]] : [];
  dial.draw(points, SMALLEST_RANGE_M[decimals], decimals === 2 ? ON_POINT_M.enter : 0);
  if (!miss) return;
  height.hidden = miss.up === undefined;
  const { antenna_height: pole } = plan();
  const notes = [
    miss.grid ? systemName(miss.grid) : t("trueNorth"),
    !height.hidden && t("stakePole", number(pole, 2)),
    !height.hidden && heightsBasis(miss),
    isRounded && !height.hidden && t("stakeRounded"),
  ];
  write(footnote, notes.filter(Boolean).join(" · "));
}

function show() {
  const fix = liveFix();
  const answer = state.health === "live" ? latestAnswer() : undefined;
  const miss = preferences.target && answer?.id === stakeId ? answer.miss : undefined;
  const metres = Math.hypot(miss?.north, miss?.east);
  const decimals = decimalsFor(fix);
  // Once it is up, the dial stays when the fix gets worse, and says so.
  if (isCloseUp) isCloseUp = !(metres > CLOSE_UP_M.leave);
  else isCloseUp = metres <= CLOSE_UP_M.enter && Boolean(fix.quality?.startsWith("rtk"));
  panel.hidden = !isCloseUp;

  const isFixed = decimals === 2 && !state.jumped;
  const wasOnPoint = isOnPoint;
  isOnPoint = isFixed && metres <= ON_POINT_M[wasOnPoint ? "leave" : "enter"];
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
on("target plan waypoints", sendStake);
on("update target", show);
