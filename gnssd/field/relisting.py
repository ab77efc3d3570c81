"""A list that is imported again: which of its points are stored, and which of those it corrects."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gnssd.errors import Reason
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between, short_distance
from gnssd.messages import Message, warning

NEAR_M = 300  # the same point read on another datum lies within this

_NEIGHBOURS = 8
_SAME_PLACE_M = 0.005  # a list that was exported, and so rounded, still counts as the same
_SAME_HEIGHT_M = 0.0009
_CORRECTED_ELSEWHERE_M = 10  # further off, a namesake in another file is another point
_HEIGHTS = "h_normal", "h_ellipsoid"


class Correction(NamedTuple):
    stored: Waypoint
    listed: Waypoint

    def differences(self) -> Iterator[Message]:
        """A list without heights says nothing against the stored ones."""
        old, new = self
        if (metres := between(GRS80, old.lat, old.lon, new.lat, new.lon)[0]) > _SAME_PLACE_M:
            text = "'{0}' lies {1} m from its stored place"
            yield warning("point-moved", text, old.name, f"{metres:.3f}")
        for kind in _HEIGHTS:
            was, height = getattr(old, kind), getattr(new, kind)
            if height is not None and (was is None or abs(height - was) > _SAME_HEIGHT_M):
                before = Reason("height-none", "none") if was is None else f"{was:.3f} m"
                text = "'{0}' has the height {1} m in the list, and {2} as stored"
                yield warning("height-differs", text, old.name, f"{height:.3f}", before)
                return

    def changes(self) -> dict[str, object]:
        """The id, name and note stay, and so does the list that the point is deleted with."""
        old, new = self
        assert old.origin and new.origin
        figures = {"system": new.origin.system, "coordinates": new.origin.coordinates}
        origin = {"file": old.origin.file, "order": old.origin.order, **figures}
        heights = {kind: getattr(new, kind) for kind in _HEIGHTS}
        has_height = any(height is not None for height in heights.values())
        return {"lat": new.lat, "lon": new.lon, "origin": origin, **(heights if has_height else {})}


class Comparison(NamedTuple):
    new: list[Waypoint]
    corrections: list[Correction]
    doubled: int  # of the new ones, those that lie beside a namesake


def compare(listed: Sequence[Waypoint], stored: Sequence[Waypoint]) -> Comparison:
    """A point is stored if a waypoint has its name and place, or had them before a rename."""
    by_id, namesakes = {point.id: point for point in stored}, _Namesakes(stored)
    twins: dict[str, Correction] = {}
    others = []
    for point in _first_of_each(listed):
        twin, metres = namesakes.nearest(point)
        if twin := by_id.get(point.id) or (twin if metres <= _SAME_PLACE_M else None):
            twins.setdefault(twin.id, Correction(twin, point))
        else:
            others.append(point)

    is_same_list = any(_file(old) == _file(point) for old, point in twins.values())
    unmatched = _Namesakes(point for point in stored if _is_listed(point) and point.id not in twins)
    names = Counter(point.name for point in others)
    new = []
    for point in others:
        old, metres = unmatched.nearest(point)
        if old and names[point.name] == 1 and metres <= _reach_m(old, point, is_same_list):
            twins[old.id] = Correction(old, point)
        else:
            new.append(point)
    corrections = [
        pair for pair in twins.values() if _is_listed(pair.stored) and any(pair.differences())
    ]
    doubled = sum(namesakes.nearest(point)[1] < NEAR_M for point in new)
    return Comparison(new, corrections, doubled)


def _first_of_each(listed: Sequence[Waypoint]) -> Iterable[Waypoint]:
    first: dict[str, Waypoint] = {}
    for point in listed:
        first.setdefault(point.id, point)
    return first.values()


def _is_listed(point: Waypoint) -> bool:
    return bool(point.origin and not point.measurement)


def _file(point: Waypoint) -> str | None:
    return point.origin.file if point.origin else None


def _reach_m(old: Waypoint, point: Waypoint, is_same_list: bool) -> float:
    """How far a correction may move a point. Two jobs may both have a `points.txt` with a 1."""
    assert old.origin and point.origin
    if _file(old) == _file(point):
        return math.inf if is_same_list else NEAR_M
    return _CORRECTED_ELSEWHERE_M if old.origin.system == point.origin.system else 0


class _Namesakes:
    def __init__(self, points: Iterable[Waypoint]) -> None:
        self._points = sorted(points, key=_name_and_place)

    def nearest(self, point: Waypoint) -> tuple[Waypoint | None, float]:
        """Only those next to it in latitude are measured, as a list may give thousands one name."""
        place = bisect(self._points, _name_and_place(point), key=_name_and_place)
        distances = (
            (other, short_distance(GRS80, point.lat, point.lon, other.lat, other.lon))
            for other in self._points[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
            if other.name == point.name
        )
        return min(distances, key=lambda pair: pair[1], default=(None, math.inf))


def _name_and_place(point: Waypoint) -> tuple[str, float, float]:
    return point.name, point.lat, point.lon
