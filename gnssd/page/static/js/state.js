// What the page knows, what the user prefers, and who wants to hear of a change.

export const state = {
  setup: null,
  link: "connecting", // then "up" or "lost"
  fix: null,
  sky: null,
  status: null,
  view: {},
  placedAt: null, // when the last position came, by Date.now()
  oldAfter: 0, // seconds
  jumped: false,
  failures: [],
  health: "waiting", // "live"; "old" once a position no longer holds
  heading: null, // the last course at speed
  scans: [],
};

const listeners = {};

export function on(events, listener) {
  for (const event of events.split(" ")) (listeners[event] ??= []).push(listener);
}

export function emit(event, detail) {
  for (const listener of listeners[event] ?? []) listener(detail);
}

const STORE = "gnssd-1";

export const preferences = {
  language: navigator.language.startsWith("pl") ? "pl" : "en",
  theme: "auto",
  grid: "auto",
  sheet: "auto",
  courseUp: false,
  linesOnTop: false,
  trail: true,
  zoom: 15,
  centre: null,
  target: null,
  ...stored(),
};

/** Remembers a preference, and emits an event of its name. */
export function prefer(name, value) {
  preferences[name] = value;
  try {
    localStorage.setItem(STORE, JSON.stringify(preferences));
  } catch {
    // With storage switched off, a preference lasts as long as the page.
  }
  emit(name, value);
}

function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORE));
  } catch {
    return null;
  }
}
