// Announcing, once, that the target has been reached.

import { toast } from "../dialogs.js";
import { chime } from "../sounds.js";
import { on, prefer, preferences, state } from "../state.js";
import { t } from "../words.js";

const NEAREST_M = 10;
const VAGUEST_M = 30; // a poor fix widens the circle only so far
const NOTICE_S = 2; // or a car could pass through the circle between two fixes
const LEFT_M = 100; // beyond the circle; coming back is then a new arrival

let hasArrived = false;
let followedVehicle = "";

function watch() {
  const leg = Reflect.get(state.view, "leg");
  if (!preferences.target || !leg || state.health !== "live") return;
  const { accuracy = 0, speed = 0, quality = "" } = state.fix;
  const radius = Math.max(NEAREST_M, Math.min(accuracy, VAGUEST_M), speed * NOTICE_S);
  if (leg.metres > radius + LEFT_M) hasArrived = false;
  // The dial announces its own, finer arrival.
  const isStaking = quality.startsWith("rtk") && !preferences.target.vehicle;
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
