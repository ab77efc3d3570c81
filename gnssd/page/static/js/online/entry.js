// The way to online maps. All the rest of them is loaded only for someone who asks.

import { $ } from "../dom.js";
import { on, preferences, state } from "../state.js";
import { worded } from "../worded.js";
import { addWords } from "../words.js";

addWords({ onlineMaps: ["Online maps", "Mapy online"] });

const load = () => import("./index.js");

/** @param {string} id */
export const onlineButton = (id) =>
  worded("button", "onlineMaps", { id, onclick: async () => (await load()).offer() });

$("sheet-none").after(onlineButton("sheet-online"));

on("setup", async () => {
  if (state.setup.online_map !== "off" || preferences.onlineMap !== "off") (await load()).resume();
});
