"""The doubts about many points, each told once with the points that it concerns."""

from collections.abc import Iterable, Sequence

from gnssd.errors import Reason
from gnssd.field.survey.fieldbook import Fieldbook
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Say, warning

_NAMES_TOLD = 8

Doubts = dict[Reason, list[str]]  # each with its points' names


def doubts_of(points: Iterable[Waypoint], book: Fieldbook) -> Doubts:
    found: dict[Reason, dict[str, None]] = {}
    for point in points:
        for doubt in book.doubts(point):
            found.setdefault(doubt.reason, {})[point.name] = None
    return {reason: list(names) for reason, names in found.items()}


def tell_doubts(doubts: Doubts, say: Say) -> None:
    for reason, names in doubts.items():
        say(warning("survey-doubt", "{0}: {1}", _some(names), reason))


def _some(names: Sequence[str]) -> Reason:
    if len(names) == 1:
        return Reason("survey-point", "point {0}", names[0])
    first, more = ", ".join(names[:_NAMES_TOLD]), len(names) - _NAMES_TOLD
    if more > 0:
        return Reason("survey-points-more", "points {0} and {1} more", first, more)
    return Reason("survey-points", "points {0}", first)
