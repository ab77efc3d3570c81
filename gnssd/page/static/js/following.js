// The geometry of following the position. A turn is in radians, clockwise from north.

/** @typedef {{point: number[], turn: number}} Pose the point is east and north on the map */

const DEAD_BAND = (2 * Math.PI) / 180;

/** @param {number} angle */
const shortest = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));

/**
 * The map keeps its turn while the course only wavers.
 * @param {number} courseDegrees
 * @param {number} [present]
 */
export function steadyTurn(courseDegrees, present) {
  const turn = (courseDegrees * Math.PI) / 180;
  return present !== undefined && Math.abs(shortest(turn - present)) < DEAD_BAND ? present : turn;
}

/**
 * @param {Pose} from
 * @param {Pose} goal
 * @param {number} part of the way, from 0 to 1
 * @returns {Pose}
 */
export const between = (from, goal, part) => ({
  point: goal.point.map((end, axis) => end + (from.point[axis] - end) * (1 - part)),
  turn: goal.turn + shortest(from.turn - goal.turn) * (1 - part),
});

/**
 * The pixel nearest to `usual` that is `reach` away from the map's edges and from every box.
 * @param {number[]} usual
 * @param {number[]} size of the map
 * @param {number[][]} boxes each as left, top, right and bottom
 * @param {number} reach
 */
export function clearSpot(usual, [width, height], boxes, reach) {
  const grown = boxes.map((box) => box.map((edge, side) => edge + (side < 2 ? -reach : reach)));
  const xs = [usual[0], ...grown.flatMap(([left, , right]) => [left, right])];
  const ys = [usual[1], ...grown.flatMap(([, top, , bottom]) => [top, bottom])];
  /** @param {number[]} spot */
  const isClear = ([x, y]) =>
    Math.min(x, y, width - x, height - y) >= reach &&
    !grown.some(([left, top, right, bottom]) => x > left && x < right && y > top && y < bottom);
  /** @param {number[]} spot */
  const away = ([x, y]) => Math.hypot(x - usual[0], y - usual[1]);
  const spots = xs.flatMap((x) => ys.map((y) => [x, y])).filter(isClear);
  return spots.sort((a, b) => away(a) - away(b))[0] ?? usual;
}
