// Working to the centimetre: the corrections' state, measuring a point, and staking one out.

import "./words.js";
import "./corrections.js";
import "./measuring.js";
import "./staking.js";
