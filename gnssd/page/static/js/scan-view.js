// A scan as it lies, for calibration: its pixels, and the points and corners that are put on it.
// A spot is { column, row }; the view's coordinates are [column, -row].

import { prepare, tileAddress } from "./api.js";
import { $ } from "./dom.js";
import { caption, fill, haloed, refill, stroke } from "./map.js";
import { t } from "./words.js";

const { Style, RegularShape, Circle } = ol.style;
const TILE = 256;

const coordinateOf = ({ column, row }) => [column, -row];
const spotAt = ([x, y]) => ({ column: Math.round(x * 100) / 100, row: Math.round(-y * 100) / 100 });

function style(feature) {
  const { spot, number } = feature.getProperties();
  if (!spot) return haloed("trail", 2);
  if (!number)
    return new Style({
      image: new Circle({ radius: 8, fill: fill("trail", "55"), stroke: stroke("trail", 2) }),
    });
  return [
    new Style({
      image: new Circle({ radius: 13, fill: fill("marker", "11"), stroke: stroke("marker", 2) }),
    }),
    new Style({
      image: new RegularShape({ points: 4, radius: 13, radius2: 0, stroke: stroke("marker", 1) }),
      text: caption(String(number), "marker", { offsetX: 20, offsetY: -20 }),
    }),
  ];
}

const extentOf = (scan) => [0, -scan.height, scan.width, 0];
const projectionOf = (scan) =>
  new ol.proj.Projection({ code: "scan", units: "pixels", extent: extentOf(scan) });

/** The tiles of a scan as it lies. Its tiled copy must be ready. */
export function pixelSource(scan, projection = projectionOf(scan)) {
  const resolutions = Array.from(
    { length: scan.top_level + 1 },
    (_, level) => 2 ** (scan.top_level - level),
  );
  const extent = extentOf(scan);
  return new ol.source.XYZ({
    url: tileAddress(scan, "pixels"),
    projection,
    tileGrid: new ol.tilegrid.TileGrid({ extent, origin: [0, 0], resolutions, tileSize: TILE }),
    zDirection: -1,
    wrapX: false,
    transition: 0,
  });
}

export class ScanView {
  #tiles = new ol.layer.Tile();
  #marks = new ol.source.Vector();
  #extent;
  #map;

  /** `added(spot)` hears of a click; `moved()` of a spot that was dragged, and so changed. */
  constructor({ added, moved, isMovable }) {
    const drag = new ol.interaction.Translate({
      filter: (mark) => isMovable(mark.get("spot")),
      hitTolerance: 4,
    });
    drag.on("translateend", ({ features }) => {
      const mark = features.item(0);
      Object.assign(mark.get("spot"), spotAt(mark.getGeometry().getCoordinates()));
      moved();
    });
    const usual = ol.interaction.defaults.defaults({
      doubleClickZoom: false,
      pinchRotate: false,
      altShiftDragRotate: false,
    });
    this.#map = new ol.Map({
      target: $("scan"),
      layers: [this.#tiles, new ol.layer.Vector({ source: this.#marks, style })],
      controls: [new ol.control.Zoom()],
      interactions: usual.extend([drag]),
      moveTolerance: 3,
    });
    const add = (coordinate) =>
      ol.extent.containsCoordinate(this.#extent, coordinate) && added(spotAt(coordinate));
    this.#map.on("click", ({ pixel, coordinate }) => {
      if (!this.#map.forEachFeatureAtPixel(pixel, (mark) => isMovable(mark.get("spot"))))
        add(coordinate);
    });
    $("scan-add").onclick = () => add(this.#map.getView().getCenter());
  }

  async show(scan) {
    const extent = (this.#extent = extentOf(scan));
    const projection = projectionOf(scan);
    const view = new ol.View({
      projection,
      minResolution: 1 / 16,
      extent,
      constrainOnlyCenter: true,
      maxResolution: 2 ** scan.top_level,
    });
    this.#tiles.setSource(null);
    this.#map.setView(view);
    this.#map.updateSize();
    view.fit(extent, { padding: [20, 20, 20, 20] });

    const isWanted = () => $("calibration").open && this.#extent === extent;
    const report = (fraction) =>
      this.#say(`${t("preparing", scan.title)} ${Math.round(fraction * 100)} %`);
    try {
      if (!(await prepare(scan, isWanted, report)) || !isWanted()) return;
    } catch (error) {
      return this.#say(error.message);
    }
    this.#tiles.setSource(pixelSource(scan, projection));
    this.#say("");
  }

  draw({ points, border }) {
    const mark = (spot, number) =>
      new ol.Feature({ geometry: new ol.geom.Point(coordinateOf(spot)), spot, number });
    const outline = new ol.geom.LineString([...border, ...border.slice(0, 1)].map(coordinateOf));
    refill(this.#marks, [
      new ol.Feature(outline),
      ...border.map((corner) => mark(corner)),
      ...points.map((point, index) => mark(point, index + 1)),
    ]);
  }

  lookAt(spot) {
    const view = this.#map.getView();
    view.setResolution(Math.min(view.getResolution(), 0.5));
    view.setCenter(coordinateOf(spot));
  }

  #say(text) {
    Object.assign($("scan-progress"), { textContent: text, hidden: !text });
  }
}
