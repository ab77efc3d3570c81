"""Finding waypoints by a part of their text, the nearest first."""

import math
from collections.abc import Sequence

from gnssd.field.waypoints import Waypoint, imported_from
from gnssd.geodesy.ellipsoid import GRS80, normal_at
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.text.names import folded


class WaypointIndex:
    def __init__(self, waypoints: Sequence[Waypoint]) -> None:
        self._waypoints = waypoints
        self._names = [folded(waypoint.name) for waypoint in waypoints]
        self._details = [folded(f"{w.note or ''}\n{imported_from(w) or ''}") for w in waypoints]
        self._places = [_geocentric(waypoint.lat, waypoint.lon) for waypoint in waypoints]

    def find(self, text: str, near: tuple[float, float] | None) -> list[Waypoint]:
        """Those whose name, note or list has every word, whatever its case and accents.

        A name that is exactly `text` comes first, or point 12 would drown among 112 and 1207.
        The rest are sorted by distance from the latitude and longitude `near`, if it is given.
        """
        wanted = folded(text).strip()
        words, here = wanted.split(), near and _geocentric(*near)
        found = [
            (name != wanted, math.dist(here, self._places[index]) if here else 0, index)
            for index, name in enumerate(self._names)
            if all(word in name or word in self._details[index] for word in words)
        ]
        return [self._waypoints[index] for *_, index in sorted(found)]


def _geocentric(lat: float, lon: float) -> Triple:
    return GRS80.geocentric(FLOAT, normal_at(FLOAT, lat, lon), 0.0)
