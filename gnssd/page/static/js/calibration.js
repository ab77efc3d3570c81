// Calibrating a scan: its points and margins, a trial fit after every change, and saving.

import { ask, oneAtATime } from "./api.js";
import { open, toast } from "./dialogs.js";
import { $, element, icon, press } from "./dom.js";
import { fitSummary, number, residual } from "./format.js";
import { pointFields } from "./point-fields.js";
import { allLabels, offerSystems } from "./system-picker.js";
import { explain } from "./reasons.js";
import { ScanView } from "./scan-view.js";
import { state } from "./state.js";
import { tapEnded } from "./taps.js";
import { addWords, t } from "./words.js";

addWords({
  pointsHelp: [
    "Click a grid crossing or a corner, and type its printed coordinates. Once one point is whole, " +
      "the frame's two digits do for the others. Use four or more, far apart.",
    "Kliknij przecięcie siatki lub narożnik i wpisz jego współrzędne z mapy. Gdy jeden punkt jest " +
      "pełny, dla pozostałych wystarczą dwie cyfry z ramki. Wskaż co najmniej cztery, daleko od siebie.",
  ],
});

const SUSPECT_PX = 4;

const drafts = new Map(); // by scan, so that closing the dialog loses no work
let scan, draft, scanView, likely;
let mode = "points"; // or "border": the list of the draft that a click adds to

const isOffered = (name) => allLabels().includes(name);
const path = (tail) => `sheets/${scan.id}/${tail}`;
const request = () => ({ ...draft, border: draft.border.map(({ column, row }) => [column, row]) });

function say(text, isProblem) {
  Object.assign($("fit"), { textContent: text, className: isProblem ? "problem" : "" });
}

function showFit({ fit, problem, problems, completed }) {
  const residuals = [...(fit?.residuals ?? [])];
  $("points")
    .querySelectorAll("output")
    .forEach((output, index) => {
      const isBegun = draft.points[index].fields.every((field) => field.trim());
      const own = problems[index] ? null : residuals.shift();
      const isChecked = own && fit.rms_metres !== null;
      output.textContent = isChecked
        ? residual(own)
        : isBegun && problems[index]
          ? explain(problems[index])
          : "";
      if (completed[index]) {
        const whole = completed[index].map((metres) => number(metres)).join(", ");
        output.textContent = [`→ ${whole}`, output.textContent].filter(Boolean).join(" · ");
      }
      output.className = problems[index] || own?.pixels > SUSPECT_PX ? "problem" : "";
    });
  const typedCount = problems.filter((text) => !text).length;
  const unfinished = problems.findIndex(Boolean);
  const obstacle = [
    // With no points, the margins and the title are added to the scan's other calibration.
    typedCount < 2 && !(fit && !draft.points.length) && t("needPoints"),
    problem && explain(problem),
    unfinished >= 0 && t("unfinished", unfinished + 1),
    [1, 2].includes(draft.border.length) && t("needCorners"),
  ].find(Boolean);
  const warnings = (fit?.warnings ?? []).map((text) => explain(text));
  say(
    [fit && fitSummary(fit), ...warnings, obstacle].filter(Boolean).join("\n"),
    warnings.length || (problem && typedCount > 1),
  );
  $("calibration-save").disabled = Boolean(obstacle);
}

const tryFit = oneAtATime(
  async () => {
    const asked = JSON.stringify(request());
    const trial = { ...request(), ...(draft.border.length < 3 && { border: [] }) };
    const answer = await ask("POST", path("fit"), trial);
    await tapEnded();
    if (asked === JSON.stringify(request())) showFit(answer);
  },
  (error) => say(error.message, true),
);

function changed() {
  drafts.set(scan.id, draft);
  refresh();
}

function refresh() {
  $("calibration-save").disabled = true;
  scanView.draw(draft);
  tryFit();
}

function pointRow(point, index) {
  const remove = () => {
    draft.points.splice(index, 1);
    listPoints();
    changed();
  };
  const number = String(index + 1);
  const show = () => scanView.lookAt(point);
  return element(
    "li",
    {},
    element(
      "button",
      { className: "number", title: t("showPoint", number), onclick: show },
      number,
    ),
    pointFields(point, changed, likely),
    element(
      "button",
      { className: "remove", ariaLabel: t("remove"), onclick: remove },
      icon("close"),
    ),
    element("output"),
  );
}

const listPoints = () => $("points").replaceChildren(...draft.points.map(pointRow));

function added(spot) {
  if (mode === "border") {
    draft.border.push(spot);
  } else {
    const system = draft.points.at(-1)?.system ?? likely.find(isOffered) ?? state.view.series;
    draft.points.push({ ...spot, system, fields: [] });
    listPoints();
    $("points").lastChild.querySelector("input").focus();
  }
  changed();
}

function setMode(wanted) {
  mode = wanted;
  for (const name of ["points", "border"]) press($(`mode-${name}`), name === mode);
  $("calibration-help").textContent = t(`${mode}Help`);
  $("points").hidden = mode !== "points";
  $("border-tools").hidden = mode !== "border";
}

async function stored() {
  // A stored calibration that cannot be read is what the user has come to replace.
  const {
    points = [],
    border = [],
    ...others
  } = (await ask("GET", path("calibration")).catch(() => null)) ?? {};
  return {
    grid: "",
    title: "",
    ...others,
    points: points.map(({ north, east, ...rest }) => ({
      ...rest,
      fields: [String(north), String(east)],
    })),
    border: border.map(([column, row]) => ({ column, row })),
  };
}

export async function calibrate(wanted) {
  scan = wanted;
  draft = drafts.get(scan.id) ?? (await stored());
  likely = await ask("GET", path("systems")).catch(() => []);
  open("calibration");
  scanView ??= new ScanView({
    added,
    moved: changed,
    isMovable: (spot) => draft[mode].includes(spot),
  });
  scanView.show(scan);
  Object.assign($("calibration-name"), { value: draft.title, placeholder: scan.title });
  offerSystems($("calibration-grid"), {
    value: draft.grid,
    blank: t("fromPoints"),
    likely,
    isWanted: ({ kind }) => kind === "grid",
  });
  $("calibration-quadratic").checked = draft.quadratic;
  setMode("points");
  listPoints();
  refresh();
}

const editing = (edit) => () => {
  edit();
  changed();
};

$("mode-points").onclick = () => setMode("points");
$("mode-border").onclick = () => setMode("border");
$("border-undo").onclick = editing(() => draft.border.pop());
$("border-clear").onclick = editing(() => (draft.border = []));
$("calibration-name").oninput = editing(() => (draft.title = $("calibration-name").value));
$("calibration-grid").onchange = editing(() => (draft.grid = $("calibration-grid").value));
$("calibration-quadratic").onchange = editing(
  () => (draft.quadratic = $("calibration-quadratic").checked),
);
$("calibration-save").onclick = async () => {
  try {
    const saved = await ask("PUT", path("calibration"), request());
    drafts.delete(scan.id);
    $("calibration").close();
    $("sheets").close();
    toast(t("marked", draft.points.length ? saved.calibrated_by : saved.title));
  } catch (error) {
    say(error.message, true);
  }
};
