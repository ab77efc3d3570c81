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
 * @param {Pose} pose
 * @param {number} distance in the map's units
 */
export const pointAhead = ({ point: [east, north], turn }, distance) => [
  east + distance * Math.sin(turn),
  north + distance * Math.cos(turn),
];
