"""Scans whose name has several readings or is wrong, and scans that do not lie upright."""

import shutil

import numpy as np
import pytest
from PIL import ExifTags, Image

from gnssd.geodesy import sheets
from gnssd.maps.images import raster
from gnssd.maps.images.header import read_header
from gnssd.maps.placing import placer, shape
from gnssd.maps.placing.grid import PrintedGrid
from gnssd.maps.placing.picture import Picture
from tests.maps.placing.drawn import draw_sheet
from tests.maps.placing.test_placing import miss, sidecar
from tests.support import external

K_38_5 = (99, 140), (2466, 143), (2469, 2326), (87, 2322)  # model-labelled, as are those below


@pytest.mark.parametrize(
    ("file", "sheet", "corners"),
    [
        ("k-38-02.jpg", "K-38-II", [(82, 222), (3235, 212), (3259, 3129), (72, 3140)]),
        ("j-38-029-1.jpg", "J-38-29-A", [(113, 105), (3705, 116), (3701, 3199), (101, 3191)]),
    ],
)
def test_the_grid_chooses_among_the_readings(maps, tmp_path, file, sheet, corners):
    image = shutil.copyfile(external(f"scans/{file}"), tmp_path / file)
    assert maps("place", image).exit_code == 0
    assert sidecar(image)["sheet"] == f"{sheet} (1942)"
    assert miss(image, corners) < 3


def test_a_real_grid_differs_from_those_of_the_other_sheets_in_its_row():
    image = read_header(external("scans/k-38-005.jpg"))
    picture = Picture.of(raster.strips(image), image.size)
    printed = PrintedGrid(picture, np.array(K_38_5, float), at_any_angle=True)
    verdicts = {}
    for number in (4, 5, 6, 8, 11):  # 8 mirrors it in the zone, and 11 lies 3° on
        sheet = sheets.sheet_named("1942", f"K-38-{number}")
        grids = shape.corners_on_grids(sheet)
        verdicts[number] = {printed.check(on_grid, sheet.scale) for _, on_grid in grids}
    assert verdicts == {5: {"agrees"}} | {number: {"differs"} for number in (4, 6, 8, 11)}


def stored_turned(drawn, turn, path, **options):
    """Saves it so that `turn` degrees clockwise bring it upright, and gives its corners there."""
    drawn.image.rotate(turn, expand=True).save(path, **options)
    (x, y), (width, height) = drawn.corners.T, drawn.image.size
    corners = {90: (y, width - x), 180: (width - x, height - y), 270: (height - y, x)}
    return np.column_stack(corners[turn])


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_the_grid_tells_which_way_is_up(maps, tmp_path, turn):
    drawn = draw_sheet(3, side=900, has_grid=True)
    corners = stored_turned(drawn, turn, image := tmp_path / f"{drawn.sheet.name}.tif")
    assert f"fit when it is turned by {turn}°" in maps("place", image).stdout
    assert miss(image, corners) < 1.5


@pytest.mark.parametrize(
    ("suffix", "orientation", "turn"), [("jpg", 3, 180), ("tif", 6, 90), ("png", 8, 270)]
)
def test_exif_tells_where_there_is_no_grid(maps, tmp_path, suffix, orientation, turn):
    drawn, exif = draw_sheet(3, side=900, has_grid=False), Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    image = tmp_path / f"{drawn.sheet.name}.{suffix}"
    corners = stored_turned(drawn, turn, image, exif=exif)
    assert maps("place", image).exit_code == 0
    assert miss(image, corners) < 1.5


def test_only_the_user_can_tell_where_the_grid_is_the_same_both_ways(maps, tmp_path):
    drawn = draw_sheet(1, side=900, has_grid=True)
    corners = stored_turned(drawn, 270, image := tmp_path / f"{drawn.sheet.name}.tif")
    assert "lie sideways" in (said := maps("place", image).stderr)
    assert "--turn" in said
    assert maps("place", image, "--turn", "270").exit_code == 0
    assert miss(image, corners) < 1.5


def test_a_1942_sheet_must_show_its_grid(maps, tmp_path):
    image, sheet, _ = draw_sheet(0, side=900, has_grid=False)
    image.save(path := tmp_path / f"{sheet.name}.tif")
    result = maps("place", path, "--series", "1942", "--turn", "0")
    assert (result.exit_code, "no kilometre grid was found" in result.stderr) == (1, True)


def test_a_mirrored_scan_and_a_double_sheet_are_declined_with_the_cure(maps, tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 2
    Image.new("RGB", (9, 9)).save(tmp_path / "5671.jpg", exif=exif)
    assert "mirrored; save it anew" in maps("place", tmp_path / "5671.jpg").stderr
    with pytest.raises(placer.Declined, match=r"north of 60°.*by points"):
        placer.readings_of("q-40-143_144.jpg", "", {})
