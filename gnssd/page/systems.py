"""The systems that the page offers: a position as each reads it, and a typed point's position."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from msgspec import Struct

from gnssd.errors import CoordinateError, GnssdError, bad_coordinates
from gnssd.field.waypoints import Origin, Waypoint
from gnssd.geodesy import catalog, mgrs
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route, explained
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.settings.config import Config
from gnssd.systems.lookup import all_systems, find_system
from gnssd.systems.planes import with_zone_digit
from gnssd.text import typed

NEAR_M = 50_000  # points that lie further from the user may be in another system or zone

_LISTED = "2000", "1992", "1965-emp", "1942", "1942-3", "gugik80", "utm"
_KILOMETRES_BELOW = 10_000  # no built-in grid has a place with both coordinates so small in metres


class Coordinates(Struct, omit_defaults=True):
    """A position in one system: north and east in metres or degrees, or MGRS `text`."""

    label: str
    kind: str
    north: float | None = None
    east: float | None = None
    text: str | None = None
    convergence: float | None = None
    outside_control: bool = False


class OfferedSystems:
    def __init__(self, config: Config) -> None:
        self.configured = [find_system(name, config) for name in config.grids]
        self.known = {system.name: system for system in self.configured} | all_systems(config)

    def find(self, name: str) -> System:
        """Unlike `find_system`, never takes the name for a path: it comes from the browser."""
        return catalog.find(name, self.known)

    def get(self, name: str | None) -> System | None:
        with suppress(GnssdError):
            return self.find(name or "")
        return None

    def read_anywhere(
        self, system: System, place: tuple[float, float], h: float | None = None
    ) -> Coordinates:
        """Beyond the system's area UTM stands in, and at the poles degrees."""
        lon, lat = place
        for candidate in (system, self.known["utm"]):
            with suppress(CoordinateError):
                return read(candidate, lat, lon, h)
        return read(LAT_LON, lat, lon)

    def read_waypoint(self, system: System, point: Waypoint, h: float | None = None) -> Coordinates:
        """In its list's grid, the list's own figures. `h` stands in for a height that it lacks."""
        h = h if point.h_ellipsoid is None else point.h_ellipsoid
        reading = self.read_anywhere(system, (point.lon, point.lat), h)
        origin = point.origin
        if origin and origin.system == reading.label and len(origin.coordinates) >= 2:
            reading.north, reading.east = origin.coordinates[:2]
        return reading

    def grid_of(self, point: Waypoint) -> System | None:
        """The grid in which it was listed or typed."""
        system = self.get(point.origin.system) if point.origin else None
        return system if system and system.kind == "grid" else None

    def grids_at(self, lat: float, lon: float) -> Iterator[System]:
        """Those in which a list of points near this place may be, the user's own among them."""
        for system in self.known.values():
            if system.kind == "grid" and (
                system.name in _LISTED or not catalog.is_built_in(system)
            ):
                with suppress(CoordinateError):
                    needs_zone = isinstance(system, Zoned) and system.key_of is None
                    yield zone_at(system, lat, lon) if needs_zone else system

    def menu(self) -> list[dict[str, object]]:
        return [_entry(system) for system in self.known.values()]


def _entry(system: System) -> dict[str, object]:
    entry: dict[str, object] = {"name": system.name, "kind": system.kind, "zones": []}
    if isinstance(system, Zoned):
        entry["zones"] = [grid.label for grid in system.zones.values()]
        entry["needs_zone"] = system.key_of is None
    return entry


def zone_at(system: System, lat: float, lon: float) -> System:
    """The zone in which a WGS-84 point lies, or the system itself if it has no zones."""
    if not isinstance(system, Zoned):
        return system
    return system.zones[Route(LAT_LON, system).run(FLOAT, lat, lon, WGS84.sea_level)[3]]


def read(system: System, lat: float, lon: float, h: float | None = None) -> Coordinates:
    if system.kind == "mgrs":
        return Coordinates(system.label, system.kind, text=mgrs.encode(lat, lon))
    system = zone_at(system, lat, lon)
    h = WGS84.sea_level if h is None else h
    north, east, *_ = Route(LAT_LON, system).run(FLOAT, lat, lon, h)
    reading = Coordinates(system.label, system.kind, north, east)
    if isinstance(system, Grid):
        normal, _ = WGS84.shift(FLOAT, normal_at(FLOAT, lat, lon), h, system.datum)
        reading.convergence = system.factors(FLOAT, normal)[1]
        reading.outside_control = bool(extrapolates(system, north, east))
    return reading


def typed_numbers(system: System, fields: Sequence[str]) -> list[float]:
    """Coordinates as people type them: kilometres off a sheet's frame, or all in one field."""
    if not (found := typed.cut(system, fields)):
        raise bad_coordinates("coordinate-missing", "a coordinate is missing")
    numbers = list(typed.numbers(system, found.values)[: 3 if system.kind == "geocentric" else 2])
    if system.kind in ("geographic", "mgrs"):
        return numbers
    if catalog.is_built_in(system) and all(abs(n) < _KILOMETRES_BELOW for n in numbers):
        numbers = [number * 1000 for number in numbers]
    numbers[1] = with_zone_digit(system, numbers[1])
    return numbers


def typed_origin(system: System, fields: Sequence[str]) -> Origin | None:
    """A typed point keeps its figures, so that it can be staked out in its own grid."""
    if system.kind != "grid":
        return None
    north, east = typed_numbers(system, fields)
    if isinstance(system, Zoned) and system.key_of:
        system = system.zones[system.key_of(FLOAT, north, east)[0]]
    return Origin(system=system.label, coordinates=(north, east))


def typed_position(
    system: System, fields: Sequence[str], h: float | None = None
) -> tuple[float, float]:
    """WGS-84 latitude and longitude of a point at the ellipsoidal height `h`, or at sea level."""
    if system.kind == "mgrs":
        return mgrs.decode(" ".join(fields))
    above_sea = 0 if h is None else h - WGS84.sea_level
    a, b, c = [*typed_numbers(system, fields), system.datum.sea_level + above_sea][:3]
    lat, lon, *_ = explained(Route(system, LAT_LON).run, system, a, b, c)
    return lat, (lon + 180) % 360 - 180
