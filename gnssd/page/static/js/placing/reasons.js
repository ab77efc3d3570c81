// The server's reasons about old datums, sheet names, uploads and placing, in Polish.

import { addReasons } from "../reasons.js";

addReasons({
  "potsdam-accuracy":
    "układ poczdamski ma dokładność około 3 m w zachodnich Niemczech; " +
    "na wschód od Odry jego dokładność nie jest znana",
  "borowa-gora-accuracy":
    "parametry układu Borowa Góra są nieoficjalne, a arkusze WIG bywają przesunięte nawet o 250 m",
  "no-such-sheet": "{0} nie jest arkuszem serii {1}: {2}",
  "sheet-spelling": "zapisz godło jak {0}",
  "sheet-part": "arkusz 1:{0} nie ma części „{1}”",
  "sheet-extent": "ten numer leży poza serią ({0})",
  "sheet-zone": "leży w strefie {0}",
  "not-a-sheet-name": "„{0}” nie jest godłem; zapisz je jak M-34-42-A, 263.344, P40-S32 albo 5671",
  "sheet-back": "z nazwy pliku wynika, że to odwrotna strona arkusza",
  "sheet-far-north": "arkuszy na północ od 60° nie wpasowuje się po godle; skalibruj go punktami",
  "no-sheet-name": "w nazwie pliku nie ma godła",
  "no-frame": "nie znaleziono ramki mapy o kształcie arkusza {0}",
  "grid-differs": "wydrukowana siatka kilometrowa nie pasuje do arkusza {0}; sprawdź godło",
  "no-grid":
    "nie znaleziono siatki kilometrowej, która potwierdziłaby arkusz {0}, choć ta seria ją ma",
  "lies-sideways":
    "skan zdaje się leżeć bokiem, a siatka nie wskazuje, po której stronie jest północ",
  "scan-mirrored": "według EXIF obraz zapisano w odbiciu lustrzanym; zapisz go na nowo w edytorze",
  "several-sheets": "pasuje kilka arkuszy ({0}), a nie ma siatki, która by to rozstrzygnęła",
  "unsure-frame": "ramka albo godło są niepewne, a nie potwierdza ich żadna siatka",
  "wrong-corners": "te narożniki nie tworzą kształtu arkusza {0}",
  "not-a-scan": "to gotowa mapa kafelkowa, a nie skan",
  "origin-unconfirmed":
    "godła 1965 w strefie {0} są niepotwierdzone: porównaj wydrukowane narożniki, " +
    "które mogą się różnić o całą sekcję",
  "old-numbers":
    "przed 1936 r. te arkusze miały inne numery, które wyglądają tak samo: " +
    "porównaj wydrukowane narożniki",
  "off-its-sheet": "nie leży na arkuszu {0}; czy układ i kolejność osi są właściwe?",
  "corner-unlikely":
    "to nie może być północno-zachodni narożnik arkusza {0}; " +
    "oczekiwano X {1} i Y {2} albo wartości różnych od nich o pełne kilometry",
});
