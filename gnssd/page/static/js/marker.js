// The position: an arrow when moving, a dot at rest, a grey cross once it no longer holds.

import { isMoving } from "./health.js";
import { fill, metresPerPixel, refill, stroke, vectorLayer } from "./map.js";
import { accuracy } from "./readout.js";
import { on, state } from "./state.js";

const ARROW = [
  [0, -27],
  [16, 17],
  [0, 9],
  [-16, 17],
]; // pixels from the position, pointing up
const SMALLEST_CIRCLE_PX = 12;

const { Style, Circle, RegularShape } = ol.style;
const marker = new ol.Feature();

const dot = (radius, inside, outline) =>
  new Style({ image: new Circle({ radius, fill: inside, stroke: outline }) });

function arrow(point, resolution) {
  const turn = (-state.heading * Math.PI) / 180;
  const corners = [...ARROW, ARROW[0]].map(([right, down]) =>
    ol.coordinate.add(ol.coordinate.rotate([right * resolution, -down * resolution], turn), point),
  );
  return new Style({
    geometry: new ol.geom.Polygon([corners]),
    fill: fill("marker"),
    stroke: stroke("halo", 3),
  });
}

function accuracyCircle(point, resolution) {
  const { metres, isRough } = accuracy();
  const pixels = metres / metresPerPixel(point);
  if (!(pixels > SMALLEST_CIRCLE_PX)) return [];
  const geometry = new ol.geom.Circle(point, pixels * resolution);
  const outline = stroke("marker", 1.5, isRough ? [6, 6] : undefined);
  return [new Style({ geometry, fill: fill("marker", "1c"), stroke: outline })];
}

function style(feature, resolution) {
  const point = feature.getGeometry().getCoordinates();
  if (state.health !== "live") {
    const cross = {
      points: 4,
      radius: 9,
      radius2: 0,
      angle: Math.PI / 4,
      stroke: stroke("halo", 3),
    };
    return [
      dot(14, fill("unknown"), stroke("halo", 3)),
      new Style({ image: new RegularShape(cross) }),
    ];
  }
  const body = isMoving() ? arrow(point, resolution) : dot(12, fill("marker"), stroke("halo", 3));
  return [...accuracyCircle(point, resolution), body, dot(2.5, fill("halo"))];
}

const { layer, source } = vectorLayer("marker", style);

on("moved", (point) => {
  marker.setGeometry(point ? new ol.geom.Point(point) : undefined);
  if (source.isEmpty()) refill(source, [marker]);
});

// Any change redraws the whole map, which a parked car's laptop should be spared.
let drawn = "";
on("update", () => {
  const { metres, isRough } = accuracy();
  const radius = Math.round(metres / metresPerPixel());
  const circle = radius >= SMALLEST_CIRCLE_PX && [radius, isRough];
  const look = JSON.stringify([state.health, isMoving() && Math.round(state.heading), circle]);
  if (look !== drawn) layer.changed();
  drawn = look;
});
