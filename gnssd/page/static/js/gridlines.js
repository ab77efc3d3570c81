// Beneath the scans: the zones of 1965, and the kilometre lines that the server works out.

import { ask, oneAtATime } from "./api.js";
import { systemName } from "./format.js";
import { showLabels } from "./gridlabels.js";
import {
  caption,
  depth,
  fill,
  map,
  metresPerPixel,
  project,
  refill,
  stroke,
  unproject,
  vectorLayer,
  view,
} from "./map.js";
import { on, preferences, state } from "./state.js";

const ZONE_NAMES_FROM = 250; // metres a pixel
const WORLD = ol.proj
  .get("EPSG:3857")
  .getExtent()
  .map((edge) => edge * 0.99999);

const zoneBorder = () => stroke("zone", 2);
const path = (places) => new ol.geom.LineString(places.map(project));

const zones = vectorLayer("land", (zone, resolution) => {
  const text =
    resolution > ZONE_NAMES_FROM
      ? caption(systemName(zone.get("label")), "zone", { overflow: true })
      : undefined;
  return new ol.style.Style({ fill: fill("land"), stroke: zoneBorder(), text });
});

const lines = vectorLayer("linesBelow", (line) => {
  const width = line.get("isMajor") ? 2 : 1;
  return new ol.style.Style({
    stroke: line.get("isBorder") ? zoneBorder() : stroke("line", width),
  });
});

let loaded = null;

/** Near the position or its sheet, the readout's own zone; elsewhere, the zone that is there. */
function wantedSystem(extent) {
  const { grid, series, place, sheet } = state.view;
  const scan = state.scans.find(({ id }) => id === sheet);
  const isOnSheet = scan?.extent && ol.extent.intersects(extent, scan.extent);
  return isOnSheet || (place && ol.extent.containsCoordinate(extent, project(place)))
    ? grid
    : series;
}

const load = oneAtATime(async () => {
  if (state.link !== "up") return;
  const extent = ol.extent.getIntersection(view.calculateExtent(), WORLD);
  const [system, zoom] = [wantedSystem(extent), Math.round(view.getZoom() * 2)];
  const isLoaded = loaded?.system === system && loaded.zoom === zoom;
  if (ol.extent.isEmpty(extent) || (isLoaded && ol.extent.containsExtent(loaded.extent, extent)))
    return;

  const margin = Math.max(...ol.extent.getSize(extent)) / 3;
  const wider = ol.extent.getIntersection(ol.extent.buffer(extent, margin), WORLD);
  const [[west, south], [east, north]] = [unproject(wider.slice(0, 2)), unproject(wider.slice(2))];
  const grid = await ask("POST", "lines", {
    system,
    south,
    west,
    north,
    east,
    metres_per_pixel: metresPerPixel(),
  });
  const major = grid.step < 1000 ? 1000 : 10 ** Math.ceil(Math.log10(grid.step + 1));
  refill(lines.source, [
    ...grid.lines.map(
      (line) => new ol.Feature({ geometry: path(line.path), isMajor: line.value % major === 0 }),
    ),
    ...grid.borders.map((border) => new ol.Feature({ geometry: path(border), isBorder: true })),
  ]);
  showLabels(grid);
  loaded = { system, zoom, extent: wider };
});

function stack() {
  lines.layer.setZIndex(depth(preferences.linesOnTop ? "linesOnTop" : "linesBelow"));
}

on("setup", () => {
  loaded = null;
  const outlines = Object.entries(state.setup.zones).map(
    ([zone, ring]) =>
      new ol.Feature({ geometry: new ol.geom.Polygon([ring.map(project)]), label: `1965/${zone}` }),
  );
  refill(zones.source, outlines);
});
on("update", load);
on("linesOnTop", stack);
map.on("moveend", load);
stack();
