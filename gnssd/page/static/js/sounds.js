// The page's sounds, and their one switch under More.

import { $, element } from "./dom.js";
import { emit, prefer, preferences } from "./state.js";
import { worded } from "./worded.js";
import { addWords } from "./words.js";

const VOLUME = 0.3;
const FADE_S = 0.01; // a tone that starts or stops at once clicks
const NOTE_MS = 160;

/** The notes of each chime, in hertz. */
const CHIMES = {
  arrived: [660, 880, 1320],
  done: [880, 1320],
  warning: [880, 440, 880, 440],
};

addWords({ sounds: ["Sounds", "Dźwięki"] });

/** @type {AudioContext | undefined} */
let audio;

const toggle = element("input", {
  id: "sounds",
  type: "checkbox",
  checked: preferences.sounds,
  onchange() {
    prefer("sounds", toggle.checked);
    chime("done");
  },
});

/**
 * @param {number} hertz
 * @param {number} milliseconds
 * @param {number} [delayMs]
 */
export function beep(hertz, milliseconds, delayMs = 0) {
  if (!toggle.checked || audio?.state !== "running") return;
  const start = audio.currentTime + delayMs / 1000;
  const end = start + milliseconds / 1000;
  const tone = new OscillatorNode(audio, { type: "triangle", frequency: hertz });
  const volume = new GainNode(audio, { gain: 0 });
  volume.gain.setTargetAtTime(VOLUME, start, FADE_S);
  volume.gain.setTargetAtTime(0, end, FADE_S);
  tone.connect(volume).connect(audio.destination);
  tone.start(start);
  tone.stop(end + 5 * FADE_S);
}

/**
 * Plays a chime, and emits "chimed" with its name.
 * @param {keyof typeof CHIMES} name
 */
export function chime(name) {
  if (!toggle.checked) return;
  for (const [index, hertz] of CHIMES[name].entries()) beep(hertz, NOTE_MS, index * NOTE_MS);
  emit("chimed", name);
}

/** Browsers let a page make sound only after a tap or a key. */
function unlock() {
  if (!toggle.checked || !window.AudioContext) return;
  audio ??= new AudioContext();
  if (audio.state !== "running") audio.resume().catch(() => {});
}

const caption = worded("span", "sounds");
$("settings")
  .querySelector(".buttons")
  .before(element("label", { className: "switch" }, toggle, caption));
for (const event of ["click", "keydown"]) addEventListener(event, unlock);
