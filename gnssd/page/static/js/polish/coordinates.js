// The server's reasons about typed coordinates, in Polish, by their codes.

/** @type {Record<string, string>} */
export const COORDINATES = {
  "coordinate-missing": "brakuje współrzędnej",
  "system-needed": "{0} nie podaje swojego układu; wybierz go",
  "not-a-number": "{0} nie jest liczbą",
  "not-an-angle": "{0} nie jest kątem",
  "over-sixty": "{0} ma 60 lub więcej minut albo sekund",
  "sign-and-hemisphere": "{0} ma zarazem znak i literę półkuli",
  "axes-swapped": "współrzędne wyglądają na zamienione: najpierw X (północ) lub szerokość",
  "outside-area": "punkt leży poza obszarem układu {0}",
  "fits-no-grid": "współrzędne nie pasują do żadnego układu",
  "far-outside-grid": "współrzędne leżą daleko poza obszarem układu",
  "latitude-range": "szerokość musi leżeć między -90° a 90°",
  "longitude-range": "długość musi leżeć między -360° a 360°",
  "too-high": "punkt leży ponad 100 km od powierzchni Ziemi",
  "no-mgrs": "{0} nie jest zapisem MGRS, takim jak 34U EC 00123 89456",
  "no-1965-zone": "współrzędne nie pasują do żadnej strefy 1965; wybierz strefę",
  "two-1965-zones": "współrzędne pasują do dwóch stref 1965; wybierz strefę",
  "no-zone-digit": "Y (wschód) nie zaczyna się cyfrą strefy od {0} do {1}",
  "far-from-zone-digit": "Y (wschód) leży daleko poza strefą swojej pierwszej cyfry; wybierz strefę",
  "corrections-diverge": "punkt leży ponad {0} km poza strefą {1}, gdzie korekty tracą sens",
  "beyond-reach": "punkt leży ponad {0} km od środka punktów dostosowania układu lokalnego",
};
