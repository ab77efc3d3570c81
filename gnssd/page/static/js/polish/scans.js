// The server's reasons about scans and their calibrations, in Polish, by their codes.

/** @type {Record<string, string>} */
export const SCANS = {};
