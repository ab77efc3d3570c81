// Waypoints. One tap saves the position at once under a number; naming it can wait.

import { ask, oneAtATime } from "./api.js";
import { open, toast } from "./dialogs.js";
import { $ } from "./dom.js";
import { trouble } from "./health.js";
import { nextMarkName } from "./numbering.js";
import { emit, on, state } from "./state.js";
import { t } from "./words.js";

let waypoints = [];
// The list follows the server with a delay, so names that it may still lack are kept here.
const unlisted = new Set();
const firstLoad = new Promise((resolve) => on("waypoints waypoints-unread", resolve));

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
  const request = structuredClone(content);
  await firstLoad;
  const claim = { name: nextMarkName([...waypoints, ...unlisted]), isStored: false };
  unlisted.add(claim);
  const waypoint = await ask("POST", path, { name: claim.name, ...request }).catch((error) => {
    unlisted.delete(claim);
    throw error;
  });
  claim.name = waypoint.name;
  claim.isStored = true;
  toast(t("marked", waypoint.name), { text: t("rename"), action: () => rename(waypoint) });
}

async function mark() {
  if (trouble() === "suspect") {
    const anyway = () => saveNumbered("waypoints", { seq: state.fix.seq, even_suspect: true });
    return toast(t("markSuspect"), { text: t("markAnyway"), action: () => anyway().catch(complain) });
  }
  if (state.health !== "live") return toast(t("nothingToMark"));
  await saveNumbered("waypoints", { seq: state.fix.seq });
}

const load = oneAtATime(
  async () => {
    const stored = [...unlisted].filter(({ isStored }) => isStored);
    waypoints = await ask("GET", "waypoints");
    for (const claim of stored) unlisted.delete(claim);
    emit("waypoints");
  },
  (error) => {
    complain(error);
    emit("waypoints-unread");
  },
);

$("mark").onclick = () => mark().catch(complain);
on("update", () => $("mark").setAttribute("aria-disabled", ![null, "suspect"].includes(trouble())));
on("waypoints-changed", load);
