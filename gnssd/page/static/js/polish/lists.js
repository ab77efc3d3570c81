// What is said of point lists and workbooks.

/** @type {Record<string, string>} */
export const LISTS = {
  // The file
  "list-not-text": "{0} nie jest plikiem tekstowym; zapisz listę jako CSV lub zwykły tekst",
  "vector-as-list": "{0} jest plikiem wektorowym, a nie listą; nadaj mu właściwe rozszerzenie",
  "line-too-long": "{0} nie jest listą punktów: jeden z wierszy ma ponad 1 MB",
  "list-is-empty": "{0} nie zawiera punktów",
  "commas-twice":
    "{0}: przecinek zdaje się oddzielać i kolumny, i ułamki; zapisz listę ze średnikami",

  // Its columns
  "no-coordinates-found":
    "{0}, wiersz {1}: ani tu, ani niżej nie ma współrzędnych układu {2}; sprawdź układ lub kolumny",
  "header-of-other-system":
    "{0}, wiersz {1}: nagłówek ma {2}, a nie współrzędne układu {3}; sprawdź układ lub kolumny",
  "one-axis-named": "{0}, wiersz {1}: nagłówek nazywa tylko jedną współrzędną, {2}; podaj kolumny",
  "columns-change":
    "{0}, wiersz {1}: tu zmienia się kolejność, jednostka lub rodzaj kolumn; podziel listę",
  "layout-ambiguous": "nie wiadomo, co jest w kolumnach: {0}; podaj je, np. id,{2}",
  "two-pairs": "współrzędnymi mogą być ({0}) albo ({1})",
  "two-starts": "współrzędne mogą zaczynać się w kolumnie {0} albo {1}",
  "x-lat-or-lon": "X może być szerokością albo długością",
  "either-order": "nazwy w wierszu {0} są nieznane, a pasują obie kolejności",
  "whole-numbers": "liczby całkowite mogą być stopniami, minutami albo wysokościami",
  "minutes-apart": "stopnie i minuty mogą stać w osobnych kolumnach",
  "column-misspelt": "czy „{1}” ma znaczyć „{0}”? Każdą inną kolumnę oznacz znakiem -",
  "columns-lack-axes": "w tym układzie kolumny muszą obejmować {2}, a podano tylko „{1}”",
  "wkt-spread": "współrzędne wzięto z kolumny WKT",
  "pairs-spread": "obie współrzędne wzięto z jednej kolumny",
  "first-is-id": "kolumnę 1 uznano za numer punktu",
  "first-is-coordinate": "kolumnę 1 uznano za współrzędną, a nie za numer punktu",
  "only-north-fits": "{0} uznano za współrzędną północną, bo tylko tak punkty pasują do układu",
  "only-east-fits": "{0} uznano za współrzędną wschodnią, bo tylko tak punkty pasują do układu",
  "penz-title": "przyjęto, że pierwsza współrzędna jest wschodnia, jak mówi PENZ w tytule",
  "prose-as-header": "wiersz {0} uznano za nagłówek, więc pierwsza współrzędna jest wschodnia",
  "unknown-header": "wiersz {0} uznano za tytuł, bo żadna z jego nazw nie jest znana",
  "kept-as-title": "ten wiersz nie ma współrzędnych, więc uznano go za tytuł",

  // Units
  "units-differ": "współrzędne mają różne jednostki",
  "grads-or-degrees": "nagłówek podaje grady, ale punkty leżą w Polsce tylko jako stopnie",
  "angles-by-header": "kąty odczytano jako {0}",
  "angles-by-title": "jednostkę kątów ({0}) wzięto z tytułu",
  "angles-in-other-unit":
    "kąty uznano za stopnie dziesiętne, ale punkty leżą w Polsce tylko w innej jednostce ({0})",
  "angles-look-packed": "kąty uznano za stopnie dziesiętne, ale wszystkie wyglądają na DD.MMSS",
  "angles-unit-unknown": "kąty uznano za stopnie dziesiętne, bo {0} nie podaje znanej jednostki",

  // Systems and zones
  "system-as-listed": "przyjęto układ {0}, podany w liście",
  "header-names-other-system": "nagłówek podaje układ {0}, a wybrano {1}",
  "zone-needed": "współrzędne nie wskazują strefy układu {0}; wybierz strefę lub podaj jej kolumnę",
  "zone-by-place": "strefę rozpoznano po położeniu punktów: {0}",
  "likelier-zone": "sprawdź strefę: punkty leżą daleko poza {0}, a pasowałyby do {1}",
  "list-in-two-zones": "punkty leżą w dwóch strefach, {0} i {1}",
  "county-uses-zone": "najbliższy południk daje strefę {0}, ale ten powiat używa strefy {1}",
  "far-from-zone": "punkt leży daleko poza strefą {0}, w strefie {1}",
  "use-empirical":
    "pomiary i mapy odbiegają od matematycznego układu 1965 nawet o 1 m; dla nich wybierz {1}",
  "point-extrapolated":
    "ten punkt, a może i dalsze, leży poza punktami dostosowania układu lokalnego",

  // Heights
  "taken-as-height": "{0} uznano za wysokość",
  "taken-as-normal": "wysokości uznano za normalne, czyli nad poziomem morza",
  "taken-as-ellipsoidal": "wysokości uznano za elipsoidalne, a nie nad poziomem morza",
  "normal-by-title": "wysokości uznano za normalne, jak podaje tytuł",
  "ellipsoidal-by-title": "wysokości uznano za elipsoidalne, jak podaje tytuł",
  "heights-against-columns": "wybrany rodzaj wysokości przeczy kolumnie „{1}”",
  "heights-against-header": "przyjęto wybrany rodzaj wysokości, choć przeczy mu „{1}” w nagłówku",
  "heights-normal-already": "model geoidy nic nie zmienia, bo wysokości są już normalne",
  "other-height-system": "{0} podaje układ wysokości {1}, a użyto modelu {2}",
  "spare-geoid-used": "wysokości normalne przeliczono na elipsoidalne modelem {0}",
  "put-at-sea-level": "punkt bez wysokości umieszczono na poziomie morza",
  "no-height-found": "nie znaleziono wysokości; jeśli są w liście, podaj kolumny",
  "has-no-heights": "układ {0} nie ma wysokości",
  "outside-geoid": "brak wysokości: punkt leży poza modelem geoidy {0}",

  // Bad rows
  "bad-point": "błędny punkt ({0})",
  unconvertible: "tego punktu nie da się przeliczyć",
  "short-row": "wiersz jest za krótki, więc może brakować współrzędnej; brak wysokości oznacz -",
  "shifted-row": "liczba pól w wierszu to {0}, a w liście {1}; sprawdź separatory i przecinki",
  "thousands-or-decimals":
    "{1} może mieć tysiące albo ułamek, bo znakiem dziesiętnym listy jest „{2}”",
  "packed-over-sixty": "{1} ma w zapisie {2} 60 lub więcej minut albo sekund",
  "zone-missing": "brakuje strefy",
  "not-a-zone": "{0} nie jest strefą układu {1}",
  "row-in-other-zone": "wiersz jest w strefie {0}, a wybrano {1}",
  "not-a-hemisphere": "{0} nie oznacza półkuli; wpisz N albo S",
  "south-or-band": "S może oznaczać południe albo pas S na północy; wpisz małe s albo n",
};
