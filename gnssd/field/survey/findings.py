"""Finishing a measurement: the known point, and the waypoint to be stored."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason
from gnssd.field.survey import known_points
from gnssd.field.survey.fieldbook import Fieldbook, is_check
from gnssd.field.survey.known_points import FindSystem
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Message


def known_point(stored: Iterable[Waypoint], name: str) -> Waypoint:
    """The waypoint to check against. A listed point comes before a measurement of the same name."""
    namesakes = [point for point in stored if point.name == name.strip() and not is_check(point)]
    candidates = [point for point in namesakes if point.origin] or namesakes
    if not candidates:
        text = "no waypoint is named '{0}'; add it with `gnssd waypoints import`"
        raise GnssdError(Reason("known-point-missing", text, name))
    if len({(point.lat, point.lon, point.h_normal) for point in candidates}) > 1:
        text = "{0} waypoints are named '{1}'; rename all but one"
        raise GnssdError(Reason("known-point-doubled", text, len(candidates), name))
    return candidates[0]


def known_point_behind(stored: Sequence[Waypoint], chosen: Waypoint) -> Waypoint:
    """A measurement of a known point must not stand in for it, or an error would confirm itself."""
    if not chosen.measurement:
        return chosen
    if check := chosen.measurement.check:
        return known_point(stored, check.point)
    is_listed = any(point.origin and point.name == chosen.name for point in stored)
    return known_point(stored, chosen.name) if is_listed else chosen


def checked(point: Waypoint, known: Waypoint, find: FindSystem) -> Waypoint:
    assert point.measurement
    check = known_points.check(point, known, find)
    return replace(point, measurement=replace(point.measurement, check=check))


def cautions(point: Waypoint, earlier: Sequence[Waypoint]) -> list[Message]:
    """The doubts about a point that is not stored yet."""
    return Fieldbook([*earlier, point]).doubts(point)
