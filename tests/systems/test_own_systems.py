import cmath
import math
import subprocess
import sys

import numpy as np
import pyproj
import pytest

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.settings import config
from gnssd.settings.config import Config
from gnssd.systems.definitions import ELLIPSOIDS
from gnssd.systems.lookup import all_systems, find_system
from tests.support import ROOT

SAMPLE_FILE = ROOT / "tests/systems/systems-v1.toml"
SAMPLE = config.load(SAMPLE_FILE)
WGS84 = find_system("wgs84", SAMPLE)
WIG, TOWN = SAMPLE.systems["wig"], SAMPLE.systems["town"]
PLACES = [(52, 22, 140), (49.3, 24.1, 1200), (54.7, 18.4, 35), (55.5, 26.6, 180)]


def system(table, name="own"):
    given = {key: value for key, value in table.items() if value is not None}
    return find_system(name, Config(systems={name: given}, file="gnssd.toml"))


def proj(helmert, ellipsoid, projection):
    """WGS-84 (lon, lat, h) to (easting, northing, h)."""
    steps = "cart ellps=GRS80", f"helmert inv {helmert}", f"cart inv {ellipsoid}"
    pipeline = " ".join(f"step proj={step}" for step in (*steps, f"{projection} {ellipsoid}"))
    return pyproj.Transformer.from_pipeline(f"proj=pipeline {pipeline}").transform


@pytest.mark.parametrize(("lat", "lon", "h"), PLACES)
def test_wig_against_proj_and_the_tangent_formula(lat, lon, h):
    to_plane = proj("x=569 y=34 z=502", "ellps=bessel", "tmerc lat_0=52 lon_0=22")
    y, x, height = to_plane(lon, lat, h)
    bessel = pyproj.Geod(ellps="bessel")
    diameter = 2 * bessel.b / (1 - bessel.es * math.sin(math.radians(52)) ** 2)
    expected = 500000 + 600000j + 0.9995 * diameter * cmath.tan(complex(x, y) / diameter)
    wig = find_system("WIG", SAMPLE)
    found = Route(WGS84, wig).run(FLOAT, lat, lon, h)[:3]
    assert found == pytest.approx((expected.real, expected.imag, height), abs=1e-4)
    assert Route(wig, WGS84).run(FLOAT, *found)[:2] == pytest.approx((lat, lon), abs=1e-9)


@pytest.mark.parametrize("convention", ["position-vector", "coordinate-frame"])
def test_seven_parameters_against_proj(convention):
    table = {"a": 6378388, "inverse_flattening": 297, "shift": [-87, -98, -121]}
    table |= {"rotation": [0.35, -0.8, 1.1], "scale_ppm": -3.5, "convention": convention}
    table |= {"projection": "gauss-kruger", "lat0": 49, "lon0": 21, "m0": 0.9996}
    grid = system(table | {"false_northing": -1000, "false_easting": 400000})
    oracle = proj(
        "x=-87 y=-98 z=-121 rx=0.35 ry=-0.8 rz=1.1 s=-3.5 "
        f"convention={convention.replace('-', '_')}",
        "ellps=intl",
        "tmerc lat_0=49 lon_0=21 k=0.9996 x_0=400000 y_0=-1000",
    )
    lat, lon, h = np.array(PLACES).T
    easting, northing, _ = oracle(lon, lat, h)
    found = Route(WGS84, grid).run(ARRAY, lat, lon, h)
    # PROJ inverts the rotation by transposing it, which is 0.3 mm off at these angles.
    np.testing.assert_allclose(found[:2], (northing, easting), atol=4e-4, rtol=0)


def test_a_built_in_datum_by_name():
    table = {"datum": "krasowski", "projection": "gauss-kruger", "lon0": 21}
    found = Route(WGS84, system(table | {"false_easting": 4500000})).run(FLOAT, 52, 22, 140)
    easting, northing, _ = proj(
        "x=33.4 y=-146.6 z=-76.3 rx=-0.359 ry=-0.053 rz=0.844 s=-0.84 convention=position_vector",
        "ellps=krass",
        "tmerc lon_0=21 x_0=4500000",
    )(22, 52, 140)
    assert found[:2] == pytest.approx((northing, easting), abs=0.1)  # EPSG:1644 is rounded


