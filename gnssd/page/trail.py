"""Where the receiver has been. It is kept here so that it outlives a reload of the page."""

import math
from collections import deque
from itertools import islice

from gnssd.records import Fix

METRES_A_DEGREE = 111_200  # near enough for spacing
LIMIT = 20_000  # points

_SPACING_M = 4.0
_SPACING_S = 0.9  # a fast receiver does not fill the trail any sooner
_GAP_S = 10.0
_LEAP_M = 150.0  # no jump is shorter

Point = tuple[float, float, bool]  # lon, lat, and whether a new line starts here


class Trail:
    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=LIMIT)
        self._seen_at = -math.inf
        self._has_jumped = False
        self.count = 0  # of all the points there have been
        self.edition = 0

    def cut(self) -> None:
        """What happens before the next position is not known, and must not be drawn."""
        self._seen_at = -math.inf

    def extend(self, fix: Fix, now: float) -> None:
        assert fix.lat is not None and fix.lon is not None
        follows_jump, self._has_jumped = self._has_jumped, "jump" in fix.flags
        starts = self._has_jumped or now - self._seen_at > _GAP_S
        self._seen_at = now
        if not starts:
            lon, lat, _ = self._points[-1]
            east = (fix.lon - lon) * math.cos(math.radians(lat))
            metres = math.hypot(fix.lat - lat, east) * METRES_A_DEGREE
            if metres < max(_SPACING_M, (fix.speed or 0) * _SPACING_S):
                return
            leaps_back = follows_jump and metres > _LEAP_M  # which carries no flag
            starts = leaps_back or abs(fix.lon - lon) > 180
        self._points.append((fix.lon, fix.lat, starts))
        self.count += 1

    def clear(self) -> None:
        self._points.clear()
        self.cut()
        self.edition += 1

    def since(self, count: int) -> list[Point]:
        return list(islice(reversed(self._points), self.count - count))[::-1]
