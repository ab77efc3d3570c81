// Elements whose text follows the page's language.

import { element } from "./dom.js";
import { t } from "./words.js";

/**
 * @param {string} tag
 * @param {string} words their key
 * @param {object} [properties]
 */
export function worded(tag, words, properties = {}) {
  const made = element(tag, properties, t(words));
  made.dataset.text = words;
  return made;
}

/**
 * @param {string} words
 * @param {HTMLElement} control
 */
export const labelled = (words, control) => element("label", {}, worded("span", words), control);
