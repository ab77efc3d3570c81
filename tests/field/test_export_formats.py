"""The four formats, as other programs read them."""

import csv
import io
import json
import subprocess
from xml.etree import ElementTree

import mgrs
import pyproj
import pytest

from gnssd.errors import UsageError
from tests.field.trips import SAMPLES, export, fix, fixes, seconds, waypoint
from tests.support import ROOT, tool

LOG, WAYPOINTS = SAMPLES / "log-v1.jsonl", SAMPLES / "waypoints-v1.jsonl"
AWKWARD_NAME = 'Żółw <b>&amp; "🐢" ]]>\x00\x1b\uffff\r\nend'
VISIBLE_NAME = 'Żółw <b>&amp; "🐢" ]]>␀␛\ufffd\r\nend'


def rows(*arguments, stdin=None, delimiter=","):
    text = export(*arguments, "--format", "csv", stdin=stdin).stdout_bytes.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter))


def gpsbabel(path):
    """The file as gpsbabel understands it, in its own GPX."""
    command = [tool("gpsbabel"), "-i", path.suffix[1:], "-f", path, "-o", "gpx", "-F", "-"]
    return ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)


def place(point):
    return float(point.get("lat")), float(point.get("lon"))


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_gpsbabel_reads_it(tmp_path, suffix):
    output = tmp_path / f"trip.{suffix}"
    result = export(LOG, WAYPOINTS, "-o", output)
    assert "wrote 3 points in 2 segments and 2 waypoints" in result.stderr
    read = gpsbabel(output)
    assert [[place(point) for point in part] for part in read.iterfind(".//{*}trkseg")] == [
        [(52.1, 19.4), (52.10001, 19.400016)],
        [(52.1001, 19.40015)],
    ]
    points = read.findall(".//{*}trkpt")
    assert [point.findtext("{*}time")[11:] for point in points] == [
        "09:15:00Z",
        "09:15:01Z",
        "09:15:09Z",
    ]
    assert [point.findtext("{*}ele") for point in points] == ["120.000", None, "120.300"]
    assert {mark.findtext("{*}name"): place(mark) for mark in read.iterfind("{*}wpt")} == {
        "Dąb Bartek": (50.987512345, 20.649876543),
        "Bród": (50.99, 20.66),
    }


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_undated_fixes_get_no_invented_time(tmp_path, suffix):
    log = b"".join(fix(s, time=None, time_of_day=f"09:15:0{s}.000") for s in range(2)) + fix(2)
    export("-", "-o", tmp_path / f"trip.{suffix}", stdin=log)
    points = gpsbabel(tmp_path / f"trip.{suffix}").iterfind(".//{*}trkpt")
    assert [point.findtext("{*}time") for point in points] == [None, None, "2026-05-04T09:15:02Z"]


def test_gpx_has_its_waypoints_first_and_keeps_doubts():
    gpx = ElementTree.fromstring(export(LOG, WAYPOINTS).stdout_bytes)
    assert [child.tag.partition("}")[2] for child in gpx] == ["wpt", "wpt", "trk"]
    keys = "{*}fix", "{*}cmt", ".//{*}quality", ".//{*}flags", "{*}geoidheight"
    assert [tuple(map(point.findtext, keys)) for point in gpx.iterfind(".//{*}trkpt")] == [
        ("3d", None, "gps", None, "33.1"),
        (None, "estimated", "estimated", None, None),
        ("dgps", "height_assumed", "dgps", "height_assumed", "33.1"),
    ]


@pytest.mark.parametrize(("model", "expected"), [("EGM96", "120.0"), ("PL-geoid-2021", "119.5")])
def test_only_the_users_own_geoid_beats_the_receivers_height(model, expected):
    assert (
        f"<ele>{expected}</ele>"
        in export("-", stdin=fix(0, h_normal=119.5, height_model=model)).stdout
    )


def test_times_come_out_in_utc():
    log = fix(0, time="2026-05-04 11:15:00+0200")
    assert "<time>2026-05-04T09:15:00.000Z</time>" in export("-", stdin=log).stdout


def test_kml_keeps_doubts():
    kml = ElementTree.fromstring(export(LOG, "--format", "kml").stdout_bytes)
    arrays = [[value.text for value in array] for array in kml.iterfind(".//{*}SimpleArrayData")]
    assert arrays == [["gps", "estimated"], [None, None], ["dgps"], ["height_assumed"]]


@pytest.mark.parametrize("kind", ["gpx", "kml"])
def test_text_stays_text_in_xml(tmp_path, kind):
    log = waypoint(AWKWARD_NAME) + fix(0, quality="<x>", flags=["&\x01"]) + waypoint("late")
    export("-", "-o", output := tmp_path / f"a.{kind}", stdin=log)
    assert ElementTree.parse(output).findtext(".//{*}name") == VISIBLE_NAME
    assert len(gpsbabel(output).findall("{*}wpt")) == 2


