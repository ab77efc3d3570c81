// The settings, which are kept on gnssd's computer and are the same in every browser.
// The event "settings" tells that they have come or changed.

import { ask, oneAtATime, pause } from "../api.js";
import { emit, on } from "../state.js";

const RETRY_MS = 1000;

/**
 * Each key's value, as config/gnssd.toml explains it. Empty until the first "settings".
 * @type {Record<string, any>}
 */
export const settings = {};

/** @type {{fixed: string[], password_for: Record<string, string>, faults: any[]}} */
export const origin = { fixed: [], password_for: {}, faults: [] };

/**
 * Whether a flag of `gnssd run` fixes this key, so that the page cannot change it.
 * @param {string} key
 */
export const isFixed = (key) => origin.fixed.includes(key);

let asked = 0;
let taken = 0;

/**
 * An answer that was overtaken by a later one is dropped.
 * @param {string} method
 * @param {Record<string, unknown>} [changes]
 */
async function exchange(method, changes) {
  const turn = ++asked;
  const { values, ...rest } = await ask(method, "settings", changes);
  if (turn < taken) return;
  taken = turn;
  Object.assign(settings, values);
  Object.assign(origin, rest);
  emit("settings");
}

/**
 * Changes all of these, or none. It rejects with an Error that is fit for the user.
 * @param {Record<string, unknown>} changes
 */
export const change = (changes) => exchange("PATCH", changes);

/**
 * @param {"receiver" | "corrections" | "geoid" | "pole" | "fleet"} [section]
 */
export const openSettings = (section) => emit("settings-wanted", section);

// A browser must not be left with an old pole because one request failed.
const refresh = oneAtATime(
  () => exchange("GET"),
  () => void pause(RETRY_MS).then(refresh),
);
on("settings-changed", refresh);
