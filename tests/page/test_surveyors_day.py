"""A surveyor's whole day in the page, from an empty home, with no file or command after `run`."""

import re

import numpy as np
import pytest

from tests.daemon.corrections.casters import ICY, ScriptedCaster, frames, read_bytes
from tests.field.rover import moved, rtk_epoch
from tests.page import settings
from tests.page.trip import expect, on_grid

ANTENNA = 52.5, 20.1, 152.0  # on a pole of 2 m, where the geoid is 33 m over the ellipsoid
GROUND_M = 117.0
CORRECTION = frames(1)[0]


def serve(call):
    call.send(settings.TABLE if call.request.startswith(b"GET / ") else ICY)
    call.line()  # the position
    call.send(CORRECTION)
    call.linger()


def test_a_surveyors_day(trip):
    def stand(north):
        trip.send(lambda second: rtk_epoch(second, north=north, at=ANTENNA))

    def add(name, content):
        page.set_input_files("#file-picker", {"name": name, "mimeType": "", "buffer": content})

    stones = {"80": on_grid("2000/7", *ANTENNA[:2]), "81": on_grid("2000/7", *moved(1, 0, ANTENNA))}
    listed = "".join(f"{nr} {x:.3f} {y:.3f} {GROUND_M}\n" for nr, (x, y) in stones.items())
    caster = trip.enter_context(ScriptedCaster(serve))
    trip.expects_refusals = True
    stand(north=0)
    page = trip.start(size=(1280, 720))
    phone = trip.second_browser(locale="pl-PL")

    settings.set_up_caster(trip, caster.port, "NEAR", "jan", "s3cret")
    assert read_bytes(trip.receiver.master, len(CORRECTION)) == CORRECTION
    add("flat.gtx", settings.flat_geoid(33))
    trip.expect("#geoids [aria-pressed=true]").to_have_text("flat.gtx")
    page.keyboard.press("Escape")
    settings.set_pole(trip, "1.80")
    expect(phone.locator("#height")).to_have_text("117,20")

    add("osnowa.txt", listed.encode())
    trip.expect("#import-outcome").to_contain_text("only 2000 puts it near you")
    page.click("#import-confirm")
    trip.expect("#toast").to_contain_text("Points imported: 2 · The working system is 2000")
    expect(phone.locator("#grid-name")).to_have_text("2000")

    # The dial shows that the pole is wrong, and it is put right in the other browser's.
    for browser in (page, phone):
        browser.keyboard.press("g")
        browser.click("#waypoint-list .choice:has(b:text-is('80'))")
    trip.expect("#stake-ways b").to_have_text(["0 cm", "0 cm", "▼ 20 cm"])
    phone.fill("#stake-pole", "2")
    phone.keyboard.press("Enter")
    trip.expect("#stake-ways b").to_have_text(["0 cm", "0 cm", "0 cm"])
    trip.expect("#stake-pole").to_have_value("2.000")

    page.click("#stake-measure")
    page.click("#measure summary")
    page.fill("#measure-epochs", "5")
    page.check("#measure-check")
    page.click("#measure-start")
    trip.expect("#check-verdict").to_contain_text("Check on 80 passed")
    page.keyboard.press("Escape")

    page.click("#stake-next")
    trip.expect("#stake-verdict").to_have_text("1.00 m to go")
    stand(north=1)
    trip.expect("#stake-verdict").to_have_text("On the point")
    trip.send(lambda second: rtk_epoch(second, north=1, at=ANTENNA, quality=5))
    trip.expect("#stake-verdict").to_contain_text("RTK float")  # so the measurement must wait
    page.click("#stake-measure")
    page.click("#measure-start")
    trip.expect("#measure-obstacle").to_contain_text("Waiting")
    page.reload()
    trip.expect("#measure-chip").to_have_text("81: epoch 0 of 5")
    stand(north=1)
    expect(phone.locator("#toast")).to_contain_text(re.compile(r"Zapisano.*81"))

    page.click("#leg-stop")
    page.reload()
    trip.expect("#grid-name").to_have_text("2000")
    page.keyboard.press("p")
    with page.expect_download() as download:
        page.click("#measure-list")
    assert download.value.suggested_filename == "measured-2000.txt"
    saved = np.loadtxt(download.value.path())
    assert saved == pytest.approx(np.loadtxt(listed.splitlines())[1], abs=0.0011)  # 80 is a check
