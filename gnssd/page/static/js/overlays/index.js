// Overlays: the vector files of the maps folder, drawn over the scans.

import "./reasons.js";
import "./words.js";
import "./drawing.js";
import "./list.js";
import "./tapping.js";
import "./standing.js";
