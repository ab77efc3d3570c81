"""Corrections in .aux.xml, MapInfo tables, the rarer images, the pre-war datums, and files that
cannot be read. The folders of `cases` were each made after a real file."""

import math
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
from PIL import Image

from gnssd.maps.sheet import load_file
from gnssd.settings.config import Config
from tests.maps.scans import (
    CORNERS,
    SIZE,
    Truth,
    library_of,
    only_scan,
    oracle_crs,
    ozi,
    rasterio,
    read_png,
    worst_miss,
    write_image,
    write_sheet,
)
from tests.support import external

CASES = Path(__file__).with_name("cases")
PLACE = 52.3476455, 20.4832195
IN_1992, ELSEWHERE = Truth(2180), Truth(2180, lon=16.904)
POTSDAM = "+ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7"
BOROWA_GORA = "+ellps=bessel +towgs84=569,34,502"
BELT_5 = "+proj=tmerc +lon_0=15 +x_0=5500000"
WIG = "+proj=sterea +lat_0=52 +lon_0=22 +k=0.9995 +y_0=500000 +x_0=600000"


@pytest.mark.parametrize(
    ("file", "place", "pixel", "warning"),
    [
        ("aux-override/a.tif", PLACE, (200, 200), None),
        ("aux-override-jpg/a.jpg", PLACE, (200, 200), None),
        ("aux-only-png/a.png", PLACE, (200, 200), None),
        ("arcgis-only/a.tif", PLACE, (200, 200), None),
        ("arcgis-only/a.tif.aux.xml", PLACE, (200, 200), None),
        ("tab/a.jpg", PLACE, (200, 200), None),
        ("gif/a.gif", PLACE, (200, 200), None),
        ("one-pixel/a.png", PLACE, (200, 200), "other-size"),
        ("points-blanks/a.jpg", PLACE, (200, 200), "degrees-taken-as-wgs84"),
        ("containers/sheet_gpkg.gpkg", PLACE, (200, 200), None),
        ("containers/sheet_kmz.kmz", PLACE, (200, 200), None),
        ("potsdam/a.png", (50.7488306, 16.5811639), (500, 475), "potsdam-accuracy"),
        ("dhdn-geotiff/a.tif", (50.7499324, 16.5709120), (200, 200), "potsdam-accuracy"),
    ],
)
def test_cases(file, place, pixel, warning):
    found = load_file(CASES / file, Config())
    assert found.pixel_at(*place) == pytest.approx(pixel, abs=0.05)
    assert [text.code for text in found.scan.fit.warnings] == ([warning] if warning else [])


def test_points_in_the_wrong_hemisphere_are_named_as_such(maps):
    assert "point 1 is marked W (west)" in only_scan(CASES / "west").problem
    write_image(maps / "a.png")
    *right, last = IN_1992.ozi_degrees(None)
    (maps / "a.map").write_text(ozi([*right, last.replace(",N,", ",S,", 1)], datum="WGS 84"))
    assert "point 4 is marked S (south)" in only_scan(maps).problem


@pytest.mark.parametrize(("size", "fault"), [((799, 601), None), ((802, 600), "wrong-size")])
def test_one_pixel_of_difference_in_size_is_allowed_and_two_are_not(maps, size, fault):
    write_image(maps / "a.png")
    (maps / "a.map").write_text(ozi(Truth(3333).ozi_grid(), size=size))
    assert only_scan(maps).fault == fault


def test_degrees_read_off_a_frame_are_not_taken_for_wgs84(maps):
    write_image(maps / "a.png")
    rows = "16.875 51.25 0 0", "17 51.25 800 0", "17 51.166667 800 -600", "16.875 51.166667 0 -600"
    (maps / "a.points").write_text("\n".join(["mapX mapY pixelX pixelY", *rows]))
    assert only_scan(maps).system_choices == ["wgs84", "krasowski"]


