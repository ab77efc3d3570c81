// Saving a tapped or a typed place as a waypoint.

import { addPlaceAction } from "../cursor.js";
import { toast } from "../dialogs.js";
import { $, element } from "../dom.js";
import { typed } from "../goto.js";
import { rename, saveNumbered } from "../waypoints.js";
import { t } from "../words.js";
import { closeDialog, worded } from "./parts.js";

async function saveTyped() {
  try {
    await saveNumbered("waypoints/typed", typed);
    closeDialog("goto");
  } catch (error) {
    $("goto-problem").textContent = error.message;
  }
}

addPlaceAction({
  label: ({ id }) => !id && t("savePlace"),
  run: ({ place, name }) =>
    saveNumbered("waypoints/tapped", { place, ...(name && { name }) }).catch((error) =>
      toast(error.message),
    ),
});
addPlaceAction({
  label: ({ id }) => id && t("rename"),
  run: rename,
});

const go = $("goto-form").querySelector("button.primary");
const save = worded("button", "savePlace", { id: "goto-save", type: "button", onclick: saveTyped });
const buttons = element("div", { className: "buttons" });
go.replaceWith(buttons);
buttons.append(go, save);
