"""GeoTIFF tags, world files and QGIS points, and how their system is settled."""

import html

import pyproj
import pytest

from gnssd.errors import GnssdError
from tests.maps.scans import (
    CORNERS,
    KRASOWSKI,
    Truth,
    library_of,
    only_scan,
    ozi,
    rasterio,
    worst_miss,
    write_image,
    write_sheet,
)

SYSTEMS = {
    "1965/1": Truth(3120, 50.5, 21.5),
    "1965/2": Truth(2172, 53, 21),
    "1965/3": Truth(2173, 54, 17),
    "1965/4": Truth(2174),
    "1965/5": Truth(2175, 50.3, 19),
    "1942/3": Truth(3333),
    "1942/4": Truth(28404, 52, 21.5),
    "1942-3/6": Truth(3330),
    "gugik80": Truth(3328),
    "1992": Truth(2180),
    "2000/6": Truth(2177),
    "utm/33": Truth(32633),
    "EPSG:3857": Truth(3857),
    "wgs84": Truth(4326, step=1e-4),
    "krasowski": Truth(4179, step=1e-4),
}
IN_1992, IN_1965 = SYSTEMS["1992"], SYSTEMS["1965/4"]


def wkt(truth, version):
    return pyproj.CRS(truth.definition).to_wkt(version)


@pytest.mark.parametrize("label", SYSTEMS)
def test_geotiff(maps, label):
    truth = SYSTEMS[label]
    write_image(maps / "a.tif", crs=f"EPSG:{truth.definition}", transform=truth.transform)
    assert worst_miss(maps, truth) < 0.05
    assert only_scan(maps).fit.system == label


@pytest.mark.parametrize("label", SYSTEMS)
@pytest.mark.parametrize("version", ["WKT1_ESRI", "WKT2_2019"])
def test_world_file_with_a_prj_that_has_no_code(maps, label, version):
    truth = SYSTEMS[label]
    write_sheet(maps / "a.png", truth)
    text = wkt(truth, version)
    (maps / "a.prj").write_text(text.replace('ID["EPSG"', 'ID["other"'))
    assert worst_miss(maps, truth) < 0.05
    assert only_scan(maps).fit.system == label


@pytest.mark.parametrize("by_points", [False, True])
@pytest.mark.parametrize("pixel_is", ["Area", "Point"])
def test_geotiff_pixel_is_point_and_control_points(maps, pixel_is, by_points):
    """Where a pixel is a point, the GeoTIFF standard counts from the centre of the first."""
    half = 0.5 if pixel_is == "Point" else 0
    point = rasterio.control.GroundControlPoint
    gcps = [point(y - half, x - half, *IN_1965.plane((x, y))) for x, y in CORNERS]
    transform = IN_1965.transform @ rasterio.Affine.translation(half, half)
    place = {"gcps": gcps} if by_points else {"transform": transform}
    with rasterio.Env(GTIFF_POINT_GEO_IGNORE="YES"):  # store the numbers as they stand
        write_image(maps / "a.tif", tags={"AREA_OR_POINT": pixel_is}, crs="EPSG:2174", **place)
    assert worst_miss(maps, IN_1965) < 0.05
    assert len(only_scan(maps).fit.residuals) == 4 * by_points


def test_geotiff_without_a_system_takes_the_prj(maps):
    write_image(maps / "a.tif", transform=IN_1992.transform, bigtiff="yes", endianness="big")
    assert only_scan(maps).fault == "unknown-system"
    (maps / "a.prj").write_text("1992\n")
    assert worst_miss(maps, IN_1992) < 0.01


@pytest.mark.parametrize("version", ["WKT1_GDAL", "WKT1_ESRI"])
def test_the_withdrawn_code_of_zone_1_means_the_right_one(maps, version):
    write_sheet(maps / "a.png", SYSTEMS["1965/1"])
    (maps / "a.prj").write_text(pyproj.CRS(2171).to_wkt(version))
    assert worst_miss(maps, SYSTEMS["1965/1"]) < 0.05


@pytest.mark.parametrize(
    "definition",
    [
        "+proj=lcc +lat_0=52 +lon_0=10 +lat_1=35 +lat_2=65 +x_0=4000000 +datum=WGS84",
        "+proj=lcc +lat_0=52 +lon_0=19 +lat_1=52 +k_0=0.999 +datum=WGS84",
        "+proj=merc +lat_ts=54 +lon_0=18 +datum=WGS84",
        "+proj=tmerc +lon_0=15 +x_0=5500000 +ellps=bessel +towgs84=598,74,418,0.2,0.05,-2.5,6.7",
        f"+proj=tmerc +lon_0=15 +x_0=500000 {KRASOWSKI}",
    ],
)
def test_other_systems_by_their_parameters(maps, definition):
    write_sheet(maps / "a.png", truth := Truth(definition))
    (maps / "a.prj").write_text(wkt(truth, "WKT1_GDAL"))
    assert worst_miss(maps, truth) < 0.03


