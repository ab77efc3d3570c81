// What the user collects and measures in the field: waypoints, trips and the ruler.

import "./words.js";
import "./arrival.js";
import "./saving.js";
import "./trips.js";
import "./waypoint-files.js";
import "./waypoint-layer.js";
import "./waypoint-list.js";
import "./ruler.js"; // last, to be drawn over the waypoints
