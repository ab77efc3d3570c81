"""Geodesics against GeographicLib, and `gnssd distance`."""

import itertools
import json
import math

import numpy as np
import pytest
from click.testing import CliRunner
from geographiclib.geodesic import Geodesic

from gnssd import CoordinateError, Transformer
from gnssd.cli import distance as distance_command
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between
from tests.geodesy import oracle
from tests.geodesy.oracle import assert_within
from tests.support import gnssd

KARNEY = Geodesic(6378137, 1 / 298.257222101)
WARSAW, CRACOW = (52.2317, 21.006), (50.0617, 19.9373)


def check(lat1, lon1, lat2, lon2):
    """The line is as short as any and, since antipodes have several, really leads there."""
    metres, azimuth1, azimuth2 = between(GRS80, lat1, lon1, lat2, lon2)
    assert_within(metres, KARNEY.Inverse(lat1, lon1, lat2, lon2)["s12"], 1e-5)
    assert 0 <= azimuth1 < 360 and 0 <= azimuth2 < 360
    there = KARNEY.Direct(lat1, lon1, azimuth1, metres)
    back = KARNEY.Direct(lat2, lon2, azimuth2, -metres)
    assert KARNEY.Inverse(there["lat2"], there["lon2"], lat2, lon2)["s12"] < 1e-5
    assert KARNEY.Inverse(back["lat2"], back["lon2"], lat1, lon1)["s12"] < 1e-5


@pytest.mark.parametrize("spread", [1e-7, 1e-3, 0.5, 60])
@pytest.mark.parametrize("antipodal", [False, True])
def test_random_lines(spread, antipodal):
    offsets = np.random.default_rng(3).normal(0, spread, (60, 2))
    for lat, lon, up, across in np.c_[(*oracle.worldwide(60), offsets)].tolist():
        lat2, lon2 = (-lat, lon + 180) if antipodal else (lat, lon)
        check(lat, lon, min(max(lat2 + up, -90), 90), lon2 + across)


def test_poles_equator_and_meridians():
    lats = (-90, -30, -1e-12, 0, 1e-200, 30, 90)
    for lat1, lat2, lon in itertools.product(lats, lats, (0, 1, -90, 179.3, 179.5, 180)):
        check(lat1, 0, lat2, lon)


def test_true_and_on_the_grid():
    found = Transformer("wgs84", "2000").distance(WARSAW, (52.4, 16.9))
    true = KARNEY.Inverse(*WARSAW, 52.4, 16.9)
    assert_within(found.metres, true["s12"], 1e-5)
    assert_within(
        (found.azimuth, found.back_azimuth), (true["azi1"] + 360, true["azi2"] + 180), 1e-9
    )
    north, east, _ = np.subtract(
        oracle.grid("2000/7", 52.4, 16.9, 0), oracle.grid("2000/7", *WARSAW, 0)
    )
    assert found.grid == "2000/7"
    assert_within(found.grid_metres, np.hypot(north, east), 1e-5)
    assert_within(found.grid_azimuth, np.degrees(np.arctan2(east, north)) % 360, 1e-9)


def test_grid_points_are_measured_in_the_zone_they_were_given_in():
    found = Transformer("2000", "wgs84").distance((5790000, 6620000), (5790300, 6620400))
    assert found.grid == "2000/6"  # though they lie past its border
    assert_within(
        (found.grid_metres, found.grid_azimuth), (500, math.degrees(math.atan(4 / 3))), 1e-5
    )


def test_a_bad_point_is_named():
    with pytest.raises(CoordinateError, match="second point: axes look swapped"):
        Transformer("wgs84", "1992").distance(WARSAW, CRACOW[::-1])


@pytest.mark.parametrize(
    "words",
    [
        ["-33.5", "-70.25", "52.25", "21"],
        ["-33,5", "-70,25", "52,25", "21"],
        ["33°30'S", "70 15 00 W", "52:15", "E21"],
        ["-33.5,-70.25", "52.25, 21"],
        ["33°", "30'", "S", "70°", "15'", "W", "52°", "15'", "N", "21°", "E"],
    ],
)
def test_command_reads_points_as_people_type_them(words):
    true = KARNEY.Inverse(-33.5, -70.25, 52.25, 21)
    assert json.loads(gnssd("distance", *words, "--json").stdout) == {
        "metres": round(true["s12"], 3),
        "azimuth": round(true["azi1"], 9),
        "back_azimuth": round(true["azi2"] + 180, 9),
    }


def test_command_takes_mgrs_with_spaces():
    words = "34U EC 00 80 34U EC 03 84".split()  # noqa: SIM905
    assert "5000.000 m in utm/34" in gnssd("distance", "--system=mgrs", "--grid=utm", *words).stdout


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("52 21 50", 2, "give LAT LON LAT LON"),
        ("--gird 1992 52 21 50 20", 2, "--grid"),
        ("--grid krasowski 52 21 50 20", 2, "no grid"),
        ("--system utm 5790000 500000 5790000 500001", 2, "utm/34"),
        ("52 21 50 2O", 1, "not an angle"),
        ("21E 52N 50 20", 1, "axes look swapped"),
        ("--system mgrs 34U EC 0012 8945x 34U EC 03 84", 1, "no MGRS reference"),
    ],
)
def test_command_refuses_in_one_line(words, status, cause):
    result = gnssd("distance", *words.split())
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("words", "warns"),
    [
        ("21.0 52.2 19.9 50.1", True),
        ("52.2 21.0 19.9 50.1", True),
        ("52.2 21.0 48.85 2.35", False),
        ("--system 1992 205000 340000 206000 340000", True),
        ("--system 1992 340000 205000 340000 206000", False),
    ],
)
def test_swapped_points_get_a_warning(words, warns):
    done = CliRunner().invoke(distance_command.command, words.split(), catch_exceptions=False)
    assert ("true distance" in done.stdout, "only when exchanged" in done.stderr) == (True, warns)
