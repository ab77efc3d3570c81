// Placing bare scans by their sheet names.

import "./reasons.js";
