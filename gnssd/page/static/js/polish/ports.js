// Why a serial port cannot be read, in Polish, by the reasons' codes.

/** @type {Record<string, string>} */
export const PORTS = {
  unplugged: "odłączono {0}",
  "port-missing": "nie ma {0}; czy odbiornik jest podłączony?",
  "port-forbidden":
    "brak dostępu do {0}: nie należysz do grupy {1}; wykonaj `sudo usermod -aG {1} $USER` i zaloguj się ponownie",
  "not-a-port": "{0} nie jest portem szeregowym",
  "port-out-of-range": "{0} nie odpowiada; czy odbiornik jest włączony i w zasięgu?",
  "cannot-open-port": "nie można otworzyć {0}: {1}",
  "port-busy": "{0} jest zajęty przez {1}; {2}",
  "likely-holder": "{0} (najpewniej)",
  "another-program": "inny program",
  "close-holder": "zamknij go",
  "stop-gpsd": "zatrzymaj gpsd albo czytaj przez niego: `gnssd run gpsd://127.0.0.1:2947`",
  "wait-for-modem-manager": "zwolni port w ciągu minuty; zapobiega temu reguła udev z podręcznika",
  "read-other-feed": "czytaj dane z tamtego procesu gnssd",
};
