"""Areas and short distances, against GeographicLib."""

import random

import pytest
from geographiclib.geodesic import Geodesic

from gnssd.geodesy import geodesic
from gnssd.geodesy.area import crosses_itself, polygon_area
from gnssd.geodesy.ellipsoid import GRS80

ORACLE = Geodesic(6378137, 1 / 298.257222101)
SQUARE = [(52, 19), (52, 19.00001), (52.00001, 19.00001), (52.00001, 19)]


def true_area(corners):
    polygon = ORACLE.Polygon()
    for corner in corners:
        polygon.AddPoint(*corner)
    return abs(polygon.Compute()[2])


def around(lat, lon, metres, azimuths):
    ends = (ORACLE.Direct(lat, lon, azimuth, metres) for azimuth in azimuths)
    return [(end["lat2"], end["lon2"]) for end in ends]


@pytest.mark.parametrize("metres", [1, 30, 1e3, 3e4, 1e6])
def test_polygons_anywhere_on_the_globe(metres):
    chance = random.Random(metres)
    centres = [(52, 19), (0, 0), (-40, 180), (90, 0), (-89.9, 5), (chance.uniform(-90, 90), -70)]
    for centre in centres:
        azimuths = sorted((chance.uniform(0, 360) for _ in range(5)), reverse=chance.random() < 0.5)
        corners = around(*centre, metres, azimuths)
        assert polygon_area(GRS80, corners) == pytest.approx(true_area(corners), abs=0.1, rel=1e-12)
        assert not crosses_itself(corners)


@pytest.mark.parametrize(
    "corners",
    [
        SQUARE,
        [*SQUARE, SQUARE[0]],
        [(0, 0), (0, 1), (1, 1), (1, 1), (1, 0)],
        [(49, 14), (49, 24), (55, 24), (52, 19), (55, 14)],
        [(80, 0), (80, 120), (80, -120)],
    ],
)
def test_sides_along_meridians_and_the_equator_and_repeated_corners(corners):
    assert polygon_area(GRS80, corners) == pytest.approx(true_area(corners), abs=0.1, rel=1e-12)
    assert not crosses_itself(corners)


def test_a_bow_tie_crosses_itself():
    assert crosses_itself([SQUARE[index] for index in (0, 2, 1, 3)])


@pytest.mark.parametrize("lat", [49, 55])
def test_a_short_distance(lat):
    for end in around(lat, 19, 10_000, range(0, 360, 15)):
        assert geodesic.short_distance(GRS80, lat, 19, *end) == pytest.approx(10_000, abs=0.003)
