// The server's reasons about waypoints, in Polish, by their codes.

/** @type {Record<string, string>} */
export const WAYPOINTS = {};
