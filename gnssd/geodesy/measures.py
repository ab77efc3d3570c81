"""What can be asked of points besides their coordinates: zone, scale, distance and azimuth.

Points come in a route's source system. *The grid* is its target if that is a grid, else its source.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

from gnssd.errors import CoordinateError
from gnssd.geodesy import catalog, geodesic, outlines
from gnssd.geodesy.ellipsoid import GRS80, normal_at
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.numeric import FLOAT, RADIAN, Formula, Ops, Pair, Real, Triple
from gnssd.geodesy.route import Route, explained
from gnssd.geodesy.system import Frame, Grid, System, Zoned


@dataclass(frozen=True, slots=True, kw_only=True)
class Distance:
    """From one point to another. Azimuths are degrees clockwise from north, 0 to 360."""

    metres: float  # the shortest line on the GRS-80 ellipsoid
    azimuth: float  # at the first point, from true north
    back_azimuth: float  # at the second point, toward the first
    grid: str | None = None  # the plane of the next two, as in "2000/7"
    grid_metres: float | None = None
    grid_azimuth: float | None = None


def grid_of(route: Route) -> Grid | Zoned | None:
    return next((s for s in (route.target, route.source) if not isinstance(s, Frame)), None)


def plane(route: Route, key: int) -> Grid:
    grid = grid_of(route)
    assert grid is not None
    return grid.zones[key] if isinstance(grid, Zoned) else grid


def zone_key(route: Route, ops: Ops, a: Real, b: Real, c: Real) -> Pair:
    """A number that is NaN for a refused point, and the key of the grid's zone."""
    first, _, _, key = route.run(ops, a, b, c)
    if isinstance(route.target, Frame) and isinstance(route.source, Zoned):
        assert route.source.key_of is not None
        key, _ = route.source.key_of(ops, a, b)
    return first, key + 0 * ops.floor(first)


def factors(route: Route, ops: Ops, a: Real, b: Real, c: Real) -> tuple[Real, ...]:
    """The grid's scale, and its convergence in degrees."""

    def on_plane(grid: Grid, *point: Real) -> Pair:
        lat, lon, *_ = Route(route.source, Frame("", "geographic", grid.datum)).run(ops, *point)
        return grid.factors(ops, normal_at(ops, lat, lon))

    def in_zone(key: int, *point: Real) -> tuple[Real, ...]:
        return ops.in_blocks(partial(on_plane, plane(route, key)), *point)

    first, keys = zone_key(route, ops, a, b, c)
    return ops.by_key(in_zone, keys, a + 0 * first, b, c)


def normal_height(route: Route, geoid: Geoid, ops: Ops, *point: Real) -> tuple[Real]:
    lat, lon, h, _ = Route(route.source, catalog.LAT_LON).run(ops, *point)
    return (h - geoid.separation(ops, lat, lon),)


def is_in_poland(lat: float, lon: float) -> bool:
    """Within the country's borders, or near them."""
    if not catalog.POLAND.has(lat, lon):
        return False
    return bool(outlines.is_near(FLOAT, outlines.zone_at(FLOAT, lat, lon), lat, lon))


def looks_swapped(system: System, point: Triple) -> bool:
    """Whether a point lies in Poland only when its two coordinates are exchanged."""

    def lies_in_poland(a: float, b: float) -> bool:
        try:
            return is_in_poland(*Route(system, catalog.LAT_LON).run(FLOAT, a, b, point[2])[:2])
        except CoordinateError:
            return False

    a, b, _ = point
    return (
        system.kind in ("geographic", "grid") and lies_in_poland(b, a) and not lies_in_poland(a, b)
    )


def distance(route: Route, start: Triple, end: Triple) -> Distance:
    """True, and on the grid if there is one. Both points go to the zone of the first."""

    def at(which: str, formula: Formula, point: Triple) -> tuple[Real, ...]:
        try:
            return explained(formula, route.source, *point)
        except CoordinateError as error:
            raise CoordinateError(f"the {which} point: {error}") from None

    def both(route: Route) -> tuple[tuple[Real, ...], tuple[Real, ...]]:
        return at("first", route.run, start), at("second", route.run, end)

    first, second = both(Route(route.source, catalog.LAT_LON))
    metres, azimuth, onward = geodesic.between(GRS80, *first[:2], *second[:2])
    true = Distance(metres=metres, azimuth=azimuth, back_azimuth=geodesic.full_circle(onward + 180))
    if grid_of(route) is None:
        return true
    grid = plane(route, at("first", partial(zone_key, route), start)[1])
    first, second = both(Route(route.source, grid))
    north, east = second[0] - first[0], second[1] - first[1]
    return replace(
        true,
        grid=grid.label,
        grid_metres=math.hypot(north, east),
        grid_azimuth=geodesic.full_circle(math.atan2(east, north) / RADIAN),
    )
