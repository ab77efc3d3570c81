"""The folder as it changes, its guards, and calibrations made by clicking."""

import math
import os
import shutil
import sys
from pathlib import Path

import msgspec
import pytest

from gnssd import records
from gnssd.errors import UsageError
from gnssd.maps.model import Calibration, ControlPoint, MapError, UnknownScan
from tests.maps.scans import (
    CORNERS,
    KRASOWSKI,
    Truth,
    library_of,
    only_scan,
    ozi,
    read_png,
    worst_miss,
    write_image,
    write_sheet,
)

TRUTH = Truth(2174)
VERSION_1 = Path(__file__).with_name("version1.gnssd.toml")


def clicked(truth=TRUTH, system="1965", pixels=CORNERS):
    return [ControlPoint(*pixel, system, *truth.plane(pixel)[::-1]) for pixel in pixels]


@pytest.fixture
def bare(maps):
    write_image(maps / "a.png")
    library = library_of(maps)
    return library, library.scans()[0].id


def test_files_come_change_and_go(maps):
    library = library_of(folder := maps / "not yet")
    assert (library.scans(), library.refresh()) == ([], False)
    write_image(folder / "sub/a.png")
    assert library.refresh()
    (first,) = library.scans()
    assert (first.name, first.fault, library.refresh()) == ("sub/a.png", "uncalibrated", False)
    (folder / "sub/a.pgw").write_text(TRUTH.world_file())
    (folder / "sub/a.prj").write_text("1965")
    assert library.refresh()
    assert library.scan(first.id).problem is None
    assert library.scan(first.id).version != first.version
    assert only_scan(folder) == library.scan(first.id)
    shutil.rmtree(folder)
    assert library.refresh()
    with pytest.raises(UnknownScan):
        library.scan(first.id)


def test_the_best_sheet_is_the_finest_and_then_the_one_with_most_room(maps):
    write_sheet(maps / "coarse.png", Truth(2180, step=20))
    write_sheet(maps / "east.png", Truth(2180, lon=16.93, step=5.2))
    write_sheet(maps / "west.png", Truth(2174))
    library = library_of(maps)

    def titles(lon):
        return [scan.title for scan in library.sheets_at(51.2, lon)]

    assert titles(16.91) == ["west", "east", "coarse"]
    assert titles(16.92) == ["east", "west", "coarse"]
    assert titles(16.98) == ["coarse"]
    assert titles(18) == titles(math.nan) == []


def test_a_margin_is_not_the_sheet(maps):
    write_image(maps / "a.png")
    (maps / "a.map").write_text(ozi(TRUTH.ozi_degrees(), border=CORNERS))
    library = library_of(maps)
    assert [len(library.sheets_at(*TRUTH.position((x, 300)))) for x in (49, 51)] == [0, 1]


def test_no_path_leaves_the_folder(maps, tmp_path):
    write_sheet(outside := tmp_path / "outside/secret.png", TRUTH)
    for name, path in (("absolute", outside), ("relative", "..\\outside\\secret.png")):
        (maps / f"{name}.map").write_text(ozi(TRUTH.ozi_degrees(), image=str(path)))
    (maps / "link.png").symlink_to(outside)
    (maps / "folder").symlink_to(outside.parent)
    (maps / "loop").symlink_to(maps)
    (maps / "side.wld").symlink_to(outside.with_suffix(".wld"))
    (maps / "inner.png").symlink_to(write_image(maps / "side.png"))
    os.mkfifo(maps / "pipe.png")
    assert {scan.name: scan.fault for scan in library_of(maps).scans()} == {
        "absolute.map": "no-image",
        "relative.map": "no-image",
        "link.png": "outside-folder",
        "folder": "outside-folder",
        "side.png": "outside-folder",
        "inner.png": "uncalibrated",
    }


def test_a_relative_path_within_the_folder_is_followed(maps):
    write_image(maps / "scans/b.png")
    (maps / "a.map").write_text(ozi(TRUTH.ozi_degrees(), image="scans\\b.png"))
    assert only_scan(maps).calibrated_by == "a.map"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_names_stay_text(maps):
    write_image(maps / "a.png").rename(maps / os.fsdecode("Łódź\x1b[2J!?.png".encode("cp1250")))
    library = library_of(maps)
    (scan,) = library.scans()
    assert msgspec.json.decode(records.encode(scan))["name"] == "Łódź�[2J!?.png"
    assert library.prepare(scan.id, wait=30).state == "ready"
    assert read_png(library.pixel_tile(scan.id, 0, 0, 0))[0, 0, 0] == 200


@pytest.mark.parametrize(
    "setting", [{"map_system": "1956"}, {"map_system": "mgrs"}, {"map_datum": "x"}]
)
def test_a_wrong_setting_is_refused_at_once(maps, setting):
    with pytest.raises(UsageError):
        library_of(maps, **setting)


def test_a_saved_calibration_beats_the_others_and_comes_back_for_editing(maps):
    write_sheet(maps / "a.png", Truth(2180, lon=20))
    before = (maps / "a.png").read_bytes()
    library = library_of(maps)
    (old,) = library.scans()
    assert library.calibration(old.id) is None
    calibration = Calibration(points=clicked(), border=list(CORNERS), title='Łąka "1"\\\x7f🌲\n')
    new = library.save(old.id, calibration)
    assert (new.id, new.calibrated_by, new.fit.grid) == (old.id, "a.png.gnssd.toml", "1965/4")
    assert new.version != old.version
    assert worst_miss(maps, TRUTH) < 0.05
    assert library_of(maps).calibration(old.id) == calibration
    assert (maps / "a.png").read_bytes() == before


