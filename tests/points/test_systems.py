"""Zones, heights, factors and drift, against Kadaj's control points and PROJ."""

from itertools import product

import pyproj
import pytest

from gnssd.errors import UsageError
from gnssd.geodesy.catalog import BUILT_IN
from tests.geodesy.kadaj import control_points
from tests.points.support import convert, printed, proj
from tests.support import external

GEOID = "geoid/pl_gugik_geoid2021-PL-EVRF2007-NH.tif"


def record(*arguments, **options):
    return convert(*arguments, json=True, **options).records[0]


def test_kadajs_control_points():
    rows = [row for row in control_points() if "emp" not in row["system"]]
    assert rows
    for row in rows:
        given = "{id} {lat} {lon} {h}".format(**row)
        found = record(given, "wgs84", row["system"], factors=True, decimals=5)
        assert found["northing"] == pytest.approx(float(row["northing"]), abs=1e-4)
        assert found["easting"] == pytest.approx(float(row["easting"]), abs=1e-4)
        if row["distortion_cm_km"]:
            distortion, grads = float(row["distortion_cm_km"]), float(row["convergence_grad"])
            assert (found["scale"] - 1) * 1e5 == pytest.approx(distortion, abs=1e-3)
            assert found["convergence"] / 0.9 == pytest.approx(grads, abs=1e-6)


@pytest.mark.parametrize(("system", "header"), list(product(BUILT_IN, ["", "nr;B;L;h;opis\n"])))
def test_every_output_can_be_read_back(system, header):
    given = header + "1;50,06;19,94;250,5;a\n2;54,35;18,65;40,5;b\n3;51,11;17,03;160,5;c\n"
    there = convert(given, "wgs84", system, decimals=4)
    back = convert(there.data, system, "wgs84", json=True, heights="ellipsoidal")
    assert (
        [text for _, text in there.messages if "fall in zones" not in text] == back.messages == []
    )
    found = [value for r in back.records for value in (r["lat"], r["lon"])]
    expected = [50.06, 19.94, 54.35, 18.65, 51.11, 17.03]
    assert found == pytest.approx(expected, abs=2e-5 if system == "mgrs" else 3e-8)
    assert [r["h_ellipsoid"] for r in back.records] == [250.5, 40.5, 160.5]
    assert [list(r["extra"].values()) for r in back.records] == [["a"], ["b"], ["c"]]


def test_utm_keeps_zone_and_hemisphere():
    there = convert("A -33.9 18.4\nB 52.1 19.4\n", target="utm").text
    south, north = printed(-33.9, 18.4, target="utm/34s"), printed(52.1, 19.4, target="utm/34")
    assert there == "A {} {} 34s\nB {} {} 34n\n".format(*south, *north)
    assert convert(there, "utm", "wgs84", decimals=0).text == (
        "A -33.900000 18.400000\nB 52.100000 19.400000\n"
    )


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        ("34U 5773368 390407", "utm/34"),
        ("A 34F 5773368 390407", "utm/34s"),
        ("A 5773368 390407 34S", "utm/34s"),
        ("zone,E,N\n34,390407,5773368", "utm/34"),
        ("hemisphere,zone,E,N\nS,34,390407,5773368", "utm/34s"),
    ],
)
def test_spellings_of_a_utm_zone(text, zone):
    found = record(text, "utm", "wgs84")
    expected = proj(5773368, 390407, zone, "wgs84")
    assert (found["lat"], found["lon"]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("row", "source", "cause"),
    [
        ("34S,4000000,500000", "utm", "band S"),
        ("61n,4000000,500000", "utm", "not a zone of utm"),
        (",4000000,500000", "utm", "zone is missing"),
        ("33n,4000000,500000", "utm/34", "the row is in utm/33"),
        ("II,5467000,4637000", "1965/1", "the row is in 1965/2"),
    ],
)
def test_a_zone_in_doubt_is_refused(row, source, cause):
    result = convert(f"zone,X,Y\n{row}", source, "wgs84", json=True)
    assert result.records == []
    assert cause in result.messages[0][1]


