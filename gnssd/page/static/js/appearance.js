// Language and colours, and the settings dialog that chooses them.

import { ask } from "./api.js";
import { onSecondTap, toast } from "./dialogs.js";
import { $, all, press } from "./dom.js";
import { emit, on, prefer, preferences } from "./state.js";
import { t } from "./words.js";

const root = document.documentElement;
const deviceIsDark = matchMedia("(prefers-color-scheme: dark)");
let colours = {};

/** A colour of the style sheet, for drawing on a canvas. */
export const colour = (name) =>
  (colours[name] ??= getComputedStyle(root).getPropertyValue(`--${name}`).trim());

function paint() {
  const { theme } = preferences;
  root.dataset.theme = theme === "auto" ? (deviceIsDark.matches ? "night" : "day") : theme;
  press($("night"), root.dataset.theme === "night");
  colours = {};
  emit("painted");
}

export function translate() {
  root.lang = preferences.language;
  for (const node of all("[data-text]")) node.textContent = t(node.dataset.text);
  for (const node of all("[data-label]")) {
    node.setAttribute("aria-label", t(node.dataset.label));
    if (node.matches("button")) node.title = t(node.dataset.label);
    if (node.matches("input")) node.placeholder = t(node.dataset.label);
  }
}

/** Browsers grant this on localhost and over HTTPS only, and take it back from a hidden page. */
function keepScreenOn() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

for (const control of all("[data-preference]")) {
  const name = control.dataset.preference;
  const property = control.type === "checkbox" ? "checked" : "value";
  control[property] = preferences[name];
  control.onchange = () => prefer(name, control[property]);
  on(name, (value) => (control[property] = value));
}

$("night").onclick = () => prefer("theme", root.dataset.theme === "night" ? "day" : "night");
$("full-screen").hidden = !document.fullscreenEnabled;
$("full-screen").onclick = () => {
  $("settings").close();
  if (document.fullscreenElement) document.exitFullscreen();
  else root.requestFullscreen();
};
onSecondTap($("clear-trail"), () => ask("DELETE", "trail").catch((error) => toast(error.message)));

deviceIsDark.onchange = paint;
document.addEventListener("visibilitychange", keepScreenOn);
on("theme", paint);
on("language", translate);
paint();
keepScreenOn();
