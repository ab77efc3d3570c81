// Dialogs, passing messages and shortcut keys.
// Nothing here uses alert() or confirm(): they would freeze a position on the screen.

import { $, all, element, icon } from "./dom.js";
import { emit } from "./state.js";
import { t } from "./words.js";

const TOAST_MS = 8000;
const ARMED_MS = 4000;

let toastTimer;

export function open(id) {
  emit(`open-${id}`);
  $(id).showModal();
}

export function toast(text, offer) {
  const [message, button] = $("toast").children;
  const hide = () => ($("toast").hidden = true);
  $("toast").hidden = false;
  message.textContent = text;
  button.hidden = !offer;
  if (offer) {
    button.textContent = offer.text;
    button.onclick = () => hide() && offer.action();
    button.focus();
  }
  clearTimeout(toastTimer);
  toastTimer = setTimeout(hide, TOAST_MS);
}

/** For what cannot be undone: a bump in the road makes one tap, but not two. */
export function onSecondTap(button, action) {
  let disarm = null;
  button.onclick = () => {
    if (disarm) {
      disarm();
      return action();
    }
    const text = button.textContent;
    const timer = setTimeout(() => disarm(), ARMED_MS);
    disarm = () => {
      clearTimeout(timer);
      Object.assign(button, { textContent: text, className: "" });
      disarm = null;
    };
    Object.assign(button, { textContent: t("sure"), className: "armed" });
  };
  return button;
}

export function isShortcut(event) {
  return !(
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    document.querySelector("dialog[open]")
  );
}

/** Gives a dialog its title and its close button. */
export function frameDialog(dialog) {
  const title = element("h2", { id: `${dialog.id}-title` });
  const close = element(
    "button",
    { className: "round", onclick: () => dialog.close() },
    icon("close"),
  );
  title.dataset.text = dialog.dataset.title;
  close.dataset.label = "close";
  dialog.setAttribute("aria-labelledby", title.id);
  dialog.prepend(element("header", {}, title, close));
  dialog.addEventListener("click", ({ target, clientX, clientY }) => {
    const box = dialog.getBoundingClientRect();
    if (target === dialog && (clientX < box.left || clientY < box.top)) dialog.close();
  });
}

for (const dialog of all("dialog")) frameDialog(dialog);
for (const button of all("[data-opens]")) button.onclick = () => open(button.dataset.opens);

addEventListener("keydown", (event) => {
  const button = all("[aria-keyshortcuts]").find(
    (candidate) => candidate.getAttribute("aria-keyshortcuts") === event.key?.toUpperCase(),
  );
  if (!button || event.repeat || !isShortcut(event)) return;
  event.preventDefault();
  button.click();
});
