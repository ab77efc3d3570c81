"""A vehicle as the target, and a stake under a receiver that rounds its heights."""

import json
import time

from tests.field.rover import write_flat_geoid
from tests.field.test_rounded_fixes import ROUNDED, gga
from tests.mosquitto import Mosquitto
from tests.page.test_staking import HEAR_CHIMES
from tests.support import gnssd

LAT, LON = 52 + 6.12345 / 60, 19 + 24.54321 / 60  # of ROUNDED


def test_following_a_phone_and_staking_with_rounded_heights(trip, tmp_path):
    def publish(age_s):
        where = {"_type": "location", "lat": LAT, "lon": LON, "acc": 800}
        phone.publish(topic, json.dumps(where | {"tst": time.time() - age_s}), retain=True)

    broker = trip.enter_context(Mosquitto(tmp_path))
    phone, topic = broker.phone(), "owntracks/rescue/phone"
    geoid = str(write_flat_geoid(tmp_path / "flat.gtx"))
    settings = broker.config("alfa", geoid=geoid, mqtt_interval=10, measure_epochs=1)
    (stones := tmp_path / "stones.csv").write_text(f"name,lat,lon,H\nstone,{LAT},{LON},120.17\n")
    assert gnssd("waypoints", "import", stones, "--heights", "normal").returncode == 0
    publish(age_s=1200)
    trip.send(lambda second: gga(second, ROUNDED))
    page = trip.start(config=settings)
    page.evaluate(HEAR_CHIMES)

    page.keyboard.press("g")
    page.click("#fleet-list button")
    trip.expect("#leg-name").to_have_text("phone · 20 min · ± 800 m")
    trip.expect("#leg-distance").to_contain_text("0")
    publish(age_s=600)
    trip.expect("#leg-name").to_have_text("phone · 10 min · ± 800 m")
    phone.publish(topic, b"", retain=True)
    trip.expect("#leg-name").to_have_text("phone · age unknown")
    assert page.evaluate("chimes") == ["arrived"]
    trip.expect("#stake").to_be_hidden()

    page.keyboard.press("g")
    page.click("#waypoint-list .choice")
    trip.expect("#stake-ways b").to_have_text(["0 cm", "0 cm", "▼ 0.2 m"])
    trip.expect("#stake-note").to_contain_text("the receiver rounds heights to 0.1 m")

    page.click("#stake-measure")
    page.click("#measure-start")
    trip.expect("#measure-result").to_contain_text("switch on its high-precision NMEA")
    trip.expects_refusals = True
    trip.choose_system("#measure-system", "1965-emp/2")
    page.click("#measure-list")
    trip.expect("#measure .outcome").to_contain_text("no measured point to write in 1965-emp/2")

    # The measurement has the stone's name, and lies 0.23 m above it.
    page.keyboard.press("Escape")
    page.keyboard.press("g")
    page.click("#waypoint-list .choice:has-text('stone (measured)')")
    trip.expect("#stake-name").to_have_text("stone (measured)")
    page.click("#stake-measure")
    page.check("#measure-check")
    page.click("#measure-start")
    trip.expect("#check-verdict").to_contain_text("FAILEDdx 0.000 m · dy 0.000 m · dh +0.230 m")
