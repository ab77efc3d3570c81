"""The built-in systems, and finding one by name.

Source of the constants: Kadaj (2000), part 2, Tables 4 and 5; for `dhdn`, EPSG.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache, partial

from gnssd.errors import UsageError, suggest
from gnssd.geodesy import outlines
from gnssd.geodesy.datum import BOROWA_GORA, KRASOWSKI, POTSDAM, WGS84, Datum
from gnssd.geodesy.ellipsoid import GRS80, KRASOWSKI_ELLIPSOID, WGS84_ELLIPSOID
from gnssd.geodesy.empirical import EmpiricalCorrection
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Area, Frame, Grid, Projection, System, Zoned
from gnssd.geodesy.zones import Belts, ZonedByCounty, key_of_1965, utm_key_at

POLAND = Area(south=48, west=13, north=56, east=25)
PREWAR_GERMANY = Area(south=47, west=5, north=57, east=25)
PREWAR_POLAND = Area(south=47, west=12, north=57, east=30)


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
_WIG = QuasiStereographic(BOROWA_GORA.ellipsoid, 52, 22, 0.9995, 500000, 600000)
_BELTS = {
    "1942": Belts(3, 5, width=6),
    "1942-3": Belts(5, 8, width=3),
    "2000": Belts(5, 8, width=3),
    "dhdn": Belts(2, 7, width=3, first_meridian=6, overrun_m=200_000),
}


def _in_belts(name: str, datum: Datum, m0: float, area: Area = POLAND) -> Zoned:
    belts = _BELTS[name]
    zones = {}
    for zone in range(belts.first, belts.last + 1):
        projection = GaussKruger(datum.ellipsoid, belts.meridian(zone), m0, y0=zone * 1e6 + 500000)
        zones[zone] = Grid(name, datum, projection, area, zone)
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


LAT_LON = Frame("wgs84", "geographic", WGS84)
UTM = Zoned("utm", WGS84, _UtmZones(), utm_key_at, key_of=None)
_2000 = _in_belts("2000", WGS84, m0=0.999923)
BY_COUNTY = ZonedByCounty("2000", WGS84, _2000.zones, outlines.COUNTIES_2000.zone_at, _2000.key_of)

BUILT_IN: dict[str, System] = {
    system.name: system
    for system in (
        LAT_LON,
        Frame("krasowski", "geographic", KRASOWSKI),
        Frame("wgs84-xyz", "geocentric", WGS84),
        Frame("krasowski-xyz", "geocentric", KRASOWSKI),
        _in_belts("1942", KRASOWSKI, m0=1),
        _in_belts("1942-3", KRASOWSKI, m0=1),
        _1965("1965", empirical=False),
        _1965("1965-emp", empirical=True),
        Grid("gugik80", KRASOWSKI, _GUGIK80, POLAND),
        Grid("1992", WGS84, GaussKruger(GRS80, 19, 0.9993, -5300000, 500000), POLAND),
        _2000,
        UTM,
        Frame("mgrs", "mgrs", WGS84),
        Frame("potsdam", "geographic", POTSDAM),
        _in_belts("dhdn", POTSDAM, m0=1, area=PREWAR_GERMANY),
        Frame("borowa-gora", "geographic", BOROWA_GORA),
        Grid("wig", BOROWA_GORA, _WIG, PREWAR_POLAND),
    )
}

EPSG = {
    **dict.fromkeys((4326, 4979, 4258, 4937, 9701, 9702, 9067, 7931), "wgs84"),
    **dict.fromkeys((4978, 4936, 9700, 7930), "wgs84-xyz"),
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
    4314: "potsdam",
    **{31466 + step: f"dhdn/{2 + step}" for step in range(4)},
    **{5676 + step: f"dhdn/{2 + step}" for step in range(4)},
    # ETRS89 / UTM. Its ellipsoid, GRS-80, moves a point by 0.1 mm.
    **{25800 + zone: f"utm/{zone}" for zone in range(28, 38)},
    **{3012 + zone: f"utm/{zone}" for zone in range(28, 38)},
    **{32600 + zone: f"utm/{zone}" for zone in range(1, 61)},
    **{32700 + zone: f"utm/{zone}s" for zone in range(1, 61)},
}


# Other names in common use, without their punctuation. "PL", "PUWG" or "układ" may come first.
_ALIASES = {
    **{name.replace("-", ""): name for name in BUILT_IN},
    **dict.fromkeys(("etrf2000", "etrf2000pl", "etrf89", "etrs89", "euref89", "grs80"), "wgs84"),
    **dict.fromkeys(("pulkovo", "pulkovo1942", "pulkowo", "pulkowo1942"), "krasowski"),
    **dict.fromkeys(("krassowski", "krasovsky", "krassovsky"), "krasowski"),
    "rauenberg": "potsdam",
    "ecef": "wgs84-xyz",
    "cs92": "1992",
    "cs2000": "2000",
}
_ALIAS_PREFIX = re.compile("^(?:pl|puwg|uklad)")
_WITHOUT_ACCENTS = str.maketrans("łó", "lo")


def find(name: str, own: Mapping[str, System] | None = None) -> System:
    """The system called `name`, `name/zone` or `EPSG:code`. The user's `own` names come first."""
    known = {**BUILT_IN, **(own or {})}
    spelt = name.strip().lower()
    code = spelt.removeprefix("epsg:").strip()
    if spelt not in known and code.isdecimal() and int(code) in EPSG:
        return find(EPSG[int(code)])
    bare, slash, zone = (part.strip() for part in spelt.partition("/"))
    system = known.get(bare) or _by_alias(bare)
    if system is None:
        raise UsageError(f"unknown system '{name}'; {suggest(bare, known)}")
    if not slash:
        return system
    if not isinstance(system, Zoned):
        raise UsageError(f"unknown system '{name}': {bare} has no zones")
    if system.name == "2000" and zone in ("county", "powiat"):
        return BY_COUNTY
    spellings = _zone_spellings(system)
    if zone not in spellings:
        last = max(system.zones)
        first = min(key for key in system.zones if key > 0)
        raise UsageError(f"unknown zone in '{name}': {bare} has zones {first} to {last}")
    return system.zones[spellings[zone]]


def is_built_in(system: System) -> bool:
    """False also for a system of the user's that has a built-in name, such as their own `wig`."""
    # Users cannot define zones.
    has_zones = isinstance(system, Zoned) or (isinstance(system, Grid) and system.zone is not None)
    return has_zones or system is BUILT_IN.get(system.name)


def _by_alias(name: str) -> System | None:
    plain = re.sub(r"[\s_-]", "", name.translate(_WITHOUT_ACCENTS))
    return BUILT_IN.get(_ALIASES.get(_ALIAS_PREFIX.sub("", plain), ""))


def _zone_spellings(system: Zoned) -> dict[str, int]:
    spellings = {str(key) if key > 0 else f"{-key}s": key for key in system.zones}
    if belts := _BELTS.get(system.name):
        # The number wins where it is also a meridian: dhdn/6 is zone 6, not the zone of 6° E.
        spellings = {str(belts.meridian(key)): key for key in system.zones} | spellings
    if system.name == "utm":
        spellings |= {f"{key}n": key for key in system.zones if key > 0}
    return spellings
