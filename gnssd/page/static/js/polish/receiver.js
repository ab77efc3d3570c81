// The server's reasons about the receiver, in Polish, by their codes.

/** @type {Record<string, string>} */
export const RECEIVER = {};
