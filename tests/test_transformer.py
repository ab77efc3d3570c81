"""What `gnssd.Transformer` takes, gives and refuses."""

import subprocess
import sys
import warnings
from decimal import Decimal

import numpy as np
import pyproj
import pytest
import shapely
import shapely.ops

from gnssd import CoordinateError, Transformer, UsageError
from tests.geodesy import oracle
from tests.geodesy.oracle import assert_same_place, assert_within
from tests.support import external

pytestmark = pytest.mark.filterwarnings("error")

TO_1992 = Transformer("wgs84", "1992")
OWN_SYSTEM = """
[systems.mine]
datum = "wgs84"
projection = "gauss-kruger"
lon0 = 19
m0 = 0.9993
false_northing = -5300000
false_easting = 500000
"""
EXPECTED = oracle.grid("1992", 52.0, 21.0, 100.0)


@pytest.mark.parametrize("number", [int, float, np.float32, np.uint8, np.array, Decimal])
def test_single_numbers_give_floats(number):
    found = TO_1992.transform(number(52), number(21), number(100))
    assert [type(value) for value in found] == [float] * 3
    assert_within(found, EXPECTED, 1e-5)


@pytest.mark.parametrize(
    ("lat", "lon", "shape"),
    [
        ([52, 52], (21, 21), (2,)),
        (np.full((2, 3), 52, "float32"), 21, (2, 3)),
        (np.full((2, 1), 52), np.full(6, 21.0)[::2], (2, 3)),
        (52, [21], (1,)),
        ([], [], (0,)),
        (np.empty((0, 3)), 21, (0, 3)),
    ],
)
def test_arrays_keep_their_common_shape(lat, lon, shape):
    for found, expected in zip(TO_1992.transform(lat, lon, 100), EXPECTED, strict=True):
        assert (found.shape, found.dtype) == (shape, float)
        assert_within(found, expected, 1e-5)
    zoned = Transformer("wgs84", "1965")
    assert zoned.zone(lat, lon).shape == zoned.factors(lat, lon)[0].shape == shape
    assert Transformer("wgs84", "mgrs").transform(lat, lon)[0].shape == shape


@pytest.mark.parametrize("target", ["wgs84", "krasowski-xyz", "1965", "1965-emp", "utm"])
def test_inputs_are_neither_changed_nor_handed_back(target):
    points = np.array(oracle.in_poland(50))
    points.flags.writeable = False
    for result in Transformer("wgs84", target, errors="nan").transform(*points):
        assert result.flags.writeable and not np.shares_memory(result, points)


def test_a_point_without_height_lies_at_sea_level():
    assert TO_1992.transform(52, 21)[2] == 34
    assert Transformer("1942", "1965").transform(5790000, 4500000)[2] == 0


def test_a_refusal_in_an_array_names_the_first_point():
    with pytest.raises(CoordinateError, match=r"^index 1: axes look swapped.*and 1 more refused"):
        TO_1992.transform([52, 21, 0], [21, 52, 0])
    with pytest.raises(CoordinateError, match=r"^index \(1, 0\): .*finite"):
        TO_1992.transform([[52], [None]], [21, 22])
    with pytest.raises(CoordinateError, match="index 1"):
        TO_1992.transform(np.ma.array([52, 53], mask=[0, 1]), 21)


def test_nan_instead_of_a_refusal():
    quiet = Transformer("wgs84", "2000", errors="nan")
    lat = [52, 10, np.inf]
    for results in (quiet.transform(lat, 21), quiet.factors(lat, 21)):
        assert np.isnan(results).tolist() == [[False, True, True]] * len(results)
    assert quiet.zone(lat, 21).tolist() == ["2000/7", "", ""]
    assert np.isnan(quiet.transform(10, 21)).all()
    assert quiet.zone(10, 21) == ""


def test_mgrs_as_target_and_source():
    text = "34UEC0000061038"  # UTM 34 at 52° N on the central meridian is 5761038.21 m north
    assert Transformer("wgs84", "mgrs").transform(52, 21, 100) == (text, 100)
    assert Transformer("1992", "mgrs").transform(*EXPECTED)[0] == text
    texts, _ = Transformer("wgs84", "mgrs", errors="nan").transform([52, 99], 21)
    assert texts.tolist() == [text, ""]

    to_utm = Transformer("mgrs", "utm")
    assert_within(to_utm.transform(text), (5761038.5, 500000.5, 34), 1e-5)
    assert to_utm.transform(text, 100) == to_utm.transform(text, h=100)
    assert_within(to_utm.transform(texts[:1], [100]), [[5761038.5], [500000.5], [100]], 1e-5)
    assert to_utm.zone([text, "33UXT"]).tolist() == ["utm/34", "utm/33"]
    with pytest.raises(CoordinateError, match="index 1: '34UEC123' is no MGRS reference"):
        to_utm.transform([text, "34UEC123"])


def test_a_grid_source_tells_its_own_zone_and_factors():
    source = Transformer("2000", "wgs84")
    assert source.zone([5790000] * 2, [6620000, 7500000]).tolist() == ["2000/6", "2000/7"]
    assert_within(source.factors(5790000, 7500000), (0.999923, 0), 1e-8)


