// The polygon that the user stands in, in the readout, and the alarm on leaving it.

import { ask, oneAtATime, pause } from "../api.js";
import { toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { UNKNOWN } from "../format.js";
import { chime } from "../sounds.js";
import { on, preferences, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { choices, isAnyShown } from "./catalog.js";
import { Visits } from "./visits.js";

const EVERY_MS = 250;
const MOST_NAMES = 3;
// Outside all polygons the line stays so long, or the map would jump at each road between two.
const LINGER_MS = 30_000;

const caption = worded("small", "overlayInside");
const names = element("b", { id: "polygon-name", className: "position" });
const line = element("p", { id: "polygon", hidden: true }, caption, names);
$("leg").after(line);

/** @type {{id: string, name: string}[]} the smallest first */
let inside = [];
const visits = new Visits();
let asked = "";
let hiding = 0;

function hide() {
  line.hidden = true;
}

function watchBorders() {
  if (state.health !== "live") return;
  const [left] = visits.namesLeft(inside, performance.now());
  if (left !== undefined && preferences.overlayAlarm) {
    chime("warning");
    toast(t("overlayLeft", left));
  }
}

/** @param {typeof inside} polygons */
function show(polygons) {
  inside = polygons;
  if (inside.length) clearTimeout(hiding);
  else if (names.textContent !== UNKNOWN) hiding = setTimeout(hide, LINGER_MS);
  if (inside.length || !isAnyShown()) line.hidden = !inside.length;
  const shown = inside.slice(0, MOST_NAMES).map(({ name }) => name);
  write(names, shown.join(" · ") || UNKNOWN);
}

const look = oneAtATime(
  async () => {
    const spot = { place: isAnyShown() && state.view.place, choices: choices() };
    if (JSON.stringify(spot) === asked) return;
    asked = JSON.stringify(spot);
    const polygons = spot.place ? await ask("POST", "overlays/at", spot) : [];
    if (asked) show(polygons); // unless the overlays have changed meanwhile
    await pause(EVERY_MS);
  },
  () => {
    asked = "";
    visits.clear();
    show([]); // a name that may no longer hold is worse than none
  },
);

on("update", () => {
  look();
  watchBorders();
});
on("overlays", () => {
  // Switching a layer off is not leaving it.
  visits.clear();
  [inside, asked] = [[], ""];
  look();
});
