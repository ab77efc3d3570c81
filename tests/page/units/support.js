// Lets Node load the page's pure modules.

export { deepEqual as equal, ok } from "node:assert/strict";
export { test } from "node:test";

globalThis.navigator ??= { language: "en" };

export const SOURCES = new URL("../../../gnssd/page/static/js/", import.meta.url);
export const load = (path) => import(new URL(path, SOURCES));

const { preferences } = await load("state.js");
preferences.language = "en";

export function inPolish(action) {
  preferences.language = "pl";
  try {
    return action();
  } finally {
    preferences.language = "en";
  }
}

/** To the millionth, and with no negative zero. */
export const rounded = (numbers) => numbers.map((number) => Number(number.toFixed(6)) + 0);