@pytest.mark.parametrize(
    ("image", "world"),
    [
        ("a.tif", "a.tfw"),
        ("a.tif", "A.TIFW"),
        ("a.jpg", "a.jgw"),
        ("a.JPG", "a.jpgw"),
        ("a.png", "a.pgw"),
        ("a.png", "a.pngw"),
        ("a.png", "a.png.wld"),
    ],
)
def test_world_file_names_and_decimal_commas(maps, image, world):
    write_image(maps / image)
    (maps / world).write_text(
        IN_1992.world_file().replace(".", ",") + "\n", "utf-16", newline="\r\n"
    )
    assert worst_miss(maps, IN_1992, map_system="1992") < 0.001


def test_the_system_in_gdals_side_file(maps):
    write_sheet(maps / "a.png", IN_1992)
    (maps / "a.prj").unlink()
    text = f'<PAMDataset><SRS x="2,1">{html.escape(wkt(IN_1992, "WKT1_GDAL"))}</SRS></PAMDataset>'
    (maps / "a.png.aux.xml").write_text(text)
    assert worst_miss(maps, IN_1992) < 0.001


@pytest.mark.parametrize("label", ["1965/5", "EPSG:3857"])
def test_numbers_that_fit_one_system_tell_it_aloud(maps, label):
    write_sheet(maps / "a.png", SYSTEMS[label])
    (maps / "a.prj").unlink()
    assert worst_miss(maps, SYSTEMS[label]) < 0.05
    assert f"only {label} fits" in only_scan(maps).fit.warnings[0]


@pytest.mark.parametrize(
    ("label", "rival"),
    [("1992", "gugik80"), ("2000/6", "1942-3/6"), ("wgs84", "krasowski"), ("1965/2", "1942/4")],
)
def test_numbers_that_fit_two_are_not_guessed(maps, label, rival):
    write_sheet(maps / "a.png", SYSTEMS[label])
    (maps / "a.prj").unlink()
    scan = only_scan(maps)
    assert scan.fault == "unknown-system"
    assert all(word in scan.problem for word in (label, rival, "--system", "map_system"))
    assert worst_miss(maps, SYSTEMS[label], map_system=label.split("/")[0]) < 0.05


def test_an_answer_is_stored_with_the_scans_other_settings(maps):
    write_sheet(maps / "a.png", SYSTEMS["2000/6"])
    assert only_scan(maps).system_choices == []
    (maps / "a.prj").unlink()
    (maps / "a.png.gnssd.toml").write_text('title = "Las"')
    library = library_of(maps, map_system="1992")  # which suits the folder's other scans
    (scan,) = library.scans()
    assert scan.problem and scan.system_choices == ["2000/6", "1942-3/6"]
    with pytest.raises(GnssdError, match="does not offer"):
        library.choose_system(scan.id, "1965/4")
    assert library.choose_system(scan.id, "2000/6").title == "Las"
    assert worst_miss(maps, SYSTEMS["2000/6"]) < 0.05


def test_a_scans_own_setting_beats_its_prj_which_beats_the_general_setting(maps):
    write_sheet(maps / "a.png", IN_1992)
    assert only_scan(maps, map_system="gugik80").fit.system == "1992"
    (maps / "a.png.gnssd.toml").write_text('system = "gugik80"')
    assert only_scan(maps, map_system="1992").fit.system == "gugik80"


def test_a_file_in_1992_may_show_another_grid(maps):
    write_sheet(maps / "a.png", IN_1992)
    assert only_scan(maps).fit.grid is None
    (maps / "a.png.gnssd.toml").write_text("grid = 1965")
    fit = only_scan(maps).fit
    assert (fit.system, fit.grid) == ("1992", "1965/4")
    assert worst_miss(maps, IN_1992) < 0.001


@pytest.mark.parametrize(
    ("suffix", "text", "fault", "words"),
    [
        (".wld", "1\n0\n0\n-1\n5\n", "unreadable", "this has 5"),
        (".wld", "1\n0\n0\n-1\nnan\n5\n", "unreadable", "line 5"),
        (".wld", "0\n0\n0\n0\n3700000\n5600000\n", "unreadable", "no size"),
        (".wld", "5\n0\n0\n5\n3700000\n5600000\n", "bad-points", "mirrors"),
        (".wld", "5\n0\n0\n-5\n5600000\n3700000\n", "bad-points", "no place in 1965/4"),
        (".prj", wkt(IN_1965, "WKT1_ESRI")[:-40], "unknown-system", "damaged"),
        (".prj", 'PROJCS["x"]', "unknown-system", "damaged"),
        (".prj", wkt(Truth(3035), "WKT1_ESRI"), "unknown-system", "Lambert_Azimuthal"),
        (".prj", wkt(Truth(2263), "WKT1_ESRI"), "unknown-system", "unit"),
        (".prj", wkt(Truth(23033), "WKT1_ESRI"), "unknown-datum", "European_1950"),
        (".prj", "1956", "unknown-system", "1965"),
        (".prj", "../own.toml", "unknown-system", "in the settings"),
    ],
    ids=lambda value: value[:20],
)
def test_world_file_faults(maps, suffix, text, fault, words):
    write_sheet(maps / "a.png", IN_1965)
    (maps / f"a{suffix}").write_text(text)
    scan = only_scan(maps)
    assert scan.fault == fault
    assert words in scan.problem


