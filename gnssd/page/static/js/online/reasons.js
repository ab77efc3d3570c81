// Online maps' titles, and why one cannot be shown.

import { addReasons } from "../reasons.js";

addReasons({
  "online-orthophoto": "Geoportal: ortofotomapa",
  "online-relief": "Geoportal: rzeźba terenu",
  "online-unknown": "nie ma mapy online „{0}”",
  "online-unchosen": "ta mapa online nie została wybrana",
  "online-slow": "{0} nie odpowiada na czas",
  "online-unreachable": "brak połączenia z {0}",
  "online-certificate": "certyfikat serwera {0} nie jest zaufany",
  "online-complains": "serwer odpowiada: {0}",
  "online-status": "serwer odpowiada kodem HTTP {0}",
  "online-redirect": "serwer odsyła pod inny adres; popraw url mapy",
  "online-endless": "odpowiedź ma ponad {0} MB",
  "online-no-image": "odpowiedź nie jest obrazem",
  "online-size": "obraz ma błędny rozmiar, {0} × {1}",
});
