// The names that measured points are offered.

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
