// What is wrong with the position, if anything.

/**
 * @param {{link: string, fix: any, status: any, oldAfter: number}} state
 * @param {number} ageS of the last position
 * @returns {?string} the key of its words
 */
export function troubleWith({ link, fix, status, oldAfter }, ageS) {
  if (link !== "up") return link;
  if (fix?.flags.includes("foreign_datum")) return "foreignDatum";
  if (fix?.flags.includes("suspect")) return "suspect";
  if (fix?.lat !== undefined) return ageS > oldAfter ? "oldFix" : null;
  if (status && status.state !== "connected") return `receiver_${status.state}`;
  return fix?.flags.includes("stale") ? "receiver_silent" : "noFix";
}
