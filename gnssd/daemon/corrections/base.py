"""The base behind a stream: how far away it is, and whether it observes anything."""

from collections.abc import Iterable

from gnssd.daemon.corrections import messages
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.records import Fix

FARTHEST_FOR_RTK_M = 50_000
NO_OBSERVATIONS_AFTER_S = 15.0

_DISTANCE_STEP_M = 100  # each change is a STATUS in the feed and the log
_LEAST_CHANGE_M = 75  # over half a step, so that a fix which wavers between two changes nothing


class Base:
    def __init__(self) -> None:
        self.distance_m: int | None = None
        self.lacks_observations = False
        self._position: tuple[float, float] | None = None
        self._observed_at = 0.0

    @property
    def is_far(self) -> bool:
        return (self.distance_m or 0) > FARTHEST_FOR_RTK_M

    def begin_stream(self, now: float) -> None:
        self._observed_at = now

    def take(self, frames: Iterable[bytes], now: float) -> None:
        for frame in frames:
            if messages.can_correct(frame):
                self._observed_at, self.lacks_observations = now, False
            elif (position := messages.base_position(frame)) and position != self._position:
                self._position, self.distance_m = position, None
        if now - self._observed_at > NO_OBSERVATIONS_AFTER_S:
            self.lacks_observations = True

    def measure_from(self, fix: Fix | None) -> None:
        """Without a fix the last distance stands."""
        if not (self._position and fix) or fix.lat is None or fix.lon is None:
            return
        metres = geodesic.between(GRS80, fix.lat, fix.lon, *self._position)[0]
        if self.distance_m is None or abs(metres - self.distance_m) > _LEAST_CHANGE_M:
            self.distance_m = round(metres / _DISTANCE_STEP_M) * _DISTANCE_STEP_M
