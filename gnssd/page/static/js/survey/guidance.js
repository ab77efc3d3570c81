// What staking out tells its user: which way to go, how far, and how much to trust that.

import { number, UNKNOWN } from "../format.js";
import { t } from "../words.js";

// Each pair is for entering and for leaving, so that noise does not make the state flicker.
const CLOSE_UP_M = { enter: 10, leave: 15 };
export const ON_POINT_M = { enter: 0.03, leave: 0.06 };
// The worst accuracy that still deserves two decimals of a metre, and one.
const CENTIMETRES_UP_TO_M = 0.05;
const DECIMETRES_UP_TO_M = 0.5;

/** The words and the arrow for going up each axis, and down it. */
const WAYS = {
  north: { words: ["goNorth", "goSouth"], arrows: "↑↓" },
  east: { words: ["goEast", "goWest"], arrows: "→←" },
  up: { words: ["goUp", "goDown"], arrows: "▲▼" },
};

/**
 * Once it is up, the dial stays when the fix gets worse, and says so.
 * @param {boolean} wasCloseUp
 * @param {number} metres NaN if unknown
 * @param {{quality?: string}} fix
 */
export function isWithinCloseUp(wasCloseUp, metres, { quality }) {
  if (wasCloseUp) return !(metres > CLOSE_UP_M.leave);
  return metres <= CLOSE_UP_M.enter && Boolean(quality?.startsWith("rtk"));
}

/**
 * @param {boolean} wasOnPoint
 * @param {number} metres
 */
export const isWithinTolerance = (wasOnPoint, metres) =>
  metres <= ON_POINT_M[wasOnPoint ? "leave" : "enter"];

/**
 * How many decimals of a metre the fix deserves.
 * @param {{quality?: string, accuracy?: number}} fix
 */
export function decimalsFor({ quality, accuracy = 0 }) {
  if (quality === "rtk-fixed" && accuracy <= CENTIMETRES_UP_TO_M) return 2;
  return quality?.startsWith("rtk") && accuracy <= DECIMETRES_UP_TO_M ? 1 : 0;
}

/**
 * @param {number} metres
 * @param {number} decimals
 */
export function length(metres, decimals) {
  const isShort = decimals === 2 && Math.abs(metres) < 0.995;
  return isShort
    ? `${number(Math.abs(metres) * 100)} cm`
    : `${number(Math.abs(metres), decimals)} m`;
}

/**
 * @param {{flags: string[], accuracy_vertical?: number}} fix
 * @param {any} [answer] the server's
 * @returns {number} the most decimals that the height deserves
 */
export function heightDecimalsFor({ flags, accuracy_vertical: accuracy }, answer) {
  const isNoisy = accuracy > 2 * CENTIMETRES_UP_TO_M || flags.includes("height_doubtful");
  return isNoisy || answer?.is_rounded || answer?.miss.up_rests_on_egm96 ? 1 : 2;
}

/**
 * @param {any} miss the ground under the antenna less the target, or undefined
 * @param {keyof typeof WAYS} axis
 * @param {number} decimals
 * @returns {string[]} the way to the target in words, and as an arrow with a length
 */
export function wayAlong(miss, axis, decimals) {
  const { words, arrows } = WAYS[axis];
  const toGo = -miss?.[axis];
  if (!Number.isFinite(toGo)) return [t(words[0]), UNKNOWN];
  if (Number(toGo.toFixed(decimals)) === 0) return [t(words[0]), length(0, decimals)];
  const way = toGo > 0 ? 0 : 1;
  return [t(words[way]), `${arrows[way]} ${length(toGo, decimals)}`];
}

/**
 * @param {{quality?: string, accuracy?: number}} fix
 * @param {number} decimals
 */
export function doubtAbout({ quality, accuracy }, decimals) {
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
export function heightsBasis({ up_rests_on_egm96: isEgm96, height_model: model }) {
  if (isEgm96) return t("stakeEgm96");
  return model ? t("stakeGeoid", model) : t("stakeEllipsoid");
}
