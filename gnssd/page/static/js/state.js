// What the page knows, what this browser's user prefers, and who wants to hear of a change.
// What all browsers share, such as the pole, is kept on the computer: see settings/store.js.

/**
 * @typedef {[lon: number, lat: number] | number[]} Place
 *
 * @typedef {object} Reading a position in one system; `Coordinates` in page/systems.py
 * @property {string} label
 * @property {string} kind
 * @property {number} [north]
 * @property {number} [east]
 * @property {string} [text]
 * @property {number} [convergence]
 * @property {boolean} [outside_control]
 *
 * @typedef {object} View what to show for the present fix; `View` in page/view.py
 * @property {string} [grid]
 * @property {string} [series]
 * @property {string} [sheet]
 * @property {string} [printed]
 * @property {Place} [place]
 * @property {Reading} [reading]
 * @property {boolean} [follows_target]
 * @property {number} [above_ground]
 * @property {number} [feed_zone]
 * @property {Record<string, string>} [sheet_names]
 * @property {any} [sheet_name]
 * @property {any[]} [older_sheet_names]
 * @property {Reading[]} [readings]
 * @property {{metres: number, bearing: number, grid_bearing: number | null}} [leg]
 * @property {Reading} [target]
 * @property {Reading} [cursor]
 * @property {{id: string, miss: any, is_rounded: boolean}} [stake]
 *
 * @typedef {object} Target
 * @property {Place} place
 * @property {string} [name]
 * @property {string} [id] of a waypoint
 * @property {string} [system] in which it was typed
 * @property {number[]} [coordinates] as they were typed, north first
 * @property {boolean} [leavesReadout] its user has since chosen another system to read
 * @property {string} [vehicle]
 */

export const state = {
  /** @type {any} the answer of /api/setup */
  setup: null,
  /** @type {"connecting" | "up" | "lost"} */
  link: "connecting",
  /** @type {any} */
  fix: null,
  /** @type {any} */
  sky: null,
  /** @type {any} */
  status: null,
  /** @type {View} */
  view: {},
  /** @type {number | null} when the last position came, by Date.now() */
  placedAt: null,
  oldAfter: 0, // seconds
  jumped: false,
  /** @type {any[]} */
  failures: [],
  /** @type {"waiting" | "live" | "old"} old once a position no longer holds */
  health: "waiting",
  /** @type {number | null} the last course at speed */
  heading: null,
  /** @type {any[]} */
  scans: [],
  /** @type {any[]} in the order of their file; the event "waypoints" follows each change */
  waypoints: [],
  /** @type {any} the server's account of the latest measurement, or null */
  measurement: null,
  /** @type {Record<string, any> | null} how the configuration says to measure */
  plan: null,
};

/** @type {Record<string, ((detail?: any) => unknown)[]>} */
const listeners = {};

/**
 * @param {string} events their names, with spaces between
 * @param {(detail?: any) => unknown} listener
 */
export function on(events, listener) {
  for (const event of events.split(" ")) {
    listeners[event] ??= [];
    listeners[event].push(listener);
  }
}

/**
 * @param {string} event
 * @param {unknown} [detail]
 */
export function emit(event, detail) {
  for (const listener of listeners[event] ?? []) listener(detail);
}

const STORE = "gnssd-1";

const USUAL = {
  language: navigator.language.startsWith("pl") ? "pl" : "en",
  theme: "auto",
  sheet: "auto",
  onlineMap: "off",
  courseUp: false,
  linesOnTop: false,
  trail: true,
  sounds: true,
  isWelcomed: false,
  zoom: 15,
  /** @type {Place | null} */
  centre: null,
  /** @type {Target | null} */
  target: null,
  overlayAlarm: false,
  /** @type {Record<string, {hidden?: boolean, label?: string}>} by the layer's id */
  overlayLayers: {},
  /** @type {Record<string, any>} where measuring is to differ from `state.plan` */
  plan: {},
  /** @type {string[]} the latest first */
  recentSystems: [],
  grid: "auto", // a working system that the computer has yet to take over
};

/** @type {typeof USUAL} */
export const preferences = { ...USUAL, ...stored() };

let lastSaved = structuredClone(preferences);

/**
 * Remembers a preference, and emits an event of its name.
 * @template {keyof typeof USUAL} Name
 * @param {Name} name
 * @param {(typeof USUAL)[Name]} value
 */
export function prefer(name, value) {
  preferences[name] = value;
  save(name);
  emit(name, value);
}

/**
 * Writes only what this tab has changed, so that it undoes nothing that another tab has chosen.
 * @param {keyof typeof USUAL} chosen
 */
function save(chosen) {
  const names = /** @type {(keyof typeof USUAL)[]} */ (Object.keys(preferences));
  const changes = names
    .filter((name) => name === chosen || !isSame(preferences[name], lastSaved[name]))
    .map((name) => [name, preferences[name]]);
  lastSaved = structuredClone(preferences);
  try {
    localStorage.setItem(STORE, JSON.stringify({ ...stored(), ...Object.fromEntries(changes) }));
  } catch {
    // With storage switched off, a preference lasts as long as the page.
  }
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @returns {object | null} */
function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORE));
  } catch {
    return null;
  }
}
