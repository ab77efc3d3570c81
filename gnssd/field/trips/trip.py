"""Cutting records into waypoints and segments, along which the receiver was followed unbroken."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

from gnssd.field.trips.logs import Entry
from gnssd.field.trips.period import Period, seconds_of
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.reach import is_reachable
from gnssd.messages import Level, Messages, counted, fault, warning
from gnssd.records import DAY_S, Fix, Status

Position = Fix | Waypoint

GAP_S = 10.0  # a longer pause between fixes breaks the line, unless the user says otherwise


@dataclass(frozen=True, slots=True)
class Segment:
    """`fixes` has at least one, and is to be read once, before the next part is asked for."""

    number: int
    fixes: Iterator[Fix]
    is_suspect: bool = False  # all of its fixes are, or none


Part = Waypoint | Segment


class Trip:
    """The parts within a period, and the counts of what has gone by so far."""

    def __init__(self, period: Period, gap_s: float) -> None:
        self._period, self._gap_s = period, gap_s
        self.points = self.segments = self.waypoints = 0
        self.in_foreign_datum = self.suspect = 0
        self.undated = 0  # left out, as they have no date to compare with the period
        self.times_left_out: tuple[str, str] | None = None  # the earliest and the latest

    def parts(self, entries: Iterable[Entry]) -> Iterator[Part]:
        for number, group in groupby(self._numbered(entries), itemgetter(0)):
            positions: Iterator[Any] = map(itemgetter(1), group)
            if number:
                first = next(positions)
                yield Segment(number, chain([first], positions), first.is_suspect)
            else:
                yield from positions

    @property
    def is_empty(self) -> bool:
        return not (self.points or self.waypoints)

    def tell_doubts(self, messages: Messages, looked_in: str) -> None:
        """Once all the parts have gone by."""
        if self.in_foreign_datum:
            foreign = "the receiver gave {0} in another datum than WGS-84; see foreign_datum"
            messages.say(warning("trip-datum", foreign, counted(self.in_foreign_datum, "point")))
        if self.suspect:
            false = "{0} may be false, as under spoofing: set apart, and marked suspect"
            messages.say(warning("trip-suspect", false, counted(self.suspect, "point")))
        if self.undated:
            count = counted(self.undated, "point")
            messages.say(warning("trip-undated", "left out {0} with no date to compare", count))
        if not self.is_empty or messages.of(Level.FAULT):
            return
        if self.times_left_out:
            elsewhen = "nothing to export in that range; the positions run from {0} to {1}"
            messages.say(fault("range-empty", elsewhen, *self.times_left_out))
        else:
            messages.say(fault("trip-empty", "nothing to export: no positions in {0}", looked_in))

    def _numbered(self, entries: Iterable[Entry]) -> Iterator[tuple[int, Position]]:
        """Each fix with its segment's number, and each waypoint with 0."""
        last: Fix | None = None  # None once the line is broken
        for entry in entries:
            if isinstance(entry, Fix):
                if not (has_position(entry) and self._is_wanted(entry)):
                    last = None
                    continue
                if last is None or not is_continuous(last, entry, self._gap_s):
                    self.segments += 1
                self.points += 1
                last = entry
                yield self.segments, entry
            elif isinstance(entry, Waypoint) and self._is_wanted(entry):
                self.waypoints += 1
                last = None
                yield 0, entry
            elif isinstance(entry, Status) and entry.state != "connected":
                last = None

    def _is_wanted(self, position: Position) -> bool:
        if self._period.holds(position):
            if "foreign_datum" in position.flags:
                self.in_foreign_datum += 1
            if "suspect" in position.flags:
                self.suspect += 1
            return True
        if position.time:
            earliest, latest = self.times_left_out or (position.time, position.time)
            self.times_left_out = min(earliest, position.time), max(latest, position.time)
        else:
            self.undated += 1
        return False


def is_continuous(last: Fix, fix: Fix, gap_s: float = GAP_S) -> bool:
    """Whether the receiver was followed from one fix to the next, so that a line may join them."""
    has_restarted = fix.seq <= last.seq
    is_other_receiver = (fix.device, fix.datum) != (last.device, last.datum)
    if (
        has_restarted
        or is_other_receiver
        or "jump" in fix.flags
        or fix.is_suspect != last.is_suspect
    ):
        return False
    seconds = seconds_between(last, fix)
    is_next = fix.seq == last.seq + 1 if seconds is None else 0 <= seconds <= gap_s
    return is_next and not leaps_back(last, fix, 1.0 if seconds is None else seconds)


def seconds_between(last: Fix, fix: Fix) -> float | None:
    before, now = seconds_of(last), seconds_of(fix)
    if before is None or now is None:
        return None
    return round(now - before if fix.time and last.time else (now - before) % DAY_S, 3)


def leaps_back(last: Fix, fix: Fix, seconds: float) -> bool:
    """Whether `fix` returns from an outlier to the true track. Only the leap away has a flag."""
    if "jump" not in last.flags:
        return False
    return not is_reachable(_normal(last), _normal(fix), seconds, fix.speed)


def _normal(fix: Fix) -> Triple:
    assert fix.lat is not None and fix.lon is not None
    return normal_at(FLOAT, fix.lat, fix.lon)


def has_position(fix: Fix) -> bool:
    return fix.mode > 1 and fix.lat is not None and fix.lon is not None


def elevation(position: Position) -> float | None:
    """Metres above the sea: the receiver's, unless it is doubtful or the user has a finer geoid."""
    has_own_geoid = (position.height_model or "egm96").lower() != "egm96"
    prefers_normal = has_own_geoid or "height_doubtful" in position.flags
    if position.h_msl is None or (prefers_normal and position.h_normal is not None):
        return position.h_normal
    return position.h_msl
