// The server's reasons about old datums, sheet names, uploads and placing, in Polish.

import { addReasons } from "../reasons.js";

addReasons({
  "potsdam-accuracy":
    "układ poczdamski ma dokładność około 3 m w zachodnich Niemczech; " +
    "na wschód od Odry jego dokładność nie jest znana",
  "borowa-gora-accuracy":
    "parametry układu Borowa Góra są nieoficjalne, a arkusze WIG bywają przesunięte nawet o 250 m",
});