@pytest.mark.parametrize(
    "correction",
    [
        {"transform": IN_1992.transform},
        {
            "gcps": [
                rasterio.control.GroundControlPoint(y, x, *IN_1992.plane((x, y)))
                for x, y in CORNERS
            ]
        },
    ],
    ids=["transform", "points"],
)
def test_a_correction_written_by_gdal_beats_the_tags_and_their_system(maps, correction):
    write_image(maps / "a.tif", crs="EPSG:2174", transform=Truth(2174, lon=16.904).transform)
    shape = {"width": SIZE[0], "height": SIZE[1], "count": 1, "dtype": "uint8"}
    with rasterio.open(maps / "b.png", "w", "PNG", **shape, crs="EPSG:2180", **correction):
        pass
    (maps / "b.png").unlink()
    (maps / "b.png.aux.xml").rename(maps / "a.tif.aux.xml")
    assert worst_miss(maps, IN_1992) < 0.01


def arcgis_side_file(sources):
    def listed(tag, pairs):
        return f"<{tag}>{''.join(f'<Double>{v}</Double>' for p in pairs for v in p)}</{tag}>"

    return (
        '<PAMDataset><Metadata domain="xml:ESRI"><GeodataXform><PolynomialOrder>1</PolynomialOrder>'
        f"<SpatialReference><WKT>{oracle_crs(2180).to_wkt('WKT1_ESRI')}</WKT></SpatialReference>"
        f"{listed('SourceGCPs', sources)}{listed('TargetGCPs', map(IN_1992.plane, CORNERS))}"
        "</GeodataXform></Metadata></PAMDataset>"
    )


@pytest.mark.parametrize("shown_in", ["pixels", "inches", "its world file"])
def test_arcgis_points_count_from_where_it_showed_the_image(maps, shown_in):
    Image.new("L", SIZE).save(maps / "a.tif", dpi=(200, 200))
    sources = [(x, -y) for x, y in CORNERS]
    if shown_in == "inches":
        sources = [(x / 200, (SIZE[1] - y) / 200) for x, y in CORNERS]
    elif shown_in == "its world file":
        (maps / "a.tfw").write_text(ELSEWHERE.world_file())
        sources = list(map(ELSEWHERE.plane, CORNERS))
    (maps / "a.tif.aux.xml").write_text(arcgis_side_file(sources), "utf-16")
    assert worst_miss(maps, IN_1992) < 0.01


def test_arcgis_approximation_beats_the_tags_when_it_is_alone(maps):
    write_image(maps / "a.tif", crs="EPSG:2180", transform=ELSEWHERE.transform)
    (maps / "a.tfwx").write_text(IN_1992.world_file())
    assert worst_miss(maps, IN_1992) < 0.01


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<PAMDataset><PAMRasterBand band='1'/></PAMDataset>", None),
        ("<PAMDataset><GeoTransform>1,2", "not valid XML"),
        ("<PAMDataset><GeoTransform>1,2</GeoTransform></PAMDataset>", "six numbers"),
        ("<a>" * 50_000, "nest more than"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "a.prj">]><a><SRS>&b;</SRS></a>', "entities"),
    ],
    ids=lambda value: value and value[:20],
)
def test_a_side_file_that_cannot_be_used_is_passed_over_aloud(maps, text, words):
    write_sheet(maps / "a.png", IN_1992)
    (maps / "a.png.aux.xml").write_text(text)
    scan = only_scan(maps)
    assert scan.calibrated_by == "a.wld"
    assert [words in warning for warning in scan.fit.warnings] == ([True] if words else [])


def mapinfo_table(truth, coordsys):
    points = ",\n".join(f'  {truth.plane(pixel)} {pixel} Label "(1,2) (3,4)"' for pixel in CORNERS)
    return (
        '!table\n!version 300\n!charset WindowsLatin2\n\nDefinition Table\n  File "D:\\Łódź.PNG"\n'
        f'  Type "RASTER"\n{points}\n  CoordSys {coordsys}\n  Units "m"\n'
    )


