"""The stored points read together: each one's check, its mean, and every doubt about it.

Doubts are worked out when they are shown, since a later check or measurement can raise one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from gnssd.field.measurement import Check, Measurement
from gnssd.field.survey import repeats
from gnssd.field.survey.causes import likely_cause
from gnssd.field.survey.evidence import own_doubts
from gnssd.field.survey.known_points import (
    CHECK_RANGE_M,
    HEIGHT_LIMIT_M,
    PLANE_LIMIT_M,
    is_egm96,
    is_in_poland,
    is_listed,
)
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Message, warning

_ROUNDING_M = 0.005


def is_check(point: Waypoint) -> bool:
    return bool(point.measurement and point.measurement.check)


def day_of(point: Waypoint) -> str | None:
    """In UTC: the receiver's date, or else the computer's."""
    return point.time[:10] if point.time else measurement_of(point).date


class Fieldbook:
    """Give it every stored waypoint, oldest first, even to ask about a few."""

    def __init__(self, stored: Iterable[Waypoint]) -> None:
        self._measured: list[Waypoint] = []
        self._listed: dict[str, list[Waypoint]] = {}  # by name
        self._own_names: set[str] = set()
        self._checks: dict[str | None, list[Waypoint]] = defaultdict(list)  # by day
        self._namesakes: dict[tuple[str, bool], list[Waypoint]] = defaultdict(list)
        for point in stored:
            if point.measurement:
                self._measured.append(point)
            if is_check(point):
                self._checks[day_of(point)].append(point)
                continue
            if is_listed(point):
                self._listed.setdefault(point.name, []).append(point)
            else:
                self._own_names.add(point.name)
            if point.measurement:
                self._namesakes[point.name, _is_simulated(point)].append(point)
        self._places = {point.id: place for place, point in enumerate(self._measured)}

    def results(self) -> list[Waypoint]:
        """The points to hand in: no checks, and one mean for the measurements that agree."""
        groups = (group for each in self._namesakes.values() for group in repeats.agreeing(each))
        ordered = sorted(groups, key=lambda group: self._places[group[0].id])
        return [repeats.mean(group) for group in ordered]

    def checks(self) -> list[Waypoint]:
        return [point for point in self._measured if is_check(point)]

    def namesakes(self, point: Waypoint) -> list[Waypoint]:
        """Every measurement of its name, but for checks."""
        return [] if is_check(point) else self._namesakes[point.name, _is_simulated(point)]

    def originals(self, point: Waypoint) -> list[Waypoint]:
        """The measurements that make up its mean. It is one of them."""
        groups = repeats.agreeing(self.namesakes(point))
        return next((group for group in groups if point.id in {one.id for one in group}), [point])

    def check_of(self, point: Waypoint) -> Check | None:
        """The check that it rests on. Deleting a failed check does not clear the point."""
        before, kept = self._checks_around(point)[0], measurement_of(point).rests_on
        if kept and not kept.passed and not self._is_stored(kept, day_of(point)):
            return kept
        return _check(before) if before else kept

    def doubts(self, point: Waypoint) -> list[Message]:
        """All that speaks against a point. A mean has the doubts of each of its originals."""
        if not point.measurement:
            return []
        found = (doubt for each in self.originals(point) for doubt in self._doubts(each))
        return list({doubt.reason: doubt for doubt in [*found, *self._rivals(point)]}.values())

    def _doubts(self, point: Waypoint) -> Iterator[Message]:
        yield from own_doubts(point)
        if not (check := measurement_of(point).check):
            yield from self._doubts_from_checks(point)
        elif not check.passed:
            yield warning("check-failed", "the check on {0} failed", check.point)
            if cause := likely_cause(point, day_of(point)):
                yield cause
        elif self._is_on_own_point(check):
            text = "{0} is not a listed or typed point, so this is not the check of § 9"
            yield warning("check-on-own-point", text, check.point)
        else:
            yield from self._outdated(point)

    def _outdated(self, checked: Waypoint) -> Iterator[Message]:
        """A check keeps what it recorded, though its list may have been corrected since."""
        name = _check(checked).point
        if name in self._listed and all(_misses(checked, known) for known in self._listed[name]):
            text = "{0} has been corrected in its list, and its check would not pass"
            yield warning("check-outdated", text, name)

    def _rivals(self, point: Waypoint) -> Iterator[Message]:
        originals = self.originals(point)
        ids = {each.id for each in originals}
        for other in (each for each in self.namesakes(point) if each.id not in ids):
            plane, height = max((repeats.apart(each, other) for each in originals), key=max)
            text = "another measurement of {0} differs by {1} m in the plane and {2} m in height"
            yield warning("repeat-differs", text, point.name, f"{plane:.3f}", f"{height:.3f}")

    def _doubts_from_checks(self, point: Waypoint) -> Iterator[Message]:
        (before, after), check = self._checks_around(point), self.check_of(point)
        if check and not check.passed:
            yield warning("check-failed-today", "today's check on {0} failed", check.point)
            return
        if after and not _check(after).passed:
            text = "the next check, on {0}, failed"
            yield warning("check-failed-later", text, _check(after).point)
            after = None
        if not _is_due_a_check(point):
            return
        if not day_of(point):
            yield warning("check-undated", "it has no date, so no check vouches for it")
        elif before:
            gaps = [*_gaps(before, point), *self._outdated(before)]
            is_covered = after and not [*_gaps(after, point), *self._outdated(after)]
            yield from [] if is_covered else gaps
        elif after:
            text = "the check on {0} came only afterwards"
            yield warning("check-only-later", text, _check(after).point)
        else:
            yield warning("no-check-today", "no known point within 7 km has been checked today")

    def _checks_around(self, point: Waypoint) -> tuple[Waypoint | None, Waypoint | None]:
        """The last before it and the first after it, of the same day and within range."""
        checks = [each for each in self._checks[day_of(point)] if self._bears_on(each, point)]
        before = [each for each in checks if self._moment(each) < self._moment(point)]
        after = [each for each in checks if self._moment(each) > self._moment(point)]
        return (
            max(before, key=self._moment, default=None),
            min(after, key=self._moment, default=None),
        )

    def _bears_on(self, checked: Waypoint, point: Waypoint) -> bool:
        """Any check can fail a point, but only a fixed one on a listed point can clear it."""
        check = _check(checked)
        can_clear = checked.quality == "rtk-fixed" and not self._is_on_own_point(check)
        is_near = repeats.apart(checked, point)[0] <= CHECK_RANGE_M
        is_same_world = _is_simulated(checked) == _is_simulated(point)
        return is_near and is_same_world and (can_clear or not check.passed)

    def _is_on_own_point(self, check: Check) -> bool:
        """A check may be stored without `on_own_point`, so its point's name is looked up."""
        is_own_name = check.point in self._own_names and check.point not in self._listed
        return check.on_own_point or is_own_name

    def _is_stored(self, check: Check, day: str | None) -> bool:
        """Its dh may have been corrected since."""
        stored = (_check(each) for each in self._checks[day])
        return (check.point, check.dx, check.dy) in {(one.point, one.dx, one.dy) for one in stored}

    def _moment(self, point: Waypoint) -> tuple[str, int]:
        time_of_day = (measurement_of(point).start or "").rpartition("T")[2].removesuffix("Z")
        return time_of_day, self._places.get(point.id, len(self._places))