def test_each_point_may_be_in_its_own_system(maps, bare):
    library, scan_id = bare
    a, b, c, d = CORNERS
    east, north = Truth(3333).to_plane.transform(*TRUTH.position(d)[::-1])
    points = [
        ControlPoint(*a, "wgs84", *TRUTH.position(a)),
        ControlPoint(*b, "krasowski", *TRUTH.position(b, KRASOWSKI)),
        *clicked(pixels=[c]),
        ControlPoint(*d, "1942/3", north, east - 3e6),  # as printed, without the zone digit
    ]
    assert library.save(scan_id, Calibration(points=points)).fit.system == "1965/4"
    assert worst_miss(maps, TRUTH) < 0.05


@pytest.mark.parametrize("grid", ["", "1965"])
def test_corners_in_degrees(maps, bare, grid):
    library, scan_id = bare
    truth = Truth(2174, step=40)
    points = [ControlPoint(*p, "krasowski", *truth.position(p, KRASOWSKI)) for p in CORNERS]
    scan = library.save(scan_id, Calibration(points=points, grid=grid))
    assert scan.fit.grid == ((grid and "1965/4") or None)
    assert worst_miss(maps, truth) < 0.03


def test_a_slip_shows_in_the_trial_and_is_not_saved(maps, bare):
    library, scan_id = bare
    points = clicked(pixels=[*CORNERS, (400, 300)])
    points[4] = msgspec.structs.replace(points[4], north=points[4].north + 1000)
    fit = library.try_fit(scan_id, Calibration(points=points))
    assert max(fit.residuals, key=lambda residual: residual.metres).name == "5"
    assert "at point 5" in fit.warnings[0]
    with pytest.raises(MapError, match="at point 5"):
        library.save(scan_id, Calibration(points=points))
    assert [path.name for path in maps.iterdir()] == ["a.png"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"points": []}, "two or more"),
        ({"points": [*clicked(), ControlPoint(1, 1, "1965", math.nan, 1)]}, "point 5"),
        ({"points": [*clicked(), ControlPoint(1, 1, "wgs84", 95, 1)]}, "point 5"),
        ({"points": [*clicked(), ControlPoint(1, 1, "utm", 5e6, 5e5)]}, "name the zone"),
        ({"border": [CORNERS[at] for at in (0, 2, 1, 3)]}, "border"),
        ({"border": [(0, 0), (9, 9)]}, "border"),
        ({"grid": "1956"}, "unknown system"),
    ],
)
def test_trials_that_cannot_be_fitted(bare, changes, words):
    library, scan_id = bare
    with pytest.raises(MapError, match=words):
        library.try_fit(scan_id, Calibration(**{"points": clicked()} | changes))


def test_saving_follows_no_link(maps, bare, tmp_path):
    library, scan_id = bare
    (maps / "a.png.gnssd.toml").symlink_to(target := tmp_path / "precious")
    target.write_text("mine")
    with pytest.raises(MapError, match="link"):
        library.save(scan_id, Calibration(points=clicked()))
    assert target.read_text() == "mine"


def test_version_1_is_read_and_written_as_it_was_frozen(maps):
    write_image(maps / "a.png")
    shutil.copy(VERSION_1, saved := maps / "a.png.gnssd.toml")
    library = library_of(maps)
    (scan,) = library.scans()
    lon, lat = TRUTH.to_plane.transform(3718500, 5575000, direction="INVERSE")
    assert library.pixel_at(scan.id, lat, lon) == pytest.approx((400, 300), abs=0.05)
    library.save(scan.id, library.calibration(scan.id))
    assert saved.read_text("utf-8").replace(".0", "") == VERSION_1.read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "version 2"),
        ("title", "titel", "did you mean 'title'"),
        ("row = 500", "", "point 3"),
        ("[800, 600]", "[400, 300]", "made for 400 × 300"),
        ("[800, 600]", "[", "TOML"),
    ],
)
def test_a_wrong_file_of_ours_is_never_passed_over(maps, old, new, words):
    write_sheet(maps / "a.png", TRUTH)
    (maps / "a.png.gnssd.toml").write_text(VERSION_1.read_text("utf-8").replace(old, new), "utf-8")
    assert words in only_scan(maps).problem


def test_saving_keeps_a_file_that_could_not_be_read(maps, bare):
    library, scan_id = bare
    (maps / "a.png.gnssd.toml").write_text("version = 2")
    library.save(scan_id, Calibration(points=clicked()))
    assert (maps / "a.png.gnssd.toml.bak").read_text() == "version = 2"


def test_a_sheet_in_a_system_of_the_users_own(maps):
    wig = {"ellipsoid": "bessel-1841", "shift": [569, 34, 502], "projection": "quasi-stereographic"}
    wig |= {"lat0": 52, "lon0": 22, "m0": 0.9995, "false_northing": 5e5, "false_easting": 6e5}
    plane = "+proj=sterea +lat_0=52 +lon_0=22 +k=0.9995 +y_0=500000 +x_0=600000"
    truth = Truth(f"{plane} +ellps=bessel +towgs84=569,34,502", 52.2, 21.5)
    write_image(maps / "a.png")
    library = library_of(maps, systems={"wig": wig})
    scan = library.save(library.scans()[0].id, Calibration(points=clicked(truth, "wig")))
    assert scan.fit.grid == "wig"
    assert worst_miss(maps, truth, systems={"wig": wig}) < 0.03
    assert scan.fit.warnings == []  # the built-in `wig` would warn of its datum
