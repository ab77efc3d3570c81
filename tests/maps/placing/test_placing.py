"""Bare scans through `gnssd maps place`. benchmarks/placing.py runs a hundred drawn sheets."""

import re
import shutil
import tomllib

import numpy as np
import pytest
from PIL import Image, ImageOps

from gnssd import Transformer
from gnssd.geodesy import sheets
from gnssd.maps.placing import shape
from gnssd.maps.placing.frame import has_shape
from tests.maps.placing.drawn import draw_sheet
from tests.support import external


def sidecar(image):
    return tomllib.loads(image.with_name(f"{image.name}.gnssd.toml").read_text("utf-8"))


def miss(image, corners):
    return np.hypot(*(np.array(sidecar(image)["border"]) - corners).T).max()


# o37-122's corners are those of its .map. The rest are model-labelled on magnified crops:
# m47-022.map puts the southern corners 3 to 4 pixels outside the printed line.
@pytest.mark.parametrize(
    ("file", "options", "corners", "pixels", "grid"),
    [
        ("ozi/o37-122.jpg", [], [(34, 32), (756, 30), (759, 903), (30, 905)], 3, None),
        ("scans/m47-022.jpg", [], [(18, 32), (699, 16.5), (719, 744), (33, 758.5)], 3, None),
        (
            "scans/df_dk_0010001_4630_1928.tif",
            [],
            [(452, 962), (7196, 981), (7196, 7444), (444, 7442)],
            20,
            "dhdn",
        ),
        (
            "scans/test-mtb.tif",
            ["--sheet", "7126"],
            [(638, 649), (7757, 667), (7744, 7133), (626, 7127)],
            20,
            "dhdn",
        ),
    ],
)
def test_real_scans(maps, tmp_path, file, options, corners, pixels, grid):
    image = tmp_path / external(file).name
    shutil.copy(external(file), image)
    result = maps("place", image, *options)
    assert (result.exit_code, "kilometre lines fit" in result.stdout) == (0, True)
    assert miss(image, corners) < pixels
    assert sidecar(image).get("grid") == grid


def test_a_folder_of_every_series(maps, tmp_path):
    drawn = {}
    for seed in range(6):
        sheet = draw_sheet(seed + 110, side=900)
        drawn[tmp_path / f"{sheet.sheet.name}_Żabno.jpg"] = sheet
    for path, sheet in drawn.items():
        sheet.image.save(path, quality=90)

    result = maps("place", tmp_path)
    assert result.exit_code == 0, result.output
    assert re.findall(r"^\[(\d)/6\]", result.stdout, re.MULTILINE) == list("123456")
    for path, (_, sheet, corners) in drawn.items():
        assert sidecar(path)["sheet"] == f"{sheet.name} ({sheet.series})"
        assert sidecar(path)["unconfirmed"] is True
        assert miss(path, corners) < 1.5
        position = Transformer(sheet.units, "wgs84").transform(sheet.south, sheet.west)[:2]
        pixel = [float(number) for number in maps("locate", path, *position).stdout.split()]
        assert pixel == pytest.approx(corners[3], abs=1.5)
    for caution in ("250 m off", "before 1936"):
        assert caution in result.stderr

    before = {path: sidecar(path) for path in drawn}
    assert maps("place", tmp_path).stdout.count("which is kept") == len(drawn)
    assert {path: sidecar(path) for path in drawn} == before


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(9108, id="one thin line around a slanting grid"),
        pytest.param(9102, id="a sparse map without a grid, cut close"),
        pytest.param(7021, id="a sparse map with no more ink than its frame's labels"),
        pytest.param(184, id="a sparse map and an empty sea within one line"),
        pytest.param(7041, id="a sparse map whose outer lines have the sheet's shape"),
    ],
)
def test_faint_edges(maps, tmp_path, seed):
    image, sheet, corners = draw_sheet(seed)
    image.save(path := tmp_path / f"{sheet.name}.tif")
    assert maps("place", path).exit_code == 0
    assert miss(path, corners) < 1.5


@pytest.mark.parametrize("seed", [610, 621])
def test_an_outer_frame_is_not_taken_for_a_faded_inner_one(maps, tmp_path, seed):
    image, sheet, _ = draw_sheet(seed, side=900, has_grid=False, has_inner_line=False)
    image.save(path := tmp_path / f"{sheet.name}.tif")
    result = maps("place", path, "--series", sheet.series)
    assert (result.exit_code, "uncertain" in result.stderr) == (1, True)


def photograph():
    """A window in a wall, with a view."""
    random = np.random.default_rng(1)
    view = Image.fromarray(random.integers(0, 255, (12, 12, 3), "u1")).resize((700, 660), 3)
    wall = Image.fromarray(random.integers(90, 200, (40, 40, 3), "u1")).resize((1000, 900), 3)
    wall.paste(view, (150, 120))
    return wall


def test_what_is_declined(maps, tmp_path):
    german, sheet, _ = draw_sheet(3, side=900, has_grid=True)
    plain = draw_sheet(3, side=900, has_grid=False).image
    gridless, world_sheet, _ = draw_sheet(4, side=900, has_grid=False)
    back = Image.blend(ImageOps.mirror(plain), Image.new("RGB", plain.size, "ivory"), 0.88)
    cases = {
        f"{sheet.name}_photo.jpg": (photograph(), "no map's frame"),
        f"{sheet.name}_empty.jpg": (draw_sheet(3, 900, has_map=False).image, "no map's frame"),
        f"{sheet.name}_b.jpg": (back, "no map's frame|uncertain"),
        f"{sheet.name}_verso.jpg": (german, "back of a sheet"),
        f"{int(sheet.name) + 1}.jpg": (german, "grid is not that of"),
        "P40-S32.jpg": (german, "no map's frame with the shape of P40-S32"),
        f"{world_sheet.name}.jpg": (gridless, "no printed grid tells which; choose with"),
        "skan.jpg": (german, "give it with --sheet"),
        "5671_tiny.png": (german.resize((3, 2)), "no map's frame"),
    }
    for name, (image, cause) in cases.items():
        image.save(tmp_path / name)
        result = maps("place", tmp_path / name)
        assert (result.exit_code, result.stdout) == (1, ""), name
        assert re.search(cause, result.stderr), name
    assert list(tmp_path.glob("*.gnssd.toml")) == []

    assert maps("place", tmp_path / f"{world_sheet.name}.jpg", "--system", "1992").exit_code == 0


@pytest.mark.parametrize(("stretch", "fits"), [(1.011, True), (1.013, False), (-1, False)])
def test_how_far_paper_may_stretch(stretch, fits):
    outline = shape.outline(sheets.sheet_named("wig", "P40-S32"))
    assert has_shape(outline * (stretch, 1) / 10, outline) == fits


@pytest.mark.parametrize(("degrees", "status"), [(5, 0), (8, 1)])
def test_how_far_a_scan_may_be_turned(maps, tmp_path, degrees, status):
    with Image.open(external("ozi/o37-122.jpg")) as image:
        image.rotate(degrees, Image.Resampling.BICUBIC, expand=True).save(tmp_path / "o37-122.jpg")
    assert maps("place", tmp_path / "o37-122.jpg").exit_code == status
