"""Maps that hold their own place, in ways that are rare but allowed."""

import io
import shutil
import zipfile
from contextlib import closing

import pytest
from PIL import Image

from gnssd.maps.drawing.copies import TileCache
from gnssd.maps.images import raster
from gnssd.maps.images.header import read_header
from gnssd.maps.library import Library
from gnssd.maps.naming import digest
from gnssd.settings.config import Config
from tests.maps.test_side_files import CASES

ODD = CASES / "odd-overlays"
ZERO_BOX = b"<LatLonBox><north>0</north><south>0</south><east>0</east><west>0</west></LatLonBox>"


def test_an_internal_mask_clears_pixels():
    alpha = next(raster.strips(read_header(ODD / "masked.tif")))[3]
    assert (alpha[200, 20], alpha[200, 280]) == (0, 255)


def test_an_opaque_copy_from_an_earlier_release_is_made_anew(tmp_path):
    (folder := tmp_path / "maps").mkdir()
    shutil.copy(ODD / "masked.tif", folder)
    Image.new("RGB", read_header(ODD / "masked.tif").size).save(opaque := tmp_path / "opaque.tif")
    with closing(Library(Config(maps=str(folder), map_cache=str(tmp_path / "cache")))) as library:
        library.refresh()
        (scan,) = library.scans()
        old_key = f"{digest(str(folder))}-{digest(library.files()[scan.id][0])}"
        with closing(TileCache(tmp_path / "cache")) as cache:
            assert cache.want(old_key, read_header(opaque), wait=30).state == "ready"
        library.prepare(scan.id, wait=30)
        tile = Image.open(io.BytesIO(library.pixel_tile(scan.id, scan.top_level, 0, 0)))
    assert [tile.convert("RGBA").getpixel((x, 200))[3] for x in (20, 250)] == [0, 255]


@pytest.mark.parametrize("box", [b"", ZERO_BOX])
def test_an_image_is_stretched_to_the_corners_of_its_quad(maps, tmp_path, box):
    path = tmp_path / "a.kmz"
    with zipfile.ZipFile(ODD / "trapezoid.kmz") as case, zipfile.ZipFile(path, "w") as archive:
        archive.writestr("q.png", case.read("q.png"))
        archive.writestr("doc.kml", case.read("doc.kml").replace(b"</Icon>", b"</Icon>" + box))
        width, height = read_header(tmp_path / case.extract("q.png", tmp_path)).size
    corners = {
        (52.24, 20.993): (0, 0),
        (52.24, 21.017): (width, 0),
        (52.22, 21.02): (width, height),
        (52.22, 20.99): (0, height),
    }
    for position, pixel in corners.items():
        found = [float(number) for number in maps("locate", path, *position).stdout.split()]
        assert found == pytest.approx(pixel, abs=0.05)


def test_an_overlay_at_the_root_is_one_map(maps, tmp_path):
    shutil.copy(ODD / "root_overlay.kmz", tmp_path)
    listed = maps("list", tmp_path)
    assert (listed.exit_code, listed.stdout.splitlines().count("root_overlay.kmz")) == (0, 1)
