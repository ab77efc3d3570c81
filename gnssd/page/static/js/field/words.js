// The words of the field tools, in English and Polish.

import { addWords } from "../words.js";

addWords({
  asMeasured: ["{0} (measured)", "{0} (pomierzony)"],
  arrivedAt: ["You have reached {0}", "Jesteś u celu: {0}"],
  arrivedAtTarget: ["You have reached the target", "Jesteś u celu"],
  savePlace: ["Save as a waypoint", "Zapisz jako punkt"],
  noSuchWaypoint: ["No waypoint matches.", "Nie ma takiego punktu."],

  waypointFiles: ["Import, download", "Import i eksport"],
  chooseList: ["Choose a list of points…", "Wybierz wykaz punktów…"],
  listKinds: [
    "Text, CSV, XLSX, GPX, KML, DXF, GIS files or Ozi .wpt. Choose all of a Shapefile's parts.",
    "Tekst, CSV, XLSX, GPX, KML, DXF, pliki GIS lub Ozi .wpt. Z Shapefile wybierz wszystkie pliki.",
  ],
  systemOfFile: ["As the file says", "Według pliku"],
  importColumns: ["Columns, in order", "Kolejne kolumny"],
  readingList: ["Reading the list…", "Czytam wykaz…"],
  newPoints: ["New points: {0}", "Nowe punkty: {0}"],
  knownPoints: ["already saved: {0}", "już zapisane: {0}"],
  nearestPoint: ["The nearest is {0} from you.", "Najbliższy leży {0} od ciebie."],
  pointsFarAway: [
    "Even the nearest is {0} from you. Is the system right?",
    "Nawet najbliższy leży {0} od ciebie. Czy to właściwy układ?",
  ],
  rowsLeftOut: ["Rows left out: {0}", "Pominięte wiersze: {0}"],
  prefer1965Emp: [
    "For surveyed points choose 1965-emp: the mathematical 1965 is up to 1 m off.",
    "Dla punktów z katalogu wybierz 1965-emp: układ matematyczny odbiega o maks. 1 m.",
  ],
  importDetails: ["Details", "Szczegóły"],
  importPoints: ["Import", "Importuj"],
  importedPoints: ["Points imported: {0}", "Zaimportowano punktów: {0}"],
  showOnMap: ["Show", "Pokaż"],
  importedLists: ["Imported lists", "Zaimportowane wykazy"],
  pointCount: ["points: {0}", "punktów: {0}"],
  downloadWaypoints: ["Download the waypoints", "Pobierz zapisane punkty"],

  trips: ["Trips", "Trasy"],
  earlierDays: ["Earlier days", "Wcześniejsze dni"],
  download: ["Download", "Pobierz"],
  downloading: ["Preparing the file…", "Przygotowuję plik…"],
  timeMoving: ["{0} moving", "{0} w ruchu"],
  readingLog: ["Reading the log: {0}%", "Czytam dziennik: {0}%"],
  noPositions: ["No positions", "Brak pozycji"],
  logDamaged: ["partly unreadable", "częściowo nieczytelny"],
  noTrips: ["Nothing has been logged yet.", "Dziennik jest jeszcze pusty."],
  logOff: [
    "The log is off, so no trips are kept.",
    "Dziennik jest wyłączony, więc trasy nie są zapisywane.",
  ],

  ruler: ["Distance and area", "Odległość i pole"],
  measureFromHere: ["Distance and area from here", "Odległość i pole stąd"],
  tapFirstPoint: ["Tap the first point", "Wskaż pierwszy punkt"],
  tapNextPoint: ["Tap the next point", "Wskaż następny punkt"],
  tapForArea: ["Tap on for an area", "Wskaż kolejny, by zmierzyć pole"],
  areaAndPerimeter: ["Area {0} · perimeter {1}", "Pole {0} · obwód {1}"],
  sidesCross: ["No area: the sides cross", "Brak pola: boki się przecinają"],
  undoPoint: ["Undo", "Cofnij"],
  addMyPosition: ["My position", "Moja pozycja"],
  tooManyCorners: ["The ruler takes {0} points at most", "Można wskazać najwyżej {0} punktów"],
});
