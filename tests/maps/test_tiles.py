import math
import os
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gnssd.errors import GnssdError
from gnssd.maps.drawing import pyramid
from gnssd.maps.drawing.copies import TileCache
from gnssd.maps.images.header import read_header
from gnssd.maps.model import MapError, NotReady
from tests.maps.scans import (
    CORNERS,
    SIZE,
    Truth,
    library_of,
    only_scan,
    ozi,
    read_png,
    write_image,
    write_sheet,
)
from tests.support import wait_for

TRUTH = Truth(3333)
NOISE = np.random.default_rng(1).integers(0, 256, (3, 600, 800), np.uint8)


def ready(folder, **settings):
    library = library_of(folder, **settings)
    (scan,) = library.scans()
    assert library.prepare(scan.id, wait=30).state == "ready"
    return library, scan


def tile_at(lat, lon, z):
    """A tile's numbers, and the positions of its pixels' centres."""
    x = int((lon / 360 + 0.5) * 2**z)
    y = int((0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau) * 2**z)
    down, across = (np.mgrid[:256, :256] + 0.5) / 256
    lats = np.degrees(np.arctan(np.sinh((0.5 - (y + down) / 2**z) * math.tau)))
    return (z, x, y), (lats, ((x + across) / 2**z - 0.5) * 360)


def copies_in(home):
    return sorted((home / "cache/gnssd/maps").iterdir())


def wave(value):
    return abs(value % 120 - 60) * 4


def waves():
    """Red rises with the column and green with the row, by 4 levels a pixel, up and down."""
    row, column = np.mgrid[: SIZE[1], : SIZE[0]] + 0.5
    return np.uint8([wave(column), wave(row), 0 * row])


def miss_of_waves(library, scan, truth, z):
    """In the scan's pixels: how far from PROJ's place the middle tile shows any of them."""
    numbers, positions = tile_at(truth.lat, truth.lon, z)
    tile = read_png(library.tile(scan.id, *numbers))
    column, row = truth.pixel(*positions)
    within = (abs(column - 400) < 390) & (abs(row - 300) < 290)
    misses = []
    for band, true in ((tile[0], column), (tile[1], row)):
        on_a_slope = within & (abs(true % 60 - 30) < 24)
        assert on_a_slope.sum() > 1000
        misses.append(abs(band - wave(true))[on_a_slope].max() / 4)
    return max(misses)


@pytest.mark.parametrize("z", [12, 13, 15, 18])
def test_a_warped_tile_shows_the_pixels_that_proj_says(maps, z):
    write_sheet(maps / "a.png", TRUTH, waves())
    assert miss_of_waves(*ready(maps), TRUTH, z) < 0.15


def test_margins_are_clipped_along_the_border(maps):
    write_image(maps / "a.png")
    (maps / "a.map").write_text(ozi(TRUTH.ozi_grid(), border=CORNERS))
    library, scan = ready(maps)
    numbers, positions = tile_at(TRUTH.lat, TRUTH.lon, 11)
    tile = read_png(library.tile(scan.id, *numbers))
    column, row = TRUTH.pixel(*positions)
    depth = np.minimum(350 - abs(column - 400), 260 - abs(row - 300))
    assert set(tile[3][depth > 0.05]) == {255}
    assert set(tile[3][depth < -0.05]) == {0}
    assert set(tile[0][depth > 0.05]) == {200}
    assert scan.fit.border[0] == pytest.approx(TRUTH.position(CORNERS[0]), abs=2e-6)


def test_a_wide_sheet_is_in_its_place_at_every_small_zoom(maps):
    write_sheet(maps / "a.png", truth := Truth(2180, 52, 19, step=800))
    library, scan = ready(maps)
    for z in range(7):
        numbers, (lat, lon) = tile_at(52, 19, z)
        near = (abs(lat - 52) < 10) & (abs(lon - 19) < 10)
        column, row = truth.pixel(np.where(near, lat, 60), np.where(near, lon, 19))
        depth = np.minimum(400 - abs(column - 400), 300 - abs(row - 300))
        alpha = read_png(library.tile(scan.id, *numbers))[3]
        assert alpha[depth > 0.3].all()
        assert not alpha[depth < -0.3].any()


def test_tiles_off_the_sheet_are_clear_and_need_no_copy(maps, home):
    write_sheet(maps / "a.png", TRUTH)
    library = library_of(maps)
    (scan,) = library.scans()
    for numbers in ((14, 0, 0), (-1, 0, 0), (999, 1, 1), (3, -1, 10**30), (2, 4, 0)):
        assert not read_png(library.tile(scan.id, *numbers)).any()
        assert not read_png(library.pixel_tile(scan.id, *numbers)).any()
    assert not (home / "cache/gnssd/maps").exists()


