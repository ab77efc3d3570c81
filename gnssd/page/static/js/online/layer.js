// One online map's tiles. They have a queue of their own: in OpenLayers' one queue, a slow server
// would hold up the scans. Only what is on screen is asked for, and it is kept only in memory.

import { ask, WANTS_CODES } from "../api.js";
import { element } from "../dom.js";
import { map } from "../map.js";
import { TILE_OPTIONS } from "../sheets/mosaic.js";

/**
 * @typedef {object} OnlineMap
 * @property {string} name
 * @property {any} title
 * @property {string} host
 * @property {string} credit
 * @property {string} grid
 * @property {number} max_zoom
 *
 * @typedef {number[]} Tile z, x and y
 */

const AT_ONCE = 3; // of a browser's six connections, for all online maps together
const KEPT = 128; // tiles, besides those on screen
const FIRST_RETRY_MS = 3000;
const LAST_RETRY_MS = 30_000;
const STAND_IN_ZOOMS = 4; // a coarser tile is shown until the right one comes
const GRID = ol.tilegrid.createXYZ({ maxZoom: 24 });

let underWay = 0;

const keyOf = (/** @type {Tile} */ tile) => tile.join("/");

export class OnlineLayer {
  /** @type {?OnlineMap} */
  online = null;
  /** @type {any} why a tile on screen has failed */
  problem = null;
  isBlank = false;

  /** @type {Map<string, {picture: ImageBitmap, isBlank: boolean}>} the longest unseen first */
  #tiles = new Map();
  /** @type {Map<string, AbortController>} */
  #loading = new Map();
  /** @type {Map<string, {problem: any, waitMs: number, isDue: boolean}>} */
  #failed = new Map();
  /** @type {?Promise<unknown>} the server has been told of the choice */
  #told = null;
  /** @type {HTMLCanvasElement} */
  #canvas = element("canvas");
  // Given a bare canvas, OpenLayers would draw the marker into it too.
  #holder = element("div", { className: "scans online" }, this.#canvas);
  #layer = new ol.layer.Layer({ render: (/** @type {any} */ frame) => this.#render(frame) });
  #report;

