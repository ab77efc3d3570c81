"""MBTiles, GeoPackage and KMZ. GDAL writes them where it can, and PROJ says where pixels belong."""

import io
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from gnssd.maps.containers import kmz
from tests.maps.scans import Truth, library_of, only_scan, read_png, write_image
from tests.maps.test_side_files import CASES, PLACE
from tests.maps.test_tiles import miss_of_waves, ready, tile_at, waves

RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)
CLEAR = 0, 0, 0, 0


def convert(truth, target, driver, **options):
    source = target.parent.parent / "source.tif"
    write_image(source, waves(), crs=f"EPSG:{truth.definition}", transform=truth.transform)
    pytest.importorskip("rasterio.shutil").copy(source, target, driver=driver, **options)


def colour_at(library, lat, lon, z):
    (scan,) = library.scans()
    numbers, (lats, lons) = tile_at(lat, lon, z)
    row, column = abs(lats[:, 0] - lat).argmin(), abs(lons[0] - lon).argmin()
    return tuple(read_png(library.tile(scan.id, *numbers))[:, row, column])


def png(colour, size=(256, 256)):
    Image.new("RGBA", size, colour).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "code", "driver", "options", "most_miss"),
    [
        ("a.gpkg", 2180, "GPKG", {"tile_format": "png"}, 0.15),
        ("a.mbtiles", 3857, "MBTiles", {"zoom_level_strategy": "upper"}, 0.5),  # GDAL resamples
        ("a.kmz", 4326, "KMLSUPEROVERLAY", {"format": "png"}, 1.5),  # and here with nearest
    ],
)
def test_pixels_are_where_proj_says_at_each_zoom(maps, name, code, driver, options, most_miss):
    truth = Truth(code, turn=0, step=5e-5 if code == 4326 else 5)
    convert(truth, maps / name, driver, **options)
    library, scan = ready(maps)
    assert max(miss_of_waves(library, scan, truth, z) for z in (13, 16)) < most_miss
    assert [path.name for path in maps.iterdir()] == [name]


def test_the_cases_show_the_same_map_and_the_pdf_is_named():
    library = library_of(CASES / "containers")
    *shown, pdf = library.scans()
    assert "gdal_translate" in pdf.problem
    numbers, _ = tile_at(*PLACE, 15)
    assert all(library.prepare(scan.id, wait=30).state == "ready" for scan in shown)
    drawn = np.array([read_png(library.tile(scan.id, *numbers)) for scan in shown])
    reds = drawn[:, 0, (drawn[:, 3] == 255).all(axis=0)]
    assert np.corrcoef(reds).min() > 0.8  # of lines one pixel wide, so they lie within a fraction


def test_each_tile_table_of_a_geopackage_is_a_scan_and_vectors_are_none(maps):
    for table, lon in (("1930/A", 17), ("1980", 18)):
        options = {"raster_table": table, "append_subdataset": "yes"}
        convert(Truth(2180, lon=lon, turn=0), maps / "a.gpkg", "GPKG", **options)
    library = library_of(maps)
    assert [scan.name for scan in library.scans()] == ["a (1930_A).gpkg", "a (1980).gpkg"]
    assert [scan.name for scan in library.sheets_at(51.2, 18)] == ["a (1980).gpkg"]
    with closing(sqlite3.connect(maps / "a.gpkg")) as database, database:
        database.execute("UPDATE gpkg_contents SET data_type = 'features'")
    assert library_of(maps).scans() == []


def write_mbtiles(path, tiles, **metadata):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
        rows = [(z, x, 2**z - 1 - y, data) for (z, x, y), data in tiles.items()]
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)


