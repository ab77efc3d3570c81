// Why a vector file cannot be used, in Polish.

import { addReasons } from "../reasons.js";

addReasons({
  "archive-too-large": "po rozpakowaniu przekracza limit {0} MB",
  "file-fault": "{0}: {1}",
  "needs-map-extra": "ten rodzaj pliku wymaga pakietu {0}; uruchom: pip install '.[map]'",
  "geojson-odd-crs": "jego crs nie jest ani kodem EPSG, ani nazwą URN",
  "overlay-bad-lines": "pominięte wiersze, które nie są punktami: {0}",
  "overlay-elsewhere": "współrzędne nie pasują do układu {0}",
  "overlay-empty": "nie ma w nim punktów, linii ani obszarów",
  "overlay-left-out": "obiekty poza zasięgiem układu: {0}",
  "overlay-too-large": "nakładka może mieć najwyżej {0} obiektów i {1} wierzchołków; wytnij część",
  "reader-stopped": "odczyt zakończył się kodem {0}",
  "overlay-unknown": "w folderze map nie ma takiej nakładki",
  "overlay-unprepared": "nie można jej przygotować: {0}",
  "shapefile-no-dbf": "brakuje pliku .dbf, więc nie ma atrybutów",
  "vector-check-axes": "sprawdź osie; dane leżą w Polsce tylko po ich zamianie (axes: {0})",
  "vector-axes-taken":
    "przyjęto kolejność osi {0}, czego liczby nie potwierdzają; zmienia ją ustawienie axes",
  "vector-east-first": "dane pasują do {0} tylko z Y (wschód) na początku i tak są czytane",
  "vector-check-zone": "sprawdź strefę; dane leżą daleko poza {0}, a pasują do {1}",
  "vector-north-first": "dane pasują do {0} tylko z X (północ) na początku i tak są czytane",
  "shapefile-part": "brakuje pliku {0}; dodaj wszystkie pliki tej warstwy",
  "vector-cut-short": "plik {0} jest ucięty; skopiuj go ponownie",
  "vector-damaged": "plik jest uszkodzony: {0}",
  "vector-leads-out": "zawiera {0}, co może wskazywać inne pliki lub serwery",
  "vector-no-system": "plik nie podaje układu współrzędnych",
  "vector-other-format": "to nie jest plik w formacie {0}",
  "vector-empty": "plik jest pusty",
  "vector-too-deep": "ma ponad {0} poziomów zagnieżdżenia",
  "vector-too-large": "plik {0} może mieć najwyżej {1} MB",
  "vector-unknown-datum": "nieznany układ odniesienia: {0}",
  "vector-unknown-system": "nieznany układ współrzędnych: {0}",
  "vector-unreadable": "nie można go odczytać: {0}",
});
