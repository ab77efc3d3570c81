import { addWords } from "../words.js";

addWords({
  placing: ["Check the corners", "Sprawdź narożniki"],
  placeByName: ["Place", "Wpasuj"],
  checkCorners: ["Corners", "Narożniki"],
  searching: ["Looking for the map's frame in {0}…", "Szukam ramki mapy w {0}…"],
  compareCorners: [
    "Each cross belongs on the corner of the thin inner line, with these numbers printed beside it. Drag a cross that is off.",
    "Każdy krzyżyk ma leżeć w narożniku cienkiej wewnętrznej ramki, a obok powinny być wydrukowane te liczby. Krzyżyk można przeciągnąć.",
  ],
  tapCorners: [
    "Tap the four corners of the thin inner line, in any order. Left to tap: {0}.",
    "Wskaż cztery narożniki cienkiej wewnętrznej ramki, w dowolnej kolejności. Pozostało: {0}.",
  ],
  typeSheetName: [
    "Type the sheet's name, as printed on it.",
    "Wpisz godło wydrukowane na arkuszu.",
  ],
  chooseSheet: ["Choose which sheet it is.", "Wybierz, który to arkusz."],
  notPlaced: ["It did not place itself: {0}.", "Skan nie wpasował się sam: {0}."],
  gridAgrees: [
    "The kilometre lines fit these corners.",
    "Linie kilometrowe pasują do tych narożników.",
  ],
  sheetNameField: ["Sheet's name", "Godło"],
  findFrame: ["Find", "Szukaj"],
  fromFerro: ["or {0} from Ferro", "lub {0} od Ferro"],
  printedDiffers: [
    "Other numbers are printed at the top left corner",
    "W lewym górnym narożniku są inne liczby",
  ],
  confirmCorners: ["Confirm", "Potwierdź"],
  turnScan: ["Turn ↻", "Obróć ↻"],
  turnNorthUp: [
    "Turn the scan until north is at the top.",
    "Obracaj skan, aż północ będzie u góry.",
  ],
  tapAnew: ["Tap anew", "Wskaż od nowa"],
  byPoints: ["Calibrate by points", "Kalibruj punktami"],
  sheetUnconfirmed: ["This sheet's place is unconfirmed", "Położenie arkusza niepotwierdzone"],
  unconfirmed: ["unconfirmed", "niepotwierdzony"],
  check: ["Check", "Sprawdź"],
  nameUnconfirmed: ["unconfirmed", "niepotwierdzone"],
});
