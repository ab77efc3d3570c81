// The ways into the settings, and their warnings over the map. The dialog loads when it is wanted.

import { $, element, write } from "../dom.js";
import { explain } from "../reasons.js";
import { on, state } from "../state.js";
import { worded } from "../worded.js";
import { t } from "../words.js";
import { openSettings, origin, settings } from "./store.js";
import "../fleet/words.js";
import "./words.js";

const opener = worded("button", "setupOpen", { id: "open-setup", onclick: () => openSettings() });
$("settings").querySelector("header").after(opener);

const faults = element("button", { id: "setup-warning", onclick: () => openSettings() });
const unseen = element("button", { id: "fleet-warning", onclick: () => openSettings("fleet") });
for (const banner of [faults, unseen]) {
  $("notes").after(Object.assign(banner, { className: "banner", hidden: true }));
  banner.setAttribute("aria-live", "polite");
}

on("settings language", () => {
  faults.hidden = !origin.faults.length;
  write(faults, origin.faults.map((fault) => explain(fault)).join(" · "));
  if (settings.mqtt && settings.mqtt !== "off") import("../fleet/index.js");
});

on("update", () => {
  const link = state.link === "up" ? state.status?.fleet : undefined;
  unseen.hidden = !["lost", "refused"].includes(link?.state);
  if (!unseen.hidden) write(unseen, t("unseen", explain(link.reason)));
});

on("settings-wanted", async (section) => (await import("./dialog.js")).show(section));
on("geoid-added", async (file) => (await import("./dialog.js")).addGeoid(file));
