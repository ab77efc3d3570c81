// One subject of the settings: its live state in a line, and under that its form.

import { toast } from "../dialogs.js";
import { element, write } from "../dom.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { isFixed, settings } from "./store.js";

/**
 * @typedef {object} Subject
 * @property {string} name
 * @property {string} title the key of its words
 * @property {string[]} keys its settings
 * @property {HTMLElement[]} controls
 * @property {() => {text: string, isWell?: boolean}} describe `isWell` is unset while it is off
 * @property {() => void} [fill] puts the settings into the controls
 * @property {() => Promise<unknown>} [submit]
 */

/**
 * @param {string} name the key that it sets
 * @param {object} [properties]
 */
export const textField = (name, properties) =>
  element("input", {
    name,
    maxLength: 200,
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: false,
    ...properties,
  });

/** @param {HTMLElement[]} parts */
export const sideBySide = (...parts) => element("div", { className: "pair" }, ...parts);

/**
 * Without the keys that a flag fixes.
 * @param {Record<string, unknown>} values
 */
export const changeable = (values) =>
  Object.fromEntries(Object.entries(values).filter(([key]) => !isFixed(key)));

export class Section {
  #subject;
  #filledWith = "";
  #state = element("small");
  #fixed = worded("p", "setupFixed", { className: "hint" });
  #outcome = element("p", { role: "alert" });
  #fields;

  /** @param {Subject} subject */
  constructor(subject) {
    this.#subject = subject;
    this.name = subject.name;
    this.#fields = element("fieldset", {}, this.#fixed, ...subject.controls, this.#outcome);
    const form = element("form", {}, this.#fields);
    form.onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      if (subject.submit) this.attempt(subject.submit);
    };
    const summary = element("summary", {}, worded("b", subject.title), this.#state);
    this.element = element("details", { id: `setup-${this.name}`, name: "setup" }, summary, form);
  }

  /**
   * Holds the form still meanwhile. A failure is told even if the dialog has been closed.
   * @param {() => Promise<unknown>} job
   */
  async attempt(job) {
    this.#fields.disabled = true;
    this.#tell(t("setupTrying"), "hint");
    try {
      await job();
      this.#tell("", "problem");
    } catch (error) {
      this.complain(error);
    }
    this.#fields.disabled = false;
  }

  /** @param {Error} error */
  complain(error) {
    this.#tell(error.message, "problem");
    if (!this.element.open || !this.element.closest("dialog").open) toast(error.message);
  }

  /** @param {boolean} isOpen */
  reset(isOpen) {
    this.element.open = isOpen;
    this.#filledWith = "";
    if (!this.#fields.disabled) this.#tell("", "problem");
    this.refresh();
    if (isOpen) this.element.scrollIntoView({ block: "nearest" });
  }

  /** What is being typed gives way only to a change of this subject's own settings. */
  refresh() {
    const { keys, fill, describe } = this.#subject;
    if (!(keys[0] in settings)) return;
    const values = JSON.stringify(keys.map((key) => [settings[key], isFixed(key)]));
    if (values !== this.#filledWith) {
      this.#filledWith = values;
      this.#fixed.hidden = !keys.some(isFixed);
      for (const control of this.#fields.querySelectorAll("[name]")) {
        control.disabled = isFixed(control.name);
      }
      fill?.();
    }
    const { text, isWell } = describe();
    write(this.#state, text);
    this.#state.className = isWell === undefined ? "" : isWell ? "well" : "problem";
  }

  /**
   * @param {string} text
   * @param {string} className
   */
  #tell(text, className) {
    Object.assign(this.#outcome, { textContent: text, className });
    if (text) this.#outcome.scrollIntoView({ block: "nearest" });
  }
}
