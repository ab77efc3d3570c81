// The receiver: one of the ports found, or an address on the network.

import { ask, oneAtATime } from "../api.js";
import { element } from "../dom.js";
import { explain } from "../reasons.js";
import { state } from "../state.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { changeable, Section, textField } from "./section.js";
import { change, settings } from "./store.js";

const NETWORK = "network";
const BAUDS = [4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600];
const BOARDS = { "u-blox": "u-blox", unicore: "Unicore", quectel: "Quectel" };
const LOOK_EVERY_MS = 2000;

/** @type {{port: string, product?: string}[]} */
let ports = [];

const source = element("select", { name: "source", onchange: showAddress });
const address = textField("source", { inputMode: "url", placeholder: "192.168.1.5:10110" });
const addressField = labelled("setupAddress", address);
const baud = element("select", { name: "baud" });
const board = element("select", { name: "receiver_setup" });

/** @param {string} text */
const isOnNetwork = (text) => /^(tcp|gpsd):\/\//.test(text);

function showAddress() {
  addressField.hidden = source.value !== NETWORK;
  address.required = !addressField.hidden;
}

/**
 * A value from the configuration file is offered too, so that the list tells the truth.
 * @param {HTMLSelectElement} select
 * @param {string[][]} choices each a value and its text
 * @param {string} chosen
 */
function offer(select, choices, chosen) {
  const isAmongThem = choices.some(([value]) => value === chosen);
  const all = isAmongThem ? choices : [...choices, [chosen, chosen]];
  select.replaceChildren(...all.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
}

/** @param {string} chosen */
function offerSources(chosen) {
  const found = ports.map(({ port, product }) => [port, product ? `${product} (${port})` : port]);
  const others = [
    [NETWORK, t("setupNetwork")],
    ["off", t("setupNoReceiver")],
  ];
  offer(source, [["auto", t("setupAuto")], ...found, ...others], chosen);
  showAddress();
}

function fill() {
  address.value = isOnNetwork(settings.source) ? settings.source.replace("tcp://", "") : "";
  offerSources(address.value ? NETWORK : settings.source);
  const rates = BAUDS.map((rate) => [`${rate}`, `${rate}`]);
  offer(baud, [["auto", t("setupAuto")], ...rates], `${settings.baud}`);
  offer(board, [["off", t("setupLeaveAlone")], ...Object.entries(BOARDS)], settings.receiver_setup);
}

function typedAddress() {
  const typed = address.value.trim();
  if (typed.includes("://")) return typed;
  return `${typed.endsWith(":2947") ? "gpsd" : "tcp"}://${typed}`;
}

function submit() {
  const chosen = {
    source: source.value === NETWORK ? typedAddress() : source.value,
    baud: baud.value,
    receiver_setup: board.value,
  };
  const differing = Object.entries(chosen).filter(([key, text]) => text !== `${settings[key]}`);
  return change(changeable(Object.fromEntries(differing)));
}

function describe() {
  const { status } = state;
  if (settings.source === "off") return { text: t("setupNoReceiver") };
  if (status?.state !== "connected") return { text: explain(status?.reason) ?? "" };
  const trouble = status.receiver_setup?.reason;
  const parts = [status.device, status.baud && `${status.baud} Bd`, trouble && explain(trouble)];
  return { text: parts.filter(Boolean).join(" · "), isWell: !trouble };
}

export const receiver = new Section({
  name: "receiver",
  title: "receiver",
  keys: ["source", "baud", "receiver_setup"],
  controls: [
    source,
    addressField,
    element(
      "details",
      {},
      worded("summary", "setupRarely"),
      labelled("setupBaud", baud),
      labelled("setupBoard", board),
    ),
    worded("button", "save", { className: "primary" }),
  ],
  describe,
  fill,
  submit,
});
source.dataset.label = "receiver";

const lookForPorts = oneAtATime(async () => {
  if (!receiver.element.open || !receiver.element.closest("dialog").open || document.hidden) return;
  const found = await ask("GET", "settings/ports");
  if (JSON.stringify(found) === JSON.stringify(ports)) return;
  ports = found;
  offerSources(source.value);
});
receiver.element.ontoggle = lookForPorts;
setInterval(lookForPorts, LOOK_EVERY_MS);
