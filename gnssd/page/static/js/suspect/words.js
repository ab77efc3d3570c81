// What is said of a suspect position, in English and Polish.

import { distance, duration, number } from "../format.js";
import { addWords, t } from "../words.js";

const DAY_S = 86_400;

addWords({
  suspect: ["Position may be false", "Pozycja może być fałszywa"],
  leapPlace: ["the position leapt {0}", "pozycja skoczyła o {0}"],
  leapUp: ["the height leapt {0} up", "wysokość skoczyła o {0} w górę"],
  leapDown: ["the height leapt {0} down", "wysokość skoczyła o {0} w dół"],
  leapAhead: ["the receiver's clock leapt {0} ahead", "zegar odbiornika skoczył o {0} do przodu"],
  leapBack: ["the receiver's clock leapt {0} back", "zegar odbiornika cofnął się o {0}"],
  leapDays: ["{0} days", "{0} dni"],
  leapStory: [
    "At {0} {1}. The receiver says {2}. The map keeps the last trusted place.",
    "O {0} {1}. Odbiornik podaje {2}. Mapa pokazuje ostatnie wiarygodne miejsce.",
  ],
  acceptPosition: ["Accept the new position", "Przyjmij nową pozycję"],
  trustedAgain: ["The position is trusted again", "Pozycja znów jest wiarygodna"],
  markSuspect: ["This position may be false.", "Ta pozycja może być fałszywa."],
  markAnyway: ["Mark it anyway", "Zapisz mimo to"],
  interference: [
    "The receiver reports jamming or spoofing",
    "Odbiornik zgłasza zagłuszanie lub fałszywy sygnał",
  ],
});

/** @param {number} seconds */
const span = (seconds) =>
  seconds < 2 * DAY_S ? duration(seconds) : t("leapDays", Math.round(seconds / DAY_S));

/**
 * @param {number} degrees
 * @param {string} sides the letters of the positive and the negative one
 */
const onSide = (degrees, sides) =>
  `${number(Math.abs(degrees), 4)}°\u00a0${sides[Number(degrees < 0)]}`;

/**
 * @param {any} fix a suspect one
 * @param {Date} began
 */
export function story({ lat, lon, suspicion }, began) {
  const { distance: metres, height, clock } = suspicion;
  const leaps = [
    metres && t("leapPlace", distance(metres)),
    height && t(height > 0 ? "leapUp" : "leapDown", distance(Math.abs(height))),
    clock && t(clock > 0 ? "leapAhead" : "leapBack", span(Math.abs(clock))),
  ];
  const place = `${onSide(lat, "NS")} ${onSide(lon, "EW")}`;
  return t("leapStory", began.toTimeString().slice(0, 5), leaps.filter(Boolean).join(", "), place);
}
