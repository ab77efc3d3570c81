// The settings' dialog: a section for each subject, of which one is open at a time.

import { translate } from "../appearance.js";
import { frameDialog, open } from "../dialogs.js";
import { $, element } from "../dom.js";
import { on } from "../state.js";
import { worded } from "../worded.js";
import { corrections } from "./corrections.js";
import { fleet } from "./fleet.js";
import { geoid, sendGeoid } from "./geoid.js";
import { pole } from "./pole.js";
import { receiver } from "./receiver.js";

const sections = [receiver, corrections, geoid, pole, fleet];
const dialog = element(
  "dialog",
  { id: "setup" },
  ...sections.map((section) => section.element),
  worded("p", "setupShared", { className: "hint" }),
);
dialog.dataset.title = "setup";
document.body.append(dialog);
frameDialog(dialog);
translate();

function refresh() {
  if (dialog.open) for (const section of sections) section.refresh();
}
on("update settings", refresh);

/** @param {string} [name] of the section to open */
export function show(name) {
  $("settings").closest("dialog").close();
  if (!dialog.open) open("setup");
  for (const section of sections) section.reset(section.name === name);
}

/** @param {File} file */
export function addGeoid(file) {
  show("geoid");
  sendGeoid(file);
}
