"""Scans on the moving map."""

import tomllib

import numpy as np
import pytest

from tests.maps.scans import CORNERS, Truth, ozi, write_image, write_sheet
from tests.page.trip import (
    LANDMARK,
    MARGIN,
    PAPER,
    SPOT,
    marker_miss,
    middle,
    numbers_in,
    on_grid,
    scan_bands,
)

OTHER_PAPER = 200, 170, 250


def test_the_marker_is_on_the_right_pixel_in_each_calibration_format(trip, maps):
    sheets = {
        "geotiff": (Truth(2180, 52.9, 23.0), "1992"),  # where grid north is 3° from true north
        "world": (Truth(2177, 53.1, 18.2), "2000/6"),
        "ozi": (Truth(3333, 51.2, 16.9), "1942/3"),
        "qgis": (Truth(2172, 53.4, 21.0), "1965/2"),
    }
    geotiff, world, oziexplorer, qgis = (truth for truth, _ in sheets.values())
    write_image(maps / "geotiff.tif", scan_bands(), crs="EPSG:2180", transform=geotiff.transform)
    write_sheet(maps / "world.png", world, scan_bands())
    write_image(maps / "ozi.png", scan_bands())
    (maps / "ozi.map").write_text(ozi(oziexplorer.ozi_degrees(), image="ozi.png", title="ozi"))
    write_image(maps / "qgis.jpg", scan_bands(), quality=98)
    (maps / "qgis.jpg.points").write_text(qgis.points_file("EPSG:2172"))
    trip.start(zoom=17)  # a pixel of the scan is seven on the screen

    for name, (truth, grid) in sheets.items():
        lat, lon = truth.position(SPOT)
        trip.arrive(lat, lon)
        trip.expect("#sheet-title").to_have_text(name)
        assert marker_miss(trip) <= 1.5, name
        assert trip.page.inner_text("#grid-name") == grid.split("/")[0]
        assert trip.readout() == pytest.approx(on_grid(grid, lat, lon), abs=0.51)


def test_the_sheet_changes_at_its_edge_without_flicker_or_by_hand(trip, maps):
    west = Truth(2174, 51.35, 18.10, turn=0)  # in 1965 zone 4, on ground of zone 1
    east = Truth(2180, *west.position((1160, 300)), turn=0)
    write_sheet(maps / "west.png", west, scan_bands())
    write_sheet(maps / "east.png", east, scan_bands(OTHER_PAPER))
    page = trip.start(zoom=18, grids="1965,utm")

    lat, lon = west.position((600, 300))
    trip.arrive(lat, lon)
    trip.expect("#sheet-title").to_have_text("west")
    trip.expect("#readout-head").to_contain_text("1965zone 4")
    trip.expect("#notes").to_contain_text("Feed and log: zone 1")
    assert trip.readout() == pytest.approx(on_grid("1965/4", lat, lon), abs=0.51)

    # They overlap from column 760 to 800, so they are equally good at 780. A column is 5 m.
    for column, title in ((783, "west"), (777, "west"), (790, "east"), (777, "east")):
        trip.arrive(*west.position((column, 300)))
        assert page.inner_text("#sheet-title") == title
    trip.expect("#grid-name").to_have_text("1992")
    trip.until_drawn(lambda old, new: len(new) > 5 * len(old), PAPER, OTHER_PAPER)

    page.keyboard.press("s")
    page.get_by_role("button", name="west").click()
    trip.expect("#grid-name").to_have_text("1965")
    trip.until_drawn(lambda old, new: len(old) > 100_000 and not len(new), PAPER, OTHER_PAPER)

    page.keyboard.press("s")
    page.click("#sheet-auto")
    trip.arrive(51.0, 18.1)
    trip.expect("#sheet-title").to_have_text("No scan here")


def test_a_tap_on_a_distant_sheet_only_shows_it_and_back_closes_the_list(trip, maps):
    near = Truth(2180)
    write_sheet(maps / "near.png", near, scan_bands())
    write_sheet(maps / "far.png", Truth(2180, 52.9, 23.0), scan_bands(OTHER_PAPER))
    page = trip.start()
    trip.arrive(*near.position(SPOT))
    for come_back in (lambda: page.click("#follow"), page.reload):
        page.keyboard.press("s")
        page.locator("#sheet-list .choice", has_text="far").click()
        trip.until_drawn(lambda far: len(far) > 100_000, OTHER_PAPER)
        come_back()
        trip.expect("#sheet-title").to_have_text("near")
        trip.until_drawn(lambda here: len(here) > 100_000, PAPER)

    page.keyboard.press("s")
    page.evaluate("history.back()")
    trip.expect("#sheets").to_be_hidden()
    assert page.url == trip.daemon.url
    page.keyboard.press("s")
    page.keyboard.press("Escape")
    page.evaluate("history.back()")
    page.wait_for_url("about:blank")


def test_a_scan_dropped_in_appears_with_its_margins_clipped(trip, maps):
    truth = Truth(3333)
    page = trip.start(zoom=14)
    trip.arrive(*truth.position((60, 300)))
    (maps / "broken.png").write_bytes(b"no image")
    (maps / "a.map").write_text(ozi(truth.ozi_degrees(), border=CORNERS))
    write_image(maps / "a.png", scan_bands(margin=38))

    _, margin = trip.until_drawn(lambda paper, _: len(paper) > 90_000, PAPER, MARGIN)
    assert len(margin) == 0

    page.keyboard.press("s")
    trip.expect("#sheet-list .problem").to_contain_text("not a TIFF, JPEG or PNG")
    page.click(".sheet-more")
    trip.expect("#sheet-list dd").to_have_count(4)


