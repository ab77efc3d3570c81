"""A position against a known point: the way still to go, and the daily check.

The check's limits are those of § 9 of the regulation of 18 August 2020 on survey standards
(Dz.U. 2020 poz. 1429).
"""

from collections.abc import Callable
from contextlib import suppress

from msgspec import Struct

from gnssd.errors import GnssdError
from gnssd.field.measurement import Check, Deviation
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import north_east
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.records import Fix

PLANE_LIMIT_M = 0.12  # for each of dx and dy
HEIGHT_LIMIT_M = 0.09
CHECK_RANGE_M = 7000

FindSystem = Callable[[str], System]


class Difference(Struct, frozen=True, omit_defaults=True):
    """A position on the ground less a known point, in metres."""

    north: float
    east: float
    grid: str | None = None  # whose axes those are; None is true north
    up: float | None = None
    up_rests_on_egm96: bool = False
    height_model: str | None = None  # where `up` compares normal heights


def is_egm96(height_model: str | None) -> bool:
    return "egm96" in (height_model or "").lower()


def is_listed(point: Waypoint) -> bool:
    """Whether its coordinates were imported or typed, and so owe nothing to the receiver."""
    return not (point.measurement or point.mode or point.quality)


def is_in_poland(point: Waypoint) -> bool:
    return catalog.POLAND.holds_at(point.lat, point.lon)


def difference(
    position: Fix | Waypoint, known: Waypoint, find: FindSystem, above_ground: float = 0
) -> Difference:
    """`position` is `above_ground` metres over the ground. A listed point keeps its list's grid."""
    assert position.lat is not None and position.lon is not None
    north, east = north_east(GRS80, known.lat, known.lon, position.lat, position.lon)
    label = None
    with suppress(GnssdError):  # its system is no longer defined, or does not reach this far
        if grid := _grid_of(known, find):
            (x, y), (known_x, known_y) = _on_grid(position, grid), _listed_place(known, grid)
            north, east, label = x - known_x, y - known_y, grid.label
    up, rests_on_egm96 = _height_difference(position, known)
    up = None if up is None else round(up - above_ground, 4)
    model = position.height_model if _has_listed_normal_height(known) else None
    return Difference(round(north, 4), round(east, 4), label, up, rests_on_egm96, model)


def check(measured: Waypoint, known: Waypoint, find: FindSystem) -> Check:
    """A height that rests on EGM96 is not judged: that model's error is ten times the limit."""
    miss = difference(measured, known, find)
    dx, dy = round(miss.north, 3), round(miss.east, 3)
    dh = None if miss.up is None or miss.up_rests_on_egm96 else round(miss.up, 3)
    passed = is_within_limits(dx, dy, dh)
    is_own = not is_listed(known)
    return Check(point=known.name, dx=dx, dy=dy, dh=dh, passed=passed, on_own_point=is_own)


def deviation(measured: Waypoint, other: Waypoint, find: FindSystem) -> Deviation:
    miss = check(measured, other, find)
    return Deviation(point=other.name, id=other.id, dx=miss.dx, dy=miss.dy, dh=miss.dh)


def is_within_limits(dx: float, dy: float, dh: float | None) -> bool:
    return max(abs(dx), abs(dy)) <= PLANE_LIMIT_M and abs(dh or 0) <= HEIGHT_LIMIT_M


def _grid_of(known: Waypoint, find: FindSystem) -> Grid | None:
    system = find(known.origin.system) if known.origin and known.origin.system else None
    if isinstance(system, Zoned):
        zone = Route(catalog.LAT_LON, system).run(FLOAT, known.lat, known.lon, WGS84.sea_level)[3]
        return system.zones[zone]
    return system if isinstance(system, Grid) else None


def _on_grid(point: Fix | Waypoint, grid: Grid) -> tuple[float, float]:
    h = WGS84.sea_level if point.h_ellipsoid is None else point.h_ellipsoid
    north, east, *_ = Route(catalog.LAT_LON, grid).run(FLOAT, point.lat, point.lon, h)
    return north, east


def _listed_place(known: Waypoint, grid: Grid) -> tuple[float, float]:
    """The list's own figures, which have been through no conversion."""
    origin = known.origin
    if origin and origin.system == grid.label and len(origin.coordinates) >= 2:
        return origin.coordinates[0], origin.coordinates[1]
    return _on_grid(known, grid)


def _has_listed_normal_height(known: Waypoint) -> bool:
    return known.origin is not None and known.h_normal is not None


def _height_difference(position: Fix | Waypoint, known: Waypoint) -> tuple[float | None, bool]:
    """The difference, and whether it rests on EGM96."""
    if not (known.origin or known.measurement or known.antenna_height):
        # A mark that was made with no pole has the antenna's height, not the ground's.
        return None, False
    is_assumed = "height_assumed" in position.flags
    if _has_listed_normal_height(known):
        if position.h_normal is None or known.h_normal is None:
            return None, False
        return position.h_normal - known.h_normal, is_assumed or is_egm96(position.height_model)
    if position.h_ellipsoid is None or known.h_ellipsoid is None:
        return None, False
    return position.h_ellipsoid - known.h_ellipsoid, is_assumed
