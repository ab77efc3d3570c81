// Choosing an online map, showing it under the scans, its credit, and why it shows nothing.

import { ask } from "../api.js";
import { frameDialog, open, toast } from "../dialogs.js";
import { $, element, press, write } from "../dom.js";
import { wish } from "../link.js";
import { depth } from "../map.js";
import { explain } from "../reasons.js";
import { offerOnline } from "../sheets/compare.js";
import { emit, on, prefer, preferences, state } from "../state.js";
import { addWords, t } from "../words.js";
import { OnlineLayer } from "./layer.js";
import "./reasons.js";

/** @typedef {import("./layer.js").OnlineMap} OnlineMap */

addWords({
  onlineNotice: [
    "An online map needs the internet, and its server learns where you look. Nothing is saved for later.",
    "Mapa online wymaga internetu, a jej serwer dowiaduje się, które miejsca oglądasz. Nic nie jest zapisywane na później.",
  ],
  onlineNone: ["No online map", "Bez mapy online"],
  onlineBlank: [
    "{0} shows nothing here at this zoom. Change the zoom, or choose another map.",
    "{0} nic tu nie pokazuje w tym powiększeniu. Zmień powiększenie albo wybierz inną mapę.",
  ],
  onlineFails: [
    "{0} is not available at the moment ({1}). It will be tried again.",
    "{0}: mapa jest chwilowo niedostępna ({1}). Próba zostanie ponowiona.",
  ],
});

/** @type {OnlineMap[]} */
let maps = [];
/** @type {?string} null until the first choice of this visit */
let chosen = null;
/** @type {string[]} the ids of the two that the slider fades between, or none */
let compared = [];
let upperOpacity = 1;
let grid = "";
const agreedHosts = new Set();

const layers = [new OnlineLayer(report), new OnlineLayer(report)];
const list = element("div", { id: "online-list" });
const notice = element("p", { id: "online-notice" });
const dialog = element("dialog", { id: "online" }, notice, list);
const note = element("p", { id: "online-note", className: "chip", role: "status", hidden: true });
const credit = element("small", { id: "online-credit", hidden: true });
dialog.dataset.title = "onlineMaps";
frameDialog(dialog);
document.body.append(dialog);
$("preparing").before(note);
$("map").after(credit);

/** @param {OnlineMap} online */
const idOf = ({ name }) => `online:${name}`;

/**
 * @param {string} name
 * @param {string} title
 * @param {string} [host]
 */
function choice(name, title, host) {
  function onclick() {
    prefer("onlineMap", name);
    dialog.close();
    /** @type {HTMLDialogElement} */ ($("sheets")).close();
    show(name);
  }
  const label = [element("b", {}, title), host && element("small", {}, host)];
  const button = element("button", { className: "choice", value: name, onclick }, ...label);
  press(button, name === (chosen ?? "off"));
  return button;
}

export async function offer() {
  try {
    maps = await ask("GET", "online");
  } catch (error) {
    return toast(error.message);
  }
  dialog.querySelector("h2").textContent = t("onlineMaps");
  dialog.querySelector("header button").ariaLabel = t("close");
  notice.textContent = t("onlineNotice");
  list.replaceChildren(
    choice("off", t("onlineNone")),
    ...maps.map(({ name, title, host }) => choice(name, explain(title), host)),
  );
  open("online");
}

/** On each new link, as the daemon may be another. */
export async function resume() {
  maps = await ask("GET", "online").catch(() => maps);
  const atStart = state.setup.online_map;
  for (const layer of layers) layer.show(null);
  show(chosen ?? (atStart === "off" ? preferences.onlineMap : atStart));
}

/** @param {string} name */
function show(name) {
  const online = maps.find((one) => one.name === name);
  if (name !== chosen) emit("online-chosen");
  chosen = name;
  if (online) agreedHosts.add(online.host);
  else agreedHosts.clear();
  offerToSlider();
  arrange();
}

/** Only the maps of servers that the user has agreed to. */
function offerToSlider() {
  const agreed = maps.filter(({ host }) => agreedHosts.has(host));
  const isShown = (/** @type {OnlineMap} */ { name }) => name === chosen;
  offerOnline(
    agreed.map((one) => ({ id: idOf(one), title: explain(one.title), is_at_middle: isShown(one) })),
  );
}

function arrange() {
  const ids = compared.length ? compared : [`online:${chosen}`];
  layers.forEach((layer, rank) => {
    layer.show(maps.find((online) => idOf(online) === ids[rank]) ?? null);
    layer.place(depth("scans") + (rank ? 2 : -1), rank ? upperOpacity : 1);
  });
  const isUpperSeen = compared.length > 0 && upperOpacity >= 0.5;
  const printed = layers[Number(isUpperSeen)].online?.grid ?? "";
  if (printed !== grid) wish({ online_grid: printed });
  grid = printed;
  const credits = new Set(layers.map(({ online }) => online?.credit).filter(Boolean));
  credit.hidden = credits.size === 0;
  credit.textContent = [...credits].join(" · ");
  report();
}

function report() {
  const notes = layers.map(({ online, problem, isBlank }) => {
    if (online && problem) return t("onlineFails", explain(online.title), explain(problem));
    return online && isBlank ? t("onlineBlank", explain(online.title)) : "";
  });
  note.hidden = !notes.some(Boolean);
  write(note, notes.find(Boolean) ?? "");
}

on("compared", (/** @type {{ids: string[], opacity: number}} */ { ids, opacity }) => {
  [compared, upperOpacity] = [ids, opacity];
  arrange();
});
on("language", offerToSlider);
on("language", report);
