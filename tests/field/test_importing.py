"""`gnssd waypoints`: importing lists, finding points, and deleting a list again."""

import json

import numpy as np
import pyproj
import pytest
from click.testing import CliRunner
from geographiclib.geodesic import Geodesic

from gnssd.cli.waypoints import command
from gnssd.errors import GnssdError, UsageError
from gnssd.field import importing, waypoints
from tests.field.trips import SAMPLES, export

PLACES = {"101": (52.1, 19.4), "Dąb": (52.2, 19.5), "1010": (52.11, 19.4)}
OZI_HEAD = "OziExplorer Waypoint File Version 1.1\r\n{}\r\nReserved 2\r\ngarmin\r\n"
OZI_ROW = "1,{},{:11.6f},{:11.6f},36681.85,0,1,3,0,65535,{},0,0,0,{},6,0,17\r\n"


def run(*arguments):
    runner = CliRunner(catch_exceptions=False)
    return runner.invoke(command, list(map(str, arguments)), standalone_mode=False)


def stored(*words):
    return [json.loads(line) for line in run("list", "--json", *words).stdout.splitlines()]


def on_2000(lat, lon):
    return np.round(pyproj.Transformer.from_crs(4258, 2177).transform(lat, lon), 3).tolist()


@pytest.fixture
def catalogue(tmp_path):
    rows = ["{} {} {} 120.25 słup".format(name, *on_2000(*at)) for name, at in PLACES.items()]
    path = tmp_path / "osnowa.txt"
    path.write_text("\r\n".join(rows).replace(".", ","), encoding="cp1250")
    return path


@pytest.fixture
def store(home):
    return home / "data/gnssd/waypoints.jsonl"


def test_a_list_becomes_waypoints_that_remember_it(catalogue):
    assert run("import", catalogue, "--from", "2000").stdout == "Added 3 waypoints.\n"
    _, oak, _ = stored()
    assert oak == {
        "class": "WAYPOINT",
        "v": 1,
        "id": oak["id"],
        "name": "Dąb",
        "lat": pytest.approx(52.2, abs=1e-8),
        "lon": pytest.approx(19.5, abs=1e-8),
        "h_normal": 120.25,
        "note": "słup",
        "origin": {
            "file": "osnowa.txt",
            "order": 2,
            "system": "2000/6",
            "coordinates": on_2000(52.2, 19.5),
        },
    }


def test_importing_twice_adds_nothing_even_after_a_rename_or_an_export(catalogue, store, tmp_path):
    store.parent.mkdir()
    store.write_bytes((SAMPLES / "waypoints-v1.jsonl").read_bytes())
    run("import", catalogue, "--from", "2000")
    waypoints.rename(store, stored("101")[0]["id"], "renamed")
    before = store.read_bytes()
    again = run("import", catalogue.rename(tmp_path / "copy.txt"), "--from", "2000/6")
    assert again.stdout == "Added 0 waypoints; 3 already stored.\n"
    export("--only-waypoints", "--grids", "1992", "-o", tmp_path / "all.csv")
    exported = run("import", tmp_path / "all.csv", "--from", "wgs84", "--columns", "-,id,-,lat,lon")
    assert exported.stdout == "Added 0 waypoints; 5 already stored.\n"
    assert store.read_bytes() == before


def test_a_mountain_point_exports_to_its_own_figures(tmp_path):
    (tmp_path / "a.txt").write_text("Rysy 5307600.12 4564500.34 2499\n")
    run("import", tmp_path / "a.txt", "--from", "1965-emp/1")
    row = export("--only-waypoints", "--grids", "1965-emp").stdout.splitlines()[1]
    assert row.split(",")[6:8] == ["5307600.120", "4564500.340"]


