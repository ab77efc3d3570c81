"""What a `[systems.NAME]` table may hold, and the grid that it describes.

Source of the ellipsoids: Muszyński (2011), Table 1.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from gnssd.errors import UsageError, suggest
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import KRASOWSKI, WGS84, Datum, Helmert
from gnssd.geodesy.ellipsoid import Ellipsoid
from gnssd.geodesy.gauss_kruger import transverse_mercator
from gnssd.geodesy.hausbrandt import HausbrandtCorrection
from gnssd.geodesy.local import MAX_BEND, MAX_DEGREE, LocalPolynomial, convex_hull
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Area, Grid, Projection
from gnssd.settings.schema import checked

VERSION = 1

ELLIPSOIDS = {
    "airy-1830": (6377563.396, 299.324964),
    "everest-1830": (6377276.345, 300.8017),
    "bessel-1841": (6377397.155, 299.152813),
    "clarke-1866": (6378206.4, 294.978698),
    "clarke-1880": (6378249.145, 293.465),
    "modified-clarke-1880": (6378249.145, 293.4663),
    "international-1924": (6378388, 297),
    "krasowski-1940": (6378245, 298.3),
    "mercury-1960": (6378166, 298.3),
    "modified-mercury-1968": (6378150, 298.3),
    "australian-national": (6378160, 298.25),
    "south-american-1969": (6378160, 298.25),
    "grs67": (6378160, 298.2471674273),
    "grs80": (6378137, 298.257222101),
    "wgs66": (6378145, 298.25),
    "wgs72": (6378135, 298.26),
    "wgs84": (6378137, 298.257223563),
    "topex-poseidon-1992": (6378136.3, 298.257),
}

# The bounds are wide for every real system, and catch a value in the wrong unit or key.
_Latitude = Annotated[float, Meta(ge=-85, le=85)]
_Longitude = Annotated[float, Meta(ge=-200, le=200)]
_Metres = Annotated[float, Meta(ge=-100_000_000, le=100_000_000)]
_Length = Annotated[float, Meta(ge=0.001, le=20_000_000)]
_Shift = Annotated[float, Meta(ge=-5000, le=5000)]
_Arcseconds = Annotated[float, Meta(ge=-100, le=100)]
_Point = tuple[_Metres, _Metres]

_DATUM_KEYS = "ellipsoid", "a", "inverse_flattening", "shift", "rotation", "scale_ppm", "convention"
_MAX_FROM_MERIDIAN = 20  # degrees; as far as Krüger's series are exact


class _Derived(Struct, kw_only=True):
    """A built-in grid, and a polynomial on it."""

    version: int = VERSION
    base: str
    polynomial: dict[str, Any] | None = None
    hausbrandt: dict[str, Any] | None = None


class _Projected(Struct, kw_only=True):
    """A datum and a projection, and perhaps a polynomial on that."""

    version: int = VERSION
    datum: Literal["wgs84", "krasowski"] | None = None
    ellipsoid: str | None = None
    a: Annotated[float, Meta(ge=6_300_000, le=6_400_000)] | None = None
    inverse_flattening: Annotated[float, Meta(ge=150, le=400)] | None = None
    shift: tuple[_Shift, _Shift, _Shift] | None = None
    rotation: tuple[_Arcseconds, _Arcseconds, _Arcseconds] | None = None
    scale_ppm: Annotated[float, Meta(ge=-1000, le=1000)] | None = None
    convention: Literal["position-vector", "coordinate-frame"] | None = None
    projection: Literal["gauss-kruger", "quasi-stereographic"]
    lat0: _Latitude | None = None
    lon0: Annotated[float, Meta(ge=-180, le=180)]
    m0: Annotated[float, Meta(ge=0.9, le=1.1)] = 1.0
    false_northing: _Metres = 0.0
    false_easting: _Metres = 0.0
    area: dict[str, Any] | None = None
    polynomial: dict[str, Any] | None = None
    hausbrandt: dict[str, Any] | None = None


class _Box(Struct):
    south: _Latitude
    west: _Longitude
    north: _Latitude
    east: _Longitude


class _Polynomial(Struct):
    centre: _Point
    radius: _Length
    reach: _Length
    coefficients: list[_Point]
    outline: list[_Point]


class _Hausbrandt(Struct, kw_only=True):
    version: Literal[1] = 1
    points: Annotated[list[tuple[_Metres, _Metres, _Shift, _Shift]], Meta(min_length=1)]


def build(name: str, table: Mapping[str, Any], place: str) -> Grid:
    """The grid of a definition. What is wrong with it is refused, beginning with `place`."""
    if table.get("version", VERSION) != VERSION:
        raise UsageError(
            f"{place}: version = {table['version']!r}, but this gnssd reads version {VERSION}"
        )
    if "base" in table:
        plane = _base(checked(table, _Derived, place).base, place)
    else:
        given = checked(table, _Projected, place)
        datum = _datum(given, place)
        projection = _projection(given, datum.ellipsoid, place)
        plane = Grid(name, datum, projection, _area(given, place))
    refinements = plane.refinements
    if "polynomial" in table:
        refinements += (_polynomial(table["polynomial"], f"{place}.polynomial"),)
    if "hausbrandt" in table:
        rows = checked(table["hausbrandt"], _Hausbrandt, f"{place}.hausbrandt").points
        points, residuals = (tuple(complex(*row[i : i + 2]) for row in rows) for i in (0, 2))
        refinements += (HausbrandtCorrection(points, residuals),)
    return Grid(name, plane.datum, plane.projection, plane.area, refinements=refinements)


def _base(name: str, place: str) -> Grid:
    try:
        base = catalog.find(name)
    except UsageError as error:
        raise UsageError(f"{place}: base: {error}") from None
    if not isinstance(base, Grid):
        raise UsageError(f"{place}: base must be one plane, such as 1992 or 2000/7, not '{name}'")
    return base


def _datum(given: _Projected, place: str) -> Datum:
    if given.datum:
        for key in _DATUM_KEYS:
            if getattr(given, key) is not None:
                raise UsageError(f"{place}: give either datum or {key}, not both")
        return WGS84 if given.datum == "wgs84" else KRASOWSKI
    return Datum(_ellipsoid(given, place), _helmert(given, place))


def _ellipsoid(given: _Projected, place: str) -> Ellipsoid:
    match given.ellipsoid, given.a, given.inverse_flattening:
        case None, float(a), float(inverse_flattening):
            return Ellipsoid(a, inverse_flattening)
        case str(name), None, None:
            spelt = _letters_and_digits(name).replace("krassow", "krasow")
            found = [
                known
                for known in ELLIPSOIDS
                if spelt in (_letters_and_digits(known), _letters_and_digits(known.rsplit("-1")[0]))
            ]
            if len(found) == 1:
                return Ellipsoid(*ELLIPSOIDS[found[0]])
            advice = f"use {' or '.join(found)}" if found else suggest(name, ELLIPSOIDS)
            raise UsageError(f"{place}: ellipsoid cannot be '{name}'; {advice}")
    raise UsageError(f"{place}: give one of: datum; ellipsoid; a with inverse_flattening")


def _letters_and_digits(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _helmert(given: _Projected, place: str) -> Helmert:
    if given.shift is None:
        raise UsageError(
            f"{place}: the key 'shift' is missing; give [dx, dy, dz] in metres, to WGS-84"
        )
    if given.rotation is not None and given.convention is None:
        raise UsageError(
            f"{place}: rotation needs a convention, 'position-vector' or 'coordinate-frame'; "
            "their signs are opposite, so see which the source of your figures uses"
        )
    sign = -1 if given.convention == "coordinate-frame" else 1
    x, y, z = given.rotation or (0, 0, 0)
    return Helmert.position_vector(
        given.shift, (sign * x, sign * y, sign * z), given.scale_ppm or 0
    )


def _projection(given: _Projected, ellipsoid: Ellipsoid, place: str) -> Projection:
    lon0, m0, x0, y0 = given.lon0, given.m0, given.false_northing, given.false_easting
    if given.projection == "gauss-kruger":
        return transverse_mercator(ellipsoid, given.lat0 or 0, lon0, m0, x0, y0)
    if given.lat0 is None:
        raise UsageError(
            f"{place}: the key 'lat0' is missing; it is the principal point's latitude"
        )
    return QuasiStereographic(ellipsoid, given.lat0, lon0, m0, x0, y0)


def _area(given: _Projected, place: str) -> Area:
    lat0, lon0 = given.lat0 or 0, given.lon0
    if given.area is None:
        if given.projection == "gauss-kruger":
            return Area(-80, lon0 - 10, 84, lon0 + 10)
        return Area(max(lat0 - 7, -85), lon0 - 10, min(lat0 + 7, 85), lon0 + 10)
    box = checked(given.area, _Box, f"{place}.area")
    if box.south >= box.north or box.west >= box.east:
        raise UsageError(f"{place}.area: south must be less than north, and west less than east")
    if max(lon0 - box.west, box.east - lon0) > _MAX_FROM_MERIDIAN:
        raise UsageError(f"{place}.area: it must lie within {_MAX_FROM_MERIDIAN}° of lon0")
    return Area(box.south, box.west, box.north, box.east)


def _polynomial(table: Mapping[str, Any], place: str) -> LocalPolynomial:
    given = checked(table, _Polynomial, place)
    coefficients = tuple(complex(*pair) for pair in given.coefficients)
    if not 2 <= len(coefficients) <= MAX_DEGREE + 1 or abs(coefficients[1]) < 1e-9:
        raise UsageError(
            f"{place}: coefficients must be 2 to {MAX_DEGREE + 1} pairs, the second not zero"
        )
    outline = convex_hull([complex(*pair) for pair in given.outline])
    if len(outline) < 2:
        raise UsageError(f"{place}: outline needs at least two different points")
    local = LocalPolynomial(
        complex(*given.centre), given.radius, coefficients, given.reach, outline
    )
    if local.bend > MAX_BEND:
        raise UsageError(
            f"{place}: within its reach the scale changes by over {MAX_BEND:.0%}, "
            "as on no real grid; shorten reach, or fit a lower degree"
        )
    return local
