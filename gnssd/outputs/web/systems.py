"""The systems that the page offers: a position as each reads it, and a typed point's position."""

import re
from collections.abc import Sequence
from contextlib import suppress

from msgspec import Struct

from gnssd.config import Config
from gnssd.errors import CoordinateError, GnssdError
from gnssd.geodesy import catalog, mgrs
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.points.angles import parse_degrees, parse_number
from gnssd.user_systems import all_systems, find_system

DEGREES = catalog.BUILT_IN["wgs84"]

_FIELDS = {"grid": 2, "geographic": 2, "geocentric": 3, "mgrs": 1}
_WITH_ZONE_DIGIT = "1942", "1942-3", "2000"  # which their sheets often leave out
_KILOMETRES_BELOW = 10_000  # no built-in grid has a place with both coordinates so small in metres


class Reading(Struct, omit_defaults=True):
    """A position in one system: north and east in metres or degrees, or MGRS `text`."""

    label: str
    kind: str
    north: float | None = None
    east: float | None = None
    text: str | None = None
    convergence: float | None = None
    outside_control: bool = False


class Systems:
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
    return system.zones[Route(DEGREES, system).run(FLOAT, lat, lon, WGS84.sea_level)[3]]


def read(system: System, lat: float, lon: float, h: float | None = None) -> Reading:
    if system.kind == "mgrs":
        return Reading(system.label, system.kind, text=mgrs.encode(lat, lon))
    system = zone_at(system, lat, lon)
    h = WGS84.sea_level if h is None else h
    north, east, *_ = Route(DEGREES, system).run(FLOAT, lat, lon, h)
    reading = Reading(system.label, system.kind, north, east)
    if isinstance(system, Grid):
        normal, _ = WGS84.shift(FLOAT, normal_at(FLOAT, lat, lon), h, system.datum)
        reading.convergence = system.factors(FLOAT, normal)[1]
        reading.outside_control = bool(extrapolates(system, north, east))
    return reading


def typed_numbers(system: System, fields: Sequence[str]) -> list[float]:
    """Coordinates as people type them: kilometres off a sheet's frame, or all in one field."""
    fields = [field for field in fields if field.strip()]
    if len(fields) == 1:
        fields = _split(fields[0].strip(), _FIELDS[system.kind])
    if len(fields) != _FIELDS[system.kind]:
        raise CoordinateError("a coordinate is missing")
    if system.kind == "geographic":
        return [parse_degrees(fields[0], "lat"), parse_degrees(fields[1], "lon")]
    numbers = [parse_number(field) for field in fields]
    if system.name in catalog.BUILT_IN and all(abs(n) < _KILOMETRES_BELOW for n in numbers):
        numbers = [number * 1000 for number in numbers]
    if isinstance(system, Grid) and system.name in _WITH_ZONE_DIGIT and 0 < numbers[1] < 1e6:
        numbers[1] += (system.zone or 0) * 1e6
    return numbers


def typed_position(system: System, fields: Sequence[str]) -> tuple[float, float]:
    """WGS-84 latitude and longitude."""
    if system.kind == "mgrs":
        return mgrs.decode(" ".join(fields))
    a, b, c = [*typed_numbers(system, fields), system.datum.sea_level][:3]
    route = Route(system, DEGREES)
    try:
        lat, lon, *_ = route.run(FLOAT, a, b, c)
    except CoordinateError as error:
        try:
            route.run(FLOAT, b, a, c)
        except CoordinateError:
            raise error from None
        raise CoordinateError("axes look swapped: X (north) comes first") from None
    return lat, (lon + 180) % 360 - 180


def _split(text: str, count: int) -> list[str]:
    bare_comma = [","] if "." in text else []  # without a point, a comma is a decimal one
    for separator in (r"[;\t]", r",\s", r"(?<=[NS])\s", r"\s+", *bare_comma):
        if len(parts := re.split(separator, text)) == count:
            return parts
    return [text]
