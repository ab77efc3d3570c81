"""Online maps in the page, from a real MapServer that stands in for Geoportal."""

import json
import threading

import pytest

from gnssd.settings.online_maps import PRESETS
from tests.maps.map_server import MapServer
from tests.maps.scans import Truth, write_image
from tests.page.test_server import child
from tests.page.trip import PAPER, SPOT, marker_miss, on_grid, scan_bands
from tests.support import tool, wait_for

TRUTH = Truth(2180)
OLDER, SCAN = (150, 200, 250), (250, 170, 170)


@pytest.fixture
def server(tmp_path):
    tool("mapserv")
    layers = {}
    for layer, paper in {"Raster_10_1965": PAPER, "Raster_10_1942": OLDER}.items():
        layers[layer] = tmp_path / f"{layer}.tif"
        write_image(layers[layer], scan_bands(paper), crs="EPSG:2180", transform=TRUTH.transform)
    with MapServer(tmp_path, **layers) as server:
        yield server


@pytest.fixture
def presets(server, config):
    """Every preset leads to loopback."""
    return config("".join(f'[online_maps.{name}]\nurl = "{server.url}"\n' for name in PRESETS))


def files_in(*folders):
    return {path for folder in folders for path in folder.rglob("*") if path.is_file()}


def test_three_taps_lead_from_an_empty_home_to_the_position_on_an_old_map(
    trip, server, presets, home
):
    page, place = trip.start(zoom=17, maps=None, config=presets), TRUTH.position(SPOT)
    trip.expect("#welcome-online").to_be_visible()
    trip.arrive(*place)
    stored = files_in(home)
    page.click("[data-opens=sheets]")
    page.click("#sheet-online")
    trip.expect("#online-notice").to_contain_text("its server learns where you look")
    assert server.asked == []
    page.click("#online-list [value='1965-10k']")
    trip.until_drawn(lambda paper: len(paper) > 280_000, PAPER)
    assert marker_miss(trip) <= 1.5
    trip.expect("#online-credit").to_contain_text("GUGiK")
    trip.expect("#grid-name").to_contain_text("1965")
    assert trip.readout() == pytest.approx(on_grid("1965/4", *place), abs=1)

    page.keyboard.press("s")
    page.click("#compare")
    trip.expect("#comparing option:checked").to_contain_text(["1942", "1965"])
    page.locator("#fade").press("Home")
    trip.until_drawn(lambda older, newer: len(older) > 50_000 and not len(newer), OLDER, PAPER)
    trip.expect("#grid-name").to_contain_text("1942")
    page.click("#compare-close")

    page.evaluate("import('./js/map.js').then(({view}) => view.setZoom(12))")
    trip.expect("#online-note").to_contain_text("shows nothing here at this zoom")
    page.reload()
    trip.expect("#online-credit").to_be_visible()
    page.keyboard.press("s")
    page.click("#sheet-online")
    page.click("#online-list [value=off]")
    trip.expect("#online-credit").to_be_hidden()
    trip.expect("#online-note").to_be_hidden()
    assert files_in(home) == stored


def test_a_silent_server_delays_no_scan_and_an_outage_passes(trip, server, presets, maps):
    link_fails = threading.Event()
    server.mishaps += [lambda _: link_fails.wait()] * 1000
    write_image(maps / "own.tif", scan_bands(SCAN), crs="EPSG:2180", transform=TRUTH.transform)
    trip.expects_refusals = True
    page = trip.start(zoom=17, locale="pl-PL", config=presets, online_map="1965-10k")
    trip.arrive(*TRUTH.position(SPOT))
    wait_for(lambda: server.asked, "the flag to count as a choice")
    trip.until_drawn(lambda scan: len(scan) > 150_000, SCAN)
    link_fails.set()
    trip.expect("#online-note").to_contain_text("brak połączenia z 127.0.0.1")
    server.mishaps.clear()
    trip.expect("#online-note").to_be_hidden()
    trip.until_drawn(lambda scan, online: len(scan) and not len(online), SCAN, PAPER)

    page.keyboard.press("s")
    page.click("#compare")
    page.locator("#comparing select").first.select_option("online:1965-10k")
    page.locator("#comparing select").last.select_option(index=0)
    for key, seen in (("Home", PAPER), ("End", SCAN)):
        page.locator("#fade").press(key)
        trip.until_drawn(lambda paper: len(paper) > 150_000, seen)


def test_a_browser_can_only_name_a_map_that_it_has_chosen(server, tmp_path):
    own = {"url": f"{server.url}?key=271828", "layer": "Raster_10_1965"}
    with child(tmp_path, online_maps={"own": own}) as page:
        listed = page.json("/api/online")
        assert listed[0]["host"] == "127.0.0.1" and "271828" not in json.dumps(listed)
        tile = "/api/online/own/16/35844/21880"
        assert "not been chosen" in page.json(tile)["problem"]
        assert "no online map" in page.json("/api/online/other", method="POST")["problem"]
        assert server.asked == []
        page.ask("/api/online/own", method="POST")
        response = page.ask(tile)
        assert (response.status, response.headers["Cache-Control"]) == (200, "no-store")
        assert len(server.asked) == 1
