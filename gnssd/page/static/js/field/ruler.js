// Measuring by tapping: the length of a line and, from its third point, the area that it encloses.

import { ask, oneAtATime } from "../api.js";
import { addPlaceAction, takeTaps } from "../cursor.js";
import { isShortcut, toast } from "../dialogs.js";
import { $, element, icon } from "../dom.js";
import { number, UNKNOWN } from "../format.js";
import { caption, dashes, fill, haloed, project, refill, stroke, vectorLayer } from "../map.js";
import { on, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { addTool } from "./parts.js";

const MAX_CORNERS = 200; // as the server has it
const HECTARE_M2 = 1e4;
const SQUARE_KILOMETRE_M2 = 1e6;
const CAPTIONED_SIDE_PX = 90; // a shorter side has no room for its length

/** @type {number[][]} */
let places = [];
/** @type {?{sides: number[], perimeter: ?number, square_metres: ?number}} */
let measured = null; // null until the server has measured these very places

const length = element("b", { id: "ruler-length" });
const area = element("span", { id: "ruler-area" });
const undo = worded("button", "undoPoint", { id: "ruler-undo" });
const here = worded("button", "addMyPosition", { id: "ruler-here" });
const close = element("button", { id: "ruler-close", onclick: stop }, icon("close"));
const chip = element(
  "div",
  { id: "ruler", className: "chip", hidden: true },
  element("p", { role: "status" }, length, area),
  undo,
  here,
  close,
);
close.dataset.label = "close";
$("cursor").before(chip);

/** @param {number} metres */
const lengthText = (metres) =>
  metres < 9999.95 ? `${number(metres, 1)} m` : `${number(metres / 1000, 2)} km`;

/** @param {number} squareMetres */
function areaText(squareMetres) {
  if (squareMetres < 1000) return `${number(squareMetres, 1)} m²`;
  if (squareMetres < 100 * HECTARE_M2) return `${number(squareMetres / HECTARE_M2, 4)} ha`;
  if (squareMetres < 100 * SQUARE_KILOMETRE_M2) return `${number(squareMetres / HECTARE_M2, 2)} ha`;
  return `${number(squareMetres / SQUARE_KILOMETRE_M2, 1)} km²`;
}

/**
 * @param {any} feature
 * @param {number} resolution
 */
function style(feature, resolution) {
  const shape = feature.getGeometry();
  if (shape.getType() === "Polygon") return new ol.style.Style({ fill: fill("ink", "22") });
  if (shape.getType() === "MultiPoint") {
    const dot = new ol.style.Circle({ radius: 6, fill: fill("halo"), stroke: stroke("ink", 3) });
    return new ol.style.Style({ image: dot, zIndex: 2 });
  }
  if (feature.get("closes")) return haloed("ink", 2, dashes(feature, resolution, [6, 8]));
  const metres = feature.get("metres");
  if (!metres || shape.getLength() < CAPTIONED_SIDE_PX * resolution) return haloed("ink", 2);
  const text = caption(lengthText(metres), "ink", { offsetY: -12 });
  return [...haloed("ink", 2), new ol.style.Style({ text, zIndex: 3 })];
}

const { source } = vectorLayer("places", style);

function draw() {
  const points = places.map(project);
  const features = points.slice(1).map((end, index) => {
    const geometry = new ol.geom.LineString([points[index], end]);
    return new ol.Feature({ geometry, metres: measured?.sides[index] });
  });
  if (points.length > 2) {
    const geometry = new ol.geom.LineString([points.at(-1), points[0]]);
    features.push(new ol.Feature({ geometry, closes: true }));
    features.push(new ol.Feature(new ol.geom.Polygon([[...points, points[0]]])));
  }
  if (points.length) features.push(new ol.Feature(new ol.geom.MultiPoint(points)));
  refill(source, features);
}

function enclosed() {
  if (places.length < 2) return t(places.length ? "tapNextPoint" : "tapFirstPoint");
  if (!measured?.perimeter) return places.length === 2 ? t("tapForArea") : "";
  if (measured.square_metres === null) return t("sidesCross");
  const figures = [areaText(measured.square_metres), lengthText(measured.perimeter)];
  return t("areaAndPerimeter", ...figures.map((figure) => figure.replace(" ", "\u00a0")));
}

function show() {
  const metres = measured?.sides.reduce((sum, side) => sum + side, 0);
  length.textContent = metres ? lengthText(metres) : UNKNOWN;
  area.textContent = enclosed();
  undo.disabled = !places.length;
  draw();
}

const measure = oneAtATime(async () => {
  const asked = places;
  const answer = await ask("POST", "ruler", { places }).catch((error) => toast(error.message));
  if (asked !== places || !answer) return;
  measured = answer;
  show();
});

/** @param {number[][]} changed */
function setPlaces(changed) {
  places = changed;
  measured = null;
  show();
  if (places.length > 1) measure();
}

/** @param {{place: number[]}} tapped */
function add({ place }) {
  if (places.length >= MAX_CORNERS) toast(t("tooManyCorners", MAX_CORNERS));
  else setPlaces([...places, place]);
}

/** @param {number[][]} first */
function start(...first) {
  chip.hidden = false;
  takeTaps(add);
  setPlaces(first);
}

function stop() {
  chip.hidden = true;
  takeTaps(null);
  setPlaces([]);
}

undo.onclick = () => setPlaces(places.slice(0, -1));
here.onclick = () => add({ place: [state.fix.lon, state.fix.lat] });
addTool("open-ruler", "ruler", () => start());
addPlaceAction({ label: () => t("measureFromHere"), run: ({ place }) => start(place) });
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !chip.hidden && isShortcut(event)) stop();
});
on("language", show);
on("update", () => {
  here.disabled = state.health !== "live";
});