def test_a_country_wide_set_shows_its_overview_where_it_has_no_detail(maps):
    warsaw, wroclaw, between = (52.23, 21.01), (51.11, 17.03), (51.7, 19.4)
    tiles = {tile_at(*place, 6)[0]: png(BLUE) for place in (warsaw, wroclaw, between)}
    tiles |= {tile_at(*place, 17)[0]: png(RED) for place in (warsaw, wroclaw)}
    tiles[tile_at(52.23, 21.02, 17)[0]] = b""
    write_mbtiles(maps / "a #1?.mbtiles", tiles, bounds="-180,-85,180,85")
    library, scan = ready(maps)
    assert scan.width > 300_000
    assert [colour_at(library, *warsaw, z) for z in (17, 14)] == [RED, RED]
    assert [colour_at(library, *between, z) for z in (17, 9, 4)] == [BLUE] * 3


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("UPDATE metadata SET value = 'pbf'", "vector tiles"),
        ("DELETE FROM tiles", "no tiles"),
        ("UPDATE tiles SET tile_data = x'00'", "not images"),
        ("UPDATE tiles SET tile_row = 'a'", "damaged"),
        (
            "DROP TABLE tiles; CREATE VIEW tiles AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL "
            "SELECT i + 1 FROM n) SELECT 9 zoom_level, i tile_column, i tile_row FROM n",
            "damaged",
        ),
        (
            "DROP TABLE tiles; CREATE TABLE n (i); INSERT INTO n VALUES (1), (2), (3), (4); "
            "CREATE VIEW tiles AS SELECT 9 zoom_level, 1 tile_column, 1 tile_row FROM n"
            + ", n"
            * 30,
            "damaged",
        ),
    ],
    ids=["vector", "empty", "no images", "text", "recursive", "endless"],
)
def test_a_database_that_cannot_be_shown_says_why(maps, script, words):
    write_mbtiles(maps / "a.mbtiles", {(9, 280, 170): png(RED)}, format="png")
    with closing(sqlite3.connect(maps / "a.mbtiles")) as database:
        database.executescript(script)
    assert words in only_scan(maps).problem


def overlay(href, west, south, side=0.01, more=""):
    edges = {"north": south + side, "south": south, "east": west + side, "west": west}
    box = "".join(f"<{name}>{value}</{name}>" for name, value in edges.items())
    icon = f"<Icon><href>{href}</href></Icon>"
    return f"<GroundOverlay>{icon}<LatLonBox>{box}{more}</LatLonBox></GroundOverlay>"


def write_kmz(path, overlays, images):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", f"<kml><Folder>{''.join(overlays)}</Folder></kml>")
        for name, data in images.items():
            archive.writestr(name, data)


def test_the_squares_of_a_garmin_map_join_without_a_seam(maps):
    images = {"files/Żółć.png": png(RED, (300, 333)), "files/b.png": png(GREEN, (211, 200))}
    squares = overlay("files\\żółć.PNG", 19, 52), overlay("./files/b.png", 19.01, 52)
    write_kmz(maps / "a.kmz", squares, images)
    library, scan = ready(maps)
    assert [colour_at(library, 52.005, lon, 15) for lon in (19.0099, 19.0101)] == [RED, GREEN]
    numbers, (lat, lon) = tile_at(52.005, 19.01, 14)
    alpha = read_png(library.tile(scan.id, *numbers))[3]
    assert set(alpha[(abs(lat - 52.005) < 0.0049) & (abs(lon - 19.01) < 0.0099)]) == {255}


def test_a_box_turns_anticlockwise_on_the_ground(maps):
    """At 60° N a box of 0.01° is 556 m wide and 1112 m high. Its top left goes to the west."""
    turned = overlay("a.png", 19, 59.995, more="<rotation>90</rotation>")
    write_kmz(maps / "a.kmz", [turned], {"a.png": png(RED, (100, 200))})
    library = library_of(maps)
    assert library.position_at(library.scans()[0].id, 0, 0) == pytest.approx((59.9975, 18.995))


@pytest.mark.parametrize(
    "href", ["../a.png", "{maps}/a.png", "/vsizip/a.png", "http://maps.invalid/a.png"]
)
def test_an_image_outside_the_archive_is_not_opened(maps, href):
    (maps / "a.png").write_bytes(png(RED))
    write_kmz(maps / "sub.kmz", [overlay(href.format(maps=maps), 19, 52)], {})
    assert library_of(maps).scans()[1].problem.code == "image-not-in-archive"


@pytest.mark.parametrize(
    ("limit", "enough"),
    [("MOST_IMAGES", 2), ("MOST_PIXELS", 2 * 256**2), ("MOST_IMAGE_BYTES", len(png(RED)))],
)
def test_the_limits_of_an_archive(maps, monkeypatch, limit, enough):
    write_kmz(maps / "a.kmz", [overlay("a", 19, 52), overlay("a", 19.01, 52)], {"a": png(RED)})
    for most, fault in ((enough, None), (enough - 1, "too-large")):
        monkeypatch.setattr(kmz, limit, most)
        assert only_scan(maps).fault == fault


def test_a_kml_that_unpacks_to_too_much_is_refused_unread(maps):
    write_kmz(maps / "a.kmz", [overlay("a.png", 19, 52), " " * kmz.MOST_KML_BYTES], {"a.png": b""})
    assert "bytes of KML" in only_scan(maps).problem
