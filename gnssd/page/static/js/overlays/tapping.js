// A tapped feature: its name in the chip, its attributes in a dialog, and its corners as targets.

import { ask } from "../api.js";
import { addPlaceAction, pick } from "../cursor.js";
import { frameDialog, open } from "../dialogs.js";
import { element, tableRows } from "../dom.js";
import { distance } from "../format.js";
import { goTo } from "../goto.js";
import { fill, project, refill, stroke, vectorLayer, view } from "../map.js";
import { on, state } from "../state.js";
import { t } from "../words.js";
import { choices, isAnyShown } from "./catalog.js";
import { highlight } from "./drawing.js";

/**
 * @typedef {{number: number, place: number[]}} Corner
 * @typedef {object} Found
 * @property {string} id
 * @property {string} name
 * @property {string} layer
 * @property {string} file
 * @property {[string, string][]} [attributes]
 * @property {Corner[]} corners
 * @property {number} corner_count
 * @typedef {{place: number[], features?: Found[]}} Picked
 */

const REACH_PX = 14;

/** @type {?Picked} */
let picked = null;

const content = element("div", { id: "feature-content" });
const dialog = element(
  "dialog",
  { id: "feature", onclose: () => mark(picked?.features?.[0]) },
  content,
);
dialog.dataset.title = "overlayFeature";
document.body.append(dialog);
frameDialog(dialog);

const { layer, source } = vectorLayer(
  "places",
  () =>
    new ol.style.Style({
      image: new ol.style.Circle({ radius: 6, fill: fill("halo"), stroke: stroke("ink", 2) }),
    }),
);
layer.set("isTappable", true);

/**
 * @param {Found} feature
 * @param {Corner} corner
 */
const cornerName = ({ name, corner_count }, { number }) =>
  corner_count > 1 ? `${name}:${number}` : name;

/**
 * Shows which feature is meant. A tap near one of its corners then lands on that corner.
 * @param {Found} [feature]
 */
function mark(feature) {
  highlight(feature?.id ?? null);
  const dots = (feature?.corners ?? []).map((corner) => {
    const waypoint = {
      place: corner.place,
      name: cornerName(feature, corner),
      features: [feature],
    };
    return new ol.Feature({ geometry: new ol.geom.Point(project(corner.place)), waypoint });
  });
  refill(source, dots);
}

/**
 * @param {Found} feature
 * @param {Corner} corner
 */
function cornerButton(feature, corner) {
  const here = state.health === "live" && state.view.place;
  const onclick = () => {
    goTo(corner.place, cornerName(feature, corner));
    dialog.close();
  };
  const away = here && element("small", {}, distance(ol.sphere.getDistance(here, corner.place)));
  return element("button", { onclick }, element("b", {}, `${corner.number}`), away);
}

/**
 * @param {Found} feature
 * @param {number} index
 */
function section(feature, index) {
  const { corners, corner_count: count } = feature;
  const source = [...new Set([feature.file, feature.layer])].join(" · ");
  const buttons = corners.map((corner) => cornerButton(feature, corner));
  return element(
    "details",
    { open: index === 0 },
    element("summary", {}, element("b", {}, feature.name), element("small", {}, source)),
    element("dl", { className: "table" }, ...tableRows(feature.attributes ?? [])),
    element("h3", {}, t(count > 1 ? "overlayCorners" : "goTo")),
    count > corners.length &&
      element("p", { className: "hint" }, t("overlayNearestCorners", corners.length, count)),
    element("div", { className: "corners" }, ...buttons),
  );
}

addPlaceAction({
  label: ({ features }) => features?.length && `${features[0].name} ›`,
  isProminent: true,
  run({ features }) {
    content.replaceChildren(...features.map(section));
    mark(features[0]);
    open("feature");
  },
});

on("picked", async (/** @type {?Picked} */ point) => {
  picked = point;
  mark(point?.features?.[0]);
  if (!point || point.features || !isAnyShown()) return;
  const spot = { place: point.place, reach: REACH_PX * view.getResolution(), choices: choices() };
  const features = await ask("POST", "overlays/at", spot).catch(() => {});
  if (picked === point && features?.length) pick({ ...point, features });
});
