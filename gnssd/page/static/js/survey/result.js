// A measured point, as the measuring dialog shows it.

import { element, tableRows } from "../dom.js";
import { axisNames, coordinates, number, systemName } from "../format.js";
import { messageLine } from "../messages.js";
import { t } from "../words.js";

/** @type {Record<string, number>} */
const DECIMALS = { "rtk-fixed": 3, "rtk-float": 2 }; // of a metre; any other fix gets one

/** @param {number} metres */
const signed = (metres) => `${metres > 0 ? "+" : ""}${number(metres, 3)}`;

/** @param {{point: string, dx: number, dy: number, dh?: number, passed: boolean}} check */
function verdict({ point, dx, dy, dh, passed }) {
  const height = dh === undefined ? t("heightUnchecked") : `dh ${signed(dh)} m`;
  return element(
    "p",
    { id: "check-verdict", className: passed ? "passed" : "failed" },
    element("b", {}, t(passed ? "checkPassed" : "checkFailed", point)),
    `dx ${signed(dx)} m · dy ${signed(dy)} m · ${height} (${t("checkLimits")})`,
  );
}

/** @param {{dx: number, dy: number, dh?: number}} miss */
function missText({ dx, dy, dh }) {
  const height = dh === undefined ? "" : ` · dh ${signed(dh)} m`;
  return `dx ${signed(dx)} m · dy ${signed(dy)} m${height}`;
}

/** @param {{point: any, reading: any}} measured */
function positionRows({ point, reading }) {
  const decimals = DECIMALS[point.quality] ?? 1;
  const values =
    reading.kind === "grid"
      ? [reading.north, reading.east].map((metres) => number(metres, decimals))
      : coordinates(reading, decimals > 1);
  const [northName, eastName = ""] = axisNames(reading.kind);
  return [
    [northName, values[0]],
    [eastName, values[1]],
    "h_normal" in point
      ? [t("heightNormal"), `${number(point.h_normal, decimals)} m (${point.height_model})`]
      : [t("heightEllipsoid"), `${number(point.h_ellipsoid, decimals)} m`],
  ];
}

/**
 * @param {string} id
 * @param {string} title
 * @param {HTMLElement | string} content
 */
const titled = (id, title, content) =>
  element("div", { id }, element("b", {}, title), element("div", {}, content));

/** @param {any[]} rows */
const table = (rows) => element("dl", { className: "table" }, ...tableRows(rows.filter(Boolean)));

/**
 * @param {{point: any, reading: any, mean?: any, cautions?: any[]}} progress once it is finished
 * @returns {HTMLElement[]}
 */
export function resultOf({ point, reading, mean, cautions = [] }) {
  const done = point.measurement;
  const { design, repeats } = done;
  const deviations = [done.sd_north, done.sd_east, done.sd_height].map((sd) => number(sd * 1000));
  const rows = [
    [t("system"), systemName(reading.label)],
    ...positionRows({ point, reading }),
    "sd_north" in done && [t("deviations"), `${deviations.join(" · ")} mm`],
    [t("epochs"), `${done.epochs} · ${t(`quality_${point.quality}`)}`],
    "pdop" in done && ["PDOP", number(done.pdop, 1)],
    "station" in done && [t("base"), String(done.station)],
  ];
  return [
    done.check && verdict(done.check),
    table(rows),
    design && titled("measure-design", t("fromDesign", design.point), missText(design)),
    repeats && titled("measure-repeats", t("fromLast"), missText(repeats)),
    mean && titled("measure-mean", t("meanOf", mean.count), table(positionRows(mean))),
    ...cautions.map(messageLine),
  ].filter(Boolean);
}
