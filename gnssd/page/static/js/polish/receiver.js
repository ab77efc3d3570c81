// The server's reasons about the receiver, in Polish, by their codes.

/** @type {Record<string, string>} */
export const RECEIVER = {
  both: "{0}; {1}",
  "daemon-refused": "{0}",
  "daemon-failed": "gnssd nie zdołał tego zrobić; przyczynę podaje w swoich komunikatach",
  "daemon-silent": "gnssd nie odpowiada; spróbuj ponownie albo uruchom go od nowa",
  "nothing-to-accept": "pozycja w tym czasie się zmieniła; sprawdź ją jeszcze raz",
  "fix-suspect": "ta pozycja może być fałszywa",
  listening: "nasłuchuję {0}",
  "no-port": "nie ma portu szeregowego; podłącz odbiornik",
  "sends-nothing": "{0} nic nie wysyła",
  "may-need-setup": "{0}; nowy moduł RTK może wymagać --receiver-setup i podania portu",
  "setup-accepted": "{0} przyjął ustawienia {1}",
  "setup-refused": "{0} odrzucił {1}",
  "setup-unanswered": "{0} nie odpowiedział na {1}; czy to moduł {2}?",
  "setup-withheld": "nie wysłano, bo {0} nie przedstawił się jako {1}; podaj port, aby wysłać",
  "sends-noise": "{0} wysyła dane, ale {1}",
  "no-checksums": "zdania nie mają sum kontrolnych; dopuści je require_checksum = false",
  "wrong-checksums": "zdania mają błędne sumy kontrolne",
  "no-messages": "nie ma w nich zdań NMEA ani komunikatów UBX",
  "stopped-sending": "{0} przestał wysyłać dane",
  "file-ended": "plik się skończył",
  "connection-closed": "{0} zamknął połączenie",
  "source-mute": "{0} nie odpowiada",
  "source-unreachable": "nie można połączyć się z {0}: {1}",
  "not-our-address":
    "nie można nasłuchiwać na {0}: {1}; podaj adres tego komputera albo 0.0.0.0 (wszystkie)",
};
