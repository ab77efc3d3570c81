"""The system that a file declares, and how a new file declares ours."""

import numpy as np

from gnssd.errors import UsageError, failure
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.system import Area, Frame, Grid, System, Zoned
from gnssd.systems import wkt
from gnssd.systems.planes import WEB_MERCATOR, MapDatum, Plane

_WEB_MERCATOR_CODES = "3857", "900913", "102100"
_AROUND_EUROPE = Area(south=-80, west=-70, north=84, east=105)  # an Area is under 180° wide
_PROBE = normal_at(ARRAY, np.array([52.0]), np.array([19.0]))
_FIRST_CHOICES = {"wgs84": 4326}  # where several codes mean one system; else the first listed


def declared_system(declared: str) -> System | None:
    """From `EPSG:2180` or well-known text. None where it names no system, or a local one."""
    if "[" not in declared:
        return _by_code(declared) if declared.strip() else None
    if not (described := wkt.parse(declared)):
        return None
    if name := wkt.our_name(described):
        return catalog.find(name)
    return _system_of(wkt.plane_of(described, _known_datum))


def epsg_code(system: System) -> int | None:
    """1965-emp has no code of its own: its coordinates are those of the 1965 maps."""
    if not catalog.is_built_in(system):
        return None
    label = _without_correction(system.label)
    codes = (code for code, name in catalog.EPSG.items() if name == label)
    return _FIRST_CHOICES.get(label) or next(codes, None)


def narrowed(given: System, declared: System) -> System | None:
    """`given` in the declared zone, or None if the two are different systems."""
    if _without_correction(given.name) != declared.name:
        return None
    if isinstance(given, Zoned) and isinstance(declared, Grid):
        return catalog.find(declared.label.replace(declared.name, given.name, 1))
    return given if _without_correction(given.label) == declared.label else None


def _without_correction(label: str) -> str:
    return label.replace("1965-emp", "1965")


def _by_code(declared: str) -> System:
    authority, _, code = declared.strip().upper().partition(":")
    if code in _WEB_MERCATOR_CODES:
        return _system_of(WEB_MERCATOR)
    try:
        return catalog.find("wgs84" if authority == "OGC" and "CRS84" in code else declared)
    except UsageError:
        template = "its system, {0}, is not known"
        raise failure("vector-unknown-system", template, declared[:60]) from None


def _known_datum(name: str, known: MapDatum | None) -> MapDatum:
    if not known:
        raise failure("vector-unknown-datum", "its datum, {0}, is not known", name)
    return known


def _system_of(plane: Plane) -> System:
    datum = plane.datum.in_poland
    if plane.is_degrees:
        frames = (s for s in catalog.BUILT_IN.values() if s.kind == "geographic")
        own = Frame(plane.label, "geographic", datum)
        return next((frame for frame in frames if frame.datum is datum), own)
    if plane.grid:  # it may be that grid without the zone digit
        eastings = [p.forward(ARRAY, _PROBE)[1] for p in (plane.projection, plane.grid.projection)]
        if abs(eastings[0] - eastings[1]) < 1:
            return plane.grid
        return Grid(
            f"{plane.label} without the zone digit", datum, plane.projection, plane.grid.area
        )
    return Grid(plane.label, datum, plane.projection, _AROUND_EUROPE)
