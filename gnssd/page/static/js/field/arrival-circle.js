// How near to the target counts as being there.

const NEAREST_M = 10;
const VAGUEST_M = 30; // a poor fix widens the circle only so far
const NOTICE_S = 2; // or a car could pass through the circle between two fixes

/** @param {{accuracy?: number, speed?: number}} fix */
export const arrivalRadiusM = ({ accuracy = 0, speed = 0 }) =>
  Math.max(NEAREST_M, Math.min(accuracy, VAGUEST_M), speed * NOTICE_S);