def test_pixel_tiles_of_an_uncalibrated_scan(maps):
    write_image(maps / "a.png", NOISE)
    library, scan = ready(maps)
    assert (scan.fault, scan.top_level) == ("uncalibrated", 2)
    corner = read_png(library.pixel_tile(scan.id, 2, 3, 2))
    assert np.array_equal(corner[:3, :88, :32], NOISE[:, 512:, 768:])
    assert corner[3].sum() == 88 * 32 * 255
    whole = read_png(library.pixel_tile(scan.id, 0, 0, 0))
    assert abs(whole[:3, :150, :200] - NOISE.reshape(3, 150, 4, 200, 4).mean((2, 4))).max() <= 1
    with pytest.raises(MapError, match="not calibrated"):
        library.tile(scan.id, 0, 0, 0)


PALETTE = {"colormap": {0: (0, 0, 0, 255), 1: (10, 120, 230, 255)}}


@pytest.mark.parametrize(
    ("name", "values", "options", "expected"),
    [
        ("a.png", [1], PALETTE, (10, 120, 230, 255)),
        ("a.tif", [1], PALETTE, (10, 120, 230, 255)),
        ("a.jpg", [90], {}, (90, 90, 90, 255)),
        ("a.jpg", [200, 100, 50], {"progressive": "on", "quality": 95}, (200, 100, 50, 255)),
        ("a.png", [1], {"nbits": 1}, (255, 255, 255, 255)),
        ("a.png", [5], {"nbits": 4}, (85, 85, 85, 255)),
        ("a.tif", [1], {"nbits": 1, "compress": "ccittfax4"}, (255, 255, 255, 255)),
        ("a.tif", [1], {"nbits": 1, "photometric": "miniswhite"}, (0, 0, 0, 255)),
        ("a.tif", [55], {"photometric": "miniswhite"}, (200, 200, 200, 255)),
        ("a.png", [65535, 32896, 257], {}, (255, 128, 1, 255)),
        ("a.tif", [4095, 2056, 0], {"photometric": "rgb"}, (255, 128, 0, 255)),
        ("a.png", [200, 100, 50, 128], {}, (200, 100, 50, 128)),
        ("a.png", [90, 128], {}, (90, 90, 90, 128)),
        ("a.tif", [255, 0, 102, 51], {"photometric": "cmyk"}, (0, 204, 122, 255)),
        ("a.tif", [65535, 0, 26214, 13107], {"photometric": "cmyk"}, (0, 204, 122, 255)),
        ("a.jpg", [0, 255, 153, 204], {}, (0, 204, 122, 255)),  # JPEG keeps CMYK inverted
        ("a.tif", [7, 7, 7], {"nodata": 7}, (0, 0, 0, 0)),
    ],
)
def test_kinds_of_pixel(maps, name, values, options, expected):
    kind = np.uint16 if max(values) > 255 else np.uint8
    write_image(maps / name, np.tile(np.array(values, kind)[:, None, None], (32, 32)), **options)
    library, scan = ready(maps)
    tile = read_png(library.pixel_tile(scan.id, 0, 0, 0))
    assert tile[:, 9, 9].tolist() == pytest.approx(expected, abs=1)
    assert os.listdir(maps) == [name]  # noqa: PTH208


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif"])
def test_a_truncated_image_is_refused_at_sight(maps, name):
    data = write_image(maps / name, NOISE).read_bytes()
    for length in (len(data) // 2, 20, 0):
        (maps / name).write_bytes(data[:length])
        assert only_scan(maps).fault == "bad-image"


@pytest.mark.parametrize(
    ("name", "options"), [("a.png", {}), ("a.jpg", {}), ("a.tif", {"compress": "deflate"})]
)
def test_damage_within_an_image_takes_it_out_of_use(maps, home, name, options):
    data = bytearray(write_image(maps / name, NOISE // 16, **options).read_bytes())
    write_sheet(maps / name, TRUTH)
    data[len(data) // 2 : len(data) // 2 + 4000] = b"\xff\xd0" * 2000
    (maps / name).write_bytes(data)
    library = library_of(maps)
    (scan,) = library.sheets_at(TRUTH.lat, TRUTH.lon)
    assert library.prepare(scan.id, wait=30).state == "failed"
    with pytest.raises(MapError, match="damaged"):
        library.pixel_tile(scan.id, 0, 0, 0)
    assert library.refresh()
    assert library.scan(scan.id).fault == "bad-image"
    assert library.sheets_at(TRUTH.lat, TRUTH.lon) == []
    assert copies_in(home) == []


def test_only_real_images_are_opened_and_only_up_to_the_limit(maps):
    (maps / "a.tif").write_text('<VRTDataset rasterXSize="9" rasterYSize="9"></VRTDataset>')
    assert "not a TIFF, JPEG or PNG" in only_scan(maps).problem
    data = bytearray(write_image(maps / "a.png").read_bytes())
    (maps / "a.png").unlink()
    data[16:24] = struct.pack(">II", 25_000, 25_000)
    (maps / "a.tif").write_bytes(data)
    assert only_scan(maps).fault == "too-large"


def test_a_changed_image_gets_a_new_copy_and_the_old_one_goes(maps, home):
    write_image(maps / "a.png")
    library, before = ready(maps)
    _thumbnail, old = copies_in(home)
    (mine := old.with_name("notes.tif")).touch()
    (abandoned := old.with_suffix(".0123abcd.part")).touch()
    os.utime(abandoned, (0, 0))
    write_image(maps / "a.png", NOISE)
    assert library.refresh()
    assert copies_in(home) == [mine]
    assert library.scan(before.id).version != before.version
    library.prepare(before.id, wait=30)
    assert np.array_equal(
        read_png(library.pixel_tile(before.id, 2, 0, 0))[:3], NOISE[:, :256, :256]
    )


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"II*\0 no more",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: bytes(len(whole)),
        lambda whole: whole[: len(whole) // 2].ljust(len(whole), b"\0"),
    ],
    ids=["replaced", "cut", "zeroed", "half zeroed"],
)
def test_a_damaged_copy_is_made_again(maps, home, damage):
    write_image(maps / "a.png")
    library, scan = ready(maps)
    for z, thumbnail_or_copy in enumerate(copies_in(home)):
        thumbnail_or_copy.write_bytes(damage(thumbnail_or_copy.read_bytes()))
        with pytest.raises(NotReady):
            library.pixel_tile(scan.id, z, 0, 0)
        library.prepare(scan.id, wait=30)
        assert read_png(library.pixel_tile(scan.id, z, 0, 0))[0, 0, 0] == 200


def test_a_cache_that_cannot_be_written_says_so(maps, tmp_path):
    write_image(maps / "a.png")
    (tmp_path / "file").touch()
    library = library_of(maps, map_cache=str(tmp_path / "file/cache"))
    (scan,) = library.scans()
    assert library.prepare(scan.id, wait=30).state == "failed"
    with pytest.raises(GnssdError, match="cannot make a tiled copy"):
        library.pixel_tile(scan.id, 0, 0, 0)


def test_the_cache_drops_the_least_recently_used(maps, tmp_path):
    image = read_header(write_image(maps / "a.png"))
    pyramid.build(image, tmp_path / "one.tif", lambda fraction: None)
    copies = TileCache(tmp_path / "cache", most_bytes=(tmp_path / "one.tif").stat().st_size * 2)
    a, b, c = (f"{0:016}-{digit:016}" for digit in range(3))
    for age, key in enumerate((a, b)):
        copies.want(key, image, 30)
        os.utime(copies.path(key), (age, age))
    copies.want(a, image)
    copies.want(c, image, 30)
    assert {path.stem for path in (tmp_path / "cache").glob("*.tif")} == {a, c}
    assert copies.has_thumbnail(b)


def test_the_sheet_wanted_last_is_made_next_and_progress_shows(maps, home, monkeypatch):
    for name in "abcd":
        write_image(maps / f"{name}.png")
    library = library_of(maps)
    a, b, c, d = (scan.id for scan in library.scans())
    order, go, build = [], [], pyramid.build

    def held(image, path, report):
        order.append(image.path.stem)
        build(image, path, lambda fraction: (report(fraction), wait_for(lambda: go)))

    monkeypatch.setattr(pyramid, "build", held)
    library.prepare(a)
    wait_for(lambda: library.prepare(a).fraction > 0)
    for scan_id in (b, c, d, b):
        assert library.prepare(scan_id).state == "queued"
    assert [path.suffix for path in copies_in(home)] == [".part"]
    go.append(True)
    wait_for(lambda: len(order) == 4)
    assert order == ["a", "b", "d", "c"]
    library.close()


def test_tiles_from_many_threads_are_the_same(maps):
    write_sheet(maps / "a.png", TRUTH, NOISE)
    library, scan = ready(maps)
    numbers, _ = tile_at(TRUTH.lat, TRUTH.lon, 14)
    with ThreadPoolExecutor(4) as pool:
        tiles = set(pool.map(lambda _: library.tile(scan.id, *numbers), range(12)))
    assert tiles == {library.tile(scan.id, *numbers)}
