// Fields for the pole. There is one, on the computer, and every field of every browser shows it.

import { toast } from "../dialogs.js";
import { element } from "../dom.js";
import { number } from "../format.js";
import { change, isFixed, settings } from "../settings/store.js";
import { on, prefer, preferences } from "../state.js";
import { labelled } from "../worded.js";
import { t } from "../words.js";

const WORDS = { antenna_height: "pole", antenna_offset: "antennaOffset" };

/**
 * @param {string} text
 * @param {string} words the key of the field's name
 * @returns {number} throws an Error that is fit for the user
 */
export function typedNumber(text, words) {
  const plain = text.trim().replace(/\s*m$/, "").replace(",", ".").replace("−", "-");
  if (!/^-?(\d+\.?\d*|\.\d+)$/.test(plain)) throw new Error(t("notMetres", t(words)));
  return Number(plain);
}

export class PoleField {
  #key;
  #isEdited = false;
  #saving = Promise.resolve();

  /**
   * @param {string} id
   * @param {keyof typeof WORDS} key
   * @param {(error: Error) => void} complain
   */
  constructor(id, key, complain) {
    this.#key = key;
    this.input = element("input", { id, inputMode: "decimal", autocomplete: "off" });
    this.input.oninput = () => {
      this.#isEdited = true;
    };
    this.input.onchange = () => this.save().catch(complain);
    this.element = labelled(WORDS[key], this.input);
    on("settings language", () => this.#show());
    this.#show();
  }

  /** Stores what was typed. If that is refused, the field shows the pole that still holds. */
  save() {
    if (this.#isEdited) this.#saving = this.#send();
    return this.#saving;
  }

  /** Lets go of a refusal, once its user has been told. */
  reset() {
    this.#saving = Promise.resolve();
  }

  async #send() {
    this.#isEdited = false;
    try {
      await change({ [this.#key]: typedNumber(this.input.value, WORDS[this.#key]) });
    } finally {
      this.#show();
    }
  }

  #show() {
    this.input.disabled = isFixed(this.#key);
    if (!this.#isEdited && this.#key in settings) this.input.value = number(settings[this.#key], 3);
  }
}

// A browser that kept a pole of its own hands it over once, unless the computer has one.
on("settings", () => {
  const { antenna_height: height, antenna_offset: offset, ...rest } = preferences.plan ?? {};
  if (height === undefined && offset === undefined) return;
  prefer("plan", rest);
  if (settings.antenna_height || isFixed("antenna_height")) return;
  change({ antenna_height: height, antenna_offset: offset }).catch((error) => toast(error.message));
});
