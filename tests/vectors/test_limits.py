"""The limits on size and points, a lack of memory, and systems that name a file."""

import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from gnssd.errors import GnssdError
from gnssd.field.importing import MAX_WAYPOINTS, plan_import
from gnssd.points import named
from gnssd.text import archives, formats
from gnssd.vectors import named as named_vectors
from gnssd.vectors.readers import ozi, through_gdal
from gnssd.vectors.reading import open_vector
from tests.support import gnssd
from tests.vectors.support import SAMPLES, convert, raw, shapely, write

MARK = "<Placemark><Point><coordinates>19.4,52.1</coordinates></Point></Placemark>"
SOUND = {
    ".kml": f"<kml><Document>{MARK}</Document></kml>",
    ".gpx": '<gpx version="1.1"><wpt lat="52.1" lon="19.4"/></gpx>',
    ".geojson": '{"type": "Point", "coordinates": [19.4, 52.1]}',
    ".gml": (SAMPLES / "parcel.gml").read_text("utf-8"),
    ".plt": (SAMPLES / "track.plt").read_text("latin-1"),
}
has_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")


@pytest.mark.parametrize("suffix", SOUND)
def test_a_file_is_read_up_to_its_limit(tmp_path, monkeypatch, suffix):
    kind, path = formats.BY_SUFFIX[suffix], tmp_path / f"a{suffix}"
    monkeypatch.setitem(formats.MOST_MB, kind, 1)
    padding = b"<a/>" * 249_000 if suffix == ".gpx" else b""  # GDAL limits a run of spaces
    content = SOUND[suffix].encode().replace(b"</gpx>", padding + b"</gpx>")
    path.write_bytes(content.ljust(10**6 - 1) + b"\n")
    assert convert(path, "--to", "1992").status == 0
    path.write_bytes(content.ljust(10**6 + 1))
    assert convert(path, "--to", "1992") == (
        1,
        "",
        f"{path}: {kind.value} files may have at most 1 MB",
    )


@pytest.mark.parametrize("ending", ["\r\n", "\n", "\r"])
@pytest.mark.parametrize("excess", [0, 1])
def test_an_ozi_file_has_a_limit_of_lines(tmp_path, monkeypatch, ending, excess):
    lines = SOUND[".plt"].strip().splitlines()
    (tmp_path / "a.plt").write_bytes((ending.join(lines) + ending).encode("latin-1"))
    monkeypatch.setattr(ozi, "MOST_LINES", len(lines) - excess)
    run = convert(tmp_path / "a.plt", "--to", "1992")
    assert (run.status, f"at most {len(lines) - 1} lines" in run.messages) == (excess, bool(excess))


def test_a_geopackage_of_large_features_is_read_in_parts(tmp_path, monkeypatch):
    lines = [shapely.LineString([(19, 52), (19.1, 52 + n / 10)]) for n in range(6)]
    path = write(tmp_path / "a.gpkg", lines, "EPSG:4326", nr=list("abcdef"))
    write(path, [shapely.Point(19, 52)] * 6, "EPSG:4326", 'ma"ła', nr=list("ghijkl"))
    whole = convert(path, "--to", "1992")
    line_bytes = 8 + 32 + len(lines[0].wkb)  # with its header and envelope
    monkeypatch.setattr(through_gdal, "_BATCH_GEOMETRY_BYTES", 4 * line_bytes)
    with open_vector(path, formats.Format.GEOPACKAGE, print) as file:
        assert list(map(len, file.batches())) == [4, 2, 6]
    assert convert(path, "--to", "1992")[:2] == (0, whole.text)


def test_a_packed_file_has_the_limit_of_its_format(tmp_path, monkeypatch):
    monkeypatch.setitem(formats.MOST_MB, formats.Format.KML, 1)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", SOUND[".kml"].ljust(10**6 + 1))
    assert "at most 1 MB" in convert(tmp_path / "a.kmz", "--to", "1992").messages


def test_a_workbook_has_a_limit_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_WORKBOOK_MB", 1)
    book, same = tmp_path / "a.xlsx", ("--from", "wgs84", "--to", "wgs84")
    convert(*same, "-o", book, stdin="A 52.1 19.4\n")
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("a", bytes(10**6 - sum(each.file_size for each in archive.infolist())))
    assert convert(book, *same).status == 0
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("b", b"x")
    assert "over the limit of 1 MB" in convert(book, *same).messages


