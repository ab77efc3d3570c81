// The sky view: the zenith in the middle, north up. A dot grows with its signal, and is full if used.

import { $, svg } from "./dom.js";
import { trouble } from "./health.js";
import { on, state } from "./state.js";

const HORIZON = 50;

let drawn;

function dot({ azimuth, elevation, snr = 0, used }) {
  const reach = (HORIZON * (90 - Math.max(elevation, 0))) / 90;
  const turn = (azimuth * Math.PI) / 180;
  return svg("circle", {
    cx: reach * Math.sin(turn),
    cy: -reach * Math.cos(turn),
    r: 2 + Math.min(snr, 50) / 14,
    class: used ? "used" : "",
  });
}

on("update", () => {
  const sky = [null, "noFix", "foreignDatum", "suspect"].includes(trouble()) ? state.sky : null;
  if (sky === drawn || document.hidden) return;
  drawn = sky;
  const placed = (sky?.satellites ?? []).filter((one) => "azimuth" in one && "elevation" in one);
  $("satellites").replaceChildren(...placed.map(dot));
});
