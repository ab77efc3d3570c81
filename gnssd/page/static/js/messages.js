// The server's notes, warnings and faults, in the page's language. Their text is never markup.

import { element } from "./dom.js";
import { explain } from "./reasons.js";
import { addWords, t } from "./words.js";

/**
 * @typedef {{file?: string, sheet?: string, layer?: string, line?: number, feature?: string}} Place
 * @typedef {{code: string, values: (string | Reason)[], text: string}} Reason
 * @typedef {Reason & {level: "note" | "warning" | "fault", place: Place, count: number}} Message
 * @typedef {{faults: Message[], warnings: Message[], notes: Message[], unshown: number}} ByLevel
 */

addWords({
  level_note: ["Note", "Informacja"],
  level_warning: ["Warning", "Uwaga"],
  level_fault: ["Fault", "Błąd"],
  placeSheet: ["sheet {0}", "arkusz {0}"],
  placeRow: ["row {0}", "wiersz {0}"],
  placeLine: ["line {0}", "wiersz {0}"],
  repeated: ["{0} ({1} times)", "{0} (razy: {1})"],
  moreMessages: ["More messages, not shown: {0}", "Dalsze komunikaty, niepokazane: {0}"],
});

const CLASSES = { note: "hint", warning: "caution", fault: "problem" };
const LONGEST_TEXT = 600;

/**
 * A long text keeps both its ends, as the cause often comes last.
 * @param {string} text
 */
function shortened(text) {
  const half = LONGEST_TEXT / 2;
  return text.length > LONGEST_TEXT ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
}

/** @param {Place} place */
function placeText({ file, sheet, layer, line, feature }) {
  const sheetText = sheet && t("placeSheet", sheet);
  const lineText = line && t(sheet ? "placeRow" : "placeLine", line);
  return [file, sheetText, layer, lineText, feature].filter(Boolean).join(", ");
}

/** @param {Message} message */
export function messageText(message) {
  const parts = [t(`level_${message.level}`), placeText(message.place), explain(message)];
  const text = shortened(parts.filter(Boolean).join(": "));
  return message.count > 1 ? t("repeated", text, message.count) : text;
}

/**
 * @param {Message} message
 * @returns {HTMLElement}
 */
export const messageLine = (message) =>
  element("p", { className: `message ${CLASSES[message.level]}` }, messageText(message));

/**
 * The gravest first.
 * @param {ByLevel} messages
 * @returns {HTMLElement[]}
 */
export function messageLines({ faults, warnings, notes, unshown }) {
  const lines = [...faults, ...warnings, ...notes].map(messageLine);
  if (unshown) lines.push(element("p", { className: "hint" }, t("moreMessages", unshown)));
  return lines;
}
