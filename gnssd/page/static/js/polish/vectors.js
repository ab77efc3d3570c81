// What is said of vector files, read or written.

/** @type {Record<string, string>} */
export const VECTORS = {
  "doubt-height": "z wątpliwą wysokością",
  "doubt-not-fixed": "bez rozwiązania RTK fixed",
  "doubt-outside-control": "poza punktami dostosowania",
  "doubt-rounded": "z wysokością zaokrągloną do 0,1 m",
  "doubt-simulated": "symulowane",
  "doubt-unsteady": "zmierzone niestabilną anteną",
  "export-cells-empty": "punkty poza zasięgiem układu {0}: {1}; ich komórki są puste",
  "export-extrapolated": "punkty poza punktami dostosowania układu lokalnego: {0}",
  "survey-doubt": "punkty {1}: {0}",
  "survey-list-egm96": "wysokości oparte na EGM96 mają w Polsce błąd do 0,9 m",
  "survey-list-in": "wykaz jest w układzie {0}, H według {1}",
  "survey-out-of-reach": "punkt „{1}” leży poza zasięgiem układu {0}",
  "survey-unmeasured": "pominięte punkty bez pomiaru: {0}",
};
