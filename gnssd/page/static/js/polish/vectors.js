// What is said of vector files, read or written.

export const VECTORS = {};