@pytest.mark.parametrize("text", ["34UEC0012389456", "34U EC 00123 89456", "1,34U EC 00123 89456"])
def test_mgrs_with_and_without_spaces(text):
    found = record(text, "mgrs", "utm")
    assert (found["zone"], found["northing"] // 1, found["easting"] // 1) == (34, 5789456, 500123)


def test_ellipsoidal_heights_move_to_the_targets_ellipsoid():
    # Muszyński (2011), point P.
    given = "51.1121617500 16.9888568611 153.126"
    assert record(given, "wgs84", "1965")["h_ellipsoid"] == 115.043
    assert convert(given, "wgs84", "wgs84-xyz").text == "3837326.272 1172372.367 4941506.924\n"


def test_normal_heights_pass_through():
    given = "1 5467000 4637000 123.4567\n"
    assert convert(given, "1965", "wgs84").text.split()[3] == "123.4567"
    found = record(given, "1965", "wgs84")
    assert (found["h_normal"], "h_ellipsoid" in found) == (123.4567, False)


def test_no_height_is_a_normal_height_of_zero():
    plane = [
        convert(text, "wgs84", "1965/1", decimals=6, heights=heights).text.split()[:2]
        for text, heights in [
            ("51.5 21.5", None),
            ("51.5 21.5 0", "normal"),
            ("51.5 21.5 34", None),
            ("51.5 21.5 0", None),
        ]
    ]
    assert plane[0] == plane[1] == plane[2] != plane[3]


def test_a_geoid_turns_heights_both_ways():
    model = external(GEOID)
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={model.resolve()}")
    normal = shift.transform(19.4, 52.1, 153.0)[2]
    assert record("52.1 19.4 153", geoid=model)["h_normal"] == pytest.approx(normal, abs=0.001)
    there = convert("B;L;h\n52,1;19,4;153\n", "wgs84", "1965", geoid=model, decimals=4)
    header, row = there.text.splitlines()
    assert header == "X;Y;h;strefa"
    assert float(row.split(";")[2].replace(",", ".")) == pytest.approx(normal, abs=0.001)
    assert convert(there.data, "1965", "wgs84", geoid=model).text.endswith(";153,000\n")
    assert convert(there.data, "1965", "1992", geoid=model).text.endswith(row.split(";")[2] + "\n")


def test_outside_the_model_there_is_no_height():
    options = {"target": "utm", "geoid": external(GEOID)}
    given = "A 52.1 19.4 153\nB 48.85 2.35 80\n"
    result = convert(given, **options)
    assert result.text.splitlines()[1].split()[3:] == ["-", "31n"]
    assert [(line, "outside the geoid model" in text) for line, text in result.messages] == [
        (2, True)
    ]
    assert "h_normal" not in convert(given, json=True, **options).records[1]
    refused = convert(given, "wgs84", "wgs84-xyz", geoid=external(GEOID), heights="normal")
    assert (len(refused.text.splitlines()), refused.messages[0][0]) == (1, 2)


def test_geocentric_results_from_normal_heights_name_their_model():
    result = convert("52.1 19.4 100", "wgs84", "wgs84-xyz", heights="normal")
    assert "EGM96" in result.messages[0][1]
    assert record(result.data, "wgs84-xyz", "wgs84", geoid="egm96")["h_normal"] == pytest.approx(
        100, abs=0.001
    )


def test_epoch_removes_plate_drift():
    itrf2020_to_etrf2000 = pyproj.Transformer.from_crs(9988, 7930)
    point = 3837326.272, 1172372.367, 4941506.924
    expected = itrf2020_to_etrf2000.transform(*point, 2027.0)[:3]
    found = record(" ".join(map(str, point)), "wgs84-xyz", "wgs84-xyz", epoch=2027.0)
    assert (found["x"], found["y"], found["z"]) == pytest.approx(expected, abs=0.001)
    assert abs(found["x"] - point[0]) > 0.5


def test_factors_are_the_sources_when_only_it_is_a_grid():
    found = record("5696722.20058 6576544.68389", "2000", "wgs84", factors=True)
    factors = pyproj.Proj("EPSG:2177").get_factors(19.1, 51.4)
    assert found["scale"] == pytest.approx(factors.meridional_scale, abs=1e-9)
    assert found["convergence"] == pytest.approx(factors.meridian_convergence, abs=1e-7)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("wgs84", {"factors": True}),
        ("1992", {"epoch": 2027.0}),
        ("wgs84-xyz", {"heights": "normal"}),
    ],
)
def test_options_that_do_not_apply(source, options):
    with pytest.raises(UsageError, match=f"--{next(iter(options))}"):
        convert("1 2 3", source, "krasowski", **options)