def test_a_geojson_waypoint_is_whole():
    log = waypoint(AWKWARD_NAME, h_ellipsoid=150.5, flags=["jump"])
    (feature,) = json.loads(export("-", "--format", "geojson", stdin=log).stdout)["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [19.5, 52.5, 150.5]}
    assert (feature["properties"]["name"], feature["properties"]["flags"]) == (
        AWKWARD_NAME,
        ["jump"],
    )


def test_a_segment_too_long_for_memory_stays_one_line(monkeypatch):
    monkeypatch.setattr("gnssd.vectors.writers.spool._IN_MEMORY", 100)
    assert seconds(export("-", "--format", "geojson", stdin=fixes(50))) == [list(range(50))]


def test_csv_computes_grids_that_were_not_logged():
    row = rows(LOG, "--grids", "1992,2000,utm,mgrs", "--grid", "2000/7,1965/1")[0]
    for label, code, metres in (
        ("1992", 2180, 0.001),
        ("2000", 2177, 0.001),
        ("2000/7", 2178, 0.001),
        ("1965/1", 3120, 0.2),  # PROJ only approximates this projection
    ):
        expected = pyproj.Transformer.from_crs(4258, code).transform(52.1, 19.4)
        found = float(row[f"{label} X (north)"]), float(row[f"{label} Y (east)"])
        assert found == pytest.approx(expected, abs=metres)
    assert (row["2000 zone"], row["2000/7 zone"], row["utm zone"]) == ("6", "7", "34")
    assert row["mgrs"].replace(" ", "") == mgrs.MGRS().toMGRS(52.1, 19.4)


def test_csv_leaves_empty_what_it_cannot_know():
    log = fix(0, lat=-33.9, lon=18.4) + fix(1, flags=["foreign_datum"])
    abroad, foreign = rows("-", "--grids", "1992,utm", stdin=log)
    assert (abroad["1992 X (north)"], abroad["utm hemisphere"], abroad["lat"]) == (
        "",
        "S",
        "-33.900000000",
    )
    assert (foreign["1992 X (north)"], foreign["utm zone"]) == ("", "")
    messages = export("-", "--grids", "1992", stdin=log).stderr
    assert "1992 cannot hold 2 points" in messages
    assert "1 point in another datum" in messages


def test_csv_flags_points_outside_a_fitted_system():
    log = fix(0, lat=52.245, lon=21) + fix(1, lat=52.3, lon=21)
    table = rows(
        "-", "--grids", "town", "--config", ROOT / "tests/systems/systems-v1.toml", stdin=log
    )
    assert [row["flags"] for row in table] == ["", "outside_control"]


def test_csv_for_polish_excel():
    options = LOG, WAYPOINTS, "--grids", "1992"
    assert export(*options, "--decimal-comma").stdout_bytes.startswith(b"\xef\xbb\xbfsegment;name;")
    table = rows(*options, "--decimal-comma", delimiter=";")
    assert [row["segment"] for row in table] == ["", "", "1", "1", "2"]
    assert [table[0][key] for key in ("name", "lat", "hdop")] == [
        "Dąb Bartek",
        "50,987512345",
        "0,7",
    ]
    assert table[2]["time"] == "2026-05-04T09:15:00.000Z"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}") for name in ("=1+1", "+48", "-1", "@SUM(A1)", " =1", "\tx")),
        ("a;=1+1", "a;'=1+1"),
        ('las, "stary" - 2', 'las, "stary" - 2'),
        (AWKWARD_NAME, VISIBLE_NAME),
    ],
)
def test_text_stays_text_in_spreadsheets(name, cell):
    assert rows("-", stdin=waypoint(name))[0]["name"] == cell


def test_the_format_comes_from_the_suffix(tmp_path):
    export(LOG, "-o", tmp_path / "TRIP.JSON")
    assert json.loads((tmp_path / "TRIP.JSON").read_text())["type"] == "FeatureCollection"
    with pytest.raises(UsageError, match="--format"):
        export(LOG, "-o", tmp_path / "trip.txt")


@pytest.mark.parametrize(
    ("kind", "height"), [("gpx", "<ele>120.6</ele>"), ("kml", " 120.600</gx:coord>")]
)
def test_a_doubtful_height_gives_way_to_the_normal_one(kind, height):
    """A receiver that states a geoid separation of zero calls its ellipsoidal height `h_msl`."""
    log = fix(0, h_msl=153.1, h_normal=120.6, height_model="EGM96", flags=["height_doubtful"])
    assert height in export("-", "--format", kind, stdin=log).stdout
