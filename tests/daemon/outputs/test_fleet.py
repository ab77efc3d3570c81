"""Sharing positions through a real mosquitto."""

import json
import signal
import sqlite3
from datetime import UTC, datetime

import psutil
import pytest

from gnssd.errors import GnssdError
from gnssd.records import Fix
from tests.mosquitto import Mosquitto
from tests.rig import Daemon, epoch
from tests.support import gnssd, wait_for

pytest.importorskip("paho.mqtt")

from gnssd.daemon.outputs.fleet import outbox
from gnssd.daemon.outputs.fleet import output as fleet_output
from gnssd.fleet import owntracks
from gnssd.settings import config as settings

START = int(datetime(2026, 5, 4, 9, 15, tzinfo=UTC).timestamp())


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


def until_fleet(feed, **wanted):
    while not wanted.items() <= (fleet := feed.until("STATUS").get("fleet", {})).items():
        pass
    return fleet


def drive(daemon, receiver, seconds):
    feed = daemon.connect()
    for second in seconds:
        receiver.send(epoch(second))
        feed.until("FIX", mode=3)
    feed.close()


def seconds_heard(phone):
    """(second of the drive, whether retained) for each location."""
    return [(m["tst"] - START, retain) for retain, m in phone.heard if m["_type"] == "location"]


def test_a_drive_across_an_outage_and_a_kill_loses_nothing(broker, receiver, tmp_path):
    with Daemon(receiver.path, tmp_path) as daemon:
        drive(daemon, receiver, [-5])  # logged before sharing was switched on
    phone = broker.phone()
    with Daemon(receiver.path, tmp_path, config=broker.config("alfa")) as daemon:
        until_fleet(daemon.connect(), state="connected")
        drive(daemon, receiver, [0])
        wait_for(lambda: phone.heard, "the first position")
        assert phone.heard[0][1] == {
            "_type": "location",
            "tid": "fa",
            "tst": START,
            "lat": 52.1,
            "lon": 19.4,
            "acc": 5,
            "alt": 121,
            "vel": 6,
            "cog": 45,
            "time": "2026-05-04T09:15:00.000Z",
            "quality": "gps",
            "flags": [],
            "grids": {
                "1992": pytest.approx({"northing": 470503.70, "easting": 527390.71}, abs=0.01)
            },
        }
        until_fleet(daemon.connect(), backlog=0)

        broker.stop()
        until_fleet(daemon.connect(), state="lost")
        drive(daemon, receiver, range(1, 31))
        until_fleet(daemon.connect(), backlog=30)
        daemon.stop(signal.SIGKILL)
        daemon.start()
        drive(daemon, receiver, range(31, 41))
        until_fleet(daemon.connect(), state="lost", backlog=40)

        broker.start()
        until_fleet(daemon.connect(), state="connected", backlog=0)
        backlog = [(second, False) for second in range(1, 40)]
        wait_for(lambda: len(seconds_heard(phone)) >= 42, "the backlog")
        assert seconds_heard(phone) == [(0, True), (40, True), *backlog, (40, True)]
    wait_for(lambda: phone.heard[-1][1]["_type"] == "lwt", "the last will")
    assert not phone.heard[-1][0]


