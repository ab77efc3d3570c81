"""The pre-war systems, 2000 by county, and the other names that systems go by."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

from gnssd import Transformer
from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.records import Fix
from gnssd.settings.config import Config
from gnssd.systems.live_grids import LiveGrids
from gnssd.systems.lookup import find_system
from tests.geodesy import oracle
from tests.geodesy.oracle import assert_within

LAT, LON, H = oracle.in_poland(500)


def test_potsdam_is_epsgs_transformation():
    epsg = pyproj.Transformer.from_pipeline("urn:ogc:def:coordinateOperation:EPSG::1777")
    found = Transformer("potsdam", "wgs84").transform(LAT, LON, 0 * H)
    assert_within(found[:2], epsg.transform(LAT, LON), 1e-9)


@pytest.mark.parametrize("zone", range(2, 8))
def test_dhdn_is_gauss_kruger_on_bessel(zone):
    lon = 3 * zone + (LON - 19) / 6
    proj = pyproj.Proj(proj="tmerc", ellps="bessel", lon_0=3 * zone, x_0=zone * 1e6 + 5e5)
    assert_within(
        Transformer("potsdam", "dhdn").transform(LAT, lon)[:2], proj(lon, LAT)[::-1], 1e-4
    )
    assert catalog.find(f"dhdn/{zone}").zone == zone


def test_wig_and_its_datum():
    bessel = pyproj.CRS("+proj=longlat +ellps=bessel +towgs84=569,34,502")
    lon, lat = pyproj.Transformer.from_crs(bessel, 4326, always_xy=True).transform(LON, LAT)
    assert_within(Transformer("borowa-gora", "wgs84").transform(LAT, LON)[:2], (lat, lon), 1e-8)
    rouss = pyproj.Proj("+proj=rouss +ellps=bessel +lat_0=52 +lon_0=22 +k=.9995 +x_0=6e5 +y_0=5e5")
    found = Transformer("borowa-gora", "wig").transform(52.5, 21)[:2]
    assert found == pytest.approx(rouss(21, 52.5)[::-1], abs=0.05)


def test_only_the_rough_datums_carry_a_caution():
    rough = {name for name, system in catalog.BUILT_IN.items() if system.datum.caution}
    assert rough == {"potsdam", "dhdn", "borowa-gora", "wig"}


def test_dhdn_is_live_in_germany():
    fix = Fix(v=1, seq=0, mode=3, quality="gps", flags=[], grids={})
    LiveGrids([catalog.find("dhdn")]).fill(fix, 48.8, 9.2, normal_at(FLOAT, 48.8, 9.2), 300)
    epsg = pyproj.Transformer.from_pipeline("urn:ogc:def:coordinateOperation:EPSG::1777")
    expected = pyproj.Proj(31467)(*epsg.transform(48.8, 9.2, direction="INVERSE")[::-1])
    point = fix.grids["dhdn"]
    assert (point.zone, point.easting, point.northing) == pytest.approx((3, *expected), abs=0.02)


def test_county_zones_agree_with_shapely():
    file = Path(outlines.__file__).parent / "data/zones_2000.geojson"
    lat, lon, _ = oracle.in_poland(3000)
    by_county = Transformer("wgs84", "2000/county")
    zones = np.array(by_county.zone(lat, lon))
    in_poland = False
    for zone in json.loads(file.read_bytes())["features"]:
        inside = shapely.contains_xy(shapely.geometry.shape(zone["geometry"]), lon, lat)
        in_poland |= inside
        assert set(zones[inside]) == {f"2000/{zone['properties']['zone']}"}
    assert [by_county.zone(*point) for point in zip(lat[:200], lon[:200], strict=True)] == [
        *zones[:200]
    ]
    differs = zones != np.array(Transformer("wgs84", "2000").zone(lat, lon))
    assert differs[in_poland].mean() == pytest.approx(0.05, abs=0.015)
    assert catalog.find("PL-2000/county").label == "2000/county"


def test_county_outlines_are_read_only_when_used():
    code = (
        "import gnssd; from gnssd.geodesy.outlines import COUNTIES_2000 as c;"
        "gnssd.Transformer('wgs84', '2000').transform(52, 21); print(c.rings.cache_info().misses)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("PL-2000", "2000"),
        ("PL-2000/21", "2000/7"),
        ("PUWG 1992", "1992"),
        ("układ 1965/4", "1965/4"),
        ("PL-ETRF2000", "wgs84"),
        ("ETRF2000", "wgs84"),
        ("grs80", "wgs84"),
        ("WGS 84", "wgs84"),
        ("EPSG:9701", "wgs84"),
        ("25834", "utm/34"),
        ("PL-UTM/33", "utm/33"),
        ("Borowa Góra", "borowa-gora"),
        ("GUGiK-80", "gugik80"),
        ("dhdn/18", "dhdn/6"),
    ],
)
def test_usual_names(name, label):
    assert catalog.find(name).label == label


@pytest.mark.parametrize("name", ["wig", "dhdn", "potsdam", "PL-2000", "grs80", "25834"])
def test_a_users_definition_wins_over_a_name_added_since(name):
    config = Config(systems={name: {"base": "1965/3"}})
    own = find_system(name, config)
    assert own.projection is catalog.find("1965/3").projection
    assert not catalog.is_built_in(own)
    assert catalog.is_built_in(catalog.find(name))
    assert find_system("EPSG:31467", config) is catalog.find("dhdn/3")
    assert find_system("EPSG:25834", config).label == "utm/34"
