// The words of the settings, in English and Polish.

import { addWords } from "../words.js";

addWords({
  setup: ["Settings", "Ustawienia"],
  setupOpen: [
    "Receiver, corrections, geoid, pole, fleet…",
    "Odbiornik, poprawki, geoida, tyczka, flota…",
  ],
  setupShared: [
    "Kept on gnssd's computer, for every browser.",
    "Zapisywane na komputerze z gnssd, dla każdej przeglądarki.",
  ],
  setupFixed: ["Fixed when gnssd was started", "Ustalone przy uruchomieniu gnssd"],
  setupTrying: ["Trying it…", "Sprawdzam…"],
  setupOff: ["Off", "Wyłączone"],
  setupTurnOff: ["Turn off", "Wyłącz"],
  setupAuto: ["Find it by itself", "Wykryj samodzielnie"],
  setupUser: ["User", "Użytkownik"],
  setupPassword: ["Password", "Hasło"],
  setupPasswordKept: ["saved", "zapisane"],
  setupTls: ["Encrypted (TLS)", "Szyfrowanie (TLS)"],

  setupNetwork: ["On the network: a phone or gpsd", "W sieci: telefon lub gpsd"],
  setupNoReceiver: ["None: only the map", "Żaden: sama mapa"],
  setupAddress: ["Address", "Adres"],
  setupRarely: ["Baud rate and RTK set-up", "Prędkość portu i konfiguracja RTK"],
  setupBaud: ["Baud rate", "Prędkość portu"],
  setupBoard: ["Set the board up for RTK", "Skonfiguruj moduł do RTK"],
  setupLeaveAlone: ["No, leave it as it is", "Nie, zostaw bez zmian"],

  setupCorrections: ["RTK corrections", "Poprawki RTK"],
  setupCaster: ["Caster", "Caster"],
  setupFrame: ["The caster's frame", "Układ odniesienia castera"],
  setupNational: ["National: ETRF2000, as ASG-EUPOS", "Krajowy: ETRF2000, jak ASG-EUPOS"],
  setupItrf: ["ITRF: plate drift is removed", "ITRF: dryf płyty jest usuwany"],
  setupStream: ["Stream", "Strumień"],
  setupListStreams: ["List the streams", "Pokaż strumienie"],
  setupNoStreams: ["The caster has no streams just now.", "Caster nie ma teraz strumieni."],
  setupMoreStreams: ["{0} more: type part of a name", "Jeszcze {0}: wpisz część nazwy"],
  setupConnect: ["Connect", "Połącz"],
  setupFlowing: ["arriving", "napływają"],

  setupGeoid: ["Geoid", "Geoida"],
  setupEgm96: ["Built in; heights up to 0.9 m off", "Wbudowana; błąd wysokości do 0,9 m"],
  "setupPL-geoid-2021": ["Today's heights, EVRF2007", "Obecne wysokości, EVRF2007"],
  "setupPL-geoid-2011": ["Older catalogues, Kronsztadt 86", "Starsze katalogi, Kronsztadt 86"],
  setupToDownload: ["to download", "do pobrania"],
  setupGeoidFile: ["Add a file (.tif, .gtx)…", "Dodaj plik (.tif, .gtx)…"],
  setupNoHeight: ["gives no height here", "nie daje tu wysokości"],

  setupPole: ["Pole", "Tyczka"],
  setupNoPole: ["None: heights are the antenna's", "Brak: wysokości dotyczą anteny"],

  setupFleet: ["Fleet", "Flota"],
  setupBroker: ["Broker (MQTT)", "Broker (MQTT)"],
  setupFleetName: ["Fleet's name", "Nazwa floty"],
  setupVehicle: ["Your name in it", "Twoja nazwa"],
  setupComputersName: ["the computer's", "jak komputer"],
  setupJoin: ["Join", "Dołącz"],
  setupSeen: ["connected to {0}", "połączono z {0}"],
  unseen: ["The fleet does not see you: {0}", "Flota Cię nie widzi: {0}"],
});
