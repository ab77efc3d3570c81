"""Every system against PROJ's primitives, both ways, and the points that must be refused."""

import math

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnssd import CoordinateError, Transformer, UsageError
from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY, BLOCK
from tests.geodesy import oracle
from tests.geodesy.oracle import assert_same_place, assert_within

POINTS = oracle.in_poland()
NUMERIC = [name for name in catalog.BUILT_IN if name != "mgrs"]
SOURCES = [name.replace("utm", "utm/34") for name in NUMERIC]


@pytest.mark.parametrize("name", oracle.GRIDS)
def test_grids_agree_with_the_oracle_both_ways(name):
    expected = oracle.grid(name, *POINTS)
    assert_within(Transformer("wgs84", name).transform(*POINTS), expected, 1e-5)
    assert_same_place(Transformer(name, "wgs84").transform(*expected), POINTS, 1e-5)


def test_from_grid_to_grid():
    found = Transformer("1965/3", "2000/6").transform(*oracle.grid("1965/3", *POINTS))
    assert_within(found, oracle.grid("2000/6", *POINTS), 1e-5)


def test_geocentric_frames_worldwide():
    lat, lon = oracle.worldwide(2000)
    lat[:2] = 90, -90
    point = lat, lon, np.linspace(-11_000, 20_000, 2000)
    xyz = oracle.geocentric(*point)
    shifted = oracle.C @ xyz + oracle.T
    assert_within(Transformer("wgs84", "wgs84-xyz").transform(*point), xyz, 1e-6)
    assert_within(Transformer("wgs84-xyz", "krasowski-xyz").transform(*xyz), shifted, 1e-6)
    assert_same_place(Transformer("krasowski-xyz", "wgs84").transform(*shifted), point, 1e-5)


@pytest.mark.parametrize("name", [name for name in NUMERIC if name not in ("utm", "1965-emp")])
def test_round_trips_with_a_zone_for_each_point(name):
    there = Transformer("wgs84", name).transform(*POINTS)
    back = np.array(Transformer(name, "wgs84", errors="nan").transform(*there))
    told = ~np.isnan(back[0])
    assert told.mean() > 0.95 if name == "1965" else told.all()  # zones 1 and 2 can look alike
    assert_same_place(back[:, told], np.array(POINTS)[:, told])


@pytest.mark.parametrize("zone", sorted(outlines.rings()))
def test_round_trips_through_the_corrections(zone):
    points = np.array(oracle.in_poland(20_000))
    points = points[:, outlines.is_near(ARRAY, zone, *oracle.krasowski(*points)[:2])]
    there = Transformer("wgs84", f"1965-emp/{zone}").transform(*points)
    assert_same_place(Transformer(f"1965-emp/{zone}", "wgs84").transform(*there), points, 0.002)


@pytest.mark.parametrize("name", NUMERIC)
def test_floats_and_arrays_give_the_same(name):
    lat, lon, h = (values[:150] for values in POINTS)
    points = np.array([lat + (lat - 52) * 0.1, lon, h])  # some fall outside
    there = Transformer("wgs84", name, errors="nan")
    back = Transformer(name.replace("utm", "utm/34"), "krasowski", errors="nan")
    for transformer in (there, back):
        singly = np.transpose([transformer.transform(*point) for point in points.T.tolist()])
        points = np.array(transformer.transform(*points))
        assert np.isfinite(points).mean() > 0.3
        np.testing.assert_allclose(points, singly, rtol=1e-14, atol=2e-8)


def test_arrays_of_several_blocks():
    points = oracle.in_poland(2 * BLOCK + 1)
    found = Transformer("wgs84", "1965/1").transform(*points)
    assert_within(found, oracle.grid("1965/1", *points), 1e-5)


def test_utm_worldwide():
    lat, lon = oracle.worldwide(3000, -80, 84)
    utm = Transformer("wgs84", "utm")
    plane, zones = np.array(utm.transform(lat, lon)[:2]), utm.zone(lat, lon)
    assert len(set(zones)) == 120
    for name in set(zones):
        own = zones == name
        proj = pyproj.Proj(proj="utm", ellps="WGS84", zone=name[4:].strip("s"), south="s" in name)
        expected = proj(lon[own], lat[own])[::-1]
        assert_within(plane[:, own], expected, 1e-5)
        assert_same_place(Transformer(name, "wgs84").transform(*expected), (lat[own], lon[own]))
        factors = proj.get_factors(lon[own], lat[own])
        expected = factors.meridional_scale, factors.meridian_convergence
        assert_within(utm.factors(lat[own], lon[own]), expected, 1e-7)


