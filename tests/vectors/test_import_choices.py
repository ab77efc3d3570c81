"""Tracks, ODS and odd lists, by each way in; and what an import lets the user choose."""

import json
import zipfile

import pytest

from tests.support import ROOT
from tests.vectors.support import SAMPLES, convert, imported, overlay, shapely, write

WALK = [
    (50.1 + n / 1000, 19.9 + n / 1000, 210 + n, f"2026-05-04T10:0{n}:00.000Z") for n in range(3)
]
TRACK = [
    (50.0612, 19.9374, 220.0, "2026-03-19T12:00:00.000Z"),
    (50.0613, 19.9376, 221.01, "2026-03-19T12:00:10.000Z"),
]


def ods(folder, rows):
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("content.xml", f'<t:body><t:table t:name="a">{rows}</t:table></t:body>')
    return folder / "a.ods"


def row(*cells, repeats=1):
    return f'<t:table-row t:number-rows-repeated="{repeats}">{"".join(cells)}</t:table-row>'


def cell(value=None, shown="", repeats=1):
    kind = "" if value is None else f'o:value-type="float" o:value="{value}"'
    remark = "<o:annotation><x:p>remark</x:p></o:annotation>"
    head = f't:table-cell {kind} t:number-columns-repeated="{repeats}"'
    return f"<{head}>{remark}<x:p>{shown}</x:p></t:table-cell>"


@pytest.mark.parametrize(("name", "expected"), [("walk.gpx", WALK), ("track.plt", TRACK)])
def test_a_track_keeps_its_times_and_heights_from_format_to_format(tmp_path, name, expected):
    path = SAMPLES / name
    assert overlay(path, tmp_path)["bounds"]["south"] == pytest.approx(expected[0][0], abs=1e-9)
    for step in ("a.gpx", "b.kml", "c.geojson", "d.gpx", "e.geojson", "f.kmz", "g.gpx"):
        old, path = path, tmp_path / step
        assert convert(old, "--to", "wgs84", "-o", path).status == 0
        for point, (*figures, time) in zip(imported(path)[1], expected, strict=True):
            found = point["lat"], point["lon"], point["h_normal"]
            assert (found, point["time"]) == (pytest.approx(figures, abs=0.011, rel=0), time)
            assert found[:2] == pytest.approx(figures[:2], abs=1e-9)


def test_an_ozi_track_on_a_grid():
    first = json.loads(convert(SAMPLES / "track.plt", "--to", "1992", "--json").text.split("\n")[0])
    assert (first["northing"], first["easting"]) == (244191.657, 567074.737)
    assert first["h_normal"] == pytest.approx(220, abs=0.01)


def test_a_feature_in_small_letters_is_not_lost(tmp_path):
    path = SAMPLES / "feature-type.geojson"
    lines = convert(path, "--to", "1992").text.splitlines()
    assert [line[0] for line in lines[1:]] == [p["name"] for p in imported(path)[1]] == ["A", "B"]
    assert overlay(path, tmp_path)["features"] == 2


def test_a_member_of_no_type_or_a_bare_geometry_is_not_lost(tmp_path):
    point = {"type": "Point", "coordinates": [19.4, 52.1]}
    whole = {"type": "FeatureCollection", "features": [{"geometry": point}, point]}
    (tmp_path / "a.geojson").write_text(json.dumps(whole))
    lines = convert(tmp_path / "a.geojson", "--to", "1992").text.splitlines()
    assert lines[1:] == [f"a {number},470503.697,527390.711" for number in (1, 2)]


def test_an_ods_is_a_list():
    options = SAMPLES / "list.ods", "--from", "2000"
    listed = json.loads(convert(*options, "--to", "wgs84", "--json").text)
    for point in (listed, *imported(*options)[1]):
        assert (point["lat"], point["lon"]) == pytest.approx((52.2560186, 21.1801399), abs=5e-8)
    assert listed["id"] == "P1"


def test_repeats_in_an_ods_are_counted_and_have_a_limit(tmp_path):
    point = cell(7, "007") + cell(500000.5, repeats=2)
    rest = cell(repeats=16_000)
    header = (cell(shown=name) for name in ("nr", "X", "Y"))
    path = ods(tmp_path, row(*header) + row(point, rest, repeats=2) + row(rest, repeats=10**6))
    lines = convert(path, "--from", "1992", "--to", "1992").text.splitlines()
    assert lines == ["nr,X,Y", *["007,500000.500,500000.500"] * 2]
    for vast in (row(cell(1, repeats=10**9)), row(point, repeats=10**9)):
        run = convert(ods(tmp_path, vast), "--from", "1992", "--to", "1992")
        assert (run.status, "save it as CSV" in run.messages) == (1, True)


def test_an_import_takes_a_layer_a_name_field_and_the_axes(tmp_path):
    path = tmp_path / "a.gpkg"
    write(path, [shapely.Point(19.4, 52.1)], "EPSG:4326", "a", nr=["1"], znak=["bolec"])
    write(path, [shapely.Point(52.2, 19.5)], "EPSG:4326", "b", nr=["2"], znak=["lipa"])
    (point,) = imported(path, "--layer", "b", "--name-field", "ZNAK", "--axes", "north-first")[1]
    assert (point["name"], point["lat"], point["lon"], point["note"]) == (
        "lipa",
        52.2,
        19.5,
        "1, 2",
    )
    run, stored = imported(path, "--name-field", "znk")
    assert (run.status, stored, "did you mean 'znak'" in run.messages) == (2, [], True)


def test_a_list_is_named_by_the_chosen_column():
    path = ROOT / "tests/points/cases/prefixed.csv"
    first, _ = imported(path, "--from", "wgs84", "--name-field", "we04_terc")[1]
    assert (first["name"], first["lat"], first["lon"]) == ("0201011", 51.2611, 15.5702)
    assert "--axes needs a vector file" in imported(path, "--axes", "east-first")[0].messages


def test_a_counter_is_no_name(tmp_path):
    path = write(tmp_path / "las.shp", [shapely.Point(19.4, 52.1)], "EPSG:4326", fid=["57"])
    assert [point["name"] for point in imported(path)[1]] == ["las 1"]
