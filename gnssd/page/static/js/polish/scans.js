// The server's reasons about scans and their calibrations, in Polish, by their codes.

/** @type {Record<string, string>} */
export const SCANS = {
  "in-file": "{0}: {1}",
  "in-point": "punkt {0}: {1}",
  "passed-over": "pominięto {0}",
  "no-such-scan": "w folderze map nie ma takiego skanu",
  "being-prepared": "trwa przygotowanie {0}",
  "no-tiled-copy": "nie można przygotować skanu w {0}: {1}",
  "calibration-unsaved": "nie można zapisać {0}: {1}",
  "file-unreadable": "nie można go odczytać: {0}",
  "link-leaves": "to dowiązanie prowadzi poza folder map; skopiuj plik, na który wskazuje",

  // Images
  "not-an-image":
    "to nie jest obraz TIFF, JPEG, PNG ani w innym obsługiwanym formacie; przekonwertuj go lub skopiuj ponownie",
  "image-cut-short": "obraz jest ucięty; skopiuj go ponownie",
  "image-broken": "obraz jest uszkodzony lub ucięty; skopiuj go ponownie",
  "image-damaged": "obraz jest uszkodzony: {0}",
  "image-unreadable": "nie można odczytać obrazu: {0}",
  "image-too-large": "obraz ma {0} × {1} pikseli; limit to {2} milionów i {3} na bok",
  "not-colours": "obraz zawiera liczby ({0}), a nie kolory",
  "no-image-beside": "obok nie ma obrazu o tej nazwie albo są dwa takie",
  "image-not-beside": "obok nie ma jego obrazu „{0}”",
  "its-image": "jego obraz „{0}”: {1}",
  "pdf-not-read":
    "PDF nie jest obsługiwany; przekonwertuj go w QGIS albo poleceniem: gdal_translate map.pdf map.tif",
  "vrt-not-read":
    "VRT nie jest obsługiwany, bo może wskazywać dowolny plik lub serwer; umieść jego obrazy w folderze map",
  "archive-not-read": "to archiwum; rozpakuj je do folderu map",
  "format-not-read": "{0} nie jest obsługiwany; zapisz mapę jako GeoTIFF, JPEG, PNG lub MBTiles",

  // Containers
  "vector-tiles": "zawiera kafle wektorowe; pokazywane są tylko obrazy map",
  "no-tiles": "nie zawiera żadnych kafli",
  "database-damaged": "baza kafli jest uszkodzona: {0}",
  "archive-damaged": "archiwum jest uszkodzone: {0}",
  "kmz-too-large": "przekracza limit {0} {1}",
  "unit-images": "obrazów",
  "unit-pixels": "pikseli",
  "unit-pixels-a-side": "pikseli na bok",
  "unit-image-pixels": "pikseli na obraz",
  "unit-image-bytes": "bajtów na obraz",
  "unit-kml-bytes": "bajtów KML",
  "image-not-in-archive": "nie zawiera swojego obrazu „{0}”, a odnośniki nie są otwierane",
  "member-damaged": "jego obraz „{0}” jest uszkodzony lub za duży",
  "overlay-unplaced": "jeden z jego obrazów nie ma narożników",

  // Calibration files
  "not-calibrated": "bez kalibracji",
  "no-number-in-file": "{0}: {1} nie jest liczbą",
  "no-angle-in-file": "{0}: {1} nie jest kątem",
  "impossible-numbers": "zawiera niemożliwe liczby",
  "bad-xml": "to nie jest poprawny XML: {0}",
  "not-ozi": "to nie jest plik mapy OziExplorera",
  mapsforge: "to wektorowa mapa Mapsforge, a nie kalibracja skanu",
  "tab-not-raster": "to nie jest tabela obrazu MapInfo; wektory zapisz jako GeoPackage lub SHP",
  "coordsys-unsupported": "CoordSys „{0}” nie jest obsługiwany; podaj układ w pliku .gnssd.toml",
  "world-file-count": "plik georeferencji ma sześć liczb, a ten ma ich {0}",
  "not-six-numbers": "jego GeoTransform nie ma sześciu liczb",
  "tags-without-position": "znaczniki GeoTIFF nie podają położenia",
  "points-unpaired": "punkty kalibracji są niekompletne",
  "points-off-image": "punkty kalibracji nie leżą na obrazie",
  "wrong-hemisphere":
    "punkt {0} ma oznaczenie {1}, więc wypada w oceanie; w Polsce musi to być {2}",
  "border-incomplete": "ramka jest niekompletna, więc marginesy nie są obcinane",
  "projection-unused": "odwzorowanie „{0}” nie jest używane; sprawdź odchyłki",
  "system-guessed": "żaden plik nie podaje układu; do liczb pasuje tylko {0}",
  "degrees-taken-as-wgs84":
    "żaden plik nie podaje układu odniesienia, więc stopnie przyjęto jako WGS-84; jeśli są inne, podaj układ w pliku .prj",
  "datum-unknown":
    "nieznany układ odniesienia „{0}”; ustaw map_datum (wgs84, krasowski, potsdam, borowa-gora lub własny). Błędny przesuwa mapę o 100 m lub więcej",

  // Fitting
  "too-few-points": "potrzeba co najmniej dwóch punktów, a jest ich {0}",
  unchecked: "tyle punktów ({0}) pasuje zawsze; dopiero kolejny je sprawdzi",
  "points-disagree": "punkty są niezgodne o {0}, najbardziej punkt {1}; sprawdź je",
  "points-on-a-line": "punkty leżą na jednej prostej; dodaj punkt z dala od niej",
  "points-coincide": "wszystkie punkty leżą w jednym miejscu",
  "not-diagonal": "dwa punkty w stopniach muszą leżeć na przekątnej",
  "no-place":
    "{0} (X (północ) {1}, Y (wschód) {2}) nie leży w układzie {3}; czy to ten układ i ta kolejność osi?",
  "point-named": "punkt {0}",
  "its-middle": "środek mapy",
  mirrored: "mapa wychodzi w odbiciu lustrzanym; czy zamieniono X (północ) z Y (wschód)?",
  turned:
    "dwa punkty obracają mapę o {0}°; czy zamieniono X (północ) z Y (wschód)? Jeśli nie, dodaj trzeci punkt",
  stretched: "kalibracja rozciąga skan w jedną stronę o {0}",
  "not-quadratic": "za mało punktów na dopasowanie drugiego stopnia",
  "projection-unfit": "punkty nie pasują do podanego odwzorowania {0}",
  "outside-poland": "leży poza Polską: {0}° N, {1}° E",
  "other-size": "kalibrację zrobiono dla {0} × {1} pikseli, a obraz ma {2} × {3}",
  "point-off-image": "punkt {0} leży w ({1}), a obraz ma {2} × {3}",
  "border-empty": "marginesy niczego nie otaczają; wskaż narożniki po kolei",
  "label-incomplete": "{0} to tylko końcówka opisu; jeden punkt podaj w pełnych kilometrach",

  // "I am here"
  "shift-too-far":
    "arkusz przesunąłby się o {0} m, a limit to {1} m; jeśli tak bardzo odbiega, skalibruj go",
  "no-sheet-there": "we wskazanym miejscu nie ma arkusza",
};
