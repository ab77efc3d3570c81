"""Other vehicles on the page."""

import json
import time
from datetime import UTC, datetime

import pytest

from tests.mosquitto import Mosquitto
from tests.page.trip import Trip, numbers_in, on_grid
from tests.rig import epoch

pytest.importorskip("paho.mqtt")

from gnssd.page import fleet

FRESH, OLD = (18, 117, 58), (107, 117, 128)


def now_at(lat, lon):
    def sentences(_second):
        now = datetime.now(UTC)
        seconds = round(now.timestamp() % 86400, 1) - 9.25 * 3600
        return epoch(seconds, lat, lon, date=now.strftime("%d%m%y"))

    return sentences


def location(age_s=0, lat=52.1, **more):
    fields = {"_type": "location", "lat": lat, "lon": 19.4, "tst": int(time.time() - age_s)}
    return json.dumps(fields | more).encode()


def test_two_vehicles_and_a_phone_see_each_other(browser, trip, tmp_path, maps):
    broker = trip.enter_context(Mosquitto(tmp_path, open_to_all=True))
    (tmp_path / "bravo").mkdir()
    other = trip.enter_context(Trip(browser, tmp_path / "bravo", maps))
    places = {"alfa": (52.1, 19.4), "bravo": (52.101, 19.402)}
    for car, name in ((trip, "alfa"), (other, "bravo")):
        car.start(config=broker.config(name))
        car.send(now_at(*places[name]))
    for car, name in ((other, "alfa"), (trip, "bravo")):
        car.page.click("[data-opens=goto]")
        car.expect("#fleet-list button").to_contain_text([name])
        car.expect("#fleet-list small").to_contain_text("1992")
        shown = numbers_in(car.page.inner_text("#fleet-list small"))[1:3]
        assert shown == pytest.approx(on_grid("1992", *places[name]), abs=0.51)
    other.page.close()

    name = "<img src=x onerror=alert(1)>"
    broker.phone().publish(f"owntracks/rescue/{name}", location(age_s=600, lat=52.099), retain=True)
    trip.expect("#fleet-list .hint b").to_have_text(f"{name} · 10 min")
    trip.page.click("#fleet-list button:has-text('bravo')")
    trip.expect("#leg-distance").to_have_text("177 m")  # 111.3 m north and 137.0 m east
    other.send(now_at(52.101, 19.4))
    trip.expect("#leg-distance").to_have_text("111 m")
    trip.until_drawn(lambda fresh, old: len(fresh) > 150 and len(old) > 150, FRESH, OLD)
    other.daemon.stop()
    trip.until_drawn(lambda fresh: len(fresh) == 0, FRESH)
    assert other.complaints == []


def test_a_dispatcher_needs_no_receiver(trip, tmp_path):
    broker = trip.enter_context(Mosquitto(tmp_path))
    broker.phone().publish("owntracks/rescue/phone", location(acc=12), retain=True)
    page = trip.start(source="off", config=broker.config("alfa"), locale="pl-PL")
    page.click("[data-opens=goto]")
    trip.expect("#fleet-list small").to_have_text("1992: X 470 504 Y 527 391 · ± 12 m")
    page.click("#fleet-list button")
    trip.expect("#leg-name").to_contain_text("phone")
    trip.expect("#alarm").to_be_hidden()
    broker.stop()
    page.click("[data-opens=goto]")
    trip.expect("#fleet-problem").to_contain_text(f"z 127.0.0.1:{broker.port}")


def latitudes(*messages):
    roster = fleet.Roster()
    for message in messages:
        roster.take("a", message)
    return [vehicle.place[1] for vehicle in roster.vehicles()]


def test_an_old_position_never_replaces_a_newer_one():
    assert latitudes(location(5, 51), location(50, 52)) == [51]
    assert latitudes(location(50, 51), location(5, 52)) == [52]
    late, early = (location(lat=lat, tst=9, time=t) for lat, t in ((51, "9.8Z"), (52, "9.2Z")))
    assert latitudes(late, early) == [51]
    assert latitudes(location(-9000, 51), location(5, 52)) == [52]
    assert latitudes(location(), b"") == []


@pytest.mark.parametrize(
    "payload",
    [
        b"\xff",
        b"[]",
        b'{"_type":"card"}',
        b'{"_type":"lwt"}',
        b'{"_type":"location","x":' + b"[" * 8000 + b"]" * 8000 + b"}",
        location(lat=91),
        location(lat="nan"),
        location(lat=0, lon=0),
        location(padding="x" * 17_000),
    ],
    ids=range(9),
)
def test_a_bad_message_is_ignored(payload):
    assert latitudes(payload) == []


def test_the_vehicle_heard_longest_ago_gives_way(monkeypatch):
    monkeypatch.setattr(fleet, "MAX_VEHICLES", 2)
    roster = fleet.Roster()
    for name, age_s in (("a", -50), ("b", 9), ("c", -70), ("x" * 65, 0)):
        roster.take(name, location(age_s))
    assert [(vehicle.name, vehicle.age) for vehicle in roster.vehicles()] == [("a", 0), ("c", None)]
