// The fleet's words, in English and Polish.

import { addReasons } from "../reasons.js";
import { addWords } from "../words.js";

addWords({
  fleet: ["Vehicles", "Pojazdy"],
  fleetEmpty: ["No other vehicle has been heard.", "Nie słychać innych pojazdów."],
  fleetOffline: ["offline", "bez łączności"],
  fleetAgeUnknown: ["age unknown", "czas nieznany"],
  fleetDays: ["{0} days", "{0} dni"],
  fleetBacklog: ["positions waiting to be sent: {0}", "pozycje czekające na wysłanie: {0}"],
});

addReasons({
  "topic-refused": "broker odrzuca temat {0}: {1}",
  "broker-certificate": "niezaufany certyfikat brokera: {0}; zob. mqtt_ca_file",
  "no-broker": "brak połączenia z {0}: {1}",
  "broker-password": "błędne hasło lub użytkownik brokera",
  "broker-refuses": "broker odmawia połączenia: {0}",
  "vehicle-twice": "inny pojazd też nazywa się {0}",
  "broker-mute": "pod {0} nie odpowiada broker; sprawdź port oraz mqtt:// lub mqtts://",
  "outbox-fails": "nie można użyć {0}: {1}; niewysłane pozycje nie przetrwają restartu",
  "outbox-damaged": "kolejka była uszkodzona; jej niewysłane pozycje odłożono do {0}",
  "broker-packets": "broker przyjmuje pakiety do {0} bajtów, za małe na pozycję",
  "broker-lost": "utracono połączenie z {0}",
});
