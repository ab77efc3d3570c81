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
  "corner-unlikely":
    "to nie może być północno-zachodni narożnik arkusza {0}; " +
    "oczekiwano X {1} i Y {2} albo wartości różnych od nich o pełne kilometry",
});
