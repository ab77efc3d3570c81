"""Systems in well-known text: version 1 as GDAL and ESRI write it, and version 2."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from gnssd.errors import GnssdError
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import Datum, Helmert
from gnssd.geodesy.ellipsoid import Ellipsoid
from gnssd.geodesy.gauss_kruger import transverse_mercator
from gnssd.geodesy.numeric import RADIAN
from gnssd.geodesy.projections import LambertConic, Mercator, parallel_scale
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Projection
from gnssd.systems.planes import (
    DHDN,
    PULKOVO,
    WEB_MERCATOR,
    WIG_DATUM,
    WORLD,
    MapDatum,
    Plane,
    datum_called,
)

_TOKEN = re.compile(r'"((?:[^"]|"")*)"|(\w+)\s*[\[(]|([\])])|([^\s,\[\]()"]+)')
_PROJECTED = ("PROJCS", "PROJCRS", "PROJECTEDCRS")
_GEOGRAPHIC = ("GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS")
_PARAMETERS = {
    "lat0": r"latitudeof(natural|false)?origin",
    "lon0": r"centralmeridian|longitudeof(natural|false)?origin",
    "m0": r"scalefactor(atnaturalorigin)?",
    "x0": r"falsenorthing|northingatfalseorigin",
    "y0": r"falseeasting|eastingatfalseorigin",
    "lat1": r"standardparallel1|latitudeof1ststandardparallel",
    "lat2": r"standardparallel2|latitudeof2ndstandardparallel",
}
_MISPRINTED_ZONE_1 = 5647000, 4637000  # EPSG:2171; files that have it mean 5467000


class WktError(GnssdError):
    """The text is damaged, or describes a system that is not supported."""


@dataclass
class Node:
    keyword: str
    values: list[str] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)

    def all(self, *keywords: str) -> Iterator["Node"]:
        for child in self.children:
            if child.keyword in keywords:
                yield child
            yield from child.all(*keywords)

    def first(self, *keywords: str) -> "Node":
        return next(self.all(*keywords), Node("", [""]))


def parse(text: str) -> Node | None:
    """The horizontal system in `text`, or None for a local one, which says nothing."""
    stack = [root := Node("")]
    for match in _TOKEN.finditer(text):
        quoted, keyword, closing, bare = match.groups()
        if keyword:
            stack[-1].children.append(node := Node(keyword.upper()))
            stack.append(node)
        elif closing:
            stack.pop()
        else:
            stack[-1].values.append(bare or quoted)
        if not 0 < len(stack) < 30:
            break
    system = next(root.all(*_PROJECTED, *_GEOGRAPHIC), None)
    if len(stack) != 1 or not (system or root.first("LOCAL_CS", "ENGCRS").keyword):
        raise WktError("the description of its system is damaged")
    return system


def our_name(system: Node) -> str | None:
    """Its EPSG code as a name, if that stands for a built-in system."""
    for child in system.children:
        if child.keyword in ("AUTHORITY", "ID") and len(child.values) > 1:
            authority, code = child.values[:2]
            if authority.upper() == "EPSG" and code.isdecimal():
                return f"EPSG:{int(code)}" if int(code) in catalog.EPSG else None
    return None


def plane_of(system: Node, choose_datum: Callable[[str, MapDatum | None], MapDatum]) -> Plane:
    """The plane from its parameters. `choose_datum` gets the datum's name, and it if known."""
    try:
        _check_units(system)
        method = _plain(system.first("PROJECTION", "METHOD").values[0])
        if re.search(
            "pseudomercator|webmercator|auxiliarysphere", _plain(system.values[0]) + method
        ):
            return WEB_MERCATOR
        name = system.first("DATUM", "ENSEMBLE").values[0]
        datum = choose_datum(name, datum_called(name) or _unnamed_datum(system, name, method))
        return _plane(system, method, datum)
    except (ValueError, IndexError, ArithmeticError):
        raise WktError("the description of its system is damaged") from None


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _check_units(system: Node) -> None:
    if float([*system.first("PRIMEM").values, "0", "0"][1]):
        raise WktError("its longitudes are not counted from Greenwich")
    for unit in system.all("UNIT", "LENGTHUNIT", "ANGLEUNIT"):
        if not any(math.isclose(float(unit.values[1]), size, rel_tol=1e-6) for size in (1, RADIAN)):
            raise WktError(f"its unit '{unit.values[0]}' is not supported")


def _unnamed_datum(system: Node, name: str, method: str) -> MapDatum | None:
    """The datum that a Polish grid's own parameters imply, or that the text gives the shift of."""
    a, inverse_flattening = map(float, system.first("SPHEROID", "ELLIPSOID").values[1:3])
    if re.search("unknown|unnamed|unspecified|notspecified|kras|grs|bessel", _plain(name)):
        # Bessel's ellipsoid served many datums, so there a stated shift is believed.
        pre_war = () if system.first("TOWGS84").keyword else (DHDN, WIG_DATUM)
        for datum in (PULKOVO, WORLD, *pre_war):
            if a == datum.in_poland.ellipsoid.a and _plane(system, method, datum).grid:
                return datum
    if not (shift := system.first("TOWGS84")).keyword:
        return None
    x, y, z, rx, ry, rz, ppm = [*map(float, shift.values), 0, 0, 0, 0][:7]
    helmert = Helmert.position_vector((x, y, z), (rx, ry, rz), ppm)
    return MapDatum(name, Datum(Ellipsoid(a, inverse_flattening or math.inf), helmert))


def _plane(system: Node, method: str, datum: MapDatum) -> Plane:
    if system.keyword in _GEOGRAPHIC:
        return Plane.degrees(datum)
    given = {
        key: float(parameter.values[1])
        for parameter in system.all("PARAMETER")
        for key, pattern in _PARAMETERS.items()
        if re.fullmatch(pattern, _plain(parameter.values[0]))
    }
    lat0, lon0, x0, y0 = (given.get(key, 0) for key in ("lat0", "lon0", "x0", "y0"))
    m0, lat1 = given.get("m0", 1), given.get("lat1", lat0)
    ellipsoid = datum.in_poland.ellipsoid
    projection: Projection
    if method in ("transversemercator", "gausskruger"):
        projection = transverse_mercator(ellipsoid, lat0, lon0, m0, x0, y0)
    elif method in ("obliquestereographic", "doublestereographic", "roussilhestereographic"):
        x0 = 5467000 if (x0, y0) == _MISPRINTED_ZONE_1 else x0
        projection = QuasiStereographic(ellipsoid, lat0, lon0, m0, x0, y0)
    elif re.fullmatch(r"mercator([12]sp|variant[ab])?", method):
        m0 *= parallel_scale(ellipsoid, lat1)
        projection = Mercator(ellipsoid, lon0, m0, x0, y0)
    elif re.fullmatch(r"lambert(conformalconic|conicconformal)([12]sp)?", method):
        parallels = lat1, given.get("lat2", lat1)
        projection = LambertConic(ellipsoid, lat0, lon0, m0, x0, y0, parallels)
    else:
        named = system.first("PROJECTION", "METHOD").values[0]
        raise WktError(f"its projection '{named}' is not supported")
    return Plane.described(datum, projection)