  /** @param {() => void} report is called when `problem` or `isBlank` may have changed */
  constructor(report) {
    this.#report = report;
    this.#layer.setVisible(false);
    map.addLayer(this.#layer);
  }

  /** @param {?OnlineMap} online */
  show(online) {
    if (online?.name === this.online?.name) return;
    Object.assign(this, { online, problem: null, isBlank: false });
    this.#told = null;
    this.#forgetAllBut(new Set(), 0);
    this.#layer.setVisible(online !== null);
    map.render();
  }

  /**
   * @param {number} depth
   * @param {number} opacity
   */
  place(depth, opacity) {
    this.#layer.setZIndex(depth);
    this.#canvas.style.opacity = String(opacity);
  }

  /** @param {any} frame */
  #render(frame) {
    const tiles = onScreen(frame, this.online.max_zoom);
    const keys = tiles.map(keyOf);
    this.#draw(frame, tiles);
    this.#forgetAllBut(new Set(keys), KEPT);
    for (const key of keys) {
      const isWaiting = this.#loading.has(key) || this.#failed.get(key)?.isDue === false;
      if (underWay < AT_ONCE && !isWaiting && !this.#tiles.has(key)) this.#load(key);
    }
    this.problem = [...this.#failed.values()][0]?.problem;
    const come = keys.map((key) => this.#tiles.get(key)).filter(Boolean);
    this.isBlank = (this.isBlank || come.length === keys.length) && come.every((t) => t.isBlank);
    this.#report();
    return this.#holder;
  }

  /**
   * @param {Set<string>} seen
   * @param {number} spare how many other tiles may stay
   */
  #forgetAllBut(seen, spare) {
    for (const [key, request] of this.#loading) if (!seen.has(key)) request.abort();
    for (const key of this.#failed.keys()) if (!seen.has(key)) this.#failed.delete(key);
    for (const [key, tile] of [...this.#tiles]) {
      if (seen.has(key)) {
        this.#tiles.delete(key);
        this.#tiles.set(key, tile);
      } else if (this.#tiles.size > seen.size + spare) {
        this.#tiles.delete(key);
        tile.picture.close();
      }
    }
  }

  /** @param {string} key */
  async #load(key) {
    const request = new AbortController();
    const { signal } = request;
    const path = `online/${encodeURIComponent(this.online.name)}`;
    this.#loading.set(key, request);
    underWay += 1;
    try {
      this.#told ??= ask("POST", path);
      await this.#told;
      const response = await fetch(`api/${path}/${key}`, { signal, headers: WANTS_CODES });
      if (!response.ok) throw new Error("", { cause: (await response.json()).problem });
      const picture = await createImageBitmap(await response.blob());
      signal.throwIfAborted();
      this.#tiles.set(key, { picture, isBlank: response.headers.get("Gnssd-Blank") === "1" });
      this.#failed.delete(key);
    } catch (error) {
      if (!signal.aborted) this.#retryLater(key, error.cause ?? error.message);
    }
    this.#loading.delete(key);
    underWay -= 1;
    map.render();
  }

  /**
   * @param {string} key
   * @param {any} problem
   */
  #retryLater(key, problem) {
    const waitMs = Math.min(2 * this.#failed.get(key)?.waitMs || FIRST_RETRY_MS, LAST_RETRY_MS);
    const failure = { problem, waitMs, isDue: false };
    this.#failed.set(key, failure);
    this.#told = null;
    setTimeout(() => {
      failure.isDue = true;
      map.render();
    }, waitMs);
  }

  /**
   * @param {any} frame
   * @param {Tile[]} tiles
   */
  #draw({ size, pixelRatio, viewState: { center, resolution, rotation } }, tiles) {
    const canvas = this.#canvas;
    const [width, height] = size.map((/** @type {number} */ side) => Math.round(side * pixelRatio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.translate(width / 2, height / 2);
    context.rotate(rotation);
    const scale = pixelRatio / resolution;
    const overlap = rotation ? 1 : 0; // turned tiles would show their seams
    for (const [z, x, y] of tiles) {
      const [west, south, east, north] = GRID.getTileCoordExtent([z, x, y]);
      const [left, right] = [west, east].map((edge) => Math.round((edge - center[0]) * scale));
      const [top, bottom] = [north, south].map((edge) => Math.round((center[1] - edge) * scale));
      for (let up = 0; up <= STAND_IN_ZOOMS; up++) {
        const picture = this.#tiles.get(keyOf([z - up, x >> up, y >> up]))?.picture;
        if (!picture) continue;
        const side = picture.width >> up;
        const [column, row] = [x, y].map((number) => (number % 2 ** up) * side);
        const [across, down] = [right - left + overlap, bottom - top + overlap];
        context.drawImage(picture, column, row, side, side, left, top, across, down);
        break;
      }
    }
  }
}

/**
 * @param {any} frame
 * @param {number} maxZoom
 * @returns {Tile[]} from the middle outwards
 */
function onScreen({ extent, size, viewState: { center, resolution, rotation, zoom } }, maxZoom) {
  const z = Math.min(Math.round(zoom) + Math.log2(TILE_OPTIONS.tilePixelRatio), maxZoom);
  const [across, down] = size.map((/** @type {number} */ side) => (side * resolution) / 2);
  const screen = ol.geom.Polygon.fromExtent(
    [-across, -down, across, down].map((reach, index) => center[index % 2] + reach),
  );
  screen.rotate(rotation, center);
  /** @type {Tile[]} */
  const tiles = [];
  GRID.forEachTileCoord(extent, z, (/** @type {Tile} */ tile) => {
    const isInWorld = tile.slice(1).every((number) => number >= 0 && number < 2 ** z);
    if (isInWorld && screen.intersectsExtent(GRID.getTileCoordExtent(tile))) tiles.push([...tile]);
  });
  const away = (/** @type {Tile} */ tile) =>
    ol.coordinate.distance(GRID.getTileCoordCenter(tile), center);
  return tiles.sort((a, b) => away(a) - away(b));
}
