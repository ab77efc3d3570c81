"""Many sheets as one map, series, wedges of fill, and shifting a sheet."""

import math

import numpy as np
import pyproj
import pytest

from gnssd.cli.maps import described
from gnssd.errors import GnssdError
from gnssd.maps.calibration import shifting
from gnssd.maps.drawing import tiles
from gnssd.maps.drawing.atlas import Stacking
from gnssd.maps.images.collar import CollarFinder
from gnssd.maps.model import Calibration, Shift
from tests.maps.scans import (
    CORNERS,
    Truth,
    library_of,
    read_png,
    worst_miss,
    write_image,
    write_sheet,
)
from tests.maps.test_library import TRUTH, clicked
from tests.maps.test_side_files import CASES
from tests.maps.test_tiles import tile_at

TO_1992 = pyproj.Transformer.from_crs(4326, 2180, always_xy=True)
WEST, NORTH = 600_000, 500_000
MIDDLE = TO_1992.transform(WEST + 1000, NORTH - 1000, direction="INVERSE")[::-1]


def square(path, west, north, grey, side=333, metres=1000, margin=0):
    """A sheet in 1992 with its face at (west, north), and with black margins if any."""
    step = metres / side
    write_image(
        path, np.pad(np.full((1, side, side), grey, np.uint8), [(0,), (margin,), (margin,)])
    )
    corner = west + step * (0.5 - margin), north - step * (0.5 - margin)
    path.with_suffix(".wld").write_text("\n".join(map(str, (step, 0, 0, -step, *corner))))
    if margin:
        near, far = margin, margin + side
        border = [[near, near], [far, near], [far, far], [near, far]]
        path.with_suffix(".png.gnssd.toml").write_text(f"border = {border}")


def prepared(folder):
    library = library_of(folder, map_system="1992")
    assert all(library.prepare(scan.id, wait=30).state == "ready" for scan in library.scans())
    return library


def mosaic_tile(library, z, place=MIDDLE, stacking=Stacking()):  # noqa: B008
    """The tile, and each pixel's metres east and south of the first sheet's corner."""
    numbers, (lat, lon) = tile_at(*place, z)
    east, north = TO_1992.transform(lon, lat)
    tile = read_png(tiles.web_tile(library.atlas.mosaic(stacking), *numbers))
    return tile, east - WEST, NORTH - north


