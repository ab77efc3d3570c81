"""Seconds that go on counting while the laptop sleeps, and that setting the date does not move."""

import sys
import time
from functools import partial

if sys.platform == "linux":
    now_s = partial(time.clock_gettime, time.CLOCK_BOOTTIME)
elif sys.platform == "darwin":
    now_s = partial(time.clock_gettime, time.CLOCK_MONOTONIC)
else:
    now_s = time.monotonic
