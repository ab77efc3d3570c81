import math

import pytest

from tests.maps.scans import (
    CORNERS,
    KRASOWSKI,
    Truth,
    library_of,
    only_scan,
    ozi,
    worst_miss,
    write_image,
)
from tests.support import external

ZONE_3 = Truth(3333)
WIDE_1965 = Truth(2174, step=40)  # 32 × 24 km, where a fit in degrees is a pixel off
NINE = [(x, y) for x in (50, 400, 750) for y in (40, 300, 560)]


@pytest.fixture
def put(maps):
    write_image(maps / "a.png")
    return lambda text: (maps / "a.map").write_text(text, newline="")


@pytest.mark.parametrize(
    "datum", ["Pulkovo 1942", "Pulkovo 1942 (1)", "Pulkovo 1942 (2)", "S42", "S-42"]
)
def test_in_poland_every_soviet_datum_is_the_national_one(maps, put, datum):
    put(ozi(ZONE_3.ozi_degrees(), datum=datum))
    assert worst_miss(maps, ZONE_3) < 0.03
    fit = only_scan(maps).fit
    assert (fit.system, fit.grid, fit.warnings) == ("1942/3", "1942/3", [])


@pytest.mark.parametrize(
    ("datum", "shift"), [("Pulkovo 1942", "28,-130,-95"), ("S42", "28,-121,-77")]
)
def test_abroad_the_shift_is_ozis(maps, put, datum, shift):
    truth = Truth(f"+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass +towgs84={shift}", 56, 37)
    put(ozi(truth.ozi_grid(), setup="0,39,1,7500000,0", datum=datum))
    assert worst_miss(maps, truth) < 0.01


@pytest.mark.parametrize("false_easting", [500000, 3500000])
@pytest.mark.parametrize("east_by", [0, -3e6])
def test_the_zone_digit_may_be_on_either_side(maps, put, false_easting, east_by):
    put(ozi(ZONE_3.ozi_grid(east_by=east_by), setup=f"0,15,1,{false_easting},0"))
    assert worst_miss(maps, ZONE_3) < 0.03
    assert only_scan(maps).fit.system == "1942/3"


@pytest.mark.parametrize(
    "projection", ["Latitude/Longitude", "Mercator", "Transverse Mercator", "Polyconic (American)"]
)
def test_a_1965_sheet_in_degrees_is_fitted_in_a_plane(maps, put, projection):
    put(ozi(WIDE_1965.ozi_degrees(), projection, setup=",,,,"))
    assert worst_miss(maps, WIDE_1965) < 0.03


def test_three_points_in_degrees_are_fitted_in_a_plane_too(maps, put):
    put(ozi(WIDE_1965.ozi_degrees(pixels=CORNERS[:3]), "Latitude/Longitude"))
    assert worst_miss(maps, WIDE_1965) < 0.03


@pytest.mark.parametrize("pixels", [CORNERS[::2], CORNERS[:3], CORNERS])
def test_an_image_that_really_is_in_degrees(maps, put, pixels):
    truth = Truth(4326, step=0.0005, turn=0)
    put(ozi(truth.ozi_degrees(None, pixels), "Latitude/Longitude", datum="WGS 84"))
    assert worst_miss(maps, truth) < 0.01


@pytest.mark.parametrize(
    ("definition", "projection", "setup"),
    [
        ("+proj=merc", "Mercator", ",,,,"),
        (
            "+proj=lcc +lat_0=52 +lon_0=19 +lat_1=49 +lat_2=55",
            "Lambert Conformal Conic",
            "52,19,,,,49,55",
        ),
        (
            "+proj=tmerc +lat_0=50 +lon_0=17 +k=0.9999 +x_0=9 +y_0=7",
            "Transverse Mercator",
            "50,17,0.9999,9,7",
        ),
    ],
)
def test_projections(maps, put, definition, projection, setup):
    truth = Truth(f"{definition} {KRASOWSKI}", step=500)
    points = truth.ozi_degrees() if projection == "Mercator" else truth.ozi_grid()
    put(ozi(points, projection, setup))
    assert worst_miss(maps, truth) < 0.001


@pytest.mark.parametrize("in_grid", [True, False])
@pytest.mark.parametrize(
    ("truth", "zone", "side"), [(Truth(32633), 33, "N"), (Truth(32719, -33, -70), 19, "S")]
)
def test_utm(maps, put, truth, zone, side, in_grid):
    points = truth.ozi_grid(zone, side=side) if in_grid else truth.ozi_degrees(None)
    put(ozi(points, "(UTM) Universal Transverse Mercator", ",,,,", "WGS 84"))
    assert worst_miss(maps, truth) < 0.01


def test_two_points_follow_a_turned_scan_and_are_called_unchecked(maps, put):
    put(ozi(ZONE_3.ozi_grid(pixels=CORNERS[::2])))
    assert worst_miss(maps, ZONE_3) < 0.03
    fit = only_scan(maps).fit
    assert (fit.method, fit.rms_metres) == ("similarity", None)
    assert "one more would check" in fit.warnings[0]


def test_an_excluded_point_is_shown_but_not_used(maps, put):
    wrong = ZONE_3.ozi_grid(pixels=[(400, 300)], east_by=500)[0].replace(",in,", ",ex,")
    put(ozi([*ZONE_3.ozi_grid(), wrong]))
    assert worst_miss(maps, ZONE_3) < 0.03
    last = only_scan(maps).fit.residuals[-1]
    assert not last.used
    assert (last.metres, last.pixels) == pytest.approx((500, 100), rel=0.001)


