// The working system, which the readout, typed points, imports and downloads share.

import { toast } from "./dialogs.js";
import { change, isFixed, settings } from "./settings/store.js";
import { on, prefer, preferences } from "./state.js";

/** @returns {string} a label, or "auto" for the sheet's */
export const workingSystem = () => settings.working_system ?? "auto";

/**
 * @param {string} label
 * @returns {Promise<boolean>} whether it was taken; a refusal is shown
 */
export async function workIn(label) {
  try {
    await change({ working_system: label });
    return true;
  } catch (error) {
    toast(error.message);
    return false;
  }
}

// A browser that kept a system of its own hands it over once.
on("settings", () => {
  const { grid } = preferences;
  if (grid === "auto") return;
  prefer("grid", "auto");
  if (workingSystem() === "auto" && !isFixed("working_system")) workIn(grid);
});
