// Announcing, once, that the target has been reached.

import { toast } from "../dialogs.js";
import { chime } from "../sounds.js";
import { on, prefer, preferences, state } from "../state.js";
import { t } from "../words.js";
import { arrivalRadiusM } from "./arrival-circle.js";

const LEFT_M = 100; // beyond the circle; coming back is then a new arrival

let hasArrived = false;
let followedVehicle = "";

function watch() {
  const leg = state.view.leg;
  if (!preferences.target || !leg || state.health !== "live") return;
  const radius = arrivalRadiusM(state.fix);
  if (leg.metres > radius + LEFT_M) hasArrived = false;
  // The dial announces its own, finer arrival.
  const isStaking = state.fix.quality?.startsWith("rtk") && !preferences.target.vehicle;
  if (hasArrived || leg.metres > radius || state.jumped || isStaking) return;
  hasArrived = true;
  chime("arrived");
  const { name } = preferences.target;
  toast(name ? t("arrivedAt", name) : t("arrivedAtTarget"), {
    text: t("stopGoing"),
    action: () => prefer("target", null),
  });
}

on("update", watch);
on("target", () => {
  // A vehicle is set as the target anew whenever it moves or ages.
  const vehicle = preferences.target?.vehicle ?? "";
  if (!vehicle || vehicle !== followedVehicle) hasArrived = false;
  followedVehicle = vehicle;
});
