"""Against what the papers print: control points, a worked example, and shortcut polynomials."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from gnssd import Transformer
from gnssd.geodesy import catalog, empirical
from gnssd.geodesy.datum import KRASOWSKI, WGS84
from tests.geodesy import oracle
from tests.geodesy.kadaj import control_points
from tests.geodesy.oracle import assert_same_place, assert_within


@pytest.fixture
def rows():
    rows = [
        {key: text if key in ("id", "system") else float(text) for key, text in row.items()}
        for row in control_points()
    ]
    for row in rows:
        row["wgs84"] = row["lat"], row["lon"], row["h"]
        row["plane"] = row["northing"], row["easting"]
    assert len(rows) > 80
    return rows


def mathematical(row):
    return row["system"].replace("-emp", "")


def test_control_points_on_krasowski(rows):
    for row in rows:
        found = Transformer("wgs84", "krasowski").transform(*row["wgs84"])
        assert_same_place(found, (row["krasowski_lat"], row["krasowski_lon"], row["krasowski_h"]))


def test_mathematical_control_points_both_ways(rows):
    for row in (row for row in rows if "emp" not in row["system"]):
        *plane, h = Transformer("wgs84", row["system"]).transform(*row["wgs84"])
        assert_within(plane, row["plane"], 2e-5)
        back = Transformer(row["system"], "wgs84").transform(*row["plane"], h)
        assert_same_place(back, row["wgs84"], 2e-5)


def test_scale_and_convergence_to_the_digits_printed(rows):
    for row in rows:
        scale, convergence = Transformer("wgs84", mathematical(row)).factors(*row["wgs84"])
        assert_within((scale - 1) * 1e5, row["distortion_cm_km"], 0.00051)
        assert_within(convergence / 0.9, row["convergence_grad"], 0.51e-6)


def test_empirical_control_points(rows):
    outside_their_zone = set()
    for row in (row for row in rows if "emp" in row["system"]):
        plane = Transformer("wgs84", mathematical(row)).transform(*row["wgs84"])[:2]
        bare = empirical.correct("math_to_empirical", int(row["system"][-1]), *plane)
        assert_within(bare, row["plane"], 1e-4)

        there = Transformer("wgs84", row["system"], errors="nan")
        *plane, h = there.transform(*row["wgs84"])
        if np.isnan(h):
            outside_their_zone.add((row["id"], row["system"]))
            continue
        assert_within(plane, row["plane"], 1e-4)
        assert_within((there.factors(*row["wgs84"])[0] - 1) * 1e5, row["distortion_cm_km"], 0.00051)
        back = Transformer(row["system"], "wgs84").transform(*row["plane"], h)
        assert_same_place(back, row["wgs84"], 0.002)
    assert outside_their_zone == {("40", "1965-emp/4"), ("40", "1965-emp/5"), ("200", "1965-emp/5")}


def test_muszynski_worked_example():
    point = 51.1121617500, 16.9888568611, 153.126
    xyz = Transformer("wgs84", "wgs84-xyz").transform(*point)
    assert_within(xyz, (3837326.2724, 1172372.3668, 4941506.9238), 1e-4)
    lat, lon, h = Transformer("wgs84", "krasowski").transform(*point)
    assert_within((lat - 51) * 3600 - 6 * 60, 45.02658, 2e-5)
    assert_within((lon - 16) * 3600 - 59 * 60, 26.30790, 2e-5)
    assert_within(h, 115.043, 0.0005)


def test_the_way_back_is_the_printed_matrix_d():
    points = oracle.geocentric(*oracle.in_poland())
    assert_within(KRASOWSKI.shift_point(points, WGS84), oracle.D @ (points - oracle.T), 1e-6)


@pytest.mark.parametrize("name", oracle.STEREOGRAPHIC)
def test_printed_radius_and_meridian_arc(name):
    projection = catalog.find(name).projection
    assert_within((projection.radius, projection.arc), oracle.STEREOGRAPHIC[name][-2:], 1e-6)


def mercator(e, radius, lat, lon):
    """Kadaj's part 2, Table 2, steps 1 and 2, as x + iy."""
    lat, lon = np.radians(lat), np.radians(lon)
    k = ((1 - e * np.sin(lat)) / (1 + e * np.sin(lat))) ** (e / 2)
    phi = 2 * np.arctan(k * np.tan(lat / 2 + np.pi / 4)) - np.pi / 2
    x = np.arctan(np.tan(phi) / np.cos(lon))
    return radius * (x + 1j * np.arctanh(np.cos(phi) * np.sin(lon)))


