// The server gives its reasons in English. The common ones are put into Polish here.
// tests/page/test_reasons.py fails when one of them is reworded at its source.

import { COORDINATES } from "./polish/coordinates.js";
import { PORTS } from "./polish/ports.js";
import { RECEIVER } from "./polish/receiver.js";
import { SCANS } from "./polish/scans.js";
import { WAYPOINTS } from "./polish/waypoints.js";
import { preferences } from "./state.js";

const PHRASES = [
  [/no serial port is there; plug in a receiver/, "nie ma portu szeregowego; podłącz odbiornik"],
  [/(\S+) has stopped sending NMEA/, "$1 przestał wysyłać NMEA"],
  [/listening to (\S+)/, "nasłuchuję $1"],
  [/cannot connect to/, "nie można połączyć się z"],
  [/(\S+) closed the connection/, "$1 zamknął połączenie"],
  [/(\S+) does not answer/, "$1 nie odpowiada"],
  [/the file has ended/, "plik się skończył"],

  [/a coordinate is missing/, "brakuje współrzędnej"],
  [/ is not a number/, " nie jest liczbą"],
  [/ is not an angle/, " nie jest kątem"],
  [/ has 60 or more minutes or seconds/, " ma 60 lub więcej minut albo sekund"],
  [
    /axes look swapped: .*/,
    "współrzędne wyglądają na zamienione: najpierw X (północ) lub szerokość",
  ],
  [/the point lies outside the area of (\S+).*/, "punkt leży poza obszarem układu $1"],
  [
    /the coordinates fall within no zone of 1965.*/,
    "współrzędne nie pasują do żadnej strefy 1965; wybierz strefę",
  ],
  [
    /the coordinates fit two zones of 1965.*/,
    "współrzędne pasują do dwóch stref 1965; wybierz strefę",
  ],
  [
    /Y \(east\) does not begin with a zone digit from (\d) to (\d)/,
    "Y (wschód) nie zaczyna się cyfrą strefy od $1 do $2",
  ],
  [/the coordinates lie far outside the grid/, "współrzędne leżą daleko poza obszarem układu"],
  [/latitude must lie between (\S+) and (\S+)/, "szerokość musi leżeć między $1 a $2"],
  [/ is no MGRS reference.*/, " nie jest zapisem MGRS, takim jak 34U EC 00123 89456"],
  [/there is no position to mark; wait for a fix/, "brak pozycji do zaznaczenia"],
  [/a waypoint needs a name/, "punkt musi mieć nazwę"],
  [/cannot save the waypoints in/, "nie można zapisać punktów w"],
  [/cannot save/, "nie można zapisać"],
  [/No space left on device/, "brak miejsca na dysku"],
  [/Permission denied/, "brak uprawnień"],

  [/not calibrated.*/, "bez kalibracji"],
  [
    /its points disagree by up to (.+), at point (.+); check them/,
    "punkty są niezgodne o $1, najbardziej punkt $2; sprawdź je",
  ],
  [
    /(\d+) points fit whether right or wrong.*/,
    "tyle punktów ($1) pasuje zawsze; dopiero kolejny je sprawdzi",
  ],
  [/its points lie on one line.*/, "punkty leżą na jednej prostej; dodaj punkt z dala od niej"],
  [/its points are all in one place/, "wszystkie punkty leżą w jednym miejscu"],
  [/it mirrors the map/, "mapa wychodzi w odbiciu lustrzanym"],
  [/are X \(north\) and Y \(east\) swapped\?/, "czy zamieniono X (północ) z Y (wschód)?"],
  [/its two points turn the map by/, "dwa punkty obracają mapę o"],
  [/If not, add a third point/, "Jeśli nie, dodaj trzeci punkt"],
  [/it stretches the scan one way by/, "kalibracja rozciąga skan w jedną stronę o"],
  [/its border encloses nothing.*/, "marginesy niczego nie otaczają; wskaż narożniki po kolei"],
  [
    /too few well-spread points for a second-order fit.*/,
    "za mało punktów na dopasowanie drugiego stopnia",
  ],
  [
    /no file names its system; only (\S+) fits the numbers/,
    "żaden plik nie podaje układu; do liczb pasuje tylko $1",
  ],
  [
    /unknown datum '(.+)'; say which.*/,
    "nieznany układ odniesienia „$1”; ustaw map_datum (wgs84, krasowski lub własny)",
  ],
  [/its image '(.+)' is not beside it/, "obok nie ma jego obrazu „$1”"],
  [
    /no image beside it has its name, or two do/,
    "obok nie ma obrazu o tej nazwie albo są dwa takie",
  ],
  [/the image is cut short; copy it again/, "obraz jest ucięty; skopiuj go ponownie"],
  [/the file is not a TIFF, JPEG or PNG image/, "to nie jest obraz TIFF, JPEG ani PNG"],
  [/only TIFF, JPEG and PNG are read/, "obsługiwane są tylko TIFF, JPEG i PNG"],
  [/convert it to one of them/, "zapisz skan w jednym z tych formatów"],
];

// The kinds of fault in a scan, to head a reason that stays English.
const FAULTS = {
  unreadable: "Nieczytelny plik kalibracji",
  "no-image": "Brak obrazu",
  "bad-image": "Nieczytelny obraz",
  "too-large": "Za duży obraz",
  "outside-folder": "Plik spoza folderu map",
  "unknown-system": "Nieznany układ współrzędnych",
  "unknown-datum": "Nieznany układ odniesienia",
  "bad-points": "Błędne punkty kalibracji",
  "wrong-size": "Kalibracja obrazu o innym rozmiarze",
};

const POLISH = {
  "log-fails": "folder {0}: {1}",
  "no-source": "odbiornik jest wyłączony w ustawieniach",
  ENOSPC: "brak miejsca na dysku",
  EACCES: "brak uprawnień",
  ENOENT: "nie ma takiego pliku",
  EROFS: "dysk jest tylko do odczytu",
  ECONNREFUSED: "odmowa połączenia",
  ECONNRESET: "połączenie zostało zerwane",
  EHOSTUNREACH: "host jest nieosiągalny",
  ENETUNREACH: "brak sieci",
  ETIMEDOUT: "minął czas oczekiwania",
  "file-in-use": "plik jest otwarty w innym programie albo brak do niego dostępu",
  ...PORTS,
  ...RECEIVER,
  ...COORDINATES,
  ...SCANS,
  ...WAYPOINTS,
};

/** Adds the Polish of some codes. {0}, {1} stand for a reason's values. */
export const addReasons = (polish) => Object.assign(POLISH, polish);

export function explain(reason, fault) {
  if (reason?.code) {
    if (preferences.language !== "pl" || !(reason.code in POLISH)) return explain(reason.text, fault);
    return POLISH[reason.code].replace(/\{(\d)\}/g, (_, index) => explain(reason.values[index]));
  }
  if (preferences.language !== "pl") return reason;
  const polish = PHRASES.reduce((text, [english, words]) => text.replace(english, words), reason);
  return polish === reason && fault in FAULTS ? `${FAULTS[fault]} (${reason})` : polish;
}