def test_utm_at_the_edge_of_its_area():
    lat = np.linspace(-80, 84, 83)
    expected = pyproj.Proj(proj="utm", zone=34, ellps="WGS84")(lat * 0 + 41, lat)[::-1]
    assert_within(Transformer("wgs84", "utm/34").transform(lat, 41)[:2], expected, 1e-5)


@pytest.mark.parametrize(
    ("lat", "lon", "zone"),
    [
        (52, 18, "34"),
        (52, 17.999999999, "33"),
        (0, 0, "31"),
        (-1e-9, -1e-9, "30s"),
        (10, 180, "1"),
        (10, -180, "1"),
        (10, 179.9, "60"),
        (10, 359, "30"),
        (10, -339, "34"),
        (56, 3, "32"),
        (56, 2.99, "31"),
        (55.99, 3, "31"),
        (64, 5, "31"),
        (72, 8.99, "31"),
        (72, 9, "33"),
        (78, 20.99, "33"),
        (78, 21, "35"),
        (78, 33, "37"),
        (78, 42, "38"),
        (78, -1, "30"),
        (84, 8, "31"),
        (-80, 8, "32s"),
    ],
)
def test_utm_zones(lat, lon, zone):
    utm = Transformer("wgs84", "utm")
    assert utm.zone(lat, lon) == utm.zone([lat], [lon])[0] == f"utm/{zone}"


def test_longitudes_past_180_name_the_same_place():
    assert Transformer("wgs84", "wgs84").transform(10, 350, 0) == (10, -10, 0)
    grid = Transformer("wgs84", "2000")
    assert_within(grid.transform(52, 21 - 360), grid.transform(52, 21), 1e-6)


@pytest.mark.parametrize("year", [1995.0, 2015.0, 2027.3])
def test_plate_drift_agrees_with_proj(year):
    xyz = oracle.geocentric(*POINTS)
    epsg = pyproj.Transformer.from_pipeline("ITRF2020 to ETRF2000 (1)")
    expected = epsg.transform(*xyz, np.full(len(xyz[0]), year))[:3]
    assert_within(Transformer("wgs84", "wgs84-xyz", epoch=year).transform(*POINTS), expected, 1e-5)
    plane = Transformer("wgs84-xyz", "1992").transform(*expected)
    assert_same_place(Transformer("1992", "wgs84", epoch=year).transform(*plane), POINTS)
    as_received = oracle.grid("utm/34", *POINTS)
    assert_within(Transformer("utm/34", "1992", epoch=year).transform(*as_received), plane, 1e-5)
    found = Transformer("1992", "utm", epoch=year).transform(*plane)
    assert_within(found, Transformer("wgs84", "utm").transform(*POINTS), 1e-5)


@pytest.mark.parametrize("code", [code for code in catalog.EPSG if 2171 < code < 32600])
def test_epsg_codes_name_the_system_that_proj_knows(code):
    crs = pyproj.CRS(code)
    system = catalog.find(f"EPSG:{code}")
    assert system.datum.ellipsoid.a == crs.ellipsoid.semi_major_metre
    assert (system.kind == "geocentric") == crs.is_geocentric
    if crs.is_projected:
        west, _, east, _ = crs.area_of_use.bounds
        lon = (west + east) / 2 if system.name == "utm" else min((west + east) / 2, 24)
        source = {"Krass": "krasowski", "Besse": "potsdam"}.get(crs.ellipsoid.name[:5], "wgs84")
        found = Transformer(source, code).transform(52, lon)[:2]
        assert_within(found, pyproj.Proj(crs)(lon, 52)[::-1], 0.1)