def test_swapped_1992_axes_in_a_world_file_show_against_the_sheets_name(maps):
    write_sheet(maps / "N-34-139-A.png", Truth(2180, 52.25, 21.1))
    assert only_scan(maps).fit.warnings == []
    *steps, east, north = (maps / "N-34-139-A.wld").read_text().split()
    (maps / "N-34-139-A.wld").write_text("\n".join([*steps, north, east]))
    assert "does not lie on sheet N-34-139-A" in only_scan(maps).fit.warnings[0]


@pytest.mark.parametrize("name", ["a.png.points", "a.points"])
def test_qgis_points(maps, name):
    write_image(maps / "a.png")
    left_out = "3700000,5600000,10,-10,0,0,0,0\n"
    (maps / name).write_text(IN_1965.points_file(wkt(IN_1965, "WKT2_2019")) + left_out)
    assert worst_miss(maps, IN_1965) < 0.05
    assert [point.used for point in only_scan(maps).fit.residuals] == [True] * 4 + [False]


def test_older_qgis_points_through_a_polish_spreadsheet(maps):
    write_image(maps / "a.png")
    text = IN_1965.points_file().replace("source", "pixel").replace(",", ";").replace(".", ",")
    (maps / "a.png.points").write_text(text)
    assert worst_miss(maps, IN_1965, map_system="1965") < 0.05


def test_qgis_points_in_degrees_are_fitted_in_a_plane(maps):
    truth = Truth(2174, step=40)
    write_image(maps / "a.png")
    rows = [f"{lon},{lat},{x},{-y},1" for x, y in CORNERS for lat, lon in [truth.position((x, y))]]
    lines = ["#CRS: " + wkt(Truth(4326), "WKT2_2019"), "mapX,mapY,sourceX,sourceY,enable", *rows]
    (maps / "a.png.points").write_text("\n".join(lines))
    assert worst_miss(maps, truth) < 0.03


@pytest.mark.parametrize("pixels", [CORNERS, CORNERS[::2]])
def test_swapped_1992_axes_that_stay_in_poland_are_refused(maps, pixels):
    write_image(maps / "a.png")
    text = Truth(2180, 52.23, 21.01).points_file("EPSG:2180", pixels)
    (maps / "a.points").write_text(text.replace("mapX,mapY", "mapY,mapX"))
    assert "swapped" in only_scan(maps).problem


def test_a_broken_calibration_gives_way_to_the_next_aloud(maps):
    write_sheet(maps / "a.png", IN_1992)
    (maps / "a.map").write_text(ozi([]))
    scan = only_scan(maps)
    assert scan.calibrated_by == "a.wld"
    assert scan.fit.warnings[0].startswith("passed over a.map: ")


def test_a_calibration_that_two_images_could_claim_goes_to_neither(maps):
    write_sheet(maps / "a.png", IN_1992)
    write_image(maps / "a.jpg")
    faults = {scan.name: scan.fault for scan in library_of(maps).scans()}
    assert faults == {"a.jpg": "uncalibrated", "a.png": "uncalibrated", "a.wld": "no-image"}


@pytest.mark.parametrize(("dpi", "scale"), [(254, 50_000), (72, None), (400, None)])
def test_the_scale_from_the_scans_resolution(maps, dpi, scale):
    tags = {"TIFFTAG_XRESOLUTION": dpi, "TIFFTAG_YRESOLUTION": dpi, "TIFFTAG_RESOLUTIONUNIT": 2}
    write_image(maps / "a.tif", tags=tags, crs="EPSG:2180", transform=IN_1992.transform)
    assert only_scan(maps).fit.scale == scale


def test_swapped_1942_axes_do_not_pass_for_a_sheet_abroad(maps):
    write_image(maps / "a.png")
    (maps / "a.pgw").write_text("5\n0\n0\n-5\n5790000\n4500000\n")
    assert "no place in 1942/4" in only_scan(maps, map_system="1942/4").problem
    assert "outside Poland" in only_scan(maps, map_system="1942").fit.warnings[0]
