// Waypoints. One tap saves the position at once under a number; naming it can wait.

import { ask, oneAtATime } from "./api.js";
import { open, toast } from "./dialogs.js";
import { $ } from "./dom.js";
import { emit, on, state } from "./state.js";
import { t } from "./words.js";

let waypoints = [];

/**
 * In the order of the file. The event "waypoints" follows each change.
 * @returns {any[]}
 */
export const allWaypoints = () => waypoints;

const complain = (error) => toast(error.message);

export function rename(waypoint) {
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

/** Stores a waypoint under the next free number, and offers to name it. */
export async function saveNumbered(path, content) {
  const last = waypoints.reduce(
    (most, { name }) => Math.max(most, /^WP (\d{1,6})$/.exec(name)?.[1] ?? 0),
    0,
  );
  const waypoint = await ask("POST", path, { name: `WP ${last + 1}`, ...content });
  toast(t("marked", waypoint.name), { text: t("rename"), action: () => rename(waypoint) });
}

async function mark() {
  if (state.health !== "live") return toast(t("nothingToMark"));
  await saveNumbered("waypoints", { seq: state.fix.seq });
}

const load = oneAtATime(async () => {
  waypoints = await ask("GET", "waypoints");
  emit("waypoints");
}, complain);

$("mark").onclick = () => mark().catch(complain);
on("update", () => $("mark").setAttribute("aria-disabled", state.health !== "live"));
on("waypoints-changed", load);
