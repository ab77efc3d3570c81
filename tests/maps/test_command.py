import json
import subprocess
import sys

import pytest

from tests.maps.scans import Truth, ozi, write_image, write_sheet
from tests.support import gnssd

TRUTH = Truth(3333)
PIXEL = 123.25, 456.5


def pixel_of(result):
    assert result.returncode == 0, result.stderr
    return [float(word) for word in result.stdout.split()]


def without_rasterio(*arguments):
    code = "import sys; sys.modules['rasterio'] = None; from gnssd.cli import main; main()"
    command = [sys.executable, "-c", code, "maps", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def test_list_shows_every_scan_and_no_escape(maps):
    write_image(maps / "a.png")
    (maps / "a.map").write_text(ozi(TRUTH.ozi_grid(), title="\x1b]0;Oborniki\x07 1:25 000"))
    (maps / "bad.jpg").write_text("no image")
    (maps / "old.ozf2").touch()
    write_image(maps / "bare.tif")
    result = gnssd("maps", "list", maps)
    assert (result.returncode, result.stderr) == (0, "1 of 4 can be used.\n")
    for words in (
        "1942/3, 1:25 000, 5.00 m/px",
        "RMS 0.0 m",
        "point  4",
        "not a TIFF",
        "not calibrated",
        "convert it",
    ):
        assert words in result.stdout
    assert "\x1b" not in result.stdout
    scans = map(json.loads, gnssd("maps", "list", maps, "--json").stdout.splitlines())
    assert [scan["fault"] for scan in scans] == [None, "bad-image", "uncalibrated", "bad-image"]


def test_locate_takes_the_scan_or_one_of_its_calibrations(maps):
    write_sheet(maps / "a.png", other := Truth(3333, lon=16.901))
    (maps / "a.map").write_text(ozi(TRUTH.ozi_grid()))
    position = TRUTH.position(PIXEL)
    for name, expected in (("a.png", PIXEL), ("a.map", PIXEL), ("a.wld", other.pixel(*position))):
        result = gnssd("maps", "locate", name, *position, cwd=maps)
        assert pixel_of(result) == pytest.approx(expected, abs=0.04)


def test_locate_with_a_system_and_negative_degrees(maps):
    write_sheet(maps / "a.png", truth := Truth(32719, -33, -70))
    (maps / "a.prj").unlink()
    result = gnssd("maps", "locate", maps / "a.png", *truth.position(PIXEL), "--system", "utm/19s")
    assert pixel_of(result) == pytest.approx(PIXEL, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["locate", "a.png", "52", "17"], 1, "outside a.png"),
        (["locate", "a.png", "north", "17"], 2, "north"),
        (["locate", "b.png", "52", "17"], 1, "No such file"),
        (["list", "nowhere"], 1, "not a folder"),
        (["list", ".", "--system", "1956"], 2, "1965"),
    ],
)
def test_failures_are_one_line(maps, arguments, status, words):
    write_sheet(maps / "a.png", TRUTH)
    result = gnssd("maps", *arguments, cwd=maps)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert words in result.stderr


def test_without_the_extra_only_geotiff_tags_are_out_of_reach(maps):
    write_sheet(maps / "a.png", TRUTH)
    write_image(maps / "b.tif", crs="EPSG:3333", transform=TRUTH.transform)
    result = without_rasterio("list", maps, "--json")
    assert [json.loads(line)["fault"] for line in result.stdout.splitlines()] == [None, "no-extra"]
    assert ".[map]" in result.stderr
    result = without_rasterio("locate", maps / "a.png", *TRUTH.position(PIXEL))
    assert pixel_of(result) == pytest.approx(PIXEL, abs=0.04)
