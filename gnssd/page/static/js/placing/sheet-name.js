// The name of the sheet under the vehicle, in words.

import { t } from "../words.js";
import "./words.js";

/** @typedef {{name: string, series: string, unconfirmed: boolean}} SheetName */

/** @type {Record<string, string>} */
const SERIES = { wig: "WIG", messtischblatt: "Messtischblatt" };

/** @param {SheetName} sheet */
export const seriesOf = ({ series, unconfirmed }) =>
  `${SERIES[series] ?? series}${unconfirmed ? `, ${t("nameUnconfirmed")}` : ""}`;

/** @param {SheetName} [sheet] */
export const withSeries = (sheet) => (sheet ? `${sheet.name} (${seriesOf(sheet)})` : "");