@pytest.mark.parametrize("margin", [0, 21])
def test_abutting_sheets_join_without_a_seam_at_every_zoom(maps, margin):
    for column, row in np.ndindex(3, 3):
        grey = 100 + 30 * column + 10 * row
        square(
            maps / f"{column}{row}.png",
            WEST + 1000 * column,
            NORTH - 1000 * row,
            grey,
            margin=margin,
        )
    library = prepared(maps)
    assert len(library.atlas.series) == 1
    for z in (10, 12, 13, 15, 19):
        tile, east, south = mosaic_tile(library, z)
        pixel_m = 95_700 / 2**z
        inside = np.minimum(1500 - abs(east - 1500), 1500 - abs(south - 1500))
        assert set(tile[3][inside > 0]) == {255}, z
        assert not tile[3][inside < -pixel_m - 3 * bool(margin)].any(), z
        from_seams = np.minimum(500 - abs(east % 1000 - 500), 500 - abs(south % 1000 - 500))
        sure = (inside > 0) & (from_seams > 0.1 * pixel_m)
        true_grey = 100 + 30 * (east // 1000) + 10 * (south // 1000)
        assert abs(tile[0] - true_grey)[sure].max() == 0, z


def test_a_view_prepares_what_it_lacks_from_its_middle_and_thumbnails_outlast_copies(maps, home):
    for column in range(3):
        square(maps / f"{column}.png", WEST + 1000 * column, NORTH, 200, side=600)
    library = library_of(maps, map_system="1992")
    box = tiles.world_box(
        [(MIDDLE[0] - 0.01, MIDDLE[1] + 0.01), (MIDDLE[0] + 0.02, MIDDLE[1] + 0.03)]
    )

    def lacking(zoom):
        return [scan.name for scan, _ in library.atlas.unprepared(box, zoom, [])]

    def is_whole(z):
        mosaic = library.atlas.mosaic(Stacking())
        tile = read_png(tiles.web_tile(mosaic, *tile_at(MIDDLE[0] + 0.004, MIDDLE[1], z)[0]))
        return mosaic.is_whole, tile.any()

    assert (lacking(10), is_whole(10)) == (["2.png", "1.png"], (False, False))
    assert all(library.prepare(scan.id, wait=30).state == "ready" for scan in library.scans())
    assert (lacking(16), is_whole(16)) == ([], (True, True))
    for copy in (home / "cache/gnssd/maps").glob("*.tif"):
        copy.unlink()
    assert (lacking(10), is_whole(10)) == ([], (True, True))
    assert (lacking(16), is_whole(16)) == (["2.png", "1.png"], (False, True))


def test_editions_of_the_same_ground_are_series_and_the_finest_is_on_top(maps):
    for column, year, grey in ((0, 1928, 10), (1, 1931, 10), (0, 1980, 80), (1, 1980, 80)):
        square(maps / f"{column}_{year}.png", WEST + 1000 * column, NORTH, grey)
    square(maps / "country/road map.png", WEST - 4000, NORTH + 4000, 200, metres=9000)
    library = prepared(maps)
    new, old, coarse = library.atlas.series
    assert [(series.title, len(series.sheets)) for series in (new, old, coarse)] == [
        ("1980", 2),
        ("1928–1931", 2),
        ("country · road map", 1),
    ]
    place = MIDDLE[0] + 0.004, MIDDLE[1] - 0.004

    def greys(stacking):
        tile, east, south = mosaic_tile(library, 12, stacking=stacking)
        on_sheets = np.minimum(1000 - abs(east - 1000), 500 - abs(south - 500))
        around = (on_sheets < -30) & (on_sheets > -500)
        seen = library.atlas.sheet_seen_at(*place, stacking).name
        return set(tile[0][on_sheets > 0]), set(tile[0][around]), seen

    assert greys(Stacking()) == ({80}, {200}, "0_1980.png")
    assert greys(Stacking(only=old.id)) == ({10}, {0}, "0_1928.png")
    old_on_top = library.atlas.stacking_for(next(iter(old.sheets)), *place)
    assert greys(old_on_top) == ({10}, {200}, "0_1928.png")


def test_asking_for_a_position_reads_no_file_and_the_next_refresh_finds_the_face():
    prepared(CASES / "warped-plain")
    library = library_of(CASES / "warped-plain")
    east, west = library.scans()
    wedge = library.position_at(east.id, 8, 20)
    assert library.sheets_at(*wedge) == [west, east]
    library.refresh()
    assert library.sheets_at(*wedge) == [west]


def test_a_black_wedge_does_not_hide_the_neighbour():
    library = prepared(CASES / "warped-plain")
    east, west = library.scans()
    wedge = library.position_at(east.id, 8, 20)
    assert library.sheets_at(*wedge) == [west]
    for z in (10, 13, 16):
        numbers, _ = tile_at(*wedge, z)
        alone = read_png(library.tile(east.id, *numbers))
        for tile in (alone, mosaic_tile(library, z, wedge)[0]):
            assert not ((tile[3] > 0) & (tile[:3].max(axis=0) < 30)).any(), z


@pytest.mark.parametrize(
    ("fill", "shape", "corner_count"),
    [
        (0, "turned", 4),
        (255, "turned", 4),
        (0, "one corner", 5),
        (255, "one corner", 0),
        (240, "turned", 0),
        (0, "thin frame", 0),
    ],
)
def test_which_collars_are_cut_off(fill, shape, corner_count):
    row, column = np.mgrid[:300, :300] - 149.5
    turn = math.radians(5)
    x, y = (
        column * math.cos(turn) + row * math.sin(turn),
        row * math.cos(turn) - column * math.sin(turn),
    )
    is_map = {
        "turned": np.maximum(abs(x), abs(y)) < 135,
        "one corner": column + row > -200,
        "thin frame": np.maximum(abs(column), abs(row)) < 145,
    }[shape]
    grey = np.uint8(np.where(is_map, 180, fill))
    finder = CollarFinder()
    for strip in np.array_split(np.array([grey, grey, grey, 0 * grey + 255]), 2, axis=1):
        finder.add(strip)
    assert len(finder.face()) == corner_count


def test_margins_alone_are_added_to_another_calibration(maps):
    write_sheet(maps / "a.png", TRUTH)
    (maps / "a.prj").unlink()
    (maps / "a.png.gnssd.toml").write_text('system = "1965/4"')
    library = library_of(maps)
    scan = library.save(library.scans()[0].id, Calibration(points=[], border=list(CORNERS)))
    assert scan.calibrated_by == "a.wld"
    assert scan.fit.border[0] == pytest.approx(TRUTH.position(CORNERS[0]), abs=2e-6)
    assert worst_miss(maps, TRUTH) < 0.05


def test_i_am_here_moves_the_sheet_adds_up_and_can_be_undone(maps):
    write_sheet(maps / "a.png", TRUTH)
    files, library = set(maps.iterdir()), library_of(maps)
    (scan,) = library.scans()
    tapped, geod = (300, 200), pyproj.Geod(ellps="GRS80")
    lat, lon = TRUTH.position(tapped)
    for bearing, metres in ((0, 30), (90, 40)):
        lon, lat, _ = geod.fwd(lon, lat, bearing, metres)
        shown = library.position_at(scan.id, *tapped)
        scan = library.shift(scan.id, shifting.onto(shown, (lat, lon), scan.shift))
        assert library_of(maps).pixel_at(scan.id, lat, lon) == pytest.approx(tapped, abs=0.01)
    assert (scan.shift.north, scan.shift.east) == pytest.approx((30, 40), abs=0.1)
    assert "30.0 m north, 40.0 m east" in described(scan)[1]
    assert scan.fit.border[0] == pytest.approx(library.position_at(scan.id, 0, 0))
    assert library.shift(scan.id, None).shift is None
    assert set(maps.iterdir()) == files


def test_a_shift_has_a_limit_and_lasts_until_the_points_change(maps):
    write_image(maps / "a.png")
    library = library_of(maps)
    scan = library.save(library.scans()[0].id, Calibration(points=clicked()))
    with pytest.raises(GnssdError, match="limit is 1000 m"):
        library.shift(scan.id, Shift(600, 801))
    shifted = library.shift(scan.id, Shift(600, 800))
    assert shifted.fit.residuals == scan.fit.residuals
    assert library.save(scan.id, Calibration(points=clicked(), title="a")).shift == shifted.shift
    assert library.save(scan.id, Calibration(points=clicked(Truth(2174, lon=17)))).shift is None
