// The names that new points are offered.

/**
 * @param {{name: string}[]} waypoints
 * @returns {string} "WP 8" after "WP 7"
 */
export function nextMarkName(waypoints) {
  const numbers = waypoints.map(({ name }) => Number(/^WP (\d{1,6})$/.exec(name)?.[1] ?? 0));
  return `WP ${numbers.reduce((most, number) => Math.max(most, number), 0) + 1}`;
}

/**
 * The number after that of the last measured point, such as 102 after 101, and not yet in use.
 * @param {{name: string, measurement?: {check?: object}}[]} waypoints
 */
export function nextMeasuredName(waypoints) {
  const last = waypoints.filter(({ measurement }) => measurement && !measurement.check).at(-1);
  const [, prefix, digits] = /^(.*?)(\d{1,9})$/.exec(last?.name ?? "") ?? ["", "", "0"];
  const taken = new Set(waypoints.map(({ name }) => name));
  for (let next = Number(digits) + 1; ; next += 1) {
    const candidate = prefix + String(next).padStart(digits.length, "0");
    if (!taken.has(candidate)) return candidate;
  }
}
