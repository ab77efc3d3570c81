// The server gives a reason as English text, or as {code, values, text}, which has its Polish here.

import { COORDINATES } from "./polish/coordinates.js";
import { LISTS } from "./polish/lists.js";
import { PORTS } from "./polish/ports.js";
import { RECEIVER } from "./polish/receiver.js";
import { SCANS } from "./polish/scans.js";
import { SETTINGS } from "./polish/settings.js";
import { VECTORS } from "./polish/vectors.js";
import { WAYPOINTS } from "./polish/waypoints.js";
import { preferences } from "./state.js";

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
  "job-fails": "nie można {0}: {1}; ponawiam próbę",
  "job-scans": "wyszukać skanów",
  "job-overlays": "wyszukać nakładek",
  "job-waypoints": "śledzić listy punktów",
  "job-trail": "odtworzyć śladu",
  "job-fleet": "śledzić floty",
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
  "folder-gone": "folder zniknął; włóż jego dysk z powrotem albo utwórz folder na nowo",
  "out-of-memory": "brakuje pamięci; zamknij inne programy albo weź tylko część",
  ...PORTS,
  ...RECEIVER,
  ...COORDINATES,
  ...LISTS,
  ...VECTORS,
  ...SCANS,
  ...SETTINGS,
  ...WAYPOINTS,
};

/** Adds the Polish of some codes. {0}, {1} stand for a reason's values. */
export const addReasons = (polish) => Object.assign(POLISH, polish);

export function explain(reason, fault) {
  const english = reason?.text ?? reason;
  if (preferences.language !== "pl") return english;
  if (reason?.code in POLISH) {
    return POLISH[reason.code].replace(/\{(\d)\}/g, (_, index) => explain(reason.values[index]));
  }
  return fault in FAULTS ? `${FAULTS[fault]} (${english})` : english;
}