def test_the_same_list_in_a_second_system_is_warned_of_and_can_be_deleted(store, tmp_path):
    (tmp_path / "a.txt").write_text("7 5632434.05 4521784.14\n")
    (tmp_path / "b.txt").write_text("7 5632434.05 4521784.14\n")
    assert "beside" not in run("import", tmp_path / "a.txt", "--from", "1965").stderr
    assert "beside" in run("import", tmp_path / "b.txt", "--from", "1965-emp").stderr
    assert run("delete", "a.txt").stdout == "Deleted 1 waypoint.\n"
    assert [point["origin"]["system"] for point in stored()] == ["1965-emp/1"]
    with pytest.raises(GnssdError, match=r"did you mean 'b\.txt'"):
        run("delete", "a.txt")


def test_a_grid_is_never_guessed(catalogue, store):
    with pytest.raises(UsageError, match="--from"):
        run("import", catalogue)
    assert not store.exists()


def test_bad_rows_are_named_and_odd_names_are_kept(tmp_path):
    rows = [
        "name,lat,lon",
        ",52.1,19.4",
        "bad,52.2,x",
        f"{'ż' * 201},52.3,19.4",
        "a\x1bb,52.4,19.4",
    ]
    (tmp_path / "odd.csv").write_text("\n".join(rows), encoding="utf-8")
    result = run("import", tmp_path / "odd.csv")
    assert (result.return_value, result.stdout) == (1, "Added 3 waypoints; 1 row left out.\n")
    assert "odd.csv, line 3" in result.stderr
    assert [point["name"] for point in stored()] == ["odd 1", "ż" * 200, "a\x1bb"]
    assert "\x1b" not in run("list").stdout


def test_the_limit_on_waypoints(catalogue, monkeypatch, tmp_path):
    monkeypatch.setattr(importing, "MAX_WAYPOINTS", 3)
    run("import", catalogue, "--from", "2000")
    (tmp_path / "more.txt").write_text("A 52.5 19.5\n")
    with pytest.raises(GnssdError, match="more than 3 waypoints"):
        run("import", tmp_path / "more.txt")
    assert len(stored()) == 3


def test_the_limit_on_a_files_size(tmp_path):
    with (tmp_path / "big.txt").open("wb") as file:
        file.truncate((importing.MAX_FILE_MB << 20) + 1)
    with pytest.raises(GnssdError, match="larger than 32 MB"):
        run("import", tmp_path / "big.txt")


def test_a_search_puts_the_exact_name_first_and_then_the_nearest(catalogue):
    run("import", catalogue, "--from", "2000")

    def names(*words):
        return [point["name"] for point in stored(*words, "--near", "52.3 19.5")]

    assert names() == names("SLUP", "osnowa") == ["Dąb", "1010", "101"]
    assert (names("101"), names("dab"), names("buk")) == (["101", "1010"], ["Dąb"], [])
    metres = Geodesic.WGS84.Inverse(52.3, 19.5, 52.2, 19.5)["s12"]
    row = run("list", "dab", "--near", "52.3 19.5").stdout.splitlines()[1].split()
    assert row == ["Dąb", "52.20000000", "19.50000000", "120.25", f"{metres:.0f}", "osnowa.txt"]


@pytest.mark.parametrize(
    ("encoding", "name", "written", "note"),
    [
        ("cp1250", "POZNAŃ", "mostŃ żelazny", "most, żelazny"),
        ("cp1251", "Старый Стан", "мостС брод", "мост, брод"),
        ("utf-16", "Łąka", "", None),
    ],
)
def test_an_ozi_file(tmp_path, encoding, name, written, note):
    rows = OZI_ROW.format(name, 52.1, -19.4, written, 1000) + "2,short,52.2,19.5\r\n3,bad,95,19\r\n"
    (tmp_path / "a.WPT").write_bytes((OZI_HEAD.format("WGS 84") + rows).encode(encoding))
    assert "a.WPT, line 7: latitude" in run("import", tmp_path / "a.WPT").stderr
    assert [
        (p["name"], p["lat"], p["lon"], p.get("h_normal"), p.get("note")) for p in stored()
    ] == [
        (name, 52.1, -19.4, 304.8, note),
        ("short", 52.2, 19.5, None, None),
    ]


