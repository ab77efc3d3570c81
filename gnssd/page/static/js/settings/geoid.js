// The geoid behind normal heights: built in, downloaded, or the user's own file.

import { ask, oneAtATime, WANTS_CODES } from "../api.js";
import { element, press } from "../dom.js";
import { explain } from "../reasons.js";
import { on, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { Section } from "./section.js";
import { change, isFixed, settings } from "./store.js";

/**
 * @type {{
 *   national: {name: string, title: string}[],
 *   kept: string[],
 *   download?: {name: string, fraction: number, problem?: object},
 * }}
 */
let models = { national: [], kept: [] };

const list = element("div", { id: "geoids" });
const progress = element("progress", { hidden: true });
const problem = element("p", { className: "problem" });
const picker = element("input", { id: "geoid-picker", type: "file", hidden: true });
const pick = worded("button", "setupGeoidFile", {
  type: "button",
  name: "geoid",
  onclick: () => picker.click(),
});
picker.onchange = () => {
  if (picker.files.length) sendGeoid(picker.files[0]);
  picker.value = "";
};

/** @param {string} name */
function titleOf(name) {
  return name === "egm96" ? "EGM96" : (models.national.find((m) => m.name === name)?.title ?? name);
}

/**
 * @param {string} name
 * @param {string} [details]
 */
function choice(name, details) {
  const isHere = name === "egm96" || models.kept.includes(name);
  const isNational = models.national.some((model) => model.name === name);
  // A national model that is there already is only checked, and fetched again if it is damaged.
  const take = () =>
    isNational ? ask("POST", "geoids/download", { name }) : change({ geoid: name });
  const isChosen = name === settings.geoid;
  const button = element(
    "button",
    { type: "button", className: "choice", disabled: isFixed("geoid") },
    element("b", {}, titleOf(name)),
    element(
      "small",
      {},
      [details, !isHere && !isChosen && t("setupToDownload")].filter(Boolean).join(" · "),
    ),
  );
  button.onclick = () => geoid.attempt(take);
  press(button, isChosen);
  return button;
}

function fill() {
  const { national, kept, download } = models;
  const own = kept.filter((name) => !national.some((model) => model.name === name));
  list.replaceChildren(
    choice("egm96", t("setupEgm96")),
    ...national.map(({ name, title }) => choice(name, t(`setup${title}`))),
    ...own.map((name) => choice(name)),
  );
  progress.hidden = !download || Boolean(download.problem);
  progress.value = download?.fraction ?? 0;
  problem.textContent = download?.problem ? explain(download.problem) : "";
}

function describe() {
  const title = titleOf(settings.geoid);
  const { fix } = state;
  if (fix?.h_ellipsoid === undefined || fix.h_normal !== undefined) return { text: title };
  return { text: `${title} · ${t("setupNoHeight")}`, isWell: false };
}

export const geoid = new Section({
  name: "geoid",
  title: "setupGeoid",
  keys: ["geoid"],
  controls: [list, progress, problem, pick, picker],
  describe,
  fill,
});

/** @param {File} file */
export const sendGeoid = (file) =>
  geoid.attempt(async () => {
    const request = { method: "PUT", headers: WANTS_CODES, body: file };
    const address = `api/geoids?name=${encodeURIComponent(file.name)}`;
    const response = await fetch(address, request).catch(() => {});
    if (!response) throw new Error(t("lost"));
    if (!response.ok) throw new Error(explain((await response.json()).problem));
  });

const load = oneAtATime(async () => {
  models = await ask("GET", "geoids");
  fill();
  geoid.refresh();
});
on("geoids-changed open-setup", load);
