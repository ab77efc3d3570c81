// The waypoints under Go to: the nearest first, with a search box once there are many.
// The order is fixed when the list opens, so that no row moves from under a finger.

import { ask, oneAtATime } from "../api.js";
import { onSecondTap } from "../dialogs.js";
import { $, element } from "../dom.js";
import { bearing, distance, number } from "../format.js";
import { goTo } from "../goto.js";
import { unproject, view } from "../map.js";
import { on, preferences, state } from "../state.js";
import { tapEnded } from "../taps.js";
import { allWaypoints, rename } from "../waypoints.js";
import { t } from "../words.js";
import { closeDialog } from "./parts.js";

const SEARCH_FROM = 8; // waypoints

const list = $("waypoint-list");
const search = element("input", { id: "waypoint-search", type: "search", maxLength: 200 });
let near = [0, 0];
let isNearPosition = false;

/** @param {Error} error */
function complain(error) {
  $("goto-problem").textContent = error.message;
}

/** @param {string} time */
const dated = (time) =>
  new Date(time).toLocaleString(preferences.language, { dateStyle: "medium", timeStyle: "short" });

/** @param {{waypoint: any, metres: number, azimuth: number}} found */
function row({ waypoint, metres, azimuth }) {
  const { id, name, lon, lat, time, note, origin } = waypoint;
  const way = isNearPosition && `${distance(metres)} · ${bearing(azimuth)}`;
  const details = [way, note, time ? dated(time) : origin?.file].filter(Boolean).join(" · ");
  const go = () => {
    goTo([lon, lat], name, id);
    closeDialog("goto");
  };
  const remove = () => ask("DELETE", `waypoints/${encodeURIComponent(id)}`).catch(complain);
  return element(
    "div",
    { className: "row" },
    element(
      "button",
      { className: "choice", onclick: go },
      element("b", {}, waypoint.measurement ? t("asMeasured", name) : name),
      element("small", {}, details),
    ),
    element("button", { onclick: () => rename(waypoint) }, t("rename")),
    onSecondTap(element("button", {}, t("remove")), remove),
  );
}

const fillList = oneAtATime(
  async () => {
    await tapEnded();
    const hasMany = allWaypoints().length >= SEARCH_FROM;
    if (!hasMany) search.remove();
    else if (!search.isConnected) list.before(search);
    const text = hasMany ? search.value : "";
    const { nearest, more } = await ask("POST", "waypoints/search", { text, near });
    const whenEmpty = text ? t("noSuchWaypoint") : t("noWaypoints");
    const hint = nearest.length ? more && t("moreSheets", number(more)) : whenEmpty;
    await tapEnded();
    list.replaceChildren(...nearest.map(row));
    if (hint) list.append(element("p", { className: "hint" }, hint));
  },
  /** @type {() => void} */ (complain),
);

search.oninput = fillList;
// A phone's keyboard would cover the rows.
search.onfocus = () => search.scrollIntoView({ block: "start" });
on("waypoints", () => $("goto").hasAttribute("open") && fillList());
on("open-goto", () => {
  isNearPosition = state.health === "live";
  near = state.view.place ?? unproject(view.getCenter());
  search.value = "";
  search.placeholder = search.ariaLabel = t("search");
  list.replaceChildren();
  fillList();
});
