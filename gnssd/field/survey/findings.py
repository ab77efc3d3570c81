"""Finishing a measurement: the known point, and the waypoint to be stored."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from gnssd.errors import failure
from gnssd.field.survey import known_points, repeats
from gnssd.field.survey.fieldbook import Fieldbook, is_check
from gnssd.field.survey.known_points import FindSystem
from gnssd.field.survey.occupation import Occupation
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Message

_NAMESAKE_RANGE_M, _STRANGER_RANGE_M = 10, 0.3
_NEAR_DEGREES = 0.001  # spares a long list the geodesics


class Findings(NamedTuple):
    point: Waypoint
    mean: Waypoint | None  # with the earlier measurements of its name that agree
    measurements: int  # in that mean
    cautions: list[Message]


def known_point(stored: Iterable[Waypoint], name: str) -> Waypoint:
    """The waypoint to check against. A listed point comes before a measurement of the same name."""
    namesakes = [point for point in stored if point.name == name.strip() and not is_check(point)]
    candidates = [point for point in namesakes if known_points.is_listed(point)] or namesakes
    if not candidates:
        text = "no waypoint is named '{0}'; add it with `gnssd waypoints import`"
        raise failure("known-point-missing", text, name)
    if len({(point.lat, point.lon, point.h_normal) for point in candidates}) > 1:
        text = "{0} waypoints are named '{1}'; rename all but one"
        raise failure("known-point-doubled", text, len(candidates), name)
    return candidates[0]


def known_point_behind(stored: Sequence[Waypoint], chosen: Waypoint) -> Waypoint:
    """A measurement of a known point must not stand in for it, or an error would confirm itself."""
    if not chosen.measurement:
        return chosen
    if check := chosen.measurement.check:
        return known_point(stored, check.point)
    is_listed = any(known_points.is_listed(one) and one.name == chosen.name for one in stored)
    return known_point(stored, chosen.name) if is_listed else chosen


def conclude(
    occupation: Occupation,
    name: str,
    stored: Sequence[Waypoint],
    known: Waypoint | None,
    find: FindSystem,
) -> Findings:
    """`known` is the point to check on."""
    point = occupation.waypoint(name)
    done = point.measurement
    assert done
    if known:
        done = replace(done, check=known_points.check(point, known, find))
    else:
        book, design = Fieldbook(stored), _design_point(point, stored)
        earlier = book.namesakes(point)
        done = replace(
            done,
            rests_on=book.check_of(point),
            design=known_points.deviation(point, design, find) if design else None,
            repeats=known_points.deviation(point, earlier[-1], find) if earlier else None,
        )
    point = replace(point, measurement=done)
    book = Fieldbook([*stored, point])
    originals = book.originals(point)
    mean = repeats.mean(originals) if len(originals) > 1 else None
    return Findings(point, mean, len(originals), [*book.doubts(point), *occupation.notes])


def cautions(point: Waypoint, earlier: Sequence[Waypoint]) -> list[Message]:
    """The doubts about a point that is not stored yet."""
    return Fieldbook([*earlier, point]).doubts(point)


def _design_point(point: Waypoint, stored: Iterable[Waypoint]) -> Waypoint | None:
    """The listed point that was staked out: its namesake nearby, or else one at its very foot."""
    near = [
        (other.name != point.name, repeats.apart(point, other)[0], other)
        for other in stored
        if abs(other.lat - point.lat) < _NEAR_DEGREES and known_points.is_listed(other)
    ]
    for is_stranger, metres, other in sorted(near, key=lambda each: each[:2]):
        if metres <= (_STRANGER_RANGE_M if is_stranger else _NAMESAKE_RANGE_M):
            return other
    return None