def test_ozis_pulkovo_is_the_national_datum_in_poland_and_its_own_shift_abroad(tmp_path):
    places = (52.1, 19.4), (56.0, 38.0)
    rows = "".join(OZI_ROW.format("A", *place, "", -777) for place in places)
    (tmp_path / "a.wpt").write_text(OZI_HEAD.format("Pulkovo 1942 (1)") + rows)
    run("import", tmp_path / "a.wpt")
    national = pyproj.Transformer.from_pipeline("EPSG:1644").transform(*places[0])
    ozis = pyproj.Transformer.from_crs("+proj=longlat +ellps=krass +towgs84=28,-130,-95", 4326)
    home, abroad = ((point["lat"], point["lon"]) for point in stored())
    assert home == pytest.approx(national, abs=1e-6)  # EPSG rounds the shift to a decimetre
    assert abroad == pytest.approx(ozis.transform(38, 56), abs=1e-7)


def test_an_unknown_datum_is_refused_until_the_system_is_named(tmp_path):
    (tmp_path / "a.wpt").write_text(OZI_HEAD.format("Tokyo") + OZI_ROW.format("A", 35, 139, "", 0))
    with pytest.raises(GnssdError, match="unknown datum 'Tokyo'"):
        run("import", tmp_path / "a.wpt")
    with pytest.raises(UsageError, match="holds degrees"):
        run("import", tmp_path / "a.wpt", "--from", "1992")
    assert run("import", tmp_path / "a.wpt", "--from", "wgs84").stdout == "Added 1 waypoint.\n"


@pytest.mark.parametrize(
    ("name", "head"), [("a.txt", "OziExplorer Track Point File Version 2.1"), ("a.wpt", "G WGS 84")]
)
def test_other_files_of_that_kind_are_not_read_as_plain_lists(tmp_path, name, head):
    (tmp_path / name).write_text(f"{head}\nPulkovo 1942\n\n\n1,A,52.1,19.4\n")
    with pytest.raises(GnssdError, match="no OziExplorer waypoint file"):
        run("import", tmp_path / name)


@pytest.mark.parametrize(
    ("file", "north", "height", "told"),
    [
        ("a.txt", 0, 120.42, "has the height 120.420 m in the list, and 120.250 m as stored"),
        ("b.txt", 0, 120.08, "has the height 120.080 m in the list, and 120.250 m as stored"),
        ("b.txt", -0.3, 120.25, "lies 0.300 m from its stored place"),
        ("a.txt", 1000, 120.25, "lies 999.9"),
    ],
)
def test_a_corrected_list_is_told_and_taken_with_replace(
    store, tmp_path, file, north, height, told
):
    x, y = on_2000(52.1, 19.4)
    (tmp_path / "a.txt").write_text(f"7 {x} {y} 120.25 stone\n8 {x + 50} {y} 121.00 pipe\n")
    run("import", tmp_path / "a.txt", "--from", "2000")
    waypoints.rename(store, stored()[0]["id"], "7", "under the oak")
    old, other = stored()
    (tmp_path / file).write_text(f"7 {x + north:.3f} {y} {height} x\n8 {x + 50} {y} 121.00 pipe\n")
    again = "import", tmp_path / file, "--from", "2000"

    refused = run(*again)
    assert f"warning: '7' {told}" in refused.stderr and "--replace" in refused.stdout
    assert (refused.return_value, stored()) == (1, [old, other])
    assert run(*again, "--replace").stdout == "Added 0 waypoints; 1 already stored; 1 replaced.\n"
    lat, lon = pyproj.Transformer.from_crs(2177, 4258).transform(x + north, y)
    place = {"lat": pytest.approx(lat, abs=1e-8), "lon": pytest.approx(lon, abs=1e-8)}
    origin = old["origin"] | {"coordinates": [round(x + north, 3), y]}
    assert stored() == [old | place | {"h_normal": height, "origin": origin}, other]
    assert run(*again).stdout == "Added 0 waypoints; 2 already stored.\n"


def test_another_jobs_list_of_the_same_name_corrects_nothing(tmp_path):
    for lat in 52.1, 52.2:
        (tmp_path / "a.txt").write_text(f"1 {lat} 19.4\n")
        assert run("import", tmp_path / "a.txt", "--replace").stdout == "Added 1 waypoint.\n"
