"""The driving screen on a phone, measured."""

import itertools

import pytest

from tests.maps.scans import Truth, write_sheet
from tests.page.trip import gga
from tests.support import wait_for

BOXES = """import('./js/map.js').then(({map, project}) => {
  const boxes = {};
  for (const part of document.querySelectorAll("#messages > *, #map-buttons > *, #tools")) {
    const {left, top, right, bottom, height} = part.getBoundingClientRect();
    if (height) boxes[part.id] = [left, top, right, bottom];
  }
  const corner = map.getTargetElement().getBoundingClientRect();
  map.renderSync();
  const [x, y] = map.getPixelFromCoordinate(project([19.4, 52.1]));
  boxes.marker = [-15, 15].flatMap((reach) => [corner.x + x + reach, corner.y + y + reach]);
  return boxes;
})"""
GO_TO = "(lat) => import('./js/goto.js').then(({goTo}) => goTo([19.4, lat], 'Kamień 101'))"


def overlaps(page):
    pairs = itertools.combinations(page.evaluate(BOXES).items(), 2)
    return [
        (one, other)
        for (one, a), (other, b) in pairs
        if min(a[2], b[2]) - max(a[0], b[0]) > 1 and min(a[3], b[3]) - max(a[1], b[1]) > 1
    ]


@pytest.mark.parametrize("size", [(360, 640), (844, 390)])
def test_the_map_keeps_two_thirds_and_nothing_covers_the_marker_or_a_button(trip, maps, size):
    write_sheet(maps / f"{'Arkusz o długiej nazwie ' * 3}.png", Truth(2180, 52.1, 19.4))
    page = trip.start(size=size, locale="pl-PL")
    trip.arrive(52.1, 19.4, speed_knots=30)
    page.evaluate(GO_TO, 52.2)
    trip.expect("#leg-distance").to_contain_text("km")
    box = page.locator("#map").bounding_box()
    assert box["width"] * box["height"] >= 2 / 3 * size[0] * size[1]

    page.click("[data-opens=sheets]")
    assert page.locator("#sheet-list > div").bounding_box()["height"] <= 56
    page.keyboard.press("Escape")

    page.click("#mark")
    trip.expect("#toast").to_be_visible()
    assert overlaps(page) == []
    page.evaluate("document.getElementById('toast').hidden = true")

    trip.send(gga(4))
    page.evaluate(GO_TO, 52.100005)
    trip.expect("#stake").to_be_visible()
    wait_for(lambda: not overlaps(page), "the marker to come from under the dial")