GRS80_SPHERE = 0.0818191910428, 6367449.145771
KRASOWSKI_SPHERE = 0.0818133340169, 6367558.496875

# fmt: off
TABLE_3_GRS80 = (5765181.11148097, 499800.81713800, -63.81145283, 0.83537915, 0.13046891,
                 -0.00111138, -0.00010504)
TABLE_3_KRASOWSKI = (5765180.49758330, 499800.87112376, -63.80172299, 0.83512434, 0.13044472,
                     -0.00111100, -0.00010501)
TABLE_6_ZONE_1 = (0, 333227.06241016, -28.66752173, 75.89527836, 0.00654018, 0.02065121,
                  -0.00000048, 0.00000572)
TABLE_6_GUGIK80 = (0, 499796.58237407, -63.71657636, 256.16907833, 0.03260886, 0.15669795,
                   -0.00000519, 0.00009754)
# Part 3, Table 2, in the order 00, 10, 01, 20, 11, 02 and so on.
TABLE_2_LAT = (1.0898998, -0.2407694, -0.3722372, -0.0041616, -0.0341795, 0.0019973, 0.0004449,
               0.0024048, 0.0001986, 0.0007188, -0.0000042, 0.0000605, -0.0000140, 0.0000661,
               -0.0000018)
TABLE_2_LON = (6.5384920, 0.9770464, -0.0818477, 0.1802758, -0.0104895, -0.0428418, 0.0290081,
               -0.0019960, -0.0057170, 0.0001590, 0.0047280, -0.0003154, -0.0010513, 0.0000204,
               0.0000415)
TABLE_2_H = (34.28390, -3.40697, -9.91816, 0.39878, 1.36499, 0.05752, 0.00494, 0.05753, -0.00791,
             0.01917)
# fmt: on


@pytest.mark.parametrize(
    ("source", "name", "sphere", "coefficients"),
    [
        ("wgs84", "1992", GRS80_SPHERE, TABLE_3_GRS80),
        ("krasowski", "1965/5", KRASOWSKI_SPHERE, TABLE_3_KRASOWSKI),
    ],
)
def test_gauss_kruger_shortcut(source, name, sphere, coefficients):
    lat, lon, _ = oracle.in_poland()
    _, lon0, m0, x0, y0 = oracle.GAUSS_KRUGER[name]
    plane = m0 * polyval((mercator(*sphere, lat, lon - lon0) - 5760000) * 2e-6, coefficients)
    found = Transformer(source, name).transform(lat, lon)[:2]
    assert_within(found, (plane.real + x0, plane.imag + y0), 1e-4)


@pytest.mark.parametrize(
    ("name", "centre", "norm", "coefficients", "box"),
    [
        ("1965/1", 5605231.5783400, 3e-6, TABLE_6_ZONE_1, (49, 52.4, 18, 24.2)),
        ("gugik80", 5776816.1737694, 2e-6, TABLE_6_GUGIK80, (49, 54.9, 14.1, 24.2)),
    ],
)
def test_quasi_stereographic_shortcut(name, centre, norm, coefficients, box):
    lat, lon = np.meshgrid(np.linspace(*box[:2], 20), np.linspace(*box[2:], 20))
    lon0, m0, x0, y0, *_ = oracle.STEREOGRAPHIC[name]
    argument = (mercator(*KRASOWSKI_SPHERE, lat, lon - lon0) - centre) * norm
    plane = m0 * polyval(argument, coefficients)
    found = Transformer("krasowski", name).transform(lat, lon)[:2]
    assert_within(found, (plane.real + x0, plane.imag + y0), 1e-4)


def test_datum_shortcut():
    """Without its misprinted height terms, the table holds at sea level."""
    lat, lon = np.meshgrid(np.linspace(49, 54.9, 20), np.linspace(14.1, 24.2, 20))
    x, y = (lat - 52) * 3600 * 0.45e-4, (lon - 19) * 3600 * 0.45e-4
    terms = np.array([x ** (degree - j) * y**j for degree in range(5) for j in range(degree + 1)])
    up, across, lower = (
        np.tensordot(table, terms[: len(table)], 1)
        for table in (TABLE_2_LAT, TABLE_2_LON, TABLE_2_H)
    )
    found = Transformer("wgs84", "krasowski").transform(lat, lon, 34)
    assert_same_place(found, (lat + up / 3600, lon + across / 3600), 4e-4)
    assert_within(found[2], 34 - lower, 1e-3)
