"""One pole and one working system, whichever browser or command asks."""

import json
import re

import pytest

from tests.field.rover import rtk_epoch, write_flat_geoid
from tests.page.test_field import HERE, from_here, stored
from tests.page.test_staking import ANTENNA
from tests.page.trip import expect, on_grid
from tests.support import gnssd

TURNS = "['leg-north', 'leg-needle'].map((id) => document.getElementById(id).style.rotate)"


def test_one_pole_for_the_readout_a_mark_and_a_measurement(trip, tmp_path, config, home):
    trip.expects_refusals = True
    geoid = write_flat_geoid(tmp_path / "flat.gtx")
    trip.send(lambda second: rtk_epoch(second, at=ANTENNA))
    page = trip.start(config=config(f'geoid = "{geoid.name}"\nmeasure_epochs = 2'))
    trip.expect("#height").to_have_text("−31.00")

    old = {"plan": {"antenna_height": 1.5, "epochs": 900}, "grid": "1992", "theme": "night"}
    phone = trip.second_browser(stored=json.dumps(old))
    trip.expect("#height").to_have_text("−32.50")
    trip.expect("#grid-name").to_have_text("1992")
    expect(phone.locator("html")).to_have_attribute("data-theme", "night")

    page.keyboard.press("p")
    page.fill("#measure-antenna_offset", "-0,1")
    page.fill("#measure-antenna_height", "2,1")
    page.keyboard.press("Escape")
    expect(phone.locator("#height")).to_have_text("−33.00")
    phone.reload()  # its old pole does not come back
    expect(phone.locator("#height")).to_have_text("−33.00")

    page.keyboard.press("p")
    page.click("#measure-start")
    trip.expect("#measure-headline").to_have_text("Saved: 1")
    page.keyboard.press("Escape")
    page.click("#mark")
    page.get_by_role("button", name="Rename").click()
    trip.expect("#waypoint-facts dt").to_have_text(
        ["1992", "WGS-84", "Normal height", "Origin", "Time"]
    )
    trip.expect("#waypoint-facts dd >> nth=1").to_have_text("52°30′00.0000″N 20°06′00.0000″E")
    trip.expect("#waypoint-facts dd >> nth=2").to_have_text(
        "−33.000 m (flat, less a pole of 2.100 m)"
    )
    page.fill("#waypoint-note", "by the <b>oak</b>")
    page.click("#naming .primary")
    trip.expect("#naming").to_be_hidden()
    measured, marked = stored(home)
    for height in ("h_normal", "h_ellipsoid", "h_msl"):
        assert marked[height] == pytest.approx(measured[height], abs=1e-4)
    kept = [marked[key] for key in ("name", "antenna_height", "antenna_offset", "note")]
    assert kept == ["WP 1", 2.1, -0.1, "by the <b>oak</b>"]

    # The phone kept its 900 epochs, so its measurement outlasts a reload, but not a restart.
    phone.keyboard.press("p")
    phone.click("#measure-start")
    trip.expect("#measure-chip").to_have_text(re.compile(r"2: epoch \d+ of 900"))
    phone.reload()
    expect(phone.locator("#measure-chip")).to_have_text(re.compile(r"2: epoch \d+ of 900"))
    trip.daemon.stop()
    trip.daemon.start()
    page.reload()
    trip.expect("#measure-chip").to_have_text("2 was not saved")
    page.click("#measure-chip")
    trip.expect("#measure-obstacle").to_contain_text("gnssd stopped meanwhile")
    page.keyboard.press("Escape")
    expect(phone.locator("#measure-chip")).to_be_hidden()

    listed = gnssd("export", "--format", "xyh", "--config", trip.daemon.flags["config"]).stdout
    assert [float(figure) for figure in listed.split()[1:3]] == pytest.approx(
        on_grid("1992", *ANTENNA[:2]), abs=0.001
    )


def test_a_pasted_position_and_an_arrow_that_agrees_with_the_map(trip):
    page = trip.start()
    trip.arrive(*HERE)
    page.keyboard.press("g")
    page.fill("#waypoint-search", "{:.7f}, {:.7f}".format(*from_here(200, 2500)))
    trip.expect("#goto-meanings small").to_have_text(["WGS-84 · 2.50 km · 200°"])
    page.keyboard.press("Enter")
    trip.expect("#leg-distance").to_have_text("2.50 km")
    assert page.evaluate(TURNS) == ["0deg", "200deg"]
    trip.arrive(*from_here(90, 1), speed_knots=3, track=90)
    assert page.evaluate(TURNS) == ["0deg", "200deg"]
    page.keyboard.press("c")
    page.wait_for_function(
        f"() => {TURNS}.map((t) => (parseInt(t) + 720) % 360).join() == '270,110'"
    )
