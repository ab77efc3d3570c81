// Waypoints. One tap saves the position at once under a number; naming it can wait.

import { ask, oneAtATime } from "./api.js";
import { onSecondTap, open, toast } from "./dialogs.js";
import { $, element } from "./dom.js";
import { goTo } from "./goto.js";
import { caption, fill, project, refill, stroke, vectorLayer } from "./map.js";
import "./sounds.js";
import { emit, on, preferences, state } from "./state.js";
import { t } from "./words.js";

const CAPTION_LETTERS = 28;
const CAPTIONS_UP_TO = 100; // metres a pixel

let waypoints = [];

/**
 * In the order of the file. The event "waypoints" follows each change.
 * @returns {any[]}
 */
export const allWaypoints = () => waypoints;

const placeOf = ({ lon, lat }) => [lon, lat];
const complain = (error) => toast(error.message);

const { layer, source } = vectorLayer("places", (feature, resolution) => {
  const letters = [...feature.get("waypoint").name];
  const name =
    letters.slice(0, CAPTION_LETTERS).join("") + (letters.length > CAPTION_LETTERS ? "…" : "");
  return new ol.style.Style({
    image: new ol.style.RegularShape({
      points: 4,
      radius: 10,
      fill: fill("accent"),
      stroke: stroke("halo", 2),
    }),
    text: resolution < CAPTIONS_UP_TO ? caption(name, "accent", { offsetY: -22 }) : undefined,
  });
});
layer.set("isTappable", true);

function rename(waypoint) {
  $("naming-problem").textContent = "";
  $("waypoint-name").value = waypoint.name;
  $("naming-form").onsubmit = async (event) => {
    event.preventDefault();
    try {
      await ask("PUT", `waypoints/${encodeURIComponent(waypoint.id)}`, {
        name: $("waypoint-name").value,
      });
      $("naming").close();
    } catch (error) {
      $("naming-problem").textContent = error.message;
    }
  };
  open("naming");
  $("waypoint-name").select();
}

async function mark() {
  if (state.health !== "live") return toast(t("nothingToMark"));
  const last = waypoints.reduce(
    (most, { name }) => Math.max(most, /^WP (\d{1,6})$/.exec(name)?.[1] ?? 0),
    0,
  );
  const waypoint = await ask("POST", "waypoints", { name: `WP ${last + 1}`, seq: state.fix.seq });
  toast(t("marked", waypoint.name), { text: t("rename"), action: () => rename(waypoint) });
}

function row(waypoint) {
  const { name, time, id } = waypoint;
  const when =
    time &&
    new Date(time).toLocaleString(preferences.language, {
      dateStyle: "medium",
      timeStyle: "short",
    });
  const go = () => {
    goTo(placeOf(waypoint), name, id);
    $("goto").close();
  };
  const remove = () =>
    ask("DELETE", `waypoints/${encodeURIComponent(id)}`).catch(
      (error) => ($("goto-problem").textContent = error.message),
    );
  return element(
    "div",
    { className: "row" },
    element(
      "button",
      { className: "choice", onclick: go },
      element("b", {}, name),
      element("small", {}, when),
    ),
    element("button", { onclick: () => rename(waypoint) }, t("rename")),
    onSecondTap(element("button", {}, t("remove")), remove),
  );
}

function list() {
  const rows = waypoints.map(row).reverse();
  $("waypoint-list").replaceChildren(
    ...(rows.length ? rows : [element("p", { className: "hint" }, t("noWaypoints"))]),
  );
}

const load = oneAtATime(async () => {
  waypoints = await ask("GET", "waypoints");
  const features = waypoints.map((waypoint) => {
    const place = placeOf(waypoint);
    return new ol.Feature({
      geometry: new ol.geom.Point(project(place)),
      waypoint: { place, name: waypoint.name, id: waypoint.id },
    });
  });
  refill(source, features);
  if ($("goto").open) list();
  emit("waypoints");
}, complain);

$("mark").onclick = () => mark().catch(complain);
on("update", () => $("mark").setAttribute("aria-disabled", state.health !== "live"));
on("waypoints-changed", load);
on("open-goto", list);
