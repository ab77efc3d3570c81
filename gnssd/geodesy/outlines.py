"""Which zone a point is in, where zones have outlines and no formula.

The zones of 1965 follow the voivodeships of before 1975 (outlines good to about 10 km), and those
of 2000 follow counties (about 300 m). Off the outlines the nearest zone counts.

To avoid testing every edge, the map is a quadtree whose cells are worked out when first used. Most
small cells lie in one zone. For a point in any other, a larger cell lists the few edges to test.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

from gnssd.geodesy.numeric import FLOAT, RADIAN, Formula, Ops, Real

NEAR_KM = 10

_KM_PER_DEGREE = 111.25
_SOUTH, _WEST, _SPAN = 44.0, 11.0, 16.0  # the square of degrees that is cut into cells
_SMALL, _LARGE = 256, 32  # cells along it
_UNSETTLED = -1

_Edge = tuple[float, float, float, float]  # lat and lon of its southern end, then its northern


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


class ZoneOutlines:
    """The zones in one GeoJSON file of `data/`, which is read when first needed."""

    def __init__(self, file: str) -> None:
        self._path = Path(__file__).parent / "data" / file
        self.rings = cache(self._read_rings)
        self._outline = cache(self._cut_outline)
        self._contenders = cache(self._find_contenders)
        self._near_throughout = cache(self._find_near_throughout)

    def zone_at(self, ops: Ops, lat: Real, lon: Real) -> Real:
        zone = ops.each(self._zone_throughout, _cell(ops, _SMALL, lat, lon))
        return ops.amend(zone, zone == _UNSETTLED, partial(_by_cell, ops, self._nearest), lat, lon)

    def is_near(self, ops: Ops, zone: int, lat: Real, lon: Real) -> Real:
        """Whether a point is inside the zone's outline, or at most `NEAR_KM` beyond it."""
        near = ops.each(partial(self._near_throughout, zone), _cell(ops, _SMALL, lat, lon))
        exactly = partial(_by_cell, ops, partial(self._near, zone))
        return ops.amend(near, near == _UNSETTLED, exactly, lat, lon) == 1

    def _read_rings(self) -> dict[int, list[tuple[float, float]]]:
        """Each zone's closed outline, as WGS-84 (lat, lon)."""
        return {
            zone["properties"]["zone"]: [(p[1], p[0]) for p in zone["geometry"]["coordinates"][0]]
            for zone in json.loads(self._path.read_bytes())["features"]
        }

    def _cut_outline(self, zone: int, row: int, column: int, side: int) -> _Outline:
        if side == 1:
            ring = self.rings()[zone]
            edges = [min(a, b) + max(a, b) for a, b in pairwise(ring) if a != b]
            middle = (min(ring)[0] + max(ring)[0]) / 2
            return _Outline(math.cos(middle * RADIAN), edges, [e for e in edges if e[0] != e[2]])
        parent = self._outline(zone, row // 2, column // 2, side // 2)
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

    def _find_contenders(self, row: int, column: int, side: int) -> tuple[int, ...]:
        """The zones that can be the nearest somewhere in a cell."""
        zones = (
            tuple(self.rings()) if side == 1 else self._contenders(row // 2, column // 2, side // 2)
        )
        if len(zones) == 1:
            return zones
        outlines = {zone: self._outline(zone, row, column, side) for zone in zones}
        best_km = min(outline.most_km for outline in outlines.values())
        return tuple(zone for zone in zones if outlines[zone].least_km <= best_km)

    def _zone_throughout(self, cell: int) -> int:
        zones = self._contenders(cell // _SMALL, cell % _SMALL, _SMALL)
        return zones[0] if len(zones) == 1 else _UNSETTLED

    def _nearest(self, ops: Ops, cell: int, lat: Real, lon: Real) -> tuple[Real]:
        place = *divmod(cell, _LARGE), _LARGE
        outlines = {zone: self._outline(zone, *place) for zone in self._contenders(*place)}

        def by_distance(lat: Real, lon: Real) -> Real:
            nearest, least_km = min(outlines), math.inf
            for zone, outline in outlines.items():
                km = outline.km_away(ops, lat, lon)
                nearest = ops.where(km < least_km, zone, nearest)
                least_km = ops.minimum(least_km, km)
            return nearest

        holder = 0 * ops.floor(lat)
        for zone, outline in outlines.items():
            holder = ops.where(outline.holds(lat, lon), zone, holder)
        return (ops.amend(holder, holder == 0, by_distance, lat, lon),)

    def _find_near_throughout(self, zone: int, cell: int, side: int = _SMALL) -> int:
        if side == 1:
            return _UNSETTLED
        row, column = divmod(cell, side)
        near = self._near_throughout(zone, row // 2 * (side // 2) + column // 2, side // 2)
        if near != _UNSETTLED:
            return near
        outline = self._outline(zone, row, column, side)
        return 1 if outline.most_km <= NEAR_KM else 0 if outline.least_km > NEAR_KM else _UNSETTLED

    def _near(self, zone: int, ops: Ops, cell: int, lat: Real, lon: Real) -> tuple[Real]:
        outline = self._outline(zone, *divmod(cell, _LARGE), _LARGE)
        return (outline.holds(lat, lon) | (outline.km_away(ops, lat, lon) <= NEAR_KM),)


def _cell(ops: Ops, side: int, lat: Real, lon: Real) -> Real:
    """The cell's number. A point off the square, far from every zone, gets one at its edge."""
    row = ops.clip(ops.floor((lat - _SOUTH) * (side / _SPAN)), 0, side - 1)
    return row * side + ops.clip(ops.floor((lon - _WEST) * (side / _SPAN)), 0, side - 1)


def _by_cell(ops: Ops, formula: Formula, lat: Real, lon: Real) -> Real:
    return ops.by_key(partial(formula, ops), _cell(ops, _LARGE, lat, lon), lat, lon)[0]


COUNTIES_2000 = ZoneOutlines("zones_2000.geojson")
_ZONES_1965 = ZoneOutlines("zones_1965.geojson")
rings, zone_at, is_near = _ZONES_1965.rings, _ZONES_1965.zone_at, _ZONES_1965.is_near
