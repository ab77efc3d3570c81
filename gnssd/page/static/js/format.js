// Numbers and coordinates as people read them, in the page's language.

import { preferences } from "./state.js";
import { t } from "./words.js";

export const UNKNOWN = "—";

const GAP = "\u202f";
const NAMES = {
  wgs84: "WGS-84",
  utm: "UTM",
  mgrs: "MGRS",
  gugik80: "GUGiK-80",
  krasowski: "Krasowski",
  potsdam: "Potsdam",
  dhdn: "DHDN",
  "borowa-gora": "Borowa Góra",
  wig: "WIG",
};

export function number(value, decimals = 0) {
  if (!Number.isFinite(value)) return UNKNOWN;
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const sign = value < 0 && Number(value.toFixed(decimals)) ? "−" : "";
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, GAP) : whole;
  return sign + grouped + (fraction ? (preferences.language === "pl" ? "," : ".") + fraction : "");
}

export function distance(metres) {
  if (metres < 999.5) return `${number(metres, metres < 9.95 ? 1 : 0)} m`;
  return `${number(metres / 1000, metres < 9995 ? 2 : metres < 99950 ? 1 : 0)} km`;
}

export const bearing = (degrees) =>
  Number.isFinite(degrees) ? `${String(Math.round(degrees) % 360).padStart(3, "0")}°` : UNKNOWN;

export function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

/** Degrees, minutes and seconds; `axis` is "north" or "east". */
export function angle(degrees, axis, decimals) {
  const unit = 10 ** decimals;
  const ticks = Math.round(Math.abs(degrees) * 3600 * unit);
  const minutes = Math.floor(ticks / (60 * unit));
  const seconds = number((ticks % (60 * unit)) / unit, decimals).padStart(
    decimals ? decimals + 3 : 2,
    "0",
  );
  const side = (axis === "north" ? "NS" : "EW")[Number(degrees < 0)];
  return `${Math.floor(minutes / 60)}°${String(minutes % 60).padStart(2, "0")}′${seconds}″${side}`;
}

/** A label such as `1965/4` as a name and a zone. */
export function systemParts(label) {
  const [name, zone] = label.split("/");
  return [NAMES[name] ?? name, zone ? t("zone", zone.replace("s", ` ${t("southern")}`)) : ""];
}

export const systemName = (label) => systemParts(label).join(" ").trim();

export function axisNames(kind) {
  if (kind === "geocentric") return ["X", "Y", "Z"];
  if (kind === "mgrs") return ["MGRS"];
  return kind === "geographic" ? [t("latitude"), t("longitude")] : [t("north"), t("east")];
}

/** A reading's two lines. A fine one shows centimetres. */
export function coordinates({ kind, north, east, text }, isFine = false) {
  if (kind === "mgrs") {
    return [
      `${text.slice(0, -12)} ${text.slice(-12, -10)}`,
      `${text.slice(-10, -5)} ${text.slice(-5)}`,
    ];
  }
  if (kind === "geographic") {
    return [angle(north, "north", isFine ? 4 : 2), angle(east, "east", isFine ? 4 : 2)];
  }
  return [north, east].map((metres) => number(metres, isFine ? 2 : 0));
}

export function inOneLine(reading) {
  const [north, east] = coordinates(reading).map((text) => text.replaceAll(" ", "\u00a0"));
  const both = reading.kind === "grid" ? `X\u00a0${north} Y\u00a0${east}` : `${north} ${east}`;
  return `${systemName(reading.label).replaceAll(" ", "\u00a0")}: ${both}`;
}

export function fitSummary({
  grid,
  system,
  scale,
  metres_per_pixel: metres,
  rms_metres: rms,
  residuals,
}) {
  const check =
    rms === null ? residuals.length && t("unchecked") : t("meanResidual", distance(rms));
  const size = scale ? `1:${number(scale)}` : `${number(metres, 2)} m/px`;
  return [systemName(grid ?? system), size, check].filter(Boolean).join(" · ");
}

export const residual = ({ metres, pixels, used }) =>
  `${distance(metres)} · ${number(pixels, 1)} px${used ? "" : ` · ${t("excluded")}`}`;
