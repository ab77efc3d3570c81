"""A run of fixes that agree with each other, and what in a new fix contradicts it."""

from math import hypot
from typing import NamedTuple

from msgspec import Struct

from gnssd.daemon.locating import elapsed
from gnssd.daemon.locating.elapsed import Moment
from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.reach import metres_apart, reach_m
from gnssd.records import UNMEASURED, Fix

NOISE_M = 300.0  # what reflections in a town can do to a good fix

_POOR_NOISE_M = 3000.0
_HEIGHT_NOISE_M = 500.0
_FASTEST_CLIMB_M_S = 50.0
_PACE_SMOOTHING_S = 3.0
_FEWEST_SATELLITES = 5  # with fewer, a receiver cannot check its own result
_WORST_HDOP, _WORST_ACCURACY_M = 6.0, 50.0


class Sighting(Struct, gc=False):
    fix: Fix
    normal: Triple
    height: float | None
    moment: Moment


class Leap(NamedTuple):
    """Only what contradicts the track is given."""

    metres: float | None
    height_m: float | None
    clock_s: float | None


def is_poor(fix: Fix) -> bool:
    """Whether the receiver itself gives reason to expect a large correction."""
    return (
        0 < (fix.sats or 0) < _FEWEST_SATELLITES
        or (fix.hdop or 0) > _WORST_HDOP
        or (fix.accuracy or 0) > _WORST_ACCURACY_M
        or (fix.quality in UNMEASURED and fix.quality != "simulated")
        or fix.datum is not None
    )


class Track:
    """Its pace is measured from its places: the speed that a receiver reports buys no distance."""

    def __init__(self, first: Sighting, pace_m_s: float | None = None) -> None:
        self.first = self.last = first
        self.pace_m_s = pace_m_s
        self.followed_s = 1.0  # outages do not count
        self.has_good_fix = not is_poor(first.fix)
        self._last_with_height = first

    def follow(self, new: Sighting) -> Leap | None:
        """Take the fix in, unless it contradicts the track."""
        seconds, clock_s = elapsed.compare(self.last.moment, new.moment)
        metres = metres_apart(self.last.normal, new.normal)
        leap = self._leap(new, metres, seconds, clock_s)
        if not leap:
            self._extend(new, metres, seconds)
        return leap

    def leap_to(self, new: Sighting) -> Leap | None:
        seconds, clock_s = elapsed.compare(self.last.moment, new.moment)
        return self._leap(new, self.metres_to(new), seconds, clock_s)

    def can_reach(self, new: Sighting, seconds: float) -> bool:
        """In place and in height, whatever the receiver's clock says."""
        return not self._leap(new, self.metres_to(new), seconds, None)

    def metres_to(self, new: Sighting) -> float:
        return metres_apart(self.last.normal, new.normal)

    def misfit_m(self, new: Sighting) -> float:
        """How far the fix is from where the track would be, had it kept its pace and height."""
        seconds, _ = elapsed.compare(self.last.moment, new.moment)
        return hypot(self.metres_to(new) - (self.pace_m_s or 0) * seconds, self._climb_m(new))

    def _leap(
        self, new: Sighting, metres: float, seconds: float, clock_s: float | None
    ) -> Leap | None:
        is_far = metres > NOISE_M and self._is_too_far(metres, seconds)
        climb_m = self._climb_m(new)
        is_steep = abs(climb_m) > _HEIGHT_NOISE_M and self._is_too_steep(climb_m, seconds)
        if is_far or is_steep or clock_s:
            return Leap(metres if is_far else None, climb_m if is_steep else None, clock_s)
        return None

    def _climb_m(self, new: Sighting) -> float:
        old = self._last_with_height
        if old.height is None or new.height is None:
            return 0.0
        return new.height - old.height

    def _is_too_far(self, metres: float, seconds: float) -> bool:
        noise_m = _POOR_NOISE_M if is_poor(self.last.fix) else NOISE_M
        return metres > noise_m + reach_m(self.pace_m_s, seconds)

    def _is_too_steep(self, climb_m: float, seconds: float) -> bool:
        old = self._last_with_height
        seconds += self.last.moment.steady_s - old.moment.steady_s
        noise_m = _POOR_NOISE_M if is_poor(old.fix) else _HEIGHT_NOISE_M
        return abs(climb_m) > noise_m + _FASTEST_CLIMB_M_S * seconds

    def _extend(self, new: Sighting, metres: float, seconds: float) -> None:
        if self.pace_m_s is not None:
            self.pace_m_s += (metres - self.pace_m_s * seconds) / max(seconds, _PACE_SMOOTHING_S)
        elif seconds > 0:
            self.pace_m_s = metres / seconds
        self.followed_s += min(seconds, 1.0)
        self.last = new
        self.has_good_fix = self.has_good_fix or not is_poor(new.fix)
        if new.height is not None:
            self._last_with_height = new
