// RTK corrections: the caster, and its streams, nearest first.

import { ask } from "../api.js";
import { element } from "../dom.js";
import { distance } from "../format.js";
import { explain } from "../reasons.js";
import { state } from "../state.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { addressParts, Login } from "./login.js";
import { changeable, Section, sideBySide } from "./section.js";
import { change, settings } from "./store.js";

/**
 * @typedef {object} Stream
 * @property {string} mountpoint
 * @property {string} place
 * @property {string} format
 * @property {string} systems
 * @property {number} [distance_km]
 */

const STREAMS_SHOWN = 20;
const LISTING_MS = 90_000;

/** @type {Stream[]} */
let streams = [];

const login = new Login("ntrip", "setupCaster", "system.asgeupos.pl:2101");
const stream = element("input", {
  id: "stream",
  maxLength: 100,
  autocomplete: "off",
  autocapitalize: "none",
  oninput: () => showStreams(stream.value),
});
const frame = element(
  "select",
  { name: "ntrip_frame" },
  worded("option", "setupNational", { value: "national" }),
  worded("option", "setupItrf", { value: "itrf" }),
);
// One caster's frame must not pass to the next unnoticed: the two are a metre apart.
login.address.addEventListener("input", () => {
  if (!frame.disabled) frame.value = "national";
});
const list = element("div", { id: "streams" });
const listButton = worded("button", "setupListStreams", {
  id: "list-streams",
  type: "button",
  name: "ntrip",
  onclick: () => login.address.reportValidity() && corrections.attempt(listStreams),
});
const turnOff = worded("button", "setupTurnOff", {
  type: "button",
  name: "ntrip",
  onclick: () => corrections.attempt(() => change({ ntrip: "off" })),
});

/** @param {string} address */
function mountpointOf(address) {
  const { path } = addressParts(address);
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

async function listStreams() {
  streams = await ask("POST", "settings/streams", login.values(), LISTING_MS);
  showStreams("");
  if (!streams.length) throw new Error(t("setupNoStreams"));
}

/** @param {string} wanted */
function showStreams(wanted) {
  const matching = streams.filter(({ mountpoint, place }) =>
    `${mountpoint} ${place}`.toLowerCase().includes(wanted.trim().toLowerCase()),
  );
  const unshown = matching.splice(STREAMS_SHOWN).length;
  list.replaceChildren(...matching.map(streamButton));
  if (unshown) list.append(element("p", { className: "hint" }, t("setupMoreStreams", unshown)));
}

/** @param {Stream} offered */
function streamButton({ mountpoint, place, format, systems, distance_km: km }) {
  const details = [km !== undefined && distance(km * 1000), place, format, systems];
  const onclick = () => {
    stream.value = mountpoint;
    corrections.attempt(connect);
  };
  return element(
    "button",
    { type: "button", className: "choice", onclick },
    element("b", {}, mountpoint),
    element("small", {}, details.filter(Boolean).join(" · ")),
  );
}

async function connect() {
  const mountpoint = mountpointOf(login.address.value) || stream.value.trim();
  if (!mountpoint) return listStreams();
  const values = login.values(encodeURIComponent(mountpoint));
  await change(changeable({ ...values, ntrip_frame: frame.value }));
  fill();
}

function fill() {
  login.fill();
  frame.value = settings.ntrip_frame;
  turnOff.hidden = settings.ntrip === "off";
  Object.assign(stream, { value: mountpointOf(settings.ntrip), disabled: login.address.disabled });
  streams = [];
  showStreams("");
}

function describe() {
  if (settings.ntrip === "off") return { text: t("setupOff") };
  const link = state.status?.corrections;
  const isWell = link?.state === "connected" && !link.reason;
  const news = isWell ? t("setupFlowing") : explain(link?.reason);
  return { text: [mountpointOf(settings.ntrip), news].filter(Boolean).join(" · "), isWell };
}

export const corrections = new Section({
  name: "corrections",
  title: "setupCorrections",
  keys: ["ntrip", "ntrip_user", "ntrip_password", "ntrip_frame"],
  controls: [
    ...login.controls,
    labelled("setupFrame", frame),
    sideBySide(labelled("setupStream", stream), listButton),
    list,
    sideBySide(worded("button", "setupConnect", { className: "primary" }), turnOff),
  ],
  describe,
  fill,
  submit: connect,
});
