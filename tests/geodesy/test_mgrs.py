"""Against the mgrs package, which wraps the NGA's GEOTRANS."""

import math

import mgrs as geotrans
import numpy as np
import pyproj
import pytest

from gnssd import CoordinateError, Transformer
from gnssd.geodesy import mgrs, polar
from tests.geodesy import oracle

pytestmark = pytest.mark.filterwarnings("ignore:Warning in")  # GEOTRANS, near a band's edge

NGA = geotrans.MGRS()
REGIONS = {
    "world": (-90, 90),
    "Norway and Svalbard": (55, 85),
    "north": (83, 90),
    "south": (-90, -79),
}


@pytest.mark.parametrize("region", REGIONS)
def test_both_ways(region):
    lat, lon = oracle.worldwide(1500, *REGIONS[region])
    if "Norway" in region:
        lon = lon / 8 + 21
    points = np.c_[lat, lon].tolist()
    texts = [NGA.toMGRS(*point) for point in points]
    assert [mgrs.encode(*point) for point in points] == texts
    found, expected = ([decode(text) for text in texts] for decode in (mgrs.decode, NGA.toLatLon))
    oracle.assert_same_place(np.transpose(found), np.transpose(expected), 0.001)


@pytest.mark.parametrize("sign", [1, -1])
def test_polar_projection_agrees_with_proj(sign):
    ups = pyproj.Proj(proj="ups", ellps="WGS84", south=sign < 0)
    for lat, lon in np.transpose(oracle.worldwide(100, 79, 90)) * (sign, 1):
        plane = ups(lon, lat)[::-1]
        oracle.assert_within(polar.forward(lat, lon), plane, 1e-6)
        oracle.assert_same_place(polar.inverse(sign > 0, *plane), (lat, lon), 1e-6)


@pytest.mark.parametrize(
    "point",
    [(90, 0), (-90, 0), (0, 0), (-1e-7, 21), (-80, 10), (83.99999, 41), (48, 18), (1, -180)],
)
def test_edges(point):
    text = mgrs.encode(*point)
    assert text == NGA.toMGRS(*point)
    oracle.assert_same_place(mgrs.decode(text), point, 1.5)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("34U EC 00123 89456", "34UEC0012389456"),
        (" 34 u ec 0012389456\n", "34UEC0012389456"),
        ("34U-EC-001-894", "34UEC001894"),
        ("34UEC\u00a000\u00a089", "34UEC0089"),
        ("34UEC", "34UEC"),
        ("4QFJ 1 6", "04QFJ16"),
        ("z ah 12 34", "ZAH1234"),
    ],
)
def test_spellings(text, plain):
    oracle.assert_same_place(mgrs.decode(text), NGA.toLatLon(plain), 0.001)


def test_digits_past_the_metre():
    plane = Transformer("mgrs", "utm").transform("34UEC 001237 894562")[:2]
    oracle.assert_within(plane, (5789456.25, 500123.75), 1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "write it like"),
        ("52.1 21.0", "write it like"),
        ("34UEC123", "equally many"),
        ("34UEC 123 45678", "equally many"),
        ("EC1234", "write it like"),
        ("UEC1234", "number is missing"),
        ("61UEC1234", "no zone 61U"),
        ("0UEC1234", "no zone 0U"),
        ("34IEC1234", "no zone 34I"),
        ("32XMH1234", "no zone 32X"),
        ("34UJC1234", "no square JC"),  # a column of another zone
        ("34UAC1234", "no square AC"),  # west of the zone
        ("34UEW1234", "no square EW"),
        ("34TEC1234", "no square EC"),  # a row of another band
        ("31VEE1234", "no square EE"),  # Norway's
        ("ZJA1234", "no square JA"),
        ("ZKA1234", "no square KA"),
    ],
)
def test_impossible_references(text, cause):
    with pytest.raises(CoordinateError, match=cause):
        mgrs.decode(text)


@pytest.mark.parametrize("point", [(91, 0), (math.nan, 0), (0, math.inf)])
def test_impossible_points(point):
    with pytest.raises(CoordinateError):
        mgrs.encode(*point)
