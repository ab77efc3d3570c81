"""A day's records as a line thin enough to draw, with its length and its time."""

from msgspec import Struct, structs

from gnssd.field.trips.logs import Entry
from gnssd.field.trips.trip import GAP_S, is_continuous, seconds_between
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import short_distance
from gnssd.records import Fix, Status

POINT_LIMIT = 100_000  # a longer track keeps every second point, then every fourth, and so on

_SPACING_M = 4.0
_SPACING_S = 0.9  # a fast receiver gives no more points than one of 1 Hz
_SLOWEST_LOGGER_S = 120.0
_STANDING_M_S = 0.3
_WANDER_M = 25.0  # how far the position of a standing receiver may stray

Point = tuple[float, float, bool]  # lon, lat, and whether a new line starts here


def spacing(fix: Fix) -> float:
    """The least distance in metres from the last point at which `fix` is worth drawing."""
    return max(_SPACING_M, (fix.speed or 0) * _SPACING_S)


def metres_between(start: Fix, end: Fix) -> float:
    assert start.lat is not None and start.lon is not None
    assert end.lat is not None and end.lon is not None
    return short_distance(GRS80, start.lat, start.lon, end.lat, end.lon)


def crosses_date_line(start: Fix, end: Fix) -> bool:
    """A flat map would draw such a step right round the world."""
    return abs((end.lon or 0) - (start.lon or 0)) > 180


def _is_standing(fix: Fix) -> bool:
    return fix.speed is not None and fix.speed < _STANDING_M_S


class Track(Struct):
    """It is plain data, so it can be stored and taken up again when the log has grown."""

    points: list[Point] = []
    metres: float = 0.0
    moving_s: float = 0.0
    start: str | None = None  # the times of the first and the last dated fix
    end: str | None = None

    last_fix: Fix | None = None  # None while the line is broken
    last_point: Fix | None = None  # the fix up to which the length is counted
    interval_s: float = 0.0  # between the last two fixes
    stride: int = 1  # one point in so many is kept
    offered: int = 0
    is_broken: bool = False  # a line started at a point that was not kept

    def take(self, entry: Entry) -> None:
        if isinstance(entry, Fix) and entry.is_trusted:
            self._extend(entry)
        elif isinstance(entry, Fix) or (isinstance(entry, Status) and entry.state != "connected"):
            self._end_line()

    def finished(self) -> "Track":
        """A copy that reaches the very last fix."""
        copy = structs.replace(self, points=self.points.copy())
        copy._end_line()
        return copy

    def _extend(self, fix: Fix) -> None:
        self.start, self.end = self.start or fix.time, fix.time or self.end
        # A pause as long as the one before it is a slow logger's pace, and no gap.
        gap_s = min(max(GAP_S, 1.5 * self.interval_s), _SLOWEST_LOGGER_S)
        self.interval_s = (self.last_fix and seconds_between(self.last_fix, fix)) or 0.0
        if self.last_fix and self.last_point and is_continuous(self.last_fix, fix, gap_s):
            least_step = _WANDER_M if _is_standing(fix) else spacing(fix)
            if metres_between(self.last_point, fix) >= least_step:
                self._step(self.last_point, fix)
        else:
            self._end_line()
            self._add_point(fix, starts=True)
        self.last_fix = fix

    def _end_line(self) -> None:
        fix, point = self.last_fix, self.last_point
        if fix and point and fix != point and not _is_standing(fix):
            self._step(point, fix)
        self.last_fix = self.last_point = None

    def _step(self, start: Fix, end: Fix) -> None:
        metres, seconds = metres_between(start, end), seconds_between(start, end) or 0.0
        self.metres += metres
        if metres >= _STANDING_M_S * seconds:
            self.moving_s += seconds
        self._add_point(end, starts=crosses_date_line(start, end))

    def _add_point(self, fix: Fix, starts: bool) -> None:
        assert fix.lat is not None and fix.lon is not None
        self.last_point = fix
        self.is_broken |= starts
        if self.offered % self.stride == 0:
            self.points.append((fix.lon, fix.lat, self.is_broken))
            self.is_broken = False
        self.offered += 1
        if len(self.points) > POINT_LIMIT:
            self._halve()

    def _halve(self) -> None:
        first, *rest = self.points
        pairs = zip(rest[0::2], rest[1::2], strict=True)  # the limit is even
        self.points = [first]
        self.points += [(lon, lat, starts or dropped[2]) for dropped, (lon, lat, starts) in pairs]
        self.stride *= 2
