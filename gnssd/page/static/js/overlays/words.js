import { addWords } from "../words.js";

addWords({
  overlays: ["Overlays", "Nakładki"],
  overlayFeatures: ["features: {0}", "obiektów: {0}"],
  overlayPreparing: ["Preparing…", "Przygotowuję…"],
  overlayShow: ["Show", "Pokaż"],
  overlayLayers: ["Layers and labels", "Warstwy i etykiety"],
  overlayLabel: ["Label", "Etykieta"],
  overlayNoLabel: ["No label", "Bez etykiety"],
  overlayWhichSystem: [
    "The file does not name its system. Which is it in?",
    "Plik nie podaje układu współrzędnych. W którym jest?",
  ],
  overlayEmpirical: [
    "Surveyed data fit better with the empirical correction.",
    "Dane z pomiarów pasują lepiej z korektą empiryczną.",
  ],
  overlaySearch: ["Search the overlays", "Szukaj nakładki"],
  overlayMore: ["and {0} more", "i jeszcze {0}"],
  overlayUnusable: ["An overlay needs your attention", "Nakładka wymaga uwagi"],
  overlayAlarm: ["Sound when I leave a polygon", "Dźwięk po opuszczeniu obszaru"],
  overlayLeft: ["You have left {0}", "Opuszczono: {0}"],
  overlayInside: ["You are in", "Jesteś w"],
  overlayFeature: ["Feature", "Obiekt"],
  overlayCorners: ["Go to a corner", "Idź do narożnika"],
  overlayNearestCorners: ["The nearest {0} of {1}.", "Najbliższe {0} z {1}."],
});
