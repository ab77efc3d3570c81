// The pole, in the same fields as measuring and staking have.

import { number } from "../format.js";
import { PoleField } from "../survey/pole.js";
import { t } from "../words.js";
import { Section, sideBySide } from "./section.js";
import { settings } from "./store.js";

/** @param {Error} error */
const complain = (error) => pole.complain(error);
const height = new PoleField("setup-pole-height", "antenna_height", complain);
const offset = new PoleField("setup-pole-offset", "antenna_offset", complain);

function describe() {
  const { antenna_height: heightM, antenna_offset: offsetM } = settings;
  if (!heightM && !offsetM) return { text: t("setupNoPole") };
  const added = offsetM ? ` ${offsetM < 0 ? "−" : "+"} ${number(Math.abs(offsetM), 3)}` : "";
  return { text: `${number(heightM, 3)}${added} m` };
}

export const pole = new Section({
  name: "pole",
  title: "setupPole",
  keys: ["antenna_height", "antenna_offset"],
  controls: [sideBySide(height.element, offset.element)],
  describe,
});
