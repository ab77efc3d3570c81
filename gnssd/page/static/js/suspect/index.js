// Under the alarm of a suspect position: what happened and when, and a button to accept it.

import { ask } from "../api.js";
import { onSecondTap, toast } from "../dialogs.js";
import { $, element, write } from "../dom.js";
import { trouble } from "../health.js";
import { chime } from "../sounds.js";
import { on, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { story } from "./words.js";

/** @type {?Date} by this device's clock, as the receiver's may be false */
let began = null;

const told = element("span", { id: "suspect-story" });
const accept = worded("button", "acceptPosition", { id: "accept-position" });
const panel = element("div", { id: "suspect", hidden: true }, told, accept);
$("alarm").append(panel);

onSecondTap(accept, () =>
  ask("POST", "position/accept", { seq: state.fix.seq }).catch((error) => toast(error.message)),
);

on("update", () => {
  panel.hidden = trouble() !== "suspect";
  if (!panel.hidden) {
    if (!began) {
      began = new Date(Date.now() - state.fix.suspicion.duration * 1000);
      $("toast").hidden = true; // it may still say that all is well
      chime("warning");
    }
    write(told, story(state.fix, began));
  } else if (began && state.health === "live") {
    began = null;
    toast(t("trustedAgain"));
  }
});
