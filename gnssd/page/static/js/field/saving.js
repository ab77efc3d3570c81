// What the chip of a tapped place offers: saving it as a waypoint, or opening one.

import { addPlaceAction } from "../cursor.js";
import { toast } from "../dialogs.js";
import { saveNumbered, waypointWith } from "../waypoints.js";
import { t } from "../words.js";
import { openWaypoint } from "./waypoint-details.js";

addPlaceAction({
  label: ({ id }) => !id && t("savePlace"),
  run: ({ place, name }) =>
    saveNumbered("waypoints/tapped", { place, ...(name && { name }) }).catch((error) =>
      toast(error.message),
    ),
});
addPlaceAction({
  label: ({ id }) => waypointWith(id) && t("openPoint"),
  run: ({ id }) => waypointWith(id) && openWaypoint(waypointWith(id)),
  isProminent: true,
});
