// Joining a fleet, and leaving it.

import { explain } from "../reasons.js";
import { state } from "../state.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { addressParts, Login } from "./login.js";
import { changeable, Section, sideBySide, textField } from "./section.js";
import { change, settings } from "./store.js";

const login = new Login("mqtt", "setupBroker", "broker.example.org:8883");
const name = textField("fleet", { required: true });
const vehicle = textField("vehicle");
const turnOff = worded("button", "setupTurnOff", {
  type: "button",
  name: "mqtt",
  onclick: () => fleet.attempt(() => change({ mqtt: "off" })),
});

function fill() {
  login.fill();
  turnOff.hidden = settings.mqtt === "off";
  name.value = settings.fleet;
  vehicle.value = settings.vehicle === "auto" ? "" : settings.vehicle;
  vehicle.placeholder = t("setupComputersName");
}

async function submit() {
  const names = { fleet: name.value.trim(), vehicle: vehicle.value.trim() || "auto" };
  await change(changeable({ ...login.values(), ...names }));
  fill();
}

function describe() {
  if (settings.mqtt === "off") return { text: t("setupOff") };
  const link = state.status?.fleet;
  if (link?.reason) return { text: explain(link.reason), isWell: false };
  if (link?.state !== "connected") return { text: t("connecting") };
  const { server } = addressParts(settings.mqtt);
  return { text: `${settings.fleet} · ${t("setupSeen", server)}`, isWell: true };
}

export const fleet = new Section({
  name: "fleet",
  title: "setupFleet",
  keys: ["mqtt", "mqtt_user", "mqtt_password", "fleet", "vehicle"],
  controls: [
    ...login.controls,
    sideBySide(labelled("setupFleetName", name), labelled("setupVehicle", vehicle)),
    sideBySide(worded("button", "setupJoin", { className: "primary" }), turnOff),
  ],
  describe,
  fill,
  submit,
});
