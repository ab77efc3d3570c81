"""Where the receiver has been. It is kept here so that it outlives a reload of the page."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice

from gnssd.field.trips.track import Point, crosses_date_line, metres_between, spacing
from gnssd.field.trips.trip import GAP_S, leaps_back
from gnssd.records import Fix

METRES_A_DEGREE = 111_200  # of latitude, roughly
LIMIT = 20_000  # points


class Trail:
    """A browser that has `count` points of the present `edition` needs only those `since`."""

    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=LIMIT)
        self._last_fix: Fix | None = None  # None while the line is broken
        self._last_drawn: Fix | None = None
        self._seen_at = -math.inf
        self.count = 0  # of all the points there have been
        self.edition = 0

    def cut(self) -> None:
        """What happens before the next position is not known, and must not be drawn."""
        self._last_fix = None

    def extend(self, fix: Fix, now: float) -> None:
        assert fix.lat is not None and fix.lon is not None
        last, seconds = self._last_fix, now - self._seen_at
        self._last_fix, self._seen_at = fix, now
        starts = (
            last is None or seconds > GAP_S or "jump" in fix.flags or leaps_back(last, fix, seconds)
        )
        if self._last_drawn and not starts:
            if metres_between(self._last_drawn, fix) < spacing(fix):
                return
            starts = crosses_date_line(self._last_drawn, fix)
        self._points.append((fix.lon, fix.lat, starts))
        self._last_drawn = fix
        self.count += 1

    def restore(self, earlier: Sequence[Point]) -> None:
        """Put points from the log before those that have come since the start."""
        self._points = deque([*earlier, *self._points], maxlen=LIMIT)
        self.count += len(earlier)
        self.edition += 1

    def clear(self) -> None:
        self._points.clear()
        self.cut()
        self.edition += 1

    def since(self, count: int) -> list[Point]:
        return list(islice(reversed(self._points), self.count - count))[::-1]
