// Towns and villages, under the scans: they show where there is no map.

import { ask, oneAtATime } from "./api.js";
import { caption, map, metresPerPixel, project, refill, vectorLayer, view } from "./map.js";
import { on, state } from "./state.js";

const MARGIN_PX = 200; // asked for beyond the edge, so that driving seldom needs more
/** @type {Record<string, string>} */
const FONTS = { city: "700 14px", town: "600 13px", village: "400 12px" };

/** @type {{extent: number[], resolution: number} | null} */
let asked = null;

const { source } = vectorLayer("outlines", (/** @type {any} */ feature) => {
  const font = `${FONTS[feature.get("kind")]} system-ui, sans-serif`;
  return new ol.style.Style({ text: caption(feature.get("name"), "faint", { font }) });
});

const load = oneAtATime(
  async () => {
    if (!asked) return;
    const extent = ol.proj.transformExtent(asked.extent, "EPSG:3857", "EPSG:4326");
    const question = { extent, metres_per_pixel: metresPerPixel() };
    /** @type {{name: string, kind: string, lat: number, lon: number}[]} */
    const places = await ask("POST", "places", question);
    const features = places.map(
      ({ name, kind, lat, lon }) =>
        new ol.Feature({ geometry: new ol.geom.Point(project([lon, lat])), name, kind }),
    );
    if (features.length || !source.isEmpty()) refill(source, features);
  },
  () => {
    asked = null; // the next move asks again
  },
);

function follow() {
  const inSight = view.calculateExtent();
  const resolution = view.getResolution();
  /** @param {{extent?: number[]}} area */
  const covers = ({ extent }) => extent && ol.extent.containsExtent(extent, inSight);
  if ((asked?.resolution === resolution && covers(asked)) || state.scans.some(covers)) return;
  asked = { extent: ol.extent.buffer(inSight, MARGIN_PX * resolution), resolution };
  load();
}

map.on("moveend", follow);
on("scans", follow);