def _gaps(checked: Waypoint, point: Waypoint) -> Iterator[Message]:
    """What a check that passed does not vouch for."""
    check, then, done = _check(checked), measurement_of(checked), measurement_of(point)
    sources = (then.station, done.station), (then.network, done.network), (then.frame, done.frame)
    has_other_source = any(None not in pair and pair[0] != pair[1] for pair in sources)
    if has_other_source or _is_drift_removed(checked) != _is_drift_removed(point):
        text = "the check on {0} was made with another base, network or frame"
        yield warning("check-other-base", text, check.point)
    if point.original_pole is None and checked.original_pole == done.antenna_height:
        text = "the same pole was corrected at the check on {0}, but not here"
        yield warning("check-other-pole", text, check.point)
    if point.h_normal is None or is_egm96(point.height_model):
        return  # its height is in doubt already
    if check.dh is None:
        yield warning("check-no-height", "the check on {0} did not cover heights", check.point)
    elif checked.height_model != point.height_model:
        text = "the check on {0} was made with another geoid"
        yield warning("check-other-geoid", text, check.point)


def _misses(checked: Waypoint, known: Waypoint) -> bool:
    check, plane = _check(checked), repeats.apart(checked, known)[0]
    if plane > max(PLANE_LIMIT_M, math.hypot(check.dx, check.dy)) + _ROUNDING_M:
        return True
    if check.dh is None or checked.h_normal is None or known.h_normal is None:
        return False
    return abs(checked.h_normal - known.h_normal) > HEIGHT_LIMIT_M + _ROUNDING_M


def _is_due_a_check(point: Waypoint) -> bool:
    return point.quality == "rtk-fixed" and is_in_poland(point)


def _is_simulated(point: Waypoint) -> bool:
    return "simulated" in point.flags


def _is_drift_removed(point: Waypoint) -> bool:
    return "plate_drift_removed" in point.flags


def measurement_of(point: Waypoint) -> Measurement:
    assert point.measurement
    return point.measurement


def _check(point: Waypoint) -> Check:
    check = measurement_of(point).check
    assert check
    return check
