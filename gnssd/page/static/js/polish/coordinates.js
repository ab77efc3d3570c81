// The server's reasons about typed coordinates, in Polish, by their codes.

/** @type {Record<string, string>} */
export const COORDINATES = {};
