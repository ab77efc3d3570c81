// Elements that the field tools share.

import { frameDialog } from "../dialogs.js";
import { $, element } from "../dom.js";
import { worded } from "../worded.js";

/**
 * @param {string} id
 * @param {string} title the key of its words
 * @param {HTMLElement[]} children
 * @returns {HTMLDialogElement}
 */
export function addDialog(id, title, ...children) {
  const dialog = element("dialog", { id }, ...children);
  dialog.dataset.title = title;
  frameDialog(dialog);
  document.body.append(dialog);
  return dialog;
}

/** @param {string} id */
export const closeDialog = (id) => /** @type {HTMLDialogElement} */ ($(id)).close();

const tools = element("div", { id: "field-tools", className: "buttons" });
$("settings").querySelector("header").after(tools);

/**
 * Adds a button at the top of More.
 * @param {string} id
 * @param {string} words their key
 * @param {() => void} action
 */
export function addTool(id, words, action) {
  const onclick = () => {
    closeDialog("settings");
    action();
  };
  tools.append(worded("button", words, { id, onclick }));
}