def test_degrees_beat_grid_values(maps, put):
    put(ozi([point.replace("grid,,,", "grid,,3600000,5600000") for point in ZONE_3.ozi_degrees()]))
    assert worst_miss(maps, ZONE_3) < 0.03


def test_polycal_follows_warped_paper(maps, put):
    def warped(x, y):
        return x, y + 4e-5 * (x - 400) ** 2

    points = ZONE_3.ozi_grid(pixels=NINE)
    points = [
        "{},{},{}".format(*warped(*pixel), point.split(",", 2)[2])
        for pixel, point in zip(NINE, points, strict=True)
    ]
    put(ozi(points, poly="Yes"))
    library = library_of(maps)
    (scan,) = library.scans()
    position = ZONE_3.position((200, 100))
    assert math.dist(library.pixel_at(scan.id, *position), warped(200, 100)) < 0.03
    assert library.position_at(scan.id, *warped(200, 100)) == pytest.approx(position, abs=2e-6)
    put(ozi(points))
    assert only_scan(maps).fit.rms_metres > 10


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź żółć", "cp1250"), ("Сычево", "cp1251"), ("Łódź", "utf-8-sig"), ("Łódź", "utf-16")],
)
def test_code_pages_and_a_stale_path_in_the_wrong_case(maps, name, encoding):
    write_image(maps / f"{name}.png")
    text = ozi(ZONE_3.ozi_grid(), image=f"D:\\Mapy\\{name.upper()}.PNG", title=name)
    (maps / "other.MAP").write_bytes(text.encode(encoding))
    scan = only_scan(maps)
    assert (scan.title, scan.problem) == (name, None)


@pytest.mark.parametrize(("file", "image"), [("b.map", "C:\\a.ozf2"), ("a.map", "renamed.jpg")])
def test_the_image_is_found_by_a_stem(maps, file, image):
    write_image(maps / "a.png")
    (maps / file).write_text(ozi(ZONE_3.ozi_grid(), image=image))
    assert only_scan(maps).calibrated_by == file


def test_an_unknown_datum_names_itself_and_the_setting(maps, put):
    put(ozi(ZONE_3.ozi_grid(), datum="Moje 42"))
    scan = only_scan(maps)
    assert scan.fault == "unknown-datum"
    assert "'Moje 42'" in scan.problem
    assert "map_datum" in scan.problem
    assert worst_miss(maps, ZONE_3, map_datum="krasowski") < 0.03


def test_the_setting_leaves_a_known_datum_alone_but_the_scans_own_does_not(maps, put):
    put(ozi(ZONE_3.ozi_grid()))
    assert worst_miss(maps, ZONE_3, map_datum="wgs84") < 0.03
    put(ozi(ZONE_3.ozi_grid(), datum="WGS 84"))
    (maps / "a.png.gnssd.toml").write_text('datum = "krasowski"')
    assert worst_miss(maps, ZONE_3) < 0.03


GOOD = ozi(ZONE_3.ozi_grid())


@pytest.mark.parametrize(
    ("text", "fault", "words"),
    [
        ("mapsforge binary OSM\0\0", "unreadable", "Mapsforge"),
        ("", "unreadable", "not an OziExplorer"),
        (GOOD[:500], "unreadable", "Projection Setup"),
        (GOOD.replace("750,40,", "750,4O,"), "unreadable", "Point02: '4O'"),
        (GOOD.replace("750,40,", "750,5,40,"), "unreadable", "commas"),
        (ozi(ZONE_3.ozi_grid()[:1]), "bad-points", "two or more"),
        (ozi(ZONE_3.ozi_grid()[:1] * 2), "bad-points", "one place"),
        (ozi(ZONE_3.ozi_grid(pixels=NINE[:3])), "bad-points", "one line"),
        (ozi(ZONE_3.ozi_grid()[:3] + ZONE_3.ozi_grid(east_by=1000)[3:]), "bad-points", "disagree"),
        (ozi(ZONE_3.ozi_grid(), size=(1600, 1200)), "wrong-size", "1600 × 1200"),
        (ozi(ZONE_3.ozi_grid(), "Bonne"), "unknown-system", "'Bonne'"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(maps, put, text, fault, words):
    put(text)
    scan = only_scan(maps)
    assert scan.fault == fault
    assert words in scan.problem


def test_real_files_agree_with_the_corners_that_they_carry():
    """MMPLL holds the border's corners as the program that wrote the file computed them."""
    folder = external("ozi")
    library = library_of(folder)
    scans = {scan.calibrated_by: scan for scan in library.scans()}
    assert {name: (s.fault, len(s.fit.residuals), s.fit.scale) for name, s in scans.items()} == {
        "o37-122.map": (None, 4, 100_000),
        "ozi1.map": ("no-image", 4, None),
        "ozi3.map": ("no-image", 9, 50_000),
    }
    assert "Сычево" in scans["ozi3.map"].title
    abroad = "+proj=longlat +ellps=krass +towgs84=28,-130,-95"
    for name, datum in (("o37-122.map", 4326), ("ozi1.map", abroad), ("ozi3.map", abroad)):
        rows = [line.split(",") for line in (folder / name).read_text("cp1251").splitlines()]
        pixels, corners = (
            [tuple(map(float, row[2:4])) for row in rows if row[0] == key]
            for key in ("MMPXY", "MMPLL")
        )
        for pixel, corner in zip(pixels, corners, strict=True):
            lon, lat = Truth(datum).to_plane.transform(*corner, direction="INVERSE")
            assert math.dist(library.pixel_at(scans[name].id, lat, lon), pixel) < 2
