"""Which 1965 zone a point is in, and how far it is from one.

The zones follow the voivodeships of before 1975, so they are outlines (good to about 10 km) and no
formula. Off the outlines the nearest zone counts. To spare a walk along all their edges, the map
is halved again and again into cells, which are worked out when first used. Most small cells have
one answer throughout. For a point in any other, a larger cell knows the few edges that matter.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

from gnssd.geodesy.numeric import FLOAT, RADIAN, Formula, Ops, Real

ZONES = (1, 2, 3, 4, 5)
NEAR_KM = 10

_KM_PER_DEGREE = 111.25
_SOUTH, _WEST, _SPAN = 44.0, 11.0, 16.0  # the square of degrees that is cut into cells
_SMALL, _LARGE = 256, 32  # cells along it
_UNSETTLED = -1

_Edge = tuple[float, float, float, float]  # lat and lon of its southern end, then its northern


@cache
def rings() -> dict[int, list[tuple[float, float]]]:
    """Each zone's closed outline, as WGS-84 (lat, lon)."""
    table = json.loads((Path(__file__).parent / "data/zones_1965.geojson").read_bytes())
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
    least_km: float = -math.inf  # bounds of the distance within the cell, negative inside
    most_km: float = math.inf

    def holds(self, lat: Real, lon: Real) -> Real:
        inside = False
        for lat0, lon0, lat1, lon1 in self.level:
            crossing = lon0 + (lat - lat0) * ((lon1 - lon0) / (lat1 - lat0))
            inside ^= (lat >= lat0) & (lat < lat1) & (lon < crossing)
        return inside

    def km_to(self, ops: Ops, edge: _Edge, lat: Real, lon: Real) -> Real:
        lat0, lon0, lat1, lon1 = edge
        north, east = lat - lat0, (lon - lon0) * self.squeeze
        up, across = lat1 - lat0, (lon1 - lon0) * self.squeeze
        along = ops.clip((north * up + east * across) / (up * up + across * across), 0.0, 1.0)
        north -= along * up
        east -= along * across
        return ops.sqrt(north * north + east * east) * _KM_PER_DEGREE

    def km_away(self, ops: Ops, lat: Real, lon: Real) -> Real:
        distance = math.inf
        for edge in self.near:
            distance = ops.minimum(distance, self.km_to(ops, edge, lat, lon))
        return distance


@cache
def _outline(zone: int, row: int, column: int, side: int) -> _Outline:
    if side == 1:
        ring = rings()[zone]
        edges = [min(a, b) + max(a, b) for a, b in pairwise(ring) if a != b]
        middle = (min(ring)[0] + max(ring)[0]) / 2
        return _Outline(math.cos(middle * RADIAN), edges, [e for e in edges if e[0] != e[2]])
    parent = _outline(zone, row // 2, column // 2, side // 2)
    half = _SPAN / side / 2
    lat, lon = _SOUTH + (2 * row + 1) * half, _WEST + (2 * column + 1) * half
    reach_km = math.hypot(half, half * parent.squeeze) * _KM_PER_DEGREE
    distances = [parent.km_to(FLOAT, edge, lat, lon) for edge in parent.near]
    km = min(distances)
    near = [e for e, to in zip(parent.near, distances, strict=True) if to <= km + 2 * reach_km]
    level = [
        e
        for e in parent.level
        if e[0] <= lat + half and e[2] >= lat - half and max(e[1], e[3]) >= lon - half
    ]
    km = -km if parent.holds(lat, lon) else km
    return _Outline(parent.squeeze, near, level, km - reach_km, km + reach_km)


@cache
def _contenders(row: int, column: int, side: int) -> tuple[int, ...]:
    """The zones that can be the nearest somewhere in a cell."""
    zones = ZONES if side == 1 else _contenders(row // 2, column // 2, side // 2)
    if len(zones) == 1:
        return zones
    best_km = min(_outline(zone, row, column, side).most_km for zone in zones)
    return tuple(zone for zone in zones if _outline(zone, row, column, side).least_km <= best_km)


def _cell(ops: Ops, side: int, lat: Real, lon: Real) -> Real:
    """The cell's number. A point off the square, far from every zone, gets one at its edge."""
    row = ops.clip(ops.floor((lat - _SOUTH) * (side / _SPAN)), 0, side - 1)
    return row * side + ops.clip(ops.floor((lon - _WEST) * (side / _SPAN)), 0, side - 1)


def zone_at(ops: Ops, lat: Real, lon: Real) -> Real:
    zone = ops.each(_zone_throughout, _cell(ops, _SMALL, lat, lon))
    return ops.amend(zone, zone == _UNSETTLED, partial(_by_cell, ops, _nearest), lat, lon)


def is_near(ops: Ops, zone: int, lat: Real, lon: Real) -> Real:
    """Whether a point is inside the zone's outline, or at most `NEAR_KM` beyond it."""
    near = ops.each(partial(_near_throughout, zone), _cell(ops, _SMALL, lat, lon))
    exactly = partial(_by_cell, ops, partial(_near, zone))
    return ops.amend(near, near == _UNSETTLED, exactly, lat, lon) == 1


def _by_cell(ops: Ops, formula: Formula, lat: Real, lon: Real) -> Real:
    return ops.by_key(partial(formula, ops), _cell(ops, _LARGE, lat, lon), lat, lon)[0]


def _zone_throughout(cell: int) -> int:
    zones = _contenders(cell // _SMALL, cell % _SMALL, _SMALL)
    return zones[0] if len(zones) == 1 else _UNSETTLED


def _nearest(ops: Ops, cell: int, lat: Real, lon: Real) -> tuple[Real]:
    place = *divmod(cell, _LARGE), _LARGE
    outlines = {zone: _outline(zone, *place) for zone in _contenders(*place)}

    def by_distance(lat: Real, lon: Real) -> Real:
        nearest, least_km = min(outlines), math.inf
        for zone, outline in outlines.items():
            km = outline.km_away(ops, lat, lon)
            nearest, least_km = ops.where(km < least_km, zone, nearest), ops.minimum(least_km, km)
        return nearest

    holder = 0 * ops.floor(lat)
    for zone, outline in outlines.items():
        holder = ops.where(outline.holds(lat, lon), zone, holder)
    return (ops.amend(holder, holder == 0, by_distance, lat, lon),)


@cache
def _near_throughout(zone: int, cell: int, side: int = _SMALL) -> int:
    if side == 1:
        return _UNSETTLED
    row, column = divmod(cell, side)
    near = _near_throughout(zone, row // 2 * (side // 2) + column // 2, side // 2)
    if near != _UNSETTLED:
        return near
    outline = _outline(zone, row, column, side)
    return 1 if outline.most_km <= NEAR_KM else 0 if outline.least_km > NEAR_KM else _UNSETTLED


def _near(zone: int, ops: Ops, cell: int, lat: Real, lon: Real) -> tuple[Real]:
    outline = _outline(zone, *divmod(cell, _LARGE), _LARGE)
    return (outline.holds(lat, lon) | (outline.km_away(ops, lat, lon) <= NEAR_KM),)
