"""The map's movement, the readout, go-to and waypoints."""

import json
import re

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from tests.maps.scans import Truth, ozi, write_image
from tests.page.trip import MARKER, TRAIL, gga, middle, numbers_in, on_grid, scan_bands
from tests.support import wait_for

HERE = 52.1, 19.4
MARKUP = "<img src=x onerror=alert(1)><b>Żółw</b>"


def from_here(azimuth, metres):
    end = Geodesic.WGS84.Direct(*HERE, azimuth, metres)
    return end["lat2"], end["lon2"]


def test_the_map_follows_turns_and_keeps_its_trail(trip):
    page = trip.start(zoom=16)  # 1.47 m a pixel
    for metres in (0, 100, 200):
        trip.arrive(*from_here(90, metres), speed_knots=40, track=90)

    def trail_lies(axis):
        def check(marker, trail):
            return len(marker) and len(trail) and 100 < np.ptp(trail[:, axis]) < 140

        marker, trail = trip.until_drawn(check, MARKER, TRAIL)
        return middle(trail) - middle(marker)

    assert trail_lies(0) == pytest.approx((-75, 0), abs=12)
    page.keyboard.press("c")
    assert trail_lies(1) == pytest.approx((0, 75), abs=12)

    # At rest a receiver's course wanders, and the map must not.
    trip.arrive(*from_here(90, 201), speed_knots=0.3, track=200)
    assert trail_lies(1) == pytest.approx((0, 75), abs=12)
    page.click("#compass")
    page.reload()
    assert trail_lies(0) == pytest.approx((-75, 0), abs=12)

    page.mouse.move(600, 100)
    page.mouse.down()
    page.mouse.move(500, 150, steps=3)
    page.mouse.up()
    trip.expect("#follow").to_have_attribute("aria-pressed", "false")
    trip.arrive(*from_here(90, 400))  # a jump, which the trail does not bridge
    box = page.locator("#map").bounding_box()
    centre = np.array((box["x"] + box["width"] / 2, box["height"] / 2))

    def marker_is_at(offset, slack):
        return lambda marker, _: (
            len(marker) and np.hypot(*(middle(marker) - centre - offset)) < slack
        )

    _, trail = trip.until_drawn(marker_is_at((136 - 100, 50), 40), MARKER, TRAIL)
    assert np.ptp(trail[:, 0]) < 145
    page.keyboard.press("f")
    trip.until_drawn(marker_is_at((0, 0), 2), MARKER, TRAIL)


def test_every_grid_is_one_tap_away_and_the_choice_is_remembered(trip):
    page = trip.start(grids="1992")
    trip.arrive(*HERE)
    assert trip.readout() == pytest.approx(on_grid("1992", *HERE), abs=0.51)

    page.click("#readout")
    row = page.get_by_role("button", name="2000 zone 6")
    assert numbers_in(row.inner_text())[2:] == pytest.approx(on_grid("2000/6", *HERE), abs=0.51)
    page.click("#grid-pin")
    trip.search_system("2000/7")
    trip.expect("#readout-head").to_contain_text("2000zone 7")
    page.reload()
    trip.expect("#readout-head").to_contain_text("2000zone 7")
    assert trip.readout() == pytest.approx(on_grid("2000/7", *HERE), abs=0.51)

    page.keyboard.press("r")
    page.get_by_role("button", name="WGS-84").click()
    trip.expect("#north").to_have_text("52°06′00.00″N")
    trip.expect("#east").to_have_text("19°24′00.00″E")

    page.keyboard.press("r")
    page.get_by_role("button", name="MGRS").click()
    trip.expect("#north").to_have_text("34U CC")
    assert page.locator("#east").evaluate("digits => digits.scrollWidth <= panel.clientWidth - 32")


def test_with_a_token_and_a_system_of_ones_own(trip, tmp_path):
    north, east = on_grid("2000/6", *HERE)
    (tmp_path / "gnssd.toml").write_text(
        f"""
        web_token = "open sesame"
        grids = ["town"]
        [systems.town]
        base = "2000/6"
        [systems.town.polynomial]
        centre = [{north}, {east}]
        radius = 1000
        reach = 10000
        coefficients = [[20000, 30000], [1000, 0]]
        outline = [[19500, 29500], [19500, 30500], [20500, 30500], [20500, 29500]]
        """
    )
    page = trip.start(config=tmp_path / "gnssd.toml")
    assert page.url == trip.daemon.url
    trip.arrive(*HERE)
    assert trip.readout() == [20000, 30000]
    trip.expect("#notes .warning").to_have_count(0)
    trip.arrive(*from_here(0, 2000))
    trip.expect("#notes .warning").to_have_text("Outside the control points")
    trip.arrive(*from_here(0, 20_000))
    trip.expect("#grid-name").to_have_text("UTM")