@pytest.mark.parametrize(
    ("truth", "coordsys", "label"),
    [
        (Truth(3333), 'Earth Projection 8, 1001, "m", 15, 0, 1, 3500000, 0', "1942/3"),
        (Truth(4326, step=1e-4, turn=0), "Earth Projection 1, 104", "wgs84"),
        (Truth(3857), 'Earth Projection 10, 157, "m", 0 Bounds (-9, -9) (9, 9)', "EPSG:3857"),
        (
            Truth(2174),
            "Earth Projection 31, 9999, 3, 33.4, -146.6, -76.3, 0.359, 0.053, -0.844, -0.84, 0, 7, "
            "16.6722222222, 51.6708333333, 0.9998, 3703000, 5627000",
            "1965/4",
        ),
        (
            Truth(f"{BELT_5} {POTSDAM}"),
            'Earth Projection 8, 1000, "m", 15, 0, 1, 5500000, 0',
            "dhdn/5",
        ),
        (Truth(2175, 50.2, 19), 'NonEarth Units "m"', "1965/5"),
    ],
    ids=lambda value: value[-12:] if isinstance(value, str) else "",
)
def test_mapinfo_tables(maps, truth, coordsys, label):
    write_image(maps / "łódź.png")
    (maps / "other.TAB").write_text(mapinfo_table(truth, coordsys), "cp1250", newline="\r\n")
    assert worst_miss(maps, truth) < 0.05
    assert only_scan(maps).fit.system == label


@pytest.mark.parametrize(
    ("coordsys", "fault"),
    [
        ('8, 28, "m", 15, 0, 0.9996, 500000, 0', "unknown-datum"),
        ('8, 33, "ft", 19, 0, 0.9993, 500000, -5300000', "unknown-system"),
        ('9, 33, "m", 19, 0, 50, 54, 0, 0', "unknown-system"),
    ],
)
def test_a_mapinfo_system_that_is_not_known_is_not_guessed(maps, coordsys, fault):
    write_image(maps / "łódź.png")
    (maps / "a.tab").write_text(mapinfo_table(IN_1992, f"Earth Projection {coordsys}"), "utf-8")
    assert only_scan(maps).fault == fault


@pytest.mark.parametrize(
    ("definition", "declared", "label"),
    [
        (f"{BELT_5} {POTSDAM}", pyproj.CRS(31469).to_wkt("WKT1_ESRI"), "dhdn/5"),
        (f"{BELT_5} {POTSDAM}", pyproj.CRS(3399).to_wkt("WKT2_2019"), "dhdn/5"),  # RD/83
        (f"{WIG} {BOROWA_GORA}", pyproj.CRS(f"{WIG} +ellps=bessel").to_wkt("WKT1_GDAL"), "wig"),
        (f"{WIG} {BOROWA_GORA}", "wig", "wig"),
    ],
    ids=["esri", "rd83", "unnamed", "name"],
)
def test_pre_war_grids_in_a_prj(maps, definition, declared, label):
    write_sheet(maps / "a.png", truth := Truth(definition))
    (maps / "a.prj").write_text(declared)
    assert worst_miss(maps, truth) < 0.05
    fit = only_scan(maps).fit
    assert (fit.system, fit.grid, len(fit.warnings)) == (label, label, 1)


@pytest.mark.parametrize("name", ["Borowa Gora", "Borowa Góra 1925"])
def test_borowa_gora_in_an_ozi_file(maps, name):
    write_image(maps / "a.png")
    truth = Truth(f"{WIG} {BOROWA_GORA}", 52.2, 21.5)
    text = ozi(truth.ozi_degrees(BOROWA_GORA), "Latitude/Longitude", ",,,,", datum=name)
    (maps / "a.map").write_text(text, "cp1250")
    assert worst_miss(maps, truth) < 0.05
    assert "250 m" in only_scan(maps).fit.warnings[0]


@pytest.mark.parametrize(
    ("name", "world"), [("a.gif", "gfw"), ("a.bmp", "bpw"), ("a.jp2", "j2w"), ("a.webp", "wld")]
)
def test_the_rarer_images_are_shown_and_refused_when_cut_short(maps, name, world):
    pixels = np.uint8(np.random.default_rng(0).integers(0, 4, (60, 80, 3)) * 85)
    Image.fromarray(pixels).save(maps / name, lossless=True)
    (maps / f"a.{world}").write_text(IN_1992.world_file())
    library = library_of(maps, map_system="1992")
    (scan,) = library.scans()
    assert (scan.problem, scan.fit.warnings) == (None, [])
    library.prepare(scan.id, wait=30)
    shown = read_png(library.pixel_tile(scan.id, 0, 0, 0))[:3, :60, :80]
    assert np.array_equal(shown, np.moveaxis(pixels, 2, 0))
    (maps / name).write_bytes((maps / name).read_bytes()[:1000])
    library.refresh()
    assert library.prepare(scan.id, wait=30).state == "failed"


