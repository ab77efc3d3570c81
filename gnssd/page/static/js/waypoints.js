// Waypoints. One tap saves the position at once under a number; naming it can wait.

import { ask, oneAtATime } from "./api.js";
import { toast } from "./dialogs.js";
import { $ } from "./dom.js";
import { rename } from "./field/waypoint-details.js";
import { trouble } from "./health.js";
import { emit, on, state } from "./state.js";
import { t } from "./words.js";

/** @param {string | undefined} id */
export const waypointWith = (id) => state.waypoints.find((waypoint) => waypoint.id === id);

/** @param {Error} error */
const complain = (error) => toast(error.message);

/**
 * Stores a waypoint, which the server numbers, and offers to name it.
 * @param {string} path
 * @param {object} content
 */
export async function saveNumbered(path, content) {
  const waypoint = await ask("POST", path, content);
  toast(t("marked", waypoint.name), { text: t("rename"), action: () => rename(waypoint) });
}

async function mark() {
  if (trouble() === "suspect") {
    const anyway = () => saveNumbered("waypoints", { seq: state.fix.seq, even_suspect: true });
    return toast(t("markSuspect"), {
      text: t("markAnyway"),
      action: () => anyway().catch(complain),
    });
  }
  if (state.health !== "live") return toast(t("nothingToMark"));
  await saveNumbered("waypoints", { seq: state.fix.seq });
}

const load = oneAtATime(
  async () => {
    state.waypoints = await ask("GET", "waypoints");
    emit("waypoints");
  },
  /** @type {() => void} */ (complain),
);

$("mark").onclick = () => mark().catch(complain);
on("update", () =>
  $("mark").setAttribute("aria-disabled", String(![null, "suspect"].includes(trouble()))),
);
on("waypoints-changed", load);