def test_normal_height():
    """PROJ's vgridshift gives 32.454 m for the quasi-geoid at this node."""
    model = external("geoid/pl_gugik_geoid2021-PL-EVRF2007-NH.tif")
    point = oracle.grid("1965/1", [52.1], [19.4], [132.454])
    heights = Transformer("1965/1", "wgs84", geoid=model)
    assert_within(heights.normal_height(*point), [100], 1e-4)
    with pytest.raises(CoordinateError, match="outside the geoid model"):
        Transformer("wgs84", "utm", geoid=model).normal_height(40, 10, 100)


def test_own_systems_come_only_from_the_file_named(home):
    config = home / "config/gnssd/gnssd.toml"
    config.write_text(OWN_SYSTEM)
    with pytest.raises(UsageError, match="unknown system"):
        Transformer("wgs84", "mine")
    assert_within(
        Transformer("wgs84", "mine", config=config).transform(52, 21, 100), EXPECTED, 1e-5
    )
    assert_same_place(Transformer(config, "wgs84").transform(*EXPECTED), (52, 21, 100))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Transformer("utm", "wgs84"), "utm/34"),
        (lambda: Transformer("wgs84", "1992", errors="ignore"), "'raise' or 'nan'"),
        (lambda: Transformer("wgs84", "1992", epoch=27), "decimal year"),
        (lambda: Transformer("1965", "1992", epoch=2027), "needs one of wgs84"),
        (lambda: Transformer("wgs84-xyz", "wgs84").transform(1, 2), "x, y and z"),
        (lambda: Transformer("wgs84", "krasowski").zone(52, 21), "is a grid"),
        (lambda: TO_1992.transform(52), "two coordinates"),
        (lambda: TO_1992.transform("52", "21"), "must be numbers"),
        (lambda: TO_1992.transform([52j], [21]), "must be numbers"),
        (lambda: TO_1992.transform([52, 52], [21, 21, 21]), "shapes do not match"),
        (lambda: TO_1992.normal_height(52, 21), "ellipsoidal height"),
        (lambda: TO_1992.distance(([52], [21]), (52, 21)), "two or three numbers"),
    ],
)
def test_wrong_use(call, cause):
    with pytest.raises(UsageError, match=cause):
        call()


def test_single_points_do_not_load_numpy():
    script = (
        "import sys, gnssd, gnssd.geodesy.sheets\n"
        "gnssd.Transformer('1965-emp', 'mgrs').normal_height(5467000, 4637000, 200)\n"
        "gnssd.Transformer('wgs84', 'mgrs', epoch=2027).transform(52, 21)\n"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("epoch", [None, 2027.0])
def test_the_inverse_leads_back(epoch):
    there = Transformer("wgs84", "1965/4", epoch=epoch)
    point = there.transform(51.11216175, 16.98885686, 153.126)
    lat, lon, h = there.inverse().transform(*point)
    assert (lat, lon) == pytest.approx((51.11216175, 16.98885686), abs=1e-9)
    assert h == pytest.approx(153.126, abs=1e-4)
    with pytest.raises(UsageError, match="utm/34"):
        Transformer("wgs84", "utm").inverse()


@pytest.mark.parametrize("height", [(), (150.0,)])
def test_east_first_serves_shapely(height):
    corners = [(19.4, 52.1), (19.5, 52.1), (19.5, 52.2)]
    parcel = shapely.Polygon([(*corner, *height) for corner in corners])
    ours = Transformer("wgs84", "1992", east_first=True)
    theirs = pyproj.Transformer.from_crs(4326, 2180, always_xy=True)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # shapely 2.2
        found, expected = (shapely.ops.transform(t.transform, parcel) for t in (ours, theirs))
    assert np.array(found.exterior.coords) == pytest.approx(
        np.array(expected.exterior.coords), abs=1e-4
    )
    back = shapely.transform(
        found, ours.inverse().transform, include_z=bool(height), interleaved=False
    )
    assert back.equals_exact(parcel, 1e-9)
    assert Transformer("wgs84", "2000", east_first=True).zone(21, 52) == "2000/7"
    with pytest.raises(CoordinateError, match="longitude comes first"):
        ours.transform(52.1, 19.4)


def test_a_point_whose_height_is_nan_keeps_its_position():
    to_1965 = Transformer("wgs84", "1965/1")
    at_sea, high = to_1965.transform(50.3, 19.4), to_1965.transform(50.3, 19.4, 900)
    unknown = pytest.approx((*at_sea[:2], np.nan), abs=1e-6, nan_ok=True)
    assert to_1965.transform(50.3, 19.4, np.nan) == unknown
    first, second = zip(*to_1965.transform(50.3, 19.4, [np.nan, 900]), strict=True)
    assert (first, second) == (unknown, pytest.approx(high, abs=1e-6))
    assert np.isnan(to_1965.normal_height(50.3, 19.4, [np.nan, 900])).tolist() == [True, False]
    with pytest.raises(CoordinateError, match="finite"):
        Transformer("wgs84", "wgs84-xyz").transform([50.3], 19.4, np.nan)
