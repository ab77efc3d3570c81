"""Calibrating a bare scan by clicking on it."""

import tomllib

import numpy as np
import pytest

from tests.maps.scans import CORNERS, Truth, write_image
from tests.page.trip import MARGIN, PAPER, SPOT, marker_miss, middle, numbers_in, scan_bands

CROSSINGS = {
    (100, 100): (200, 0, 0),
    (700, 100): (0, 0, 200),
    (700, 500): (200, 100, 0),
    (100, 500): (100, 0, 200),
}


def test_a_bare_scan_is_calibrated_by_clicking_and_edited_later(trip, maps):
    truth, bands = Truth(2174), scan_bands(margin=30)
    for (column, row), colour in CROSSINGS.items():
        bands[:, row - 6 : row + 6, column - 6 : column + 6] = np.reshape(colour, (3, 1, 1))
    image = write_image(maps / "bare.png", bands).read_bytes()
    page = trip.start(size=(1280, 720), zoom=16)
    trip.arrive(*truth.position(SPOT))
    page.keyboard.press("s")
    trip.expect("#sheet-list").to_contain_text("not calibrated")
    page.get_by_role("button", name="Calibrate", exact=True).click()

    found = trip.until_drawn(
        lambda *all: min(map(len, all)) > 80, *CROSSINGS.values(), within="#scan"
    )
    places = [middle(pixels) for pixels in found]
    for index, (place, pixel) in enumerate(zip(places, CROSSINGS, strict=True)):
        page.mouse.click(*place)
        point = page.locator("#points li").nth(index)
        east, north = truth.plane(pixel)
        system, typed = "1965", (f"{north:.1f}", f"{east:.1f}".replace(".", ","))
        if index == 1:
            typed = f"{north / 1000:.4f}", f"{east / 1000:.4f}"
        if index == 2:
            system, typed = "wgs84", map(str, truth.position(pixel))
        if index == 3:
            typed = f"{north + 1000:.1f}", f"{east:.1f}"  # a misread kilometre
        trip.choose_system(point.locator("select"), system)
        for field, text in zip(point.locator("input").all(), typed, strict=True):
            field.fill(text)

    trip.expects_refusals = True
    trip.expect("#fit").to_contain_text("disagree")
    trip.expect("#points output.problem").to_have_count(4)
    page.click("#calibration-save")
    trip.expect("#fit").not_to_contain_text("RMS")
    assert [path.name for path in maps.iterdir()] == ["bare.png"]

    page.locator("#points input").nth(6).fill(f"{north:.1f}")
    trip.expect("#fit").to_contain_text("RMS")
    trip.expect("#points output.problem").to_have_count(0)
    assert all(numbers_in(text)[0] < 4 for text in page.locator("#points output").all_inner_texts())

    page.click("#mode-border")
    zoom = (places[2] - places[0]) / (600, 400)
    for corner in CORNERS:
        page.mouse.click(*(places[0] + np.subtract(corner, 100) * zoom))
    page.fill("#calibration-name", "Złoty Stok")
    page.click("#calibration-save")

    trip.expect("#sheet-title").to_have_text("Złoty Stok")
    trip.expect("#readout-head").to_contain_text("1965zone 4")
    assert marker_miss(trip) <= 3.5  # one pixel of the scan
    saved = tomllib.loads((maps / "bare.png.gnssd.toml").read_text(encoding="utf-8"))
    np.testing.assert_allclose(saved["border"], CORNERS, atol=1.5)
    assert (maps / "bare.png").read_bytes() == image

    trip.arrive(*truth.position((55, 300)))
    _, margin = trip.until_drawn(lambda paper, _: 1e5 < len(paper) < 4e5, PAPER, MARGIN)
    assert len(margin) == 0

    page.reload()
    trip.expect("#sheet-title").to_have_text("Złoty Stok")
    page.keyboard.press("s")
    page.click(".sheet-more")
    page.get_by_role("button", name="Calibrate", exact=True).click()
    trip.expect("#points li").to_have_count(4)
    page.mouse.move(*places[0])
    page.mouse.down()
    page.mouse.move(*(places[0] + (2 * zoom[0], 4 * zoom[1])), steps=4)
    page.mouse.up()
    page.locator("#points .remove").nth(2).click()
    page.click("#calibration-save")
    trip.expect("#calibration").to_be_hidden()
    points = tomllib.loads((maps / "bare.png.gnssd.toml").read_text(encoding="utf-8"))["points"]
    assert len(points) == 3
    assert (points[0]["column"], points[0]["row"]) == pytest.approx((102, 104), abs=1.5)
