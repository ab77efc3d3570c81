// Why a vector file cannot be used, in Polish.

import { addReasons } from "../reasons.js";

addReasons({
  "archive-too-large": "po rozpakowaniu przekracza limit {0} MB",
  "file-fault": "{0}: {1}",
  "needs-map-extra": "ten rodzaj pliku wymaga pakietu {0}; uruchom: pip install '.[map]'",
  "shapefile-part": "brakuje pliku {0}; dodaj wszystkie pliki tej warstwy",
  "too-many-corners": "ma ponad {0} punktów i narożników; pokaż go jako nakładkę",
  "vector-cut-short": "plik {0} jest ucięty; skopiuj go ponownie",
  "vector-damaged": "plik jest uszkodzony: {0}",
  "vector-leads-out": "zawiera {0}, co może wskazywać inne pliki lub serwery",
  "vector-no-system": "plik nie podaje układu współrzędnych",
  "vector-other-format": "to nie jest plik {0}",
  "vector-too-deep": "ma ponad {0} poziomów zagnieżdżenia",
  "vector-too-large": "plik {0} może mieć najwyżej {1} MB",
  "vector-unknown-datum": "nieznany układ odniesienia: {0}",
  "vector-unknown-system": "nieznany układ współrzędnych: {0}",
  "vector-unreadable": "nie można go odczytać: {0}",
});