def test_an_import_stops_at_the_limit_of_points(tmp_path, monkeypatch):
    def line_of(count):
        line = [[19, 52 + n / 1e6] for n in range(count)]
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "LineString", "coordinates": line}))
        return tmp_path / "a.geojson"

    assert named.MOST_POINTS == MAX_WAYPOINTS
    monkeypatch.setattr(named, "MOST_POINTS", 9)
    assert len(plan_import(line_of(9), []).new) == 9
    (text := tmp_path / "a.txt").write_text("".join(f"P{n} 52.1 19.4\n" for n in range(10)))
    book = tmp_path / "a.xlsx"
    convert("--from", "wgs84", "--to", "wgs84", "-o", book, stdin=text.read_text() * 3)
    monkeypatch.delattr(named_vectors, "text_of")
    monkeypatch.delattr(named, "NamedPoint")  # it must not come so far
    monkeypatch.delattr(named_vectors, "NamedPoint")
    for file in (text, book, line_of(10)):
        with pytest.raises(GnssdError, match="more than 50000 waypoints"):
            plan_import(file, [])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps a limit on memory")
@pytest.mark.parametrize("suffix", [".kml", ".geojson"])
def test_too_little_memory_is_called_that(tmp_path, suffix):
    starved = """
import resource, psutil, shapely
import gnssd.cli.convert_files, gnssd.vectors.gdal
gnssd.vectors.gdal.pyogrio()
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 20_000_000,) * 2)
gnssd.cli.main()
"""
    many = {
        ".kml": SOUND[".kml"].replace(MARK, MARK * 50_000),
        ".geojson": json.dumps({"type": "MultiPoint", "coordinates": [[19.4, 52.1]] * 500_000}),
    }
    (path := tmp_path / f"a{suffix}").write_text(many[suffix])
    command = [sys.executable, "-c", starved, "convert", path, "--to", "1992"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert "there is too little memory" in done.stderr


@pytest.fixture
def pipe(tmp_path):
    """Whoever opens it waits for ever."""
    os.mkfifo(tmp_path / "pipe")
    return tmp_path / "pipe"


def with_crs(folder, crs, **more):
    point = {"type": "Point", "coordinates": [527390.711, 470503.697], "crs": crs}
    (folder / "a.geojson").write_text(json.dumps(more | {"geometry": point} if more else point))
    return folder / "a.geojson"


@pytest.mark.parametrize(
    "name",
    ["EPSG:2180", "urn:ogc:def:crs:EPSG::2180", "http://www.opengis.net/def/crs/EPSG/0/2180"],
)
def test_a_crs_may_be_a_code_or_a_urn(tmp_path, name):
    path = with_crs(tmp_path, {"type": "name", "properties": {"name": name}})
    assert "470503.697,527390.711" in convert(path, "--to", "1992").text


@has_pipes
@pytest.mark.parametrize("more", [{}, {"type": "Feature"}])
@pytest.mark.parametrize("name", ["+init={}:1", "EPSG:2180 +init={}:1", "DICT:{},1", "{}"])
def test_a_crs_may_be_nothing_else(tmp_path, pipe, name, more):
    path = with_crs(tmp_path, {"type": "name", "properties": {"Name": name.format(pipe)}}, **more)
    assert "neither an EPSG code nor a URN" in convert(path, "--to", "wgs84").messages


@has_pipes
def test_no_other_definition_opens_a_file(tmp_path, pipe):
    definition = (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        f'EXTENSION["PROJ4","+init={pipe}:1"]]'
    )
    shapefile, package = (
        write(tmp_path / name, [shapely.Point(19.4, 52.1)], "EPSG:4326")
        for name in ("a.shp", "a.gpkg")
    )
    shapefile.with_suffix(".prj").write_text(definition)
    assert "470503.697" in gnssd("convert", shapefile, "--to", "1992", timeout=60).stdout
    assert shapefile.with_suffix(".prj").exists()
    with closing(sqlite3.connect(package)) as database, database:
        database.execute("UPDATE gpkg_spatial_ref_sys SET definition = ?", [definition])
    gml = tmp_path / "a.gml"
    gml.write_text(SOUND[".gml"].replace('srsName="', f'srsName="+init={pipe}:1 '), "utf-8")
    for path in (package, gml):
        assert "could name other files" in convert(path, "--to", "1992").messages


def test_a_time_that_gdal_garbles_is_left_out_with_a_warning(tmp_path):
    stamp = "<TimeStamp><when>2026-05-04T09:15:1e999Z</when></TimeStamp><Point>"
    (tmp_path / "a.kml").write_text(SOUND[".kml"].replace("<Point>", stamp))
    run = convert(tmp_path / "a.kml", "--to", "1992", "-o", tmp_path / "a.gpkg")
    assert "times that cannot be read are left out" in run.messages
    assert len(raw.read(tmp_path / "a.gpkg")[2]) == 1
