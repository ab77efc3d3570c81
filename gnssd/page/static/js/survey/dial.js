// A round plot with north up, whose scale follows what it must hold.

import { svg, write } from "../dom.js";
import { number } from "../format.js";

const RADIUS = 100; // of the outer ring, in the drawing's units
const RANGES_M = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50];

/** @param {number} metres */
const length = (metres) => (metres < 1 ? `${number(metres * 100)} cm` : `${number(metres)} m`);

/**
 * The drawing's y grows downwards.
 * @param {number[][]} points metres north and east of the centre
 * @param {number} smallestRangeM
 */
export function layOut(points, smallestRangeM) {
  const reach = Math.max(smallestRangeM, ...points.map((point) => Math.hypot(...point)));
  const range = RANGES_M.find((metres) => metres >= reach) ?? reach;
  const perMetre = RADIUS / range;
  const dots = points.map(([north, east]) => ({ cx: east * perMetre, cy: -north * perMetre }));
  return { scale: length(range), perMetre, dots };
}

export class Dial {
  #tolerance = svg("circle", { class: "tolerance", r: 0 });
  #scale = svg("text", { x: 114, y: 110, class: "scale" });
  #dots = svg("g", { class: "dots" });
  #dotRadius;

  /**
   * @param {string} label the key of its words
   * @param {number} dotRadius
   */
  constructor(label, dotRadius) {
    this.#dotRadius = dotRadius;
    this.element = svg(
      "svg",
      { class: "dial", viewBox: "-115 -120 230 235", role: "img", "data-label": label },
      this.#tolerance,
      svg("circle", { r: RADIUS }),
      svg("circle", { r: RADIUS / 2 }),
      svg("path", { d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
      svg("text", { y: -RADIUS - 5 }, "N"),
      this.#scale,
      this.#dots,
    );
  }

  /**
   * @param {number[][]} points metres north and east of the centre
   * @param {number} smallestRangeM
   * @param {number} [toleranceM] the radius of a shaded circle
   */
  draw(points, smallestRangeM, toleranceM = 0) {
    const { scale, perMetre, dots } = layOut(points, smallestRangeM);
    write(this.#scale, scale);
    this.#tolerance.setAttribute("r", String(toleranceM * perMetre));
    this.#dots.replaceChildren(...dots.map((dot) => svg("circle", { ...dot, r: this.#dotRadius })));
  }
}
