"""`gnssd proj`, judged by what PROJ and GDAL make of its strings and grids."""

import subprocess
from itertools import product

import numpy as np
import pyproj
import pytest
from click.testing import CliRunner

from gnssd.cli.proj import command
from gnssd.errors import UsageError
from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Zoned
from gnssd.settings.config import Config
from gnssd.systems.lookup import find_system
from tests.geodesy import oracle
from tests.support import tool

OWN = """[systems.own]
ellipsoid = "international-1924"
shift = [-87, 98, -121]
rotation = [0.3, -0.9, 1.4]
convention = "coordinate-frame"
scale_ppm = -2.5
projection = "gauss-kruger"
lat0 = 51
lon0 = 19.5
false_northing = -1000
false_easting = 2000
"""
FITTED = """[systems.town]
base = "2000/7"
[systems.town.polynomial]
centre = [5788000, 7500000]
radius = 1000
reach = 5000
coefficients = [[0, 0], [1000, 1]]
outline = [[0, 0], [900, 0], [0, 900]]
"""


def proj(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def by_pyproj(source, target, *coordinates):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.array(transformer.transform(*coordinates))


def by_gdal(source, target, x, y):
    lines = "".join(f"{a:.11f} {b:.11f}\n" for a, b in zip(x, y, strict=True))
    command = [tool("gdaltransform"), "-s_srs", source, "-t_srs", target, "-output_xy"]
    done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    return np.loadtxt(done.stdout.replace("transformation failed.", "nan nan").splitlines()).T


def by_gnssd(source, target, a, b):
    with np.errstate(all="ignore"):
        return Route(source, target).run(ARRAY, a, b, np.full(len(a), source.datum.sea_level))[:2]


@pytest.mark.parametrize("zone", range(1, 6))
def test_proj_and_gdal_are_within_2_mm_wherever_gnssd_answers(zone, tmp_path):
    system, ring = catalog.find(f"1965-emp/{zone}"), np.array(outlines.rings()[zone])
    box = ring.min(axis=0) - 0.3, ring.max(axis=0) + 0.3
    lat, lon = np.random.default_rng(zone).uniform(*box, (6000, 2)).T
    north, east = by_gnssd(catalog.LAT_LON, system, lat, lon)
    back = by_gnssd(system, catalog.LAT_LON, north, east)
    holds = np.isfinite(north + back[0])
    steps = [(up / 50, right / 30) for up in (-1, 0, 1) for right in (-1, 0, 1)]  # over 2 km
    is_far = ~np.any([outlines.is_near(ARRAY, zone, lat + a, lon + b) for a, b in steps], axis=0)
    assert min(holds.sum(), is_far.sum()) > 1500

    grids = (tmp_path / f"strefa ż {zone}.{suffix}" for suffix in ("tif", "gsb"))
    strings = [proj(system.label, "-o", grid).stdout.strip() for grid in grids]
    for string, transform in product(strings, (by_pyproj, by_gdal)):
        x, y = transform("EPSG:4326", string, lon, lat)
        oracle.assert_within(np.hypot(x - east, y - north)[holds], 0, 0.002)
        assert not np.isfinite(x[is_far]).any()
        found = transform(string, "EPSG:4326", east[holds], north[holds])[::-1]
        oracle.assert_same_place(tuple(found), [axis[holds] for axis in back], 0.002)


@pytest.mark.parametrize("name", oracle.GRIDS)
def test_a_string_is_exact_or_says_how_far_it_is_off(name):
    done, (lat, lon, _) = proj(name), oracle.in_poland()
    if name.startswith("1965"):
        inside = outlines.is_near(ARRAY, int(name[-1]), lat, lon)
        lat, lon = lat[inside], lon[inside]
    x, y = by_pyproj("EPSG:4326", done.stdout, lon, lat)
    north, east, _ = oracle.grid(name, lat, lon, np.zeros(len(lat)))
    miss = np.hypot(x - east, y - north).max()
    if name in oracle.STEREOGRAPHIC:
        stated = float(done.stderr.split("up to ")[1].split()[0])
        assert stated / 3 < miss < stated + 0.0002
    else:
        assert miss < 0.0002 and "warning" not in done.stderr


def test_every_other_system_is_where_gnssd_has_it(tmp_path):
    (own := tmp_path / "own.toml").write_text(OWN)
    for name in ("wgs84", "krasowski", "potsdam", "borowa-gora", "dhdn/6", "utm/34s", own):
        system = find_system(str(name), Config())
        a, b, *_ = Route(catalog.LAT_LON, system).run(FLOAT, 52.1, 19.4, 0.0)
        expected = Route(system, catalog.LAT_LON).run(FLOAT, a, b, 0.0)[:2]
        lon, lat = by_pyproj(proj(name).stdout, "EPSG:4326", b, a)
        oracle.assert_same_place((lat, lon), expected, 0.0002)
    found = by_pyproj("EPSG:4979", proj("wgs84-xyz").stdout, 19.4, 52.1, 100)
    oracle.assert_within(found, oracle.geocentric(52.1, 19.4, 100), 0.0002)


def test_a_rough_datum_is_not_passed_off_as_exact():
    assert "up to 250 m off" in proj("wig").stderr


@pytest.mark.parametrize("name", [n for n, s in catalog.BUILT_IN.items() if isinstance(s, Zoned)])
def test_a_system_with_zones_needs_one(name):
    with pytest.raises(UsageError, match=f"zone changes from place to place; try {name}/"):
        proj(name)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["mgrs"], "is text and not coordinates"),
        (["krasowski-xyz"], "would drop the datum's shift"),
        (["town.toml"], "cannot express town, which is fitted to control points"),
        (["town.toml", "-o", "town.tif"], "fitted to control points"),
        (["1965-emp/4"], "needs a grid; name a .tif or a .gsb"),
        (["1965-emp/4", "-o", "grid.txt"], "needs a grid"),
        (["1965-emp/4", "-o", "a,b.tif"], "has a comma"),
        (["1992", "-o", "grid.tif"], "only 1965-emp has a grid"),
    ],
)
def test_a_refusal_gives_its_reason_and_writes_nothing(arguments, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.toml").write_text(FITTED)
    with pytest.raises(UsageError, match=reason):
        proj(*arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["town.toml"]
