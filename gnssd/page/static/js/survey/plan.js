// How points are measured: the configuration's values, under those that the user last typed here.

import { element } from "../dom.js";
import { number } from "../format.js";
import { prefer, preferences, state } from "../state.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { typedNumber } from "./pole.js";

/** @typedef {Record<string, any>} Plan `quality`, and the keys of NUMBERS */

const QUALITIES = ["rtk-fixed", "rtk-float", "dgps", "gps"];
/** @type {Record<string, {words: string, decimals: number}>} */
const NUMBERS = {
  epochs: { words: "epochs", decimals: 0 },
  seconds: { words: "leastSeconds", decimals: 0 },
  accuracy: { words: "worstAccuracy", decimals: 3 },
};

/** @returns {Plan | null} null until the server has told its values */
const plan = () => state.plan && { ...state.plan, ...preferences.plan };

const inputs = Object.fromEntries(
  Object.keys(NUMBERS).map((key) => [
    key,
    element("input", { id: `measure-${key}`, inputMode: "decimal", autocomplete: "off" }),
  ]),
);
const quality = element("select", { id: "measure-quality" });
const summary = worded("summary", "measureOptions");

/** @param {string} key */
const field = (key) => labelled(NUMBERS[key].words, inputs[key]);

export const planFields = element(
  "details",
  {},
  summary,
  element("div", { className: "pair" }, field("epochs"), field("seconds")),
  element("div", { className: "pair" }, labelled("worstQuality", quality), field("accuracy")),
);

export function fillPlanFields() {
  const values = plan();
  if (!values) return;
  for (const [key, { decimals }] of Object.entries(NUMBERS)) {
    inputs[key].value = values[key] === null ? "" : number(values[key], decimals);
  }
  inputs.accuracy.placeholder = t("byQuality");
  inputs.seconds.placeholder = t("usualSeconds");
  quality.replaceChildren(...QUALITIES.map((name) => new Option(t(`quality_${name}`), name)));
  quality.value = values.quality;
}

/** @returns {Plan} what the fields hold; throws an Error for one that is no number */
export function typedPlan() {
  /** @type {Plan} */
  const typed = { quality: quality.value };
  for (const [key, { words, decimals }] of Object.entries(NUMBERS)) {
    const text = inputs[key].value.replace(/\s/g, "");
    typed[key] = key !== "epochs" && !text ? null : typedNumber(text, words);
    if (!decimals && !Number.isInteger(typed[key] ?? 0)) throw new Error(t("notMetres", t(words)));
  }
  return typed;
}

/**
 * Only what differs is kept, so that a later change of the configuration still tells.
 * @param {Plan} typed
 */
export function rememberPlan(typed) {
  const changes = Object.entries(typed).filter(([key, value]) => value !== state.plan?.[key]);
  prefer("plan", Object.fromEntries(changes));
}
