// Removing files and lists in one tap, and the bin from which they come back.

import { ask } from "../api.js";
import { element } from "../dom.js";
import { addReasons } from "../reasons.js";
import { addWords, t } from "../words.js";

/** @typedef {{id: string, name: string, kind: string}} Removal */

addWords({
  removeFile: ["Remove", "Usuń"],
  removedFile: ["Removed: {0}", "Usunięto: {0}"],
  undoRemoval: ["Undo", "Cofnij"],
  restoreFile: ["Restore", "Przywróć"],
  binTitle: ["Bin ({0}), kept for {1} days", "Kosz ({0}), przechowywany {1} dni"],
});
addReasons({
  "bin-name-taken": "jest już inny plik {0}; najpierw go usuń",
  "bin-unmoved": "nie można przenieść {0}: {1}",
  "bin-no-such": "tego już tam nie ma",
  "job-bin": "opróżnić kosza",
});

/** @param {"files" | "list"} kind of the removals that it shows */
export function binOf(kind) {
  const contents = element("details", { hidden: true });
  const latest = element("div", { className: "latest", role: "status" });

  /** @param {Error} error */
  const complain = ({ message }) =>
    latest.replaceChildren(element("p", { className: "problem" }, message));

  /**
   * @param {Removal} removal
   * @param {string} text
   * @param {string} action the key of the button's words
   */
  function row({ id }, text, action) {
    const onclick = () => ask("POST", `bin/${id}/restore`).then(refresh, complain);
    const button = element("button", { onclick }, t(action));
    return element("div", { className: "row" }, element("span", {}, text), button);
  }

  /** @returns {Promise<Removal[]>} the latest first */
  async function fill() {
    /** @type {{removals: Removal[], days: number}} */
    const { removals, days } = await ask("GET", "bin");
    const ours = removals.filter((removal) => removal.kind === kind);
    const rows = ours.map((removal) => row(removal, removal.name, "restoreFile"));
    contents.replaceChildren(element("summary", {}, t("binTitle", ours.length, days)), ...rows);
    contents.hidden = !ours.length;
    return ours;
  }

  function refresh() {
    latest.replaceChildren();
    fill().catch(complain);
  }

  /**
   * @param {"scan" | "overlay" | "list"} what
   * @param {string} id
   */
  function removeButton(what, id) {
    async function remove() {
      await ask("POST", "bin", { kind: what, id });
      const [removal] = await fill();
      latest.replaceChildren(row(removal, t("removedFile", removal.name), "undoRemoval"));
    }
    const onclick = () => remove().catch(complain);
    return element("button", { className: "remove-file", onclick }, t("removeFile"));
  }

  return { element: element("div", { className: "bin" }, contents, latest), refresh, removeButton };
}

export const filesBin = binOf("files");
