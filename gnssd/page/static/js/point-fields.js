// The fields for typing a point: its system, and as many coordinates as that system has.

import { element } from "./dom.js";
import { axisNames } from "./format.js";
import { kindOf, offerSystems } from "./system-picker.js";
import { t } from "./words.js";

/** @type {Record<string, string[]>} */
const EXAMPLES = { geographic: ["52°06′45″", "19.4021"], mgrs: ["34U CC 12345 67890"] };

/**
 * @param {string} name
 * @param {HTMLElement} control
 */
const labelled = (name, control) => element("label", {}, element("span", {}, name), control);

/**
 * @param {{system: string, fields: string[]}} point edited in place
 * @param {() => void} changed
 * @param {string[]} likely systems
 */
export function pointFields(point, changed, likely) {
  const select = element("select");
  const chooser = labelled(t("system"), select);
  const box = element("div", { className: "point-fields" }, chooser);

  function layOut() {
    point.system = select.value;
    const kind = kindOf(point.system);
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

  offerSystems(select, { value: kindOf(point.system ?? "") ? point.system : "wgs84", likely });
  select.onchange = () => {
    layOut();
    changed();
  };
  layOut();
  return box;
}
