"""MapInfo's `.tab` files that register an image. The numbers are those of MapInfo's CoordSys."""

import math
import re

from gnssd.errors import Reason
from gnssd.geodesy.datum import POTSDAM, Datum, Helmert
from gnssd.geodesy.gauss_kruger import transverse_mercator
from gnssd.geodesy.projections import LambertConic, Mercator
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Projection
from gnssd.maps.calibration.formats import qgis
from gnssd.maps.calibration.reading import Georeferencing, Tie, number
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import MapError, unreadable
from gnssd.systems.planes import DHDN, PULKOVO, WEB_MERCATOR, WORLD, MapDatum, Plane
from gnssd.text.encodings import decode_text

_POINT = re.compile(r"\(([^(),]{1,40}),([^(),]{1,40})\)\s{0,40}\(([^(),]{1,40}),([^(),]{1,40})\)")
_DATUMS = {33: WORLD, 104: WORLD, 115: WORLD, 157: WORLD, 1000: DHDN, 1001: PULKOVO}
_WEB_SPHERE = 157
_OWN_DATUM_LENGTHS = {999: 4, 9999: 9}  # an ellipsoid and three, or seven and a prime meridian
_KRASOWSKI_ELLIPSOID, _BESSEL_ELLIPSOID, _WORLD_ELLIPSOIDS = 3, 10, (0, 28)
_METRES = "m", "7"


def image_paths(data: bytes) -> list[str]:
    """The image's path with forward slashes."""
    found = re.search(r'^[ \t]*File\s+"([^"\n]*)"', _text(data), re.IGNORECASE | re.MULTILINE)
    return [found[1].replace("\\", "/")] if found else []


def read(data: bytes, declared: str, systems: SystemChooser) -> Georeferencing:
    text = _text(data)
    points_part, *system_part = re.split(r"\bCoordSys\b", text, maxsplit=1, flags=re.IGNORECASE)
    points: list[qgis.Point] = []
    for at, words in enumerate(_POINT.findall(re.sub(r'"[^"\n]*"', "", points_part)), 1):
        east, north, column, row = (number(word, f"point {at}") for word in words)
        points.append(((column, row), north, east, True))
    earth = re.match(r"\s*Earth\s+Projection\s([^\n]*)", "".join(system_part), re.IGNORECASE)
    if not earth or systems.own_system:
        return qgis.of_points(points, declared, systems)
    plane = _plane(earth[1], systems)
    ties = [Tie(str(at), point[0], plane, *point[1:]) for at, point in enumerate(points, 1)]
    return Georeferencing(plane, ties)


def _text(data: bytes) -> str:
    code_page = "cp1251" if b"WindowsCyrillic" in data else None
    text = decode_text(data, code_page).replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    if not re.search(r'\bType\s+"?RASTER', text, re.IGNORECASE):
        template = "it is no MapInfo table of an image; save vectors as GeoPackage or Shapefile"
        raise unreadable("tab-not-raster", template)
    return text


def _plane(clause: str, systems: SystemChooser) -> Plane:
    """From `kind, datum, unit, parameters`, which may be followed by bounds."""
    template = "its CoordSys '{0}' is not supported; name its system in its .gnssd.toml"
    unsupported = Reason("coordsys-unsupported", template, clause.strip()[:100])
    words = re.split(r"\b(?:Bounds|Units)\b", clause, flags=re.IGNORECASE)[0].split(",")
    words = [word.strip(' \t"').lower() for word in words]
    if len(words) < 2 or "affine" in clause.lower():
        raise MapError("unknown-system", unsupported)
    kind, code = (int(number(word, "CoordSys")) for word in words[:2])
    unit_at = 2 + _OWN_DATUM_LENGTHS.get(code, 0)
    own = [number(word, "CoordSys") for word in words[2:unit_at]]
    datum = systems.datum(f"MapInfo {code}", _own_datum(own) if own else _DATUMS.get(code))
    ellipsoid = datum.in_poland.ellipsoid
    projection: Projection
    match kind % 2000, words[unit_at:][:1], [number(w, "CoordSys") for w in words[unit_at + 1 :]]:
        case 1, _, _:
            return Plane.degrees(datum)
        case _, [unit], _ if unit not in _METRES:
            raise MapError("unknown-system", unsupported)
        case 10, _, [0] if code == _WEB_SPHERE:
            return WEB_MERCATOR
        case 10, _, [lon0]:
            projection = Mercator(ellipsoid, lon0)
        case 8, _, [lon0, lat0, m0, y0, x0]:
            projection = transverse_mercator(ellipsoid, lat0, lon0, m0, x0, y0)
        case 20 | 31, _, [lon0, lat0, m0, y0, x0]:
            projection = QuasiStereographic(ellipsoid, lat0, lon0, m0, x0, y0)
        case 3, _, [lon0, lat0, lat1, lat2, y0, x0]:
            projection = LambertConic(ellipsoid, lat0, lon0, 1, x0, y0, (lat1, lat2))
        case _:
            raise MapError("unknown-system", unsupported)
    return Plane.described(datum, projection)


def _own_datum(values: list[float]) -> MapDatum | None:
    ellipsoid, x, y, z, rx, ry, rz, ppm, prime_meridian = [*values, *[0] * 8][:9]
    if prime_meridian:
        return None
    if ellipsoid == _KRASOWSKI_ELLIPSOID:
        return PULKOVO
    if ellipsoid in _WORLD_ELLIPSOIDS and math.hypot(x, y, z) < 1:
        return WORLD
    if ellipsoid == _BESSEL_ELLIPSOID and (x or y or z):
        # MapInfo turns the frame, which is the opposite of turning the position.
        helmert = Helmert.position_vector((x, y, z), (-rx, -ry, -rz), ppm)
        return MapDatum("Bessel 1841", Datum(POTSDAM.ellipsoid, helmert))
    return None