@pytest.mark.parametrize(
    ("source", "target", "point", "cause"),
    [
        ("wgs84", "1992", (21, 52), "axes look swapped: latitude"),
        ("wgs84", "1965", (21, 52), "axes look swapped"),
        ("2000", "wgs84", (7500000, 5790000), "axes look swapped: X"),
        ("2000/7", "wgs84", (7500000, 5790000), "axes look swapped"),
        ("1942", "wgs84", (4500000, 5790000), "axes look swapped"),
        ("1965", "wgs84", (4637000, 5467000), "axes look swapped"),
        ("1965/5", "wgs84", (237000, 880000), "axes look swapped"),
        ("utm/34", "wgs84", (500000, 5790000), "axes look swapped"),
        ("wgs84", "1992", (40, 19), "^the point lies outside the area of 1992"),
        ("wgs84", "1992", (52, -161), "outside the area"),
        ("wgs84", "utm", (84.1, 100), "outside the area of utm"),
        ("wgs84", "utm", (-80.1, 100), "outside the area of utm"),
        ("wgs84", "wgs84", (91, 100), "latitude must"),
        ("wgs84", "krasowski", (52, 381), "longitude must"),
        ("wgs84", "1965-emp/1", (54, 18), "corrections diverge"),
        ("1965-emp/3", "wgs84", (5600000, 3500000), "corrections diverge"),
        ("1992", "wgs84", (5790000, 7500000), "far outside"),
        ("1992", "wgs84", (52, 21), "outside the area"),
        ("1992", "wgs84", (500000 + 40_008_000 * 0.9993, 500000), "far outside"),
        ("1965/1", "wgs84", (5467000, 4637000 + 0.9998 * 2 * 6382390.164984), "far outside"),
        ("2000", "wgs84", (5790000, 500000), "zone digit"),
        ("2000", "wgs84", (5790000, 6150000), "name the zone"),
        ("2000/7", "wgs84", (5790000, 6500000), "outside the area"),
        ("1965", "wgs84", (500000, 500000), "no zone of 1965"),
        ("wgs84-xyz", "wgs84", (0, 0, 0), "100 km"),
        ("wgs84-xyz", "krasowski-xyz", (52, 21, 100), "100 km"),
        ("wgs84-xyz", "wgs84-xyz", (7e6, 0, 0), "100 km"),
        ("wgs84", "1992", (52, 21, 5790000), "100 km"),
        ("wgs84", "1965", (math.nan, 21), "finite"),
        ("2000", "wgs84", (5790000, math.inf), "finite"),
        ("wgs84", "wgs84", (52, 21, math.inf), "finite"),
    ],
)
def test_refusals_name_their_cause(source, target, point, cause):
    with pytest.raises(CoordinateError, match=cause):
        Transformer(source, target).transform(*point)
    quiet = Transformer(source, target, errors="nan")
    assert np.isnan(quiet.transform(*([value] for value in point))).all()


any_number = st.floats() | st.floats(-100, 100) | st.floats(-1e7, 1e7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("source", SOURCES)
@given(point=st.tuples(any_number, any_number, any_number), target=st.sampled_from(NUMERIC))
def test_any_numbers_are_converted_or_refused_alike(source, point, target):
    transformer = Transformer(source, target, errors="nan")
    alone = np.isnan(transformer.transform(*point))
    assert alone.all() or not alone.any()
    assert (np.isnan(transformer.transform(*np.array([point]).T)).ravel() == alone).all()


def test_formulas_leave_their_arguments_alone():
    normal = tuple(np.array([value]) for value in (0.58, 0.2, 0.79))
    for part in normal:
        part.flags.writeable = False
    for name in ("1992", "1965/1", "1965-emp/1"):
        assert np.shape(catalog.find(name).forward(ARRAY, normal)) == (2, 1)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("2000/21", "2000/7"),
        ("1942/21", "1942/4"),
        (" UTM/34N ", "utm/34"),
        ("epsg:32734", "utm/34s"),
        ("EPSG:2171", "1965/1"),
    ],
)
def test_other_spellings(name, label):
    assert catalog.find(name).label == label


@pytest.mark.parametrize(
    ("name", "cause"),
    [("wgs48", "did you mean 'wgs84'"), ("1965/6", "zones 1 to 5"), ("1992/1", "no zones")],
)
def test_wrong_names(name, cause):
    with pytest.raises(UsageError, match=cause):
        catalog.find(name)
