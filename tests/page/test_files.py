"""Telling what an added file is, and removing files with undo."""

import json
import time

import numpy as np
import pytest

from gnssd.errors import GnssdError
from gnssd.field import waypoints
from gnssd.page import bin as bins
from gnssd.page.file_kinds import is_geoid, kind_of
from gnssd.systems.geoids import BUILT_IN
from tests.maps.scans import Truth, rasterio, write_image, write_sheet
from tests.page.test_server import child


def shapefile(shape_type):
    return bytes(32) + shape_type.to_bytes(4, "little")


@pytest.mark.parametrize(
    ("name", "head", "kind"),
    [
        ("a.JPG", b"\xff\xd8", "map"),
        ("a.map", b"OziExplorer", "map"),
        ("a.png.aux.xml", b"<PAMDataset>", "map"),
        ("a.mbtiles", b"SQLite", "map"),
        ("a.gtx", b"\0", "geoid"),
        ("a.xlsx", b"PK", "list"),
        ("osnowa.pkt", b"101 5773456.12 7501162.25\n", "list"),
        ("osnowa", "101;5773456,12;7501162,25\n".encode("utf-16"), "list"),
        ("a.gpx", b"<gpx><wpt/></gpx>", "points"),
        ("a.gpx", b"<gpx><wpt/><trk/></gpx>", "overlay"),
        ("a.shp", shapefile(11), "points"),
        ("a.shp", shapefile(5), "overlay"),
        ("a.dbf", b"\3", "part"),
        ("a.shp.xml", b"<metadata>", "unneeded"),
    ],
)
def test_kinds(name, head, kind):
    assert kind_of(name, head, len(head)) == kind


@pytest.mark.parametrize(
    ("name", "head", "reason"),
    [
        ("a.exe", b"MZ\0 12 34", "not a map"),
        ("a.md", b"Dear reader,\n", "not a map"),
        ("a.json", b'{"name": 1}', "not a map"),
        ("a.pdf", b"%PDF", "PDF is not read"),
        ("a.csv", b"", "is empty"),
    ],
)
def test_files_of_no_use(name, head, reason):
    with pytest.raises(GnssdError, match=reason):
        kind_of(name, head, len(head))


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [(33.0, "float32", True), (110.0, "float32", False), (33, "uint8", False)],
)
def test_a_geoid_is_told_from_terrain_and_from_a_dark_scan(tmp_path, value, kind, expected):
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, 19.4, 0, -0.01, 52.1)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 9, 9, 1, dtype=kind, **grid) as file:
        file.write(np.full((1, 9, 9), value, kind))
    assert is_geoid(tmp_path / "a.tif") is expected


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def post(page, path, **content):
    headers = {"Content-Type": "application/json"}
    return json.loads(page.ask(path, json.dumps(content).encode(), "POST", **headers).body)


def restore_latest(page):
    return post(page, f"/api/bin/{page.json('/api/bin')['removals'][0]['id']}/restore")


def test_a_scan_takes_its_own_files_to_the_bin_and_comes_back_over_none(tmp_path, maps):
    write_sheet(maps / "a.png", Truth(2180))
    (maps / "a.wld").rename(maps / "a.pgw")
    write_image(maps / "a.jpg")
    (maps / "a.jgw").write_text(Truth(2180).world_file())
    (maps / "b.geojson").write_text('{"type": "Point", "coordinates": [19, 52]}')
    (maps / "b.geojson.overlay.toml").write_text('system = "wgs84"')
    before = contents(maps)
    with child(tmp_path) as page:
        assert page.json("/api/files?name=g.tif", BUILT_IN.read_bytes(), "PUT") == {"kind": "geoid"}
        for no_id in ("a.png", "../maps/a.png"):
            assert "not there" in post(page, "/api/bin", kind="scan", id=no_id)["problem"]
        ids = {each["name"]: each["id"] for each in page.json("/api/sheets")}
        post(page, "/api/bin", kind="overlay", id=page.json("/api/overlays")[0]["id"])
        post(page, "/api/bin", kind="scan", id=ids["a.png"])
        assert set(contents(maps)) == {"a.jpg", "a.jgw", "a.prj"}
        assert [scan["name"] for scan in page.json("/api/sheets")] == ["a.jpg"]

        (maps / "a.pgw").write_text("newer")
        assert restore_latest(page) == {"problem": "another a.pgw is there now; remove it first"}
        assert not (maps / "a.png").exists()
        (maps / "a.pgw").unlink()
        assert [restore_latest(page), restore_latest(page)] == [None, None]
        assert page.json("/api/bin") == {"removals": [], "days": 30}
    assert contents(maps) == before


def test_a_removed_list_comes_back_line_for_line(tmp_path):
    path = tmp_path / "waypoints"
    origins = None, waypoints.Origin(file="a.txt"), waypoints.Origin(file="a.txt")
    waypoints.add_all(path, [waypoints.new("1", lat=52, lon=19, origin=each) for each in origins])
    before = path.read_bytes()
    with child(tmp_path) as page:
        post(page, "/api/bin", kind="list", id="a.txt")
        assert path.read_bytes().splitlines() == before.splitlines()[:1]
        restore_latest(page)
    assert path.read_bytes() == before


def test_the_bin_is_emptied_after_thirty_days(tmp_path, monkeypatch):
    (tmp_path / "a.png").write_text("a")
    bin_, now = bins.Bin(tmp_path), time.time()
    bin_.take("a.png", files=["a.png"])
    for days, left in ((29.9, 1), (30.1, 0)):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        bin_.empty_old()
        assert len(list(tmp_path.rglob("*.png"))) == left
