// The one way to choose a system: a list of the few likely ones, and a search for the rest.

import { frameDialog, open } from "./dialogs.js";
import { element } from "./dom.js";
import { systemName } from "./format.js";
import { settings } from "./settings/store.js";
import { prefer, preferences, state } from "./state.js";
import { addWords, t } from "./words.js";

addWords({
  otherSystem: ["Another system…", "Inny układ…"],
  findSystem: ["Name or zone, like 1965 4", "Nazwa lub strefa, np. 1965 4"],
  noSuchSystem: ["No system matches.", "Nie ma takiego układu."],
});

/**
 * @typedef {{name: string, kind: string, zones: string[], needs_zone?: boolean}} System
 * @typedef {object} Offer
 * @property {string} [value] the label to show as chosen
 * @property {string} [blank] the words for choosing none
 * @property {string[]} [likely] labels to put first
 * @property {(system: System) => boolean} [isWanted]
 */

const OTHER = "?";
const USUAL = ["2000", "1992", "1965-emp", "wgs84"];
const RECENT_KEPT = 3;
const MOST_ROWS = 30;

const search = element("input", { id: "system-search", type: "search", autocomplete: "off" });
const rows = element("div", { id: "system-rows" });
const dialog = element("dialog", { id: "systems" }, search, rows);
dialog.dataset.title = "system";
frameDialog(dialog);
document.body.append(dialog);

/** @returns {System[]} */
const systems = () => state.setup?.systems ?? [];

/** @param {string} label */
export const kindOf = (label) => systems().find(({ name }) => name === label.split("/")[0])?.kind;

/**
 * Every system and zone. UTM's many zones come last.
 * @param {Offer["isWanted"]} isWanted
 */
export function allLabels(isWanted = () => true) {
  return systems()
    .filter(isWanted)
    .sort((a, b) => Number(a.needs_zone ?? 0) - Number(b.needs_zone ?? 0))
    .flatMap(({ name, zones, needs_zone: needsZone }) => (needsZone ? zones : [name, ...zones]));
}

/** @param {string} label */
function caption(label) {
  const hasZones = systems().some(({ name, zones }) => name === label && zones.length);
  return hasZones ? t("anyZone", systemName(label)) : systemName(label);
}

/** @param {string} label */
function remember(label) {
  const recent = new Set([label, ...preferences.recentSystems]);
  prefer("recentSystems", [...recent].slice(0, RECENT_KEPT));
}

/**
 * @param {string} label
 * @param {string[]} words a number must be a whole one, so that zone 4 does not find 1942
 */
function matches(label, words) {
  const text = `${label} ${caption(label)}`.toLowerCase();
  /** @type {string[]} */
  const numbers = text.match(/\d+/g) ?? [];
  return words.every((word) =>
    /^\d\d?$/.test(word) ? numbers.includes(word) : text.includes(word),
  );
}

/**
 * Opens the search.
 * @param {(label: string) => void} take
 * @param {Offer["isWanted"]} [isWanted]
 * @param {boolean} [wantsZones] whether to list the zones, and not the systems, until a word is typed
 */
export function searchSystems(take, isWanted, wantsZones = false) {
  /** @param {string} label */
  function row(label) {
    const onclick = () => {
      dialog.close();
      remember(label);
      take(label);
    };
    return element("button", { className: "choice", value: label, onclick }, caption(label));
  }
  search.oninput = () => {
    const words = search.value
      .toLowerCase()
      .split(/[\s/]+/)
      .filter(Boolean);
    const found = allLabels(isWanted).filter((label) =>
      words.length ? matches(label, words) : label.includes("/") === wantsZones,
    );
    const more = found.length - MOST_ROWS;
    const hint = found.length ? more > 0 && t("moreSheets", more) : t("noSuchSystem");
    rows.replaceChildren(...found.slice(0, MOST_ROWS).map(row));
    if (hint) rows.append(element("p", { className: "hint" }, hint));
  };
  search.value = "";
  search.placeholder = search.ariaLabel = t("findSystem");
  search.oninput();
  open("systems");
}

/** @type {WeakMap<HTMLSelectElement, Offer>} */
const offers = new WeakMap();

/** @param {Event} event */
function takeChoice(event) {
  const select = /** @type {HTMLSelectElement} */ (event.target);
  const offer = offers.get(select);
  if (select.value !== OTHER) {
    offer.value = select.value;
    return;
  }
  event.stopImmediatePropagation(); // its owner hears only of real systems
  select.value = offer.value;
  searchSystems((value) => {
    offerSystems(select, { ...offer, value });
    select.dispatchEvent(new Event("change", { bubbles: true }));
  }, offer.isWanted);
}

/**
 * Fills a list, or fills it anew. Its owner listens for "change", as with any other.
 * @param {HTMLSelectElement} select
 * @param {Offer} offer
 */
export function offerSystems(select, offer) {
  const { value = "", blank, likely = [], isWanted } = offer;
  const known = allLabels(isWanted);
  const nearby = [settings.working_system, state.view.printed, state.view.grid];
  const labels = [...likely, value, ...nearby, ...preferences.recentSystems, ...USUAL];
  const shown = [...new Set(labels)].filter((label) => known.includes(label));
  select.replaceChildren(
    ...(blank ? [new Option(blank, "")] : []),
    ...shown.map((label) => new Option(caption(label), label)),
    new Option(t("otherSystem"), OTHER),
  );
  if (shown.includes(value)) select.value = value;
  offers.set(select, { ...offer, value: select.value });
  select.addEventListener("change", takeChoice, { capture: true });
}
