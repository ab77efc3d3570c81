// Telling when the user has left a polygon.

// A position on a border wavers, so a polygon counts as entered or left only after this long.
const SETTLE_MS = 1500;

export class Visits {
  /** @type {Map<string, {name: string, enteredAt: number, seenAt: number}>} */
  #visits = new Map();

  /**
   * Notes where the user is, and gives the names of the polygons just left.
   * @param {{id: string, name: string}[]} inside
   * @param {number} nowMs
   */
  namesLeft(inside, nowMs) {
    for (const { id, name } of inside) {
      this.#visits.set(id, { name, enteredAt: nowMs, ...this.#visits.get(id), seenAt: nowMs });
    }
    const names = [];
    for (const [id, { name, enteredAt, seenAt }] of this.#visits) {
      if (nowMs - seenAt <= SETTLE_MS) continue;
      this.#visits.delete(id);
      if (seenAt - enteredAt > SETTLE_MS) names.push(name);
    }
    return names;
  }

  clear() {
    this.#visits.clear();
  }
}
