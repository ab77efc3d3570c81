// The overlays that the server has, and how the user wants each layer shown.
// "overlays" is emitted when either changes.

import { ask, oneAtATime } from "../api.js";
import { project } from "../map.js";
import { emit, on, prefer, preferences } from "../state.js";

/**
 * @typedef {{id: string, name: string, fields: string[], name_field: ?string, features: number}} Layer
 * @typedef {{hidden?: boolean, label?: string}} Choice
 * @typedef {object} Overlay
 * @property {string} id
 * @property {string} name
 * @property {boolean} is_read
 * @property {number} features
 * @property {?{south: number, west: number, north: number, east: number}} bounds
 * @property {?string} system
 * @property {string[]} system_choices
 * @property {boolean} needs_system
 * @property {Layer[]} layers
 * @property {any[]} warnings
 * @property {any} problem
 */

/** @type {Overlay[]} */
export let overlays = [];

/** @returns {Record<string, Choice>} by the layer's id */
export const choices = () => preferences.overlayLayers;

/** @param {Layer} layer */
export const isShown = (layer) => !choices()[layer.id]?.hidden;

export const isAnyShown = () => overlays.some(({ layers }) => layers.some(isShown));

/**
 * @param {Layer[]} layers
 * @param {Choice} change
 */
export function choose(layers, change) {
  const changed = layers.map(({ id }) => [id, { ...choices()[id], ...change }]);
  prefer("overlayLayers", { ...choices(), ...Object.fromEntries(changed) });
  emit("overlays");
}

/** @param {Overlay} overlay */
export const extentOf = ({ bounds }) => [
  ...project([bounds.west, bounds.south]),
  ...project([bounds.east, bounds.north]),
];

export const load = oneAtATime(async () => {
  overlays = await ask("GET", "overlays");
  emit("overlay-files");
  emit("overlays");
});

on("overlays-changed", load);
