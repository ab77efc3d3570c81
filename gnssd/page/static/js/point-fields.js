// The fields for typing a point: its system, and as many coordinates as that system has.

import { element } from "./dom.js";
import { axisNames, systemName } from "./format.js";
import { state } from "./state.js";
import { addWords, t } from "./words.js";

addWords({ likelySystems: ["Likely", "Prawdopodobne"], otherSystems: ["Others", "Pozostałe"] });

const EXAMPLES = { geographic: ["52°06′45″", "19.4021"], mgrs: ["34U CC 12345 67890"] };

export const zoneOptions = ({ zones }) =>
  zones.map((label) => new Option(systemName(label), label));

/** Every system and zone. UTM's many zones come last. */
export function systemOptions(isWanted = () => true) {
  const systems = (state.setup?.systems ?? []).filter(isWanted);
  return systems
    .sort((a, b) => Boolean(a.needs_zone) - Boolean(b.needs_zone))
    .flatMap((system) => {
      const name = systemName(system.name);
      const whole = new Option(system.zones.length ? t("anyZone", name) : name, system.name);
      return system.needs_zone ? zoneOptions(system) : [whole, ...zoneOptions(system)];
    });
}

/** Every system, with the `likely` ones at the top. */
export function likelyFirst(likely, isWanted) {
  const all = systemOptions(isWanted);
  const top = likely.flatMap((name) => all.filter(({ value }) => value === name));
  if (!top.length) return all;
  const others = all.filter((option) => !top.includes(option));
  return [
    element("optgroup", { label: t("likelySystems") }, ...top),
    element("optgroup", { label: t("otherSystems") }, ...others),
  ];
}

/** Edits `point`, a { system, fields }, in place. */
export function pointFields(point, changed = () => {}, likely = []) {
  const labelled = (name, control) => element("label", {}, element("span", {}, name), control);
  const select = element("select", {}, ...likelyFirst(likely));
  const chooser = labelled(t("system"), select);
  const box = element("div", { className: "point-fields" }, chooser);

  function layOut() {
    point.system = select.value;
    const kind = state.setup?.systems.find(({ name }) => name === point.system.split("/")[0])?.kind;
    const names = axisNames(kind);
    point.fields = names.map((_, index) => point.fields[index] ?? "");
    while (chooser.nextSibling) chooser.nextSibling.remove();
    names.forEach((name, index) => {
      const input = element("input", {
        value: point.fields[index],
        placeholder: EXAMPLES[kind]?.[index] ?? "",
        inputMode: kind in EXAMPLES ? "text" : "decimal",
        autocomplete: "off",
        maxLength: 80,
        oninput() {
          point.fields[index] = input.value;
          changed();
        },
      });
      box.append(labelled(name, input));
    });
  }

  select.value = point.system;
  if (!select.value) select.value = "wgs84";
  select.onchange = () => {
    layOut();
    changed();
  };
  layOut();
  return box;
}
