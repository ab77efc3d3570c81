"""Which 1965 zone a point is in, and how far it is from one.

The zones follow the voivodeships of before 1975, so they are outlines (good to about 10 km) and no
formula. Off the outlines the nearest zone counts. To spare a walk along all their edges, the map
is cut into cells, and each cell remembers the few edges that matter within it.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from itertools import pairwise

from gnssd.geodesy.numeric import FLOAT, RADIAN, Ops, Real

ZONES = (1, 2, 3, 4, 5)

_KM_PER_DEGREE = 111.25
_SOUTH, _WEST, _SPAN = 44.0, 11.0, 16.0  # the square of degrees that is cut into cells
_SIDE = 128  # cells along it

_Edge = tuple[float, float, float, float]  # lat, lon, and the steps in them to its other end


@cache
def rings() -> dict[int, list[tuple[float, float]]]:
    """Each zone's closed outline, as WGS-84 (lat, lon)."""
    table = json.loads((files(__package__) / "data/zones_1965.geojson").read_bytes())
    return {
        feature["properties"]["zone"]: [(p[1], p[0]) for p in feature["geometry"]["coordinates"][0]]
        for feature in table["features"]
    }


@dataclass(frozen=True, slots=True)
class _Outline:
    """As much of an outline as matters within one cell."""

    squeeze: float  # the length of a degree of longitude in this zone, in degrees of latitude
    near: list[_Edge]  # can be the nearest to a point of the cell
    level: list[_Edge]  # can be crossed on the way due east from it
    least_km: float = -math.inf  # bounds of `beyond_km` within the cell
    most_km: float = math.inf

    def km_to(self, ops: Ops, edge: _Edge, lat: Real, lon: Real) -> Real:
        north, east = lat - edge[0], (lon - edge[1]) * self.squeeze
        up, across = edge[2], edge[3] * self.squeeze
        along = (north * up + east * across) / (up * up + across * across)
        along = ops.minimum(ops.maximum(along, 0.0), 1.0)
        return ops.sqrt((north - along * up) ** 2 + (east - along * across) ** 2) * _KM_PER_DEGREE

    def beyond_km(self, ops: Ops, lat: Real, lon: Real) -> Real:
        """The distance to the outline, negative inside it."""
        distance, inside = math.inf, False
        for edge in self.near:
            distance = ops.minimum(distance, self.km_to(ops, edge, lat, lon))
        for lat0, lon0, up, across in self.level:
            spans = (lat0 > lat) != (round(lat0 + up, 9) > lat)
            inside = inside ^ (spans & (lon < lon0 + (lat - lat0) * across / up))
        return ops.where(inside, -distance, distance)


@cache
def _outline(zone: int, row: int, column: int, side: int = _SIDE) -> _Outline:
    if side == 1:
        ring = rings()[zone]
        edges = [(a[0], a[1], b[0] - a[0], b[1] - a[1]) for a, b in pairwise(ring) if a != b]
        middle = (min(ring)[0] + max(ring)[0]) / 2
        return _Outline(math.cos(middle * RADIAN), edges, [edge for edge in edges if edge[2]])
    parent = _outline(zone, row // 2, column // 2, side // 2)
    half = _SPAN / side / 2
    lat, lon = _SOUTH + (2 * row + 1) * half, _WEST + (2 * column + 1) * half
    reach_km = math.hypot(half, half * parent.squeeze) * _KM_PER_DEGREE
    beyond_km = parent.beyond_km(FLOAT, lat, lon)
    limit_km = abs(beyond_km) + 2 * reach_km
    return _Outline(
        parent.squeeze,
        near=[edge for edge in parent.near if parent.km_to(FLOAT, edge, lat, lon) <= limit_km],
        level=[e for e in parent.level if abs(e[0] + e[2] / 2 - lat) < half + abs(e[2])],
        least_km=beyond_km - reach_km,
        most_km=beyond_km + reach_km,
    )


@cache
def _contenders(cell: int) -> list[tuple[int, _Outline]]:
    outlines = [(zone, _outline(zone, *divmod(cell, _SIDE))) for zone in ZONES]
    best_km = min(outline.most_km for _, outline in outlines)
    return [(zone, outline) for zone, outline in outlines if outline.least_km <= best_km]


def _cell(ops: Ops, lat: Real, lon: Real) -> Real:
    """The cell's number. A point off the square, far from every zone, gets one at its edge."""
    row = ops.minimum(ops.maximum(ops.floor((lat - _SOUTH) * (_SIDE / _SPAN)), 0), _SIDE - 1)
    column = ops.minimum(ops.maximum(ops.floor((lon - _WEST) * (_SIDE / _SPAN)), 0), _SIDE - 1)
    return row * _SIDE + column


def _nearest(ops: Ops, cell: int, lat: Real, lon: Real) -> tuple[Real]:
    contenders = _contenders(cell)
    nearest, least_km = contenders[0][0], math.inf
    if len(contenders) > 1:
        for zone, outline in contenders:
            beyond_km = outline.beyond_km(ops, lat, lon)
            nearest = ops.where(beyond_km < least_km, zone, nearest)
            least_km = ops.minimum(least_km, beyond_km)
    return (nearest,)


def zone_at(ops: Ops, lat: Real, lon: Real) -> Real:
    return ops.by_key(partial(_nearest, ops), _cell(ops, lat, lon), lat, lon)[0]


def within_km(ops: Ops, zone: int, km: float, lat: Real, lon: Real) -> Real:
    """Whether a point is inside the zone's outline, or at most `km` beyond it."""

    def in_cell(cell: int, lat: Real, lon: Real) -> tuple[Real]:
        outline = _outline(zone, *divmod(cell, _SIDE))
        if outline.most_km <= km or outline.least_km > km:
            return (outline.most_km <= km,)
        return (outline.beyond_km(ops, lat, lon) <= km,)

    return ops.by_key(in_cell, _cell(ops, lat, lon), lat, lon)[0]