def test_jpeg_2000_may_say_where_it_lies(maps):
    shape = {"width": SIZE[0], "height": SIZE[1], "count": 1, "dtype": "uint8"}
    place = {"crs": "EPSG:2180", "transform": IN_1992.transform}
    with rasterio.open(maps / "a.jp2", "w", "JP2OpenJPEG", **shape, **place):
        pass
    assert worst_miss(maps, IN_1992) < 0.01


def test_a_real_ozf2_image(maps):
    shutil.copy(external("scans/World.ozf2"), maps)
    (maps / "a.map").write_text(ozi(Truth(3333).ozi_grid(), image="World.ozf2", size=(2108, 2048)))
    assert worst_miss(maps, Truth(3333)) < 0.05
    library = library_of(maps)
    (scan,) = library.scans()
    library.prepare(scan.id, wait=30)
    with rasterio.open(maps / "World.ozf2") as dataset:
        colours = dataset.colormap(1)
        row = [colours[index][:3] for index in dataset.read(1)[600, 1024:1280]]
    tile = read_png(library.pixel_tile(scan.id, scan.top_level, 4, 2))
    assert np.array_equal(tile[:3, 600 - 512].T, row)


def test_a_map_file_gives_pixels_even_if_its_ozf_cannot_be_read(maps):
    (maps / "a.ozfx3").write_bytes(b"\x80\x77 locked")
    (maps / "a.map").write_text(ozi((truth := Truth(3333)).ozi_grid(), image="a.ozfx3"))
    found = load_file(maps / "a.map", Config())
    assert found.scan.fault == "bad-image"
    assert found.pixel_at(*truth.position((99, 77))) == pytest.approx((99, 77), abs=0.05)


def test_a_kml_calibrates_the_images_beside_it(maps):
    write_image(maps / "files/a b.png")
    box = "<north>52.1</north><south>52</south><east>19.2</east><west>19</west>"
    overlay = f"<Icon><href>files/a%20b.png</href></Icon><LatLonBox>{box}</LatLonBox>"
    (maps / "doc.kml").write_text(f"<kml><GroundOverlay>{overlay}</GroundOverlay></kml>")
    library = library_of(maps)
    (scan,) = library.scans()
    assert math.dist(library.pixel_at(scan.id, 52.075, 19.1), (400, 150)) < 0.01


def test_what_cannot_be_read_is_named_and_vectors_are_left_alone(maps):
    for name in ("a.pdf", "b.ecw", "c.vrt", "d.rar", "e.ozf4", "f.mbtiles", "g.kmz", "h.gpkg"):
        (maps / name).write_text("something else" * 10)
    (maps / "i.tab").write_text('!table\nDefinition Table\n  Type NATIVE Charset "Neutral"')
    (maps / "j.map").write_text(ozi(Truth(3333).ozi_grid(), image="gone.ecw"))
    for name in ("v.shp", "v.dbf", "v.prj", "v.gpx", "v.geojson", "v.gml", "v.dxf", "v.plt"):
        (maps / name).write_text("vectors")
    (maps / "v.kml").write_text("<kml><Placemark/></kml>")
    for name, member in (("k.zip", "a.jpg"), ("v.zip", "a.shp"), ("v.kmz", "doc.kml")):
        with zipfile.ZipFile(maps / name, "w") as archive:
            archive.writestr(member, "<kml><Placemark/></kml>")
    assert {scan.name: scan.problem.code for scan in library_of(maps).scans()} == {
        "a.pdf": "pdf-not-read",
        "b.ecw": "format-not-read",
        "c.vrt": "vrt-not-read",
        "d.rar": "archive-not-read",
        "e.ozf4": "format-not-read",
        "f.mbtiles": "database-damaged",
        "g.kmz": "archive-damaged",
        "h.gpkg": "database-damaged",
        "i.tab": "tab-not-raster",
        "j.map": "its-image",
        "k.zip": "archive-not-read",
    }


def test_a_calibration_stays_with_its_image_when_copies_in_other_formats_lie_beside_it(maps):
    write_sheet(maps / "a.png", IN_1992)
    Image.new("L", SIZE).save(maps / "a.gif")
    for name in ("a.ozf2", "a.pdf"):
        (maps / name).touch()
    faults = {scan.name: scan.fault for scan in library_of(maps).scans()}
    assert faults == {"a.gif": "uncalibrated", "a.png": None}
