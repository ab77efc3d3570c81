"""The built-in systems, and finding one by name.

Source of the constants: Kadaj (2000), part 2, Tables 4 and 5.
"""

from collections.abc import Iterator, Mapping
from functools import cache, partial

from gnssd.errors import UsageError, suggest
from gnssd.geodesy import outlines
from gnssd.geodesy.datum import KRASOWSKI, WGS84, Datum
from gnssd.geodesy.ellipsoid import GRS80, KRASOWSKI_ELLIPSOID, WGS84_ELLIPSOID
from gnssd.geodesy.empirical import EmpiricalCorrection
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Area, Frame, Grid, Projection, System, Zoned
from gnssd.geodesy.zones import Belts, key_of_1965, utm_key_at

POLAND = Area(south=48, west=13, north=56, east=25)


def _dms(degrees: int, minutes: int, seconds: int = 0) -> float:
    return degrees + minutes / 60 + seconds / 3600


_roussilhe = partial(QuasiStereographic, KRASOWSKI_ELLIPSOID)
_PROJECTIONS_1965: dict[int, Projection] = {
    1: _roussilhe(_dms(50, 37, 30), _dms(21, 5, 0), 0.9998, 5467000, 4637000),
    2: _roussilhe(_dms(53, 0, 7), _dms(21, 30, 10), 0.9998, 5806000, 4603000),
    3: _roussilhe(_dms(53, 35, 0), _dms(17, 0, 30), 0.9998, 5999000, 3501000),
    4: _roussilhe(_dms(51, 40, 15), _dms(16, 40, 20), 0.9998, 5627000, 3703000),
    5: GaussKruger(KRASOWSKI_ELLIPSOID, _dms(18, 57, 30), 0.999983, -4700000, 237000),
}
_GUGIK80 = _roussilhe(_dms(52, 10), _dms(19, 10), 0.9997142857, 500000, 500000)
_BELTS = {
    "1942": Belts(3, 5, width=6),
    "1942-3": Belts(5, 8, width=3),
    "2000": Belts(5, 8, width=3),
}


def _in_belts(name: str, datum: Datum, m0: float) -> Zoned:
    belts = _BELTS[name]
    zones = {}
    for zone in range(belts.first, belts.last + 1):
        projection = GaussKruger(datum.ellipsoid, belts.meridian(zone), m0, y0=zone * 1e6 + 500000)
        zones[zone] = Grid(name, datum, projection, POLAND, zone)
    return Zoned(name, datum, zones, belts.key_at, belts.key_of, border_datum=datum)


def _1965(name: str, empirical: bool) -> Zoned:
    zones = {}
    for zone, projection in _PROJECTIONS_1965.items():
        refinements = (EmpiricalCorrection(zone, projection),) if empirical else ()
        zones[zone] = Grid(name, KRASOWSKI, projection, POLAND, zone, refinements=refinements)
    return Zoned(name, KRASOWSKI, zones, outlines.zone_at, partial(key_of_1965, zones))


@cache
def _utm_zone(key: int) -> Grid:
    if not 1 <= abs(key) <= 60:
        raise KeyError(key)
    meridian = 6 * abs(key) - 183
    projection = GaussKruger(WGS84_ELLIPSOID, meridian, 0.9996, 1e7 if key < 0 else 0, 500000)
    area = Area(-80, meridian - 20, 84, meridian + 20)
    return Grid("utm", WGS84, projection, area, abs(key), "S" if key < 0 else "N")


class _UtmZones(Mapping[int, Grid]):
    """All 120, each made when first used."""

    def __getitem__(self, key: int) -> Grid:
        return _utm_zone(key)

    def __iter__(self) -> Iterator[int]:
        return (sign * zone for sign in (1, -1) for zone in range(1, 61))

    def __len__(self) -> int:
        return 120


UTM = Zoned("utm", WGS84, _UtmZones(), utm_key_at, key_of=None)

BUILT_IN: dict[str, System] = {
    system.name: system
    for system in (
        Frame("wgs84", "geographic", WGS84),
        Frame("krasowski", "geographic", KRASOWSKI),
        Frame("wgs84-xyz", "geocentric", WGS84),
        Frame("krasowski-xyz", "geocentric", KRASOWSKI),
        _in_belts("1942", KRASOWSKI, m0=1),
        _in_belts("1942-3", KRASOWSKI, m0=1),
        _1965("1965", empirical=False),
        _1965("1965-emp", empirical=True),
        Grid("gugik80", KRASOWSKI, _GUGIK80, POLAND),
        Grid("1992", WGS84, GaussKruger(GRS80, 19, 0.9993, -5300000, 500000), POLAND),
        _in_belts("2000", WGS84, m0=0.999923),
        UTM,
        Frame("mgrs", "mgrs", WGS84),
    )
}

EPSG = {
    **dict.fromkeys((4326, 4979, 4258, 4937, 9702), "wgs84"),
    **dict.fromkeys((4978, 4936), "wgs84-xyz"),
    4179: "krasowski",
    **{3333 + step: f"1942/{3 + step}" for step in range(3)},
    **{28403 + step: f"1942/{3 + step}" for step in range(3)},
    **{3329 + step: f"1942-3/{5 + step}" for step in range(4)},
    3120: "1965/1",
    2171: "1965/1",  # withdrawn for a misprinted northing; files that name it mean 3120
    **{2172 + step: f"1965/{2 + step}" for step in range(4)},
    3328: "gugik80",
    2180: "1992",
    **{2176 + step: f"2000/{5 + step}" for step in range(4)},
    **{32600 + zone: f"utm/{zone}" for zone in range(1, 61)},
    **{32700 + zone: f"utm/{zone}s" for zone in range(1, 61)},
}


def find(name: str, own: Mapping[str, System] | None = None) -> System:
    """The system called `name`, `name/zone` or `EPSG:code`, among the built-in and `own` ones."""
    known = {**BUILT_IN, **(own or {})}
    spelt = name.strip().lower()
    code = spelt.removeprefix("epsg:")
    if spelt not in known and code.isdecimal() and int(code) in EPSG:
        spelt = EPSG[int(code)]
    bare, slash, zone = spelt.partition("/")
    if bare not in known:
        raise UsageError(f"unknown system '{name}'; {suggest(bare, known)}")
    system = known[bare]
    if not slash:
        return system
    if not isinstance(system, Zoned):
        raise UsageError(f"unknown system '{name}': {bare} has no zones")
    spellings = _zone_spellings(system)
    if zone not in spellings:
        last = max(system.zones)
        first = min(key for key in system.zones if key > 0)
        raise UsageError(f"unknown zone in '{name}': {bare} has zones {first} to {last}")
    return system.zones[spellings[zone]]


def _zone_spellings(system: Zoned) -> dict[str, int]:
    spellings = {str(key) if key > 0 else f"{-key}s": key for key in system.zones}
    if system.name in _BELTS:
        spellings |= {str(_BELTS[system.name].meridian(key)): key for key in system.zones}
    if system.name == "utm":
        spellings |= {f"{key}n": key for key in system.zones if key > 0}
    return spellings