def test_the_cursor_reads_the_sheet_beneath_it(trip, maps):
    truth = Truth(2177, 53.1, 18.2)
    write_sheet(maps / "a.png", truth, scan_bands())
    page = trip.start(zoom=16)
    trip.arrive(*truth.position((400, 270)))
    (landmark,) = trip.once_complete(lambda found: len(found) > 6000, LANDMARK)

    page.mouse.move(*middle(landmark))
    trip.expect("#cursor").to_contain_text("2000 zone 6")
    shown = numbers_in(page.inner_text("#cursor-text"))[-2:]
    assert np.hypot(*np.subtract(shown, truth.plane(SPOT)[::-1])) < 3  # two screen pixels

    page.mouse.click(*middle(landmark))
    page.click("#cursor-go")
    trip.expect("#leg-distance").to_contain_text("m")
    assert numbers_in(page.inner_text("#leg-distance")) == pytest.approx(
        [np.hypot(150, 100)], abs=4
    )


def test_one_tap_tells_the_system_of_bare_world_files_and_can_be_taken_back(trip, maps):
    truth = Truth(2180, 52.2, 21.0)
    for name, sheet in (("a", truth), ("b", Truth(2180)), ("c", Truth(2177, 53.1, 18.2))):
        write_image(maps / f"{name}.png", scan_bands())
        (maps / f"{name}.pgw").write_text(sheet.world_file())
    page = trip.start(zoom=17)
    trip.arrive(*truth.position(SPOT))
    trip.expect("#notes").to_contain_text("Scans not in use: 3")

    page.keyboard.press("s")
    question = page.locator("#sheet-list > div", has_text="a.png")
    question.get_by_role("button", name="GUGiK-80", exact=True).click()
    trip.expect(".question [aria-pressed=true]").to_have_text("GUGiK-80")
    question.get_by_label("Also the others like it (1)").check()
    question.get_by_role("button", name="1992", exact=True).click()
    trip.expect(".question [aria-pressed=true]").to_have_text(["1992", "1992"])
    assert not (maps / "c.png.gnssd.toml").exists()
    page.keyboard.press("Escape")
    assert marker_miss(trip) <= 1.5


def test_squares_join_two_series_fade_and_a_sheet_is_shifted_to_where_i_am(trip, maps):
    middle_sheet = Truth(2180, turn=0)
    for column, row in np.ndindex(3, 3):
        place = middle_sheet.position((800 * column - 400, 600 * row - 300))
        write_sheet(maps / f"1980/{column}{row}.png", Truth(2180, *place, turn=0), scan_bands())
    write_sheet(maps / "town 1930.png", Truth(2174, step=20), scan_bands(OTHER_PAPER))
    page = trip.start(zoom=11)
    trip.arrive(*middle_sheet.position((250, 350)))
    sheet_area = 4000 * 3000 / 48**2  # a pixel of the screen is 48 m
    trip.until_drawn(lambda paper: len(paper) > 8.3 * sheet_area, PAPER)

    page.keyboard.press("s")
    page.click("#compare")
    trip.expect("#comparing option:checked").to_have_text(["town 1930", "1980"])
    between = np.mean([PAPER, OTHER_PAPER], axis=0)
    trip.until_drawn(lambda mixed: len(mixed) > 7 * sheet_area, between)
    page.locator("#fade").press("Home")
    trip.until_drawn(
        lambda new, old: len(old) > 13 * sheet_area > 100 * len(new), PAPER, OTHER_PAPER
    )
    page.click("#compare-close")

    for _ in range(3):
        page.click("#zoom-in")

    def is_zoomed_in(landmark):
        return len(landmark) > 300 and np.ptp(landmark, axis=0).max() < 23

    (landmark,) = trip.once_complete(is_zoomed_in, LANDMARK)
    page.mouse.click(*middle(landmark))
    page.click("#cursor-more")
    page.get_by_role("button", name="I am here").click()
    trip.expect("#shift-note").to_contain_text("Sheet shifted by")
    shift = tomllib.loads((maps / "1980/11.png.gnssd.toml").read_text())["shift"]
    assert np.hypot(shift["north"], shift["east"]) == pytest.approx(np.hypot(900, 300), abs=12)
    trip.until_drawn(
        lambda found: not len(found) or np.hypot(*(middle(found) - middle(landmark))) > 100,
        LANDMARK,
    )

    page.keyboard.press("s")
    page.locator("#sheet-list").get_by_role("button", name="Undo").click()
    trip.expect("#shift-note").to_be_hidden()
    assert not list(maps.rglob("*.toml"))

    town = page.locator("#sheet-list > div", has_text="town 1930")
    town.get_by_role("button", name="More").click()
    town.get_by_role("button", name="Calibrate").click()
    page.click("#mode-border")
    for x, y in ((150, 150), (400, 150), (400, 350)):
        page.click("#scan", position={"x": x, "y": y})
    page.click("#calibration-save")
    trip.expect("#calibration").to_be_hidden()
    saved = tomllib.loads((maps / "town 1930.png.gnssd.toml").read_text())
    assert (len(saved["border"]), "points" in saved) == (3, False)
