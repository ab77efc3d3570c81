// What is said of vector files, read or written.

/** @type {Record<string, string>} */
export const VECTORS = {
  "export-cells-empty": "punkty poza zasięgiem układu {0}: {1}; ich komórki są puste",
  "export-extrapolated": "punkty poza punktami dostosowania układu lokalnego: {0}",
};
