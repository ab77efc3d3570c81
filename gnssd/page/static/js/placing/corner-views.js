// A scan's four corners, magnified, each with a cross to drag; and the whole scan, to tap them on.
// A corner is [column, row]; the views' coordinates are [column, -row].

import { element } from "../dom.js";
import { refill, stroke } from "../map.js";
import { pixelSource } from "../scan-view.js";

/** @typedef {[number, number]} Corner */

const SHOWN_PART = 0.075; // of the frame's size: enough for the numbers printed at a corner
const CROSS_PX = 22;

/** @param {number[]} point */
const flipped = ([x, y]) => /** @type {Corner} */ ([x, -y]);

const crossStyle = [
  new ol.style.Style({
    image: new ol.style.Circle({
      radius: CROSS_PX,
      stroke: stroke("marker", 2),
      fill: new ol.style.Fill({ color: "#ffffff01" }), // what a finger takes hold of
    }),
  }),
  new ol.style.Style({
    image: new ol.style.RegularShape({
      points: 4,
      radius: CROSS_PX,
      radius2: 0,
      stroke: stroke("marker", 1),
    }),
  }),
];

/**
 * Four corners in any order, as NW, NE, SE, SW.
 * @param {Corner[]} corners
 * @param {number} rotation radians clockwise that bring the scan upright
 */
function clockwise(corners, rotation) {
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const right = (/** @type {Corner} */ [x, y]) => x * cos - y * sin;
  const down = (/** @type {Corner} */ [x, y]) => x * sin + y * cos;
  const byRow = [...corners].sort((a, b) => down(a) - down(b));
  const north = byRow.slice(0, 2).sort((a, b) => right(a) - right(b));
  return [...north, ...byRow.slice(2).sort((a, b) => right(b) - right(a))];
}

class Pane {
  node = element("div", { className: "scan-pane" });
  marks = new ol.source.Vector();
  tiles = new ol.layer.Tile();
  map = new ol.Map({
    target: this.node,
    layers: [this.tiles, new ol.layer.Vector({ source: this.marks, style: crossStyle })],
    controls: [],
    interactions: [
      new ol.interaction.DragPan(),
      new ol.interaction.PinchZoom(),
      new ol.interaction.MouseWheelZoom(),
    ],
    moveTolerance: 3,
  });

  /**
   * @param {any} source
   * @param {number[]} extent the part of the scan to fill the pane with
   * @param {number} rotation
   */
  look(source, extent, rotation) {
    const whole = source.getTileGrid().getExtent();
    const view = new ol.View({
      projection: source.getProjection(),
      extent: whole,
      rotation,
      constrainOnlyCenter: true,
      minResolution: 1 / 16,
      maxResolution: Math.max(...ol.extent.getSize(whole)) / 100,
    });
    this.tiles.setSource(source);
    this.map.setView(view);
    this.map.updateSize();
    view.fit(extent);
  }
}

export class CornerViews {
  /** @type {Corner[]} */
  corners = [];
  whole = new Pane();
  magnified = [new Pane(), new Pane(), new Pane(), new Pane()];
  /** @type {any} */
  #source = null;
  #rotation = 0;

  /** @param {() => void} tapped hears that a corner was added on the whole scan */
  constructor(tapped) {
    this.whole.map.addControl(new ol.control.Zoom());
    this.whole.map.on("click", (/** @type {any} */ { coordinate }) => {
      const extent = this.#source?.getTileGrid().getExtent();
      if (!extent || !ol.extent.containsCoordinate(extent, coordinate)) return;
      this.corners.push(flipped(coordinate));
      this.#order();
      this.#markAll();
      tapped();
    });
    this.magnified.forEach((pane, index) => {
      const drag = new ol.interaction.Translate({ hitTolerance: 6 });
      drag.on("translateend", (/** @type {any} */ { features }) => {
        this.corners[index] = flipped(features.item(0).getGeometry().getCoordinates());
      });
      pane.map.addInteraction(drag);
    });
  }

  /** @param {any} scan whose tiled copy is ready; or null, to let go of its tiles */
  use(scan) {
    this.#source = scan && pixelSource(scan);
    for (const pane of [this.whole, ...this.magnified]) pane.tiles.setSource(null);
  }

  /** @param {number} degrees clockwise, from the stored pixels */
  turnTo(degrees) {
    this.#rotation = (degrees * Math.PI) / 180;
    this.#order();
  }

  showWhole() {
    this.whole.look(this.#source, this.#source.getTileGrid().getExtent(), this.#rotation);
    this.#markAll();
  }

  showCorners() {
    const [first, , third] = this.corners;
    const reach = (SHOWN_PART * Math.hypot(third[0] - first[0], third[1] - first[1])) / 2.8 || 50;
    this.magnified.forEach((pane, index) => {
      const [x, y] = flipped(this.corners[index]);
      pane.look(this.#source, [x - reach, y - reach, x + reach, y + reach], this.#rotation);
      refill(pane.marks, [new ol.Feature(new ol.geom.Point([x, y]))]);
    });
  }

  #order() {
    if (this.corners.length === this.magnified.length) {
      this.corners = clockwise(this.corners, this.#rotation);
    }
  }

  #markAll() {
    refill(
      this.whole.marks,
      this.corners.map((corner) => new ol.Feature(new ol.geom.Point(flipped(corner)))),
    );
  }
}