@pytest.mark.parametrize(
    ("name", "in_proj"),
    [
        ("Airy", "airy"),
        ("everest-1830", "evrst30"),
        ("Bessel (1841)", "bessel"),
        ("clarke 1866", "clrk66"),
        ("Modified Clarke", "clrk80"),
        ("international", "intl"),
        ("Krassowski", "krass"),
        ("mercury", "fschr60"),
        ("modified-mercury", "fschr68"),
        ("australian-national", "aust_SA"),
        ("GRS-67", "GRS67"),
        ("WGS66", "WGS66"),
        ("wgs72", "WGS72"),
        ("wgs84", "WGS84"),
    ],
)
def test_ellipsoids_against_proj(name, in_proj):
    ellipsoid, expected = (
        system(WIG | {"ellipsoid": name}).datum.ellipsoid,
        pyproj.Geod(ellps=in_proj),
    )
    assert (ellipsoid.a, ellipsoid.b) == pytest.approx((expected.a, expected.b), abs=1e-3)


def test_every_listed_ellipsoid_answers_to_its_name():
    for name, (a, _) in ELLIPSOIDS.items():
        assert system(WIG | {"ellipsoid": name}).datum.ellipsoid.a == a


@pytest.mark.parametrize(("changes", "lat", "lon"), [({}, 46, 22), ({"area": None}, 22, 52)])
def test_a_point_outside_the_area_is_refused(changes, lat, lon):
    with pytest.raises(CoordinateError, match="outside the area of own"):
        Route(WGS84, system(WIG | changes)).run(FLOAT, lat, lon, 0)


def bent(**changes):
    return TOWN | {"polynomial": TOWN["polynomial"] | changes}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (WIG | {"elipsoid": "bessel"}, "unknown key 'elipsoid'; did you mean 'ellipsoid'"),
        (WIG | {"ellipsoid": "besel"}, "did you mean 'bessel-1841'"),
        (WIG | {"ellipsoid": "clarke"}, "use clarke-1866 or clarke-1880"),
        (WIG | {"a": 6378000}, "give one of"),
        (WIG | {"datum": "wgs84"}, "either datum or ellipsoid"),
        (WIG | {"shift": None}, "'shift' is missing"),
        (WIG | {"shift": [1, 2]}, "a list of 3"),
        (WIG | {"rotation": [1, 2, 3]}, "rotation needs a convention"),
        (WIG | {"convention": "position_vector"}, "or 'position-vector'"),
        (WIG | {"projection": "gauss-krüger"}, "did you mean 'gauss-kruger'"),
        (WIG | {"lat0": None}, "'lat0' is missing"),
        (WIG | {"m0": math.nan}, "m0 cannot be nan"),
        (WIG | {"area": WIG["area"] | {"south": 60}}, "south must be less than north"),
        (WIG | {"area": WIG["area"] | {"east": 60}}, "within 20° of lon0"),
        (WIG | {"version": 2, "novelty": 1}, "reads version 1"),
        (TOWN | {"base": "2000"}, "one plane"),
        (TOWN | {"base": "1993"}, "did you mean '1992'"),
        (bent(coefficients=[[1, 2]]), "2 to 10 pairs"),
        (bent(outline=[[1, 2], [1, 2]]), "two different points"),
        (bent(reach=5e6), "shorten reach"),
    ],
)
def test_a_wrong_definition_is_refused_with_its_place(table, message):
    with pytest.raises(UsageError, match=rf"^gnssd\.toml: systems\.own.*{message}"):
        system(table)


@pytest.mark.parametrize("name", ["1965", "UTM", "2180", "a/b", "a,b", ""])
def test_a_name_cannot_shadow_or_confuse(name):
    with pytest.raises(UsageError, match="choose another"):
        all_systems(Config(systems={name: WIG}))


def test_names_ignore_case():
    assert {"1965", "łódź"} <= all_systems(Config(systems={"Łódź": WIG})).keys()
    with pytest.raises(UsageError, match="twice"):
        all_systems(Config(systems={"wig": WIG, "WIG": WIG}))


def test_a_file_must_define_one_system(tmp_path):
    with pytest.raises(UsageError, match="defines 2 systems"):
        find_system(str(SAMPLE_FILE), Config())
    (tmp_path / "flat.toml").write_text('base = "1992"')
    with pytest.raises(UsageError, match=r"begins with \[systems.NAME\]"):
        find_system(str(tmp_path / "flat.toml"), Config())


def test_a_version_1_polynomial_keeps_its_meaning():
    town = find_system("town", SAMPLE)
    found = Route(find_system("2000/7", SAMPLE), town).run(FLOAT, 5790000, 7502500, 0)
    # u = 0.5i, so 1000 + 2000i + (4999.5 + 60i)·0.5i − (0.25 − 0.5i)/4
    assert found[:2] == pytest.approx((969.9375, 4499.875), abs=1e-5)
    assert not extrapolates(town, 4500, 5500)
    assert list(extrapolates(town, np.array([0, 4600]), np.array([0, 0]))) == [False, True]
    assert extrapolates(find_system("1965", SAMPLE), 0, 0) is False


def test_the_daemon_is_spared_numpy():
    code = "import sys, gnssd.systems.lookup, gnssd.field.waypoints; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