def test_going_to_a_typed_point(trip):
    trip.expects_refusals = True
    page = trip.start(grids="1992")
    trip.arrive(*HERE)
    north, east = on_grid("1965/1", *from_here(200, 2500))

    page.keyboard.press("g")
    page.fill("#waypoint-search", f"{east:.1f} {north:.1f}")
    trip.expect("#goto-meanings small >> nth=0").to_contain_text("read with east first")
    page.fill("#waypoint-search", f"1965/1 {north:.1f} {east:.1f}")
    trip.expect("#goto-meanings small").to_have_text(["1965 zone 1 · 2.50 km · 200°"])
    page.keyboard.press("Enter")
    trip.expect("#leg-distance").to_have_text("2.50 km")
    trip.expect("#leg-bearing").to_have_text("200° true · 201° grid")  # in the target's grid

    page.keyboard.press("r")
    page.click("#grid-pin")
    trip.search_system("1942/3")
    step = on_grid("1942/3", *from_here(200, 2500)) - on_grid("1942/3", *HERE)
    grid_bearing = np.degrees(np.arctan2(step[1], step[0])) % 360
    trip.expect("#leg-bearing").to_have_text(f"200° true · {grid_bearing:.0f}° grid")

    trip.arrive(*from_here(200, 2400))
    trip.expect("#leg-distance").to_have_text("100 m")
    page.click("#leg-stop")
    trip.expect("#leg").to_be_hidden()


def test_a_waypoint_is_where_the_tap_was_and_survives_a_restart(trip, home, maps):
    trip.expects_refusals = True
    truth = Truth(3333, *HERE)
    write_image(maps / "a.png", scan_bands())
    (maps / "a.map").write_text(ozi(truth.ozi_degrees(), title=MARKUP), encoding="utf-8")
    page = trip.start()
    trip.arrive(*HERE)
    page.click("#mark")
    page.get_by_role("button", name="Rename").click()
    trip.arrive(*from_here(0, 120))
    page.fill("#waypoint-name", MARKUP)
    page.keyboard.press("Enter")
    trip.expect("#naming").to_be_hidden()

    stored = home / "data/gnssd/waypoints.jsonl"
    (waypoint,) = map(json.loads, stored.read_bytes().splitlines())
    assert (waypoint["name"], waypoint["lat"], waypoint["lon"]) == (MARKUP, *HERE)

    trip.daemon.stop()
    trip.daemon.start()
    page.reload()
    trip.arrive(*from_here(0, 120))
    page.keyboard.press("g")
    page.locator("#waypoint-list .choice").click()
    trip.expect("#leg-distance").to_have_text("120 m")
    trip.expect("#leg-name").to_have_text(MARKUP)
    trip.expect("#sheet-title").to_have_text(MARKUP)
    page.keyboard.press("s")
    trip.expect("#sheet-list").to_contain_text(MARKUP)
    trip.expect("img").to_have_count(0)

    page.keyboard.press("Escape")
    page.keyboard.press("g")
    page.get_by_role("button", name="Delete").click()
    assert stored.read_bytes()
    page.get_by_role("button", name="Sure?").click()
    wait_for(lambda: not stored.read_bytes(), "the waypoint to go")


def test_on_a_polish_phone(trip):
    page = trip.start(size=(360, 640), locale="pl-PL")
    trip.expect("#alarm").to_contain_text("Brak odbiornika")
    trip.expect("#alarm-detail").to_contain_text(re.compile("nasłuchuję|nic nie wysyła"))
    trip.send(gga(4))
    trip.expect("#north-name").to_have_text("X (północ)")
    north = f"{on_grid('1942/4', *HERE)[0]:,.2f}".replace(",", "\u202f").replace(".", ",")
    trip.expect("#north").to_have_text(north)

    for selector in ("#north", "#east", "#facts", "button:visible"):
        for part in page.locator(selector).all():
            box = part.bounding_box()
            assert box["x"] >= 0 and box["x"] + box["width"] <= 360, part
            assert selector[0] == "#" or min(box["width"], box["height"]) >= 48, part

    page.click("#night")
    page.click("[data-opens=settings]")
    page.select_option("[data-preference=language]", "en")
    page.reload()
    trip.expect("#north-name").to_have_text("X (north)")
    trip.expect("body").to_have_css("background-color", "rgb(11, 15, 19)")
