// Saving an export. The page fetches it, as a plain link could show no refusal and no warning.

import { ask, WANTS_CODES } from "../api.js";
import { toast } from "../dialogs.js";
import { element } from "../dom.js";
import { messageLines } from "../messages.js";
import { explain } from "../reasons.js";
import { preferences, state } from "../state.js";
import { t } from "../words.js";

/** @type {Record<string, string>} */
const FORMAT_NAMES = { geojson: "GeoJSON" };
const KEEP_FILE_MS = 600_000; // the browser may first ask where to save it

/** @returns {never} */
function lost() {
  throw new Error(t("lost"));
}

/**
 * @param {Blob} file
 * @param {string} disposition the header that names it
 */
function save(file, disposition) {
  const [, plain, encoded] = /filename(?:="(.*)"|\*=UTF-8''(.*))/.exec(disposition);
  const href = URL.createObjectURL(file);
  element("a", { href, download: plain ?? decodeURIComponent(encoded) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}

/**
 * @param {string} href
 * @returns {Promise<import("../messages.js").ByLevel>}
 */
async function fetchAndSave(href) {
  const response = await fetch(href, { headers: WANTS_CODES }).catch(lost);
  if (!response.ok) {
    const refusal = await response.json().catch(() => ({}));
    throw new Error(explain(refusal.problem ?? `${response.status} ${response.statusText}`));
  }
  const file = await response.blob().catch(lost);
  const outcome = await ask("GET", response.headers.get("Gnssd-Messages").replace("/api/", ""));
  if (!outcome.is_empty) save(file, response.headers.get("Content-Disposition"));
  return outcome;
}

/** A place for the messages of downloads. */
export const outcomeBox = () => element("div", { className: "outcome", role: "status" });

/**
 * @param {string} href
 * @param {HTMLElement} box from `outcomeBox`
 */
export async function download(href, box) {
  const waiting = element("p", { className: "hint" }, t("downloading"));
  box.replaceChildren(waiting);
  const lines = await fetchAndSave(href).then(messageLines, (error) => [
    element("p", { className: "problem" }, error.message),
  ]);
  // Beside, and not instead of, what another download has said meanwhile.
  waiting.remove();
  box.append(...lines);
  const isInSight = box.getClientRects().length > 0;
  if (isInSight) box.scrollIntoView({ block: "nearest" });
  else if (lines.length) toast(lines.map((line) => line.textContent).join("; "));
}

/**
 * A link for each format. A table begins with the working system, and in Polish suits Polish Excel.
 * @param {string} path of the route that gives the file
 * @param {string[]} formats
 */
export function downloadLinks(path, formats) {
  const box = outcomeBox();
  const links = formats.map((format) => {
    const address = () => {
      const query = new URLSearchParams({ format });
      if (state.view.series) query.set("grid", state.view.series);
      if (preferences.language === "pl") query.set("decimal_comma", "");
      return `api/${path}?${query}`;
    };
    const onclick = (/** @type {Event} */ event) => {
      event.preventDefault();
      download(address(), box);
    };
    const name = FORMAT_NAMES[format] ?? format.toUpperCase();
    return element("a", { href: address(), download: "", onclick }, name);
  });
  return element("div", { className: "downloads" }, ...links, box);
}