def test_a_frozen_broker_holds_up_no_fix_and_takes_no_memory(broker, receiver, tmp_path):
    phone = broker.phone()
    with Daemon(receiver.path, tmp_path, config=broker.config("alfa"), log_dir="off") as daemon:
        until_fleet(daemon.connect(), state="connected")
        broker.process.send_signal(signal.SIGSTOP)
        try:
            drive(daemon, receiver, range(120))
            until_fleet(daemon.connect(), backlog=120)
            # Only a few may have been handed to the client, which would keep them in memory.
            daemon.stop(signal.SIGKILL)
        finally:
            broker.process.send_signal(signal.SIGCONT)
        wait_for(lambda: any(m["_type"] == "lwt" for _, m in phone.heard), "the last will")
        assert len(seconds_heard(phone)) <= 20
    # Without a port, whose opening may or may not add a second thread to asyncio's pool.
    with Daemon("off", tmp_path, config=broker.config("alfa"), log_dir="off") as daemon:
        wait_for(lambda: len({s for s, _ in seconds_heard(phone)}) == 120, "every position")
        # The loop, the messages, the outbox's opener, the forwarder and one of paho's.
        process = psutil.Process(daemon.process.pid)
        wait_for(lambda: process.num_threads() <= 5, "the connecting thread to end")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"mqtt_password": "alfa-secret-2"}, "wrong password or user for the broker"),
        (
            {"mqtt_user": "bravo", "mqtt_password": "bravo-secret"},
            "the topic owntracks/rescue/alfa",
        ),
        ({"mqtt_ca_file": "auto"}, "the broker's certificate is not trusted"),
    ],
)
def test_a_refusal_is_named_and_the_position_kept(broker, receiver, tmp_path, changes, reason):
    with Daemon(receiver.path, tmp_path, config=broker.config("alfa", **changes)) as daemon:
        drive(daemon, receiver, [0])
        assert reason in until_fleet(daemon.connect(), state="refused", backlog=1)["reason"]
    assert reason in daemon.messages()
    assert "secret" not in daemon.messages() + json.dumps(daemon.logged())


def test_a_name_cannot_reach_into_other_topics(config):
    result = gnssd("run", "off", "--feed", "off", "--gpsd", "off", "--web", "off", "--config",
                   config('mqtt = "mqtt://127.0.0.1:1"\nvehicle = "a/#"'))  # fmt: skip
    assert (result.returncode, "without / + or #" in result.stderr) == (2, True)


def fix(**fields):
    return Fix(**{"v": 1, "seq": 1, "mode": 3, "lat": 52.0, "lon": 19.0, "flags": [], **fields})


@pytest.mark.parametrize(
    "doubt",
    [
        {"flags": ["jump"]},
        {"flags": ["foreign_datum"]},
        {"flags": ["simulated"]},
        {"quality": "estimated"},
        {"quality": "manual"},
        {"quality": "simulated"},
        {"mode": 1, "lat": None, "lon": None},
    ],
)
def test_a_doubtful_fix_is_not_shared(doubt):
    assert owntracks.is_fit_to_share(fix())
    assert not owntracks.is_fit_to_share(fix(**doubt))


def test_what_is_unknown_or_doubtful_is_left_out_of_a_message():
    time = "2016-12-31T23:59:60.000Z"
    doubtful = fix(time=time, h_normal=120.0, flags=["height_doubtful"], track=359.7)
    assert json.loads(owntracks.location(doubtful, "x")) == {
        "_type": "location",
        "tid": "x",
        "tst": 1483228800,
        "lat": 52.0,
        "lon": 19.0,
        "acc": 50,
        "cog": 0,
        "time": time,
        "flags": ["height_doubtful"],
        "grids": {},
    }
    assert json.loads(owntracks.location(fix(accuracy=0.012, hdop=2.0), "x"))["acc"] == 1


def test_a_position_is_shared_once_in_each_interval(broker, monkeypatch):
    phone, clock = broker.phone(), [0.0]
    monkeypatch.setattr(fleet_output, "monotonic", lambda: clock[0])
    output = fleet_output.FleetOutput(settings.load(broker.config("alfa", mqtt_interval=10)), id)
    for second, clock[0] in enumerate([0, 9.8, 9.95, 19.0, 30.0]):
        output.publish(fix(time=f"2026-05-04T09:15:0{second}.000Z"), b"")
    wait_for(lambda: len({s for s, _ in seconds_heard(phone)}) >= 3, "three positions")
    output.close()
    assert {second for second, _ in seconds_heard(phone)} == {0, 2, 4}


def test_the_outbox_is_bounded_versioned_and_kept_for_its_own_broker(tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "MAX_POSITIONS", 2)
    box = outbox.Outbox(tmp_path, "one")
    for message in (b"a", b"b", b"c"):
        box.add(message)
    box.close()
    box = outbox.Outbox(tmp_path, "one")
    assert (box.count, box.first_after(0), box.newest) == (2, (2, b"b"), b"c")
    assert outbox.Outbox(tmp_path, "another").count == 0
    sqlite3.connect(box.path).execute("PRAGMA user_version = 2")
    with pytest.raises(GnssdError, match="version 2; update gnssd"):
        outbox.Outbox(tmp_path, "one")
