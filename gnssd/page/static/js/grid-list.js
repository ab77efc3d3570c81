// The other grids, one tap from the readout: the position in each, and the choice of one.

import { $, element, press, tableRows, write } from "./dom.js";
import { coordinates, number, systemName } from "./format.js";
import { wish } from "./link.js";
import { seriesOf } from "./placing/sheet-name.js";
import { isFine, liveFix } from "./readout.js";
import { on, prefer, preferences, state } from "./state.js";
import { searchSystems } from "./system-picker.js";
import { tapEnded } from "./taps.js";
import { t } from "./words.js";
import { workIn, workingSystem } from "./working-system.js";

const rows = new Map(); // kept between fixes, so that a button is not replaced under a finger

function choose(grid) {
  workIn(grid);
  if (state.view.follows_target) prefer("target", { ...preferences.target, leavesReadout: true });
  $("grids").close();
}

function details() {
  const fix = liveFix();
  const { reading, sheet_names: names = {}, older_sheet_names: older = [] } = state.view;
  const pole = state.view.above_ground ?? 0;
  const metres = (value) => value !== undefined && `${number(value - pole, isFine() ? 2 : 1)} m`;
  return [
    ["WGS-84", "lat" in fix && `${number(fix.lat, 7)}° ${number(fix.lon, 7)}°`],
    [t("heightNormal"), "h_normal" in fix && `${metres(fix.h_normal)} (${fix.height_model})`],
    [t("heightReceiver"), metres(fix.h_msl)],
    [t("heightEllipsoid"), metres(fix.h_ellipsoid)],
    [t("height"), pole && t("poleTakenOff", number(pole, 3))],
    [t("convergence"), reading?.convergence !== undefined && `${number(reading.convergence, 2)}°`],
    ...Object.entries(names).map(([system, name]) => [t("sheetName", system), name]),
    ...older.map((sheet) => [t("sheetName", seriesOf(sheet)), sheet.name]),
    [t("time"), (fix.time ?? fix.time_of_day)?.replace("T", " ").replace(/\.\d+Z?$/, "")],
    [t("receiver"), state.status?.device],
  ].filter(([, value]) => value);
}

function show() {
  for (const [name, row] of rows) {
    const reading = state.view.readings?.find(({ label }) => label.split("/")[0] === name);
    const [north, east] = reading ? coordinates(reading, isFine()) : [];
    const both = reading?.kind === "grid" ? `X ${north}\nY ${east}` : `${north}\n${east}`;
    write(row.firstChild, systemName(reading?.label ?? name));
    write(row.lastChild, reading ? both : "");
  }
  $("details").replaceChildren(...tableRows(details()));
}

on("open-grids", () => {
  const systems = (state.setup?.systems ?? []).filter(({ kind }) => kind !== "geocentric");
  rows.clear();
  for (const { name } of systems.sort((a, b) => (b.kind === "grid") - (a.kind === "grid"))) {
    const parts = [element("b"), element("span", { className: "position" })];
    rows.set(
      name,
      element("button", { className: "choice", onclick: () => choose(name) }, ...parts),
    );
    press(rows.get(name), workingSystem().split("/")[0] === name);
  }
  $("grid-list").replaceChildren(...rows.values());
  press($("grid-auto"), workingSystem() === "auto");
  wish({ all_grids: true });
  show();
});

on("update", () => $("grids").open && tapEnded().then(show));
$("grids").onclose = () => wish({ all_grids: $("grids").open });
$("grid-auto").onclick = () => choose("auto");
$("grid-pin").onclick = () => searchSystems(choose, ({ zones }) => zones.length, true);
