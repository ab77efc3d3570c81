"""Day one, from an empty home, with nothing but the page."""

import base64

from tests.maps.scans import Truth, write_image
from tests.page.test_placing import DROP
from tests.page.trip import PAPER, SPOT, UNNAMED, gga, marker_miss, scan_bands

GPX = b'<gpx version="1.1"><wpt lat="52.1" lon="19.4"><name>dab</name></wpt></gpx>'


def drop(page, name, content):
    page.evaluate(DROP, [name, base64.b64encode(content).decode()])


def test_a_newcomer_reaches_their_position_on_a_dropped_scan(trip, tmp_path):
    truth = Truth(2180)
    write_image(tmp_path / "las.tif", scan_bands(), crs="EPSG:2180", transform=truth.transform)
    scan = (tmp_path / "las.tif").read_bytes()
    # A pseudo-terminal stands in for the computer's own ports, which a test must leave alone.
    ports = tmp_path / "ports.toml"
    ports.write_text(f'source = "off"\nsearch_ports = ["{trip.receiver.path}"]')
    page = trip.start(zoom=17, source=UNNAMED, maps=None, config=ports)
    trip.send(gga(0))
    page.click("#welcome-receiver")
    page.select_option("#setup-receiver select[name=source]", str(trip.receiver.path))
    page.click("#setup-receiver .primary")
    trip.expect("#welcome-receiver").to_have_class("done")
    page.keyboard.press("Escape")
    trip.expect("#alarm").to_be_visible()
    trip.expect("#alarm").to_have_class("calm")

    drop(page, "las.tif", scan)
    trip.until_drawn(lambda paper: len(paper) > 50_000, PAPER)
    trip.arrive(*truth.position(SPOT))
    trip.expect("#welcome").to_be_hidden()
    trip.expect("#sheet-title").to_have_text("las")
    assert marker_miss(trip) <= 1.5

    page.keyboard.press("s")
    page.click(".sheet-more")
    page.get_by_role("button", name="Remove").click()
    trip.expect("#sheet-title").to_have_text("No scan here")
    page.get_by_role("button", name="Undo").click()
    trip.expect("#sheet-title").to_have_text("las")

    drop(page, "trees.gpx", GPX)
    trip.expect("#import-outcome").to_contain_text("1")
    page.click("#import-as-overlay")
    page.keyboard.press("s")
    trip.expect("#overlay-list").to_contain_text("trees.gpx")

    trip.send(None)
    trip.expect("#alarm").to_be_visible()
    trip.expect("#alarm").to_have_class("")


def test_the_first_screen_stays_dismissed(trip):
    page = trip.start()
    page.click("#welcome-later")
    page.reload()
    trip.expect("#alarm").to_have_class("calm")
    trip.expect("#welcome").to_be_hidden()
