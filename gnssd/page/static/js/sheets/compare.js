// Fading between two series over the same ground, such as 1930 and 1980, scanned or online.
// The event "compared" gives their ids and the opacity of the second.

import { $, element, icon } from "../dom.js";
import { emit, on } from "../state.js";
import { worded } from "../worded.js";
import { addWords } from "../words.js";
import { fade, showOnly } from "./mosaic.js";

/** @typedef {{id: string, title: string, is_at_middle: boolean}} Series */

addWords({
  compareSeries: ["Fade between two series", "Przenikanie dwóch serii map"],
  leftSeries: ["Series at the left end", "Seria po lewej"],
  rightSeries: ["Series at the right end", "Seria po prawej"],
  fadeSeries: ["From one series to the other", "Od jednej serii do drugiej"],
});

/** @type {Series[]} */
let scanned = [];
/** @type {Series[]} */
let online = [];

const inSight = () => [...scanned, ...online];

/** @type {HTMLSelectElement[]} */
const choosers = ["leftSeries", "rightSeries"].map((label) => {
  const chooser = element("select", { onchange: show });
  chooser.dataset.label = label;
  return chooser;
});
const slider = element("input", {
  id: "fade",
  type: "range",
  min: 0,
  max: 100,
  oninput: slide,
});
const close = element("button", { id: "compare-close", onclick: stop }, icon("close"));
const panel = element(
  "div",
  { id: "comparing", className: "chip", hidden: true },
  element("div", {}, ...choosers),
  element("div", {}, slider, close),
);
const offer = worded("button", "compareSeries", { id: "compare", hidden: true, onclick: start });
slider.dataset.label = "fadeSeries";
close.dataset.label = "close";
$("preparing").before(panel);
$("sheet-none").after(offer);

/** @param {Series} series */
const year = ({ title }) => Number(title.match(/(1[789]|20)\d\d/)?.[0] ?? Number.MAX_VALUE);

/**
 * @param {Series} a
 * @param {Series} b
 */
const oldestFirst = (a, b) => year(a) - year(b) || a.title.localeCompare(b.title);

function start() {
  const middleFirst = inSight().sort((a, b) => Number(b.is_at_middle) - Number(a.is_at_middle));
  const pair = middleFirst.slice(0, 2).sort(oldestFirst);
  choosers.forEach((chooser, side) => {
    chooser.replaceChildren(new Option(pair[side].title, pair[side].id));
    offerThoseInSight(chooser);
  });
  slider.value = 50;
  panel.hidden = false;
  /** @type {HTMLDialogElement} */ ($("sheets")).close();
  show();
}

function stop() {
  panel.hidden = true;
  showOnly([]);
  slide();
}

function show() {
  showOnly(compared());
  slide();
}

const compared = () => (panel.hidden ? [] : choosers.map(({ value }) => value));

function slide() {
  const opacity = slider.value / 100;
  fade(opacity);
  emit("compared", { ids: compared(), opacity });
}

/**
 * A series that has gone out of sight stays on offer.
 * @param {HTMLSelectElement} chooser
 */
function offerThoseInSight(chooser) {
  const offered = [...chooser.options].map(({ value }) => value);
  for (const { id, title } of inSight().sort(oldestFirst)) {
    if (!offered.includes(id)) chooser.add(new Option(title, id));
  }
}

function updateOffer() {
  offer.hidden = inSight().length < 2;
  choosers.forEach(offerThoseInSight);
}

/** @param {Series[]} series whose ids begin with "online:" */
export function offerOnline(series) {
  online = series;
  updateOffer();
}

on("series", (/** @type {Series[]} */ series) => {
  scanned = series;
  updateOffer();
});
on("sheet online-chosen", stop);
