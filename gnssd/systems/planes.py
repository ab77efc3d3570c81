"""The plane that a scan is drawn in, and the datums that map files name."""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.datum import BOROWA_GORA, KRASOWSKI, POTSDAM, WGS84, Datum, Helmert
from gnssd.geodesy.ellipsoid import KRASOWSKI_ELLIPSOID, degrees_of, normal_at
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.geodesy.numeric import Pair, Real
from gnssd.geodesy.projections import SPHERE, Degrees, LambertConic, Mercator
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Area, Grid, Projection, Refinement, System, Zoned

_KINDS = {QuasiStereographic: "stereographic", Mercator: "Mercator", LambertConic: "Lambert"}
_SOVIET_BELTS = "1942", "1942-3"
_WITH_ZONE_DIGIT = *_SOVIET_BELTS, "2000", "dhdn"


class MapDatum(NamedTuple):
    name: str
    in_poland: Datum
    abroad: Datum | None = None  # where it differs


def _soviet(name: str, *shift: float) -> MapDatum:
    x, y, z = shift
    return MapDatum(name, KRASOWSKI, Datum(KRASOWSKI_ELLIPSOID, Helmert.position_vector((x, y, z))))


# The shifts abroad are OziExplorer's. In Poland they would be 1-13 m off the national datum.
PULKOVO = _soviet("Pulkovo 1942", 28, -130, -95)
WORLD = MapDatum("WGS 84", WGS84)
DHDN = MapDatum("Potsdam", POTSDAM)
WIG_DATUM = MapDatum("Borowa Góra", BOROWA_GORA)
_FRAMES = {WORLD: "wgs84", PULKOVO: "krasowski", DHDN: "potsdam", WIG_DATUM: "borowa-gora"}
_DATUMS = (
    (r"pulkovo(19)?42(1|2|58|adj1958)?|kras+o[vw]sk[iy]", PULKOVO),
    (r"s42", _soviet("S-42", 28, -121, -77)),
    (r"(wgs|worldgeodeticsystem)(19)?84(ensemble)?", WORLD),
    (r"(etr[sf]|euref|europeanterrestrialreference(system|frame))\d+(pl|poland|ensemble)?", WORLD),
    (r"(potsdam|rauenberg|dhdn|deutsches(haupt)?dreiecksnetz)+(datum)?(19\d\d|83)?|rd83", DHDN),
    (r"borowag.?ra(19\d\d)?|wig", WIG_DATUM),
)


def datum_called(name: str) -> MapDatum | None:
    """A datum by the name that OziExplorer, EPSG or ESRI gives it."""
    spelt = re.sub(r"^d_|[^a-z0-9]", "", name.strip().lower())
    return next((datum for pattern, datum in _DATUMS if re.fullmatch(pattern, spelt)), None)


def map_datum(datum: Datum, name: str) -> MapDatum:
    return next((known for known in _FRAMES if known.in_poland is datum), MapDatum(name, datum))


@dataclass(frozen=True, eq=False)
class Plane:
    """Unlike a Grid it refuses no point: a sheet's margins may reach past a system's area."""

    label: str
    datum: MapDatum
    projection: Projection
    refinements: tuple[Refinement, ...] = ()
    grid: Grid | None = None  # the named grid that it is

    @classmethod
    def of(cls, grid: Grid) -> Self:
        datum = map_datum(grid.datum, grid.name)
        return cls(grid.label, datum, grid.projection, grid.refinements, grid)

    @classmethod
    def degrees(cls, datum: MapDatum) -> Self:
        label = _FRAMES.get(datum, f"degrees on {datum.name}")
        return cls(label, datum, Degrees(datum.in_poland.ellipsoid))

    @classmethod
    def described(cls, datum: MapDatum, projection: Projection, kind: str = "") -> Self:
        """A plane given by its parameters, under our name for it if it has one."""
        with np.errstate(all="ignore"):
            probes = np.array(projection.forward(ARRAY, _PROBES))
        for with_digit in (True, False):
            for grid, expected in _known_grids():
                digit = 0 if with_digit else (grid.zone or 0) * 1e6
                is_alike = np.all(abs(probes + np.array([[0], [digit]]) - expected) < 1)
                if is_alike and grid.datum is datum.in_poland:
                    return cls(grid.label, datum, projection, grid=grid)
        return cls(f"{kind or _kind_of(projection)} on {datum.name}", datum, projection)

    @property
    def is_degrees(self) -> bool:
        return isinstance(self.projection, Degrees)

    @property
    def area(self) -> Area | None:
        """Where a sheet in this plane can lie. The belts of 1942 run on beyond Poland."""
        is_belt = self.grid and self.grid.name in _SOVIET_BELTS
        if is_belt and isinstance(self.projection, GaussKruger):
            return Area(38, self.projection.lon0 - 10, 84, self.projection.lon0 + 10)
        return self.grid.area if self.grid else None

    @property
    def is_polish(self) -> bool:
        return self.grid is not None and self.grid.area is catalog.POLAND

    def abroad(self) -> "Plane":
        """The same plane, for a sheet outside Poland."""
        if self.datum.abroad is None:
            return self
        return replace(self, datum=MapDatum(self.datum.name, self.datum.abroad))

    @np.errstate(all="ignore")
    def to_wgs84(self, northing: Real, easting: Real) -> Pair:
        """Latitudes and longitudes, NaN where there is no such place. Takes arrays only."""
        for refinement in reversed(self.refinements):
            northing, easting = refinement.inverse(ARRAY, northing, easting)
        datum = self.datum.in_poland
        normal = self.projection.inverse(ARRAY, northing, easting)
        return degrees_of(ARRAY, datum.shift(ARRAY, normal, datum.sea_level, WGS84)[0])

    @np.errstate(all="ignore")
    def from_wgs84(self, lat: Real, lon: Real) -> Pair:
        normal = normal_at(ARRAY, lat, lon)
        normal, _ = WGS84.shift(ARRAY, normal, WGS84.sea_level, self.datum.in_poland)
        plane = self.projection.forward(ARRAY, normal)
        for refinement in self.refinements:
            plane = refinement.forward(ARRAY, *plane)
        return plane


def _kind_of(projection: Projection) -> str:
    if isinstance(projection, GaussKruger):
        return f"Gauss-Krüger {projection.lon0:g}°"
    return _KINDS[type(projection)]


WEB_MERCATOR = Plane("EPSG:3857", WORLD, Mercator(SPHERE))

_PROBES = normal_at(ARRAY, np.array([50.0, 52.0, 54.0]), np.array([16.0, 23.0, 19.0]))


@cache
def polish_grids() -> list[Grid]:
    """The built-in planes that a post-war map of Poland may be in."""
    return _grids("1942", "1942-3", "1965", "gugik80", "1992", "2000", "utm/33", "utm/34", "utm/35")


def _grids(*names: str) -> list[Grid]:
    grids: list[System] = []
    for name in names:
        system = catalog.find(name)
        grids += list(system.zones.values()) if isinstance(system, Zoned) else [system]
    return [grid for grid in grids if isinstance(grid, Grid)]


@cache
def _known_grids() -> list[tuple[Grid, NDArray[np.float64]]]:
    grids = polish_grids() + _grids("dhdn", "wig")
    return [(grid, np.array(grid.projection.forward(ARRAY, _PROBES))) for grid in grids]


def with_zone_digit(system: System | None, east: float) -> float:
    """Sheets often print an easting without the zone digit, which a named zone supplies."""
    if isinstance(system, Grid) and system.name in _WITH_ZONE_DIGIT and 0 < east < 1e6:
        return east + (system.zone or 0) * 1e6
    return east
