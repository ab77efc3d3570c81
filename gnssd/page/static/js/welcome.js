// Day one: until this browser has had a position, the lack of one is no alarm but a first step.

import { $, element } from "./dom.js";
import { onlineButton } from "./online/entry.js";
import { openSettings } from "./settings/store.js";
import { emit, on, prefer, preferences, state } from "./state.js";
import { worded } from "./worded.js";
import { addWords } from "./words.js";

addWords({
  welcome: ["Two steps to your position on a map", "Dwa kroki do Twojej pozycji na mapie"],
  welcomeReceiver: ["Choose the receiver", "Wybierz odbiornik"],
  welcomeMap: ["Add a map", "Dodaj mapę"],
  welcomeDrop: ["Or drop files anywhere on the page.", "Pliki można też upuścić na stronę."],
  welcomeLater: ["Not now", "Nie teraz"],
});

const receiver = worded("button", "welcomeReceiver", {
  id: "welcome-receiver",
  onclick: () => openSettings("receiver"),
});
const addMap = worded("button", "welcomeMap", {
  id: "welcome-map",
  onclick: () => emit("pick-files"),
});
const later = worded("button", "welcomeLater", {
  id: "welcome-later",
  onclick: () => prefer("isWelcomed", true),
});
const card = element(
  "section",
  { id: "welcome", className: "chip", hidden: true },
  worded("h2", "welcome"),
  receiver,
  addMap,
  onlineButton("welcome-online"),
  worded("p", "welcomeDrop", { className: "hint" }),
  later,
);
$("preparing").before(card);

/** A remembered centre is the trace of an earlier position. */
export const isDayOne = () => state.link === "up" && !preferences.centre && !state.view.place;

on("update scans isWelcomed onlineMap", () => {
  const isMapOnly = state.status?.reason?.code === "no-source";
  const isOnline = preferences.onlineMap !== "off" || (state.setup?.online_map ?? "off") !== "off";
  const hasMap = isOnline || state.scans.some(({ extent }) => extent);
  const hasReceiver = state.status?.state === "connected";
  card.hidden = !isDayOne() || preferences.isWelcomed || (isMapOnly && hasMap);
  receiver.className = hasReceiver ? "done" : "primary";
  addMap.className = hasMap ? "done" : hasReceiver ? "primary" : "";
});
