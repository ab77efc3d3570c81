// The parts know each other through the events of state.js; loading one sets it to work.

import { translate } from "./appearance.js";
import "./health.js";
import "./readout.js";
import "./sky.js";
import "./back.js";
import "./camera.js";
import "./gridlines.js";
import "./scans.js";
import "./place-names.js";
import "./trail.js";
import "./marker.js";
import "./cursor.js";
import "./goto.js";
import "./waypoints.js";
import "./suspect/index.js";
import "./uploads/index.js";
import "./field/index.js";
import "./grid-list.js";
import "./sheet-list.js";
import "./online/entry.js";
import "./placing/index.js";
import "./survey/main.js";
import "./overlays/index.js";
import "./settings/index.js";
import { start } from "./link.js";

translate();
start();
