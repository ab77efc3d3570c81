// The corrections' age beside the fix's quality, and a warning over the map when they fail.

import { $, element, write } from "../dom.js";
import { duration } from "../format.js";
import { liveFix } from "../readout.js";
import { explain } from "../reasons.js";
import { openSettings } from "../settings/store.js";
import { on, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";

const caption = worded("span", "correctionsAge");
const figure = element("span");
const age = element("span", { id: "corrections-age" }, caption, " ", figure);
const warning = element("button", { id: "corrections-warning", className: "banner", hidden: true });
warning.setAttribute("aria-live", "polite");
warning.onclick = () => openSettings("corrections");
$("quality").after(age);
$("notes").after(warning);

on("update", () => {
  const link = state.link === "up" ? state.status?.corrections : undefined;
  const isFlowing = link?.state === "connected";
  // The receiver's own figure is the truer one.
  const seconds = liveFix().correction_age ?? (isFlowing ? link.age : undefined);
  age.hidden = seconds === undefined;
  write(figure, age.hidden ? "" : duration(seconds));

  warning.hidden = !link?.reason;
  if (warning.hidden) return;
  const haveStopped = !isFlowing && link.state !== "unusable" && link.age !== undefined;
  const last = haveStopped && t("lastCorrection", duration(link.age));
  write(warning, [t("correctionsTrouble", explain(link.reason)), last].filter(Boolean).join(" · "));
});
