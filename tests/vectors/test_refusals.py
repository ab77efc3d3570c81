"""Damaged and oversized files, and those that name another file or a host."""

import json
import socket
import sqlite3
import subprocess
import sys
import threading
import warnings
import zipfile

import pytest

from gnssd.text import archives
from gnssd.vectors import gdal
from gnssd.vectors.readers import checks
from tests.vectors.support import SAMPLES, convert, shapely, write

POINT = {"type": "Point", "coordinates": [19.4, 52.1]}
CONVERTED = "470503.697,527390.711"


@pytest.fixture
def address():
    """Of a server that nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/a"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def tried(folder, name, text):
    (folder / name).write_text(text)
    before = set(folder.iterdir())
    run = convert(folder / name, "--to", "1992")
    assert set(folder.iterdir()) == before
    return run


def test_no_file_leads_to_a_host(tmp_path, address):
    linked = POINT | {"CRS": {"type": "link", "properties": {"href": address}}}
    run = tried(tmp_path, "a.geojson", json.dumps(linked).replace("CRS", r"\u0043RS"))
    assert "could name other files or hosts" in run.messages
    named = POINT | {"crs": {"type": "name", "properties": {"name": address}}}
    tried(tmp_path, "a.geojson", json.dumps(named))

    schema = (
        f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a {address}'
    )
    schema += (
        '?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;VERSION=1.1.0&amp;TYPENAME=a" gml:id'
    )
    parcel = (SAMPLES / "parcel.gml").read_text()
    assert tried(tmp_path, "a.gml", parcel.replace("gml:id", schema, 1)).status == 0
    run = tried(tmp_path, "a.gml", parcel.replace("urn:ogc:def:crs:EPSG::2177", address))
    assert "does not name its system" in run.messages

    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    mark = f"<styleUrl>{address}#s</styleUrl><Point><coordinates>19.4,52.1</coordinates></Point>"
    kml = f"<kml><Document>{link}<Placemark>{mark}</Placemark></Document></kml>"
    run = tried(tmp_path, "a.kml", kml)
    assert (CONVERTED in run.text, "links to other files are not" in run.messages) == (True, True)
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{address}">]>'
    assert "could name other files" in tried(tmp_path, "a.kml", entity + kml).messages


@pytest.mark.parametrize("suffix", [".gml", ".kml", ".gpx", ".geojson", ".dxf", ".shp", ".gpkg"])
def test_a_vrt_under_another_name_opens_nothing(tmp_path, suffix):
    (other := tmp_path / "other.geojson").write_text(json.dumps(POINT))
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    run = tried(tmp_path, f"a{suffix}", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    assert (run.status, run.text) == (1, "")
    assert "gnssd-" not in run.messages.replace(str(tmp_path), "")


def test_a_geopackage_that_is_open_elsewhere_is_read_whole_and_left_alone(tmp_path):
    path = write(tmp_path / "a.gpkg", [shapely.Point(19.4, 52.1)], "EPSG:4326", name=["old"])
    database = sqlite3.connect(path, isolation_level=None)
    for (trigger,) in list(database.execute("SELECT name FROM sqlite_master WHERE type='trigger'")):
        database.execute(f'DROP TRIGGER "{trigger}"')
    database.executescript("PRAGMA journal_mode = WAL; UPDATE a SET name = 'new'")
    assert f"new,{CONVERTED}" in convert(path, "--to", "1992").text
    database.close()
    assert convert(path, "--to", "1992").status == 0
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("spare", "status"), [(0, 0), (1, 1)])
def test_an_archive_has_a_limit_and_no_way_out(tmp_path, monkeypatch, spare, status):
    monkeypatch.setattr(archives, "MOST_MB", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"../../..{tmp_path}/b.geojson", json.dumps(POINT).ljust(10**6 + spare))
    run = convert(tmp_path / "a.zip", "--to", "1992")
    assert (run.status, "over the limit of 1 MB" in run.messages) == (status, bool(status))
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


@pytest.mark.parametrize("depth", [checks.DEEPEST, checks.DEEPEST + 1, 100_000])
def test_deep_nesting_is_refused(tmp_path, depth):
    inner = depth - 1
    xml = f'<gpx version="1.1"><wpt lat="52.1" lon="19.4"/>{"<a>" * inner}{"</a>" * inner}</gpx>'
    features = json.dumps([{"type": "Feature", "geometry": POINT}])
    lists = "[" * inner + "]" * inner
    nested = f'{{"type": "FeatureCollection", "features": {features}, "a": {lists}}}'
    is_over = depth > checks.DEEPEST
    for run in (tried(tmp_path, "a.gpx", xml), tried(tmp_path, "a.geojson", nested)):
        assert (run.status, "nested over 100 levels" in run.messages) == (is_over, is_over)


@pytest.mark.parametrize(("depth", "status"), [(31, 0), (32, 1)])
def test_a_bare_feature_has_the_depth_that_gdal_allows(tmp_path, depth, status):
    feature = json.dumps({"type": "Feature", "geometry": POINT, "properties": {"a": "@"}})
    lists = "[" * (depth - 2) + "1" + "]" * (depth - 2)
    run = tried(tmp_path, "a.geojson", feature.replace('"@"', lists))
    assert (run.status, "nesting too deep" in run.messages) == (status, bool(status))


@pytest.mark.parametrize("part", [".shp", ".shx", ".dbf"])
def test_a_shapefile_cut_short_writes_nothing(tmp_path, part):
    path = write(tmp_path / "a.shp", [shapely.Point(19.4, 52.1)] * 3, "EPSG:4326", nr=list("abc"))
    path.with_suffix(part).write_bytes(path.with_suffix(part).read_bytes()[:-5])
    run = convert(path, "--to", "1992", "-o", tmp_path / "b.gpkg")
    assert run == (1, "", f"{path}: its {part} is cut short; copy it again")
    assert not (tmp_path / "b.gpkg").exists()


def test_metres_in_geojson_are_not_taken_for_degrees(tmp_path):
    run = tried(tmp_path, "a.json", json.dumps(POINT | {"coordinates": [527390.711, 470503.697]}))
    assert (run.status, "does not name its system" in run.messages) == (2, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("gpx-input.gpx", "52.2317", "52,2317", "line 3: lat '52,2317' is not a number"),
        ("gpx-input.gpx", 'lon="21.006"', "", "line 3: lon '' is not a number"),
        ("gpx-input.gpx", "<name>", "<ele>1,5</ele><name>", "line 4: ele '1,5' is not a number"),
        ("parcel.gml", "6595950.00", "6595950,00", "'6595950,00' is not a number"),
        ("parcel.gml", " 6595900.00<", "<", "its posList has a wrong count of figures"),
    ],
)
def test_a_number_is_never_read_in_part(tmp_path, name, old, new, cause):
    run = tried(tmp_path, name, (SAMPLES / name).read_text().replace(old, new))
    assert (run.status, run.text, cause in run.messages) == (1, "", True)


def test_decimal_commas_in_kml_are_refused(tmp_path):
    kml = "<kml><Placemark><Point><coordinates>{}</coordinates></Point></Placemark></kml>"
    assert "'19,4,52,1' is not a number" in tried(tmp_path, "a.kml", kml.format("19,4,52,1"))[2]
    assert CONVERTED in tried(tmp_path, "a.kml", kml.format("19.4, 52.1,0")).text


def test_a_drawing_cut_short_is_refused(tmp_path):
    path = write(tmp_path / "a.dxf", [shapely.Point(527390, 470503)] * 3, "EPSG:2180")
    text = path.read_text()
    path.write_text(text[: text.rindex("AcDbPoint")])
    run = convert(path, "--from", "1992", "--to", "wgs84")
    assert (run.status, run.text) == (1, "")


@pytest.mark.parametrize("fault", [{"type": "Punkt"}, {"coordinates": ["19.4", 52.1]}])
def test_a_bad_geometry_in_geojson_is_not_dropped(tmp_path, fault):
    features = [{"type": "Feature", "geometry": geometry} for geometry in (POINT, POINT | fault)]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    assert tried(tmp_path, "a.geojson", text)[:2] == (1, "")


def test_gdal_has_only_our_drivers():
    """It rests on a private function of pyogrio's. A fresh process has loaded no other GDAL."""
    code = "from gnssd.vectors import gdal; print(*gdal.pyogrio().list_drivers(), sep='|')"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    drivers = set(done.stdout.strip().split("|")) - {"MEM", "Memory", "MBTiles"}
    assert drivers == {"ESRI Shapefile", "GPKG", "GeoJSON", "LIBKML", "GPX"}


def test_gdals_warnings_come_without_its_advice_and_only_to_their_own_thread(tmp_path):
    heard = []

    def warn(text):
        warnings.warn_explicit(text, RuntimeWarning, "raw.py", 1, "pyogrio.raw")

    with gdal.explained(tmp_path / "a.gml", heard.append):
        warn("A ring is open. To refuse it, set OGR_GEOMETRY_ACCEPT_UNCLOSED_RING to NO")
        other = threading.Thread(target=warn, args=["of another file"])
        other.start()
        other.join()
    assert list(map(str, heard)) == ["warning: A ring is open."]
