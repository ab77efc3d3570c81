"""A broker's limits, a long backlog, and an outbox that fails at first, with a real mosquitto."""

import signal
import sqlite3
from contextlib import ExitStack, closing

import pytest

from gnssd.records import Fix
from gnssd.settings import config as settings
from tests.mosquitto import Mosquitto
from tests.support import wait_for

pytest.importorskip("paho.mqtt")

from gnssd.daemon.outputs.fleet import forwarder, outbox
from gnssd.daemon.outputs.fleet.output import FleetOutput
from gnssd.fleet import owntracks
from gnssd.fleet.broker import Broker

GRIDS = {str(name): {"northing": 470503.701, "easting": 527390.712} for name in range(9)}


def fix(minute):
    time = f"1970-01-01T00:{minute:02}:00.000Z"
    return Fix(v=1, seq=1, mode=3, lat=52.0, lon=19.0, flags=[], time=time, grids=GRIDS)


class Fleet(ExitStack):
    """A broker, a phone that listens, and a vehicle whose outbox an earlier run may have filled."""

    def prepare(self, folder, options="", backlog=(), **changes):
        self.broker = self.enter_context(Mosquitto(folder, options=options))
        self.phone, self.links = self.broker.phone(), []
        self.config = settings.load(self.broker.config("alfa", mqtt_outbox="box", **changes))
        ours = Broker(self.config)
        with closing(outbox.Outbox(self.config.outbox_path, f"{ours.address}/{ours.topic}")) as box:
            for minute in backlog:
                box.add(owntracks.location(fix(minute), "alfa"))
        self.file = box.path

    def start(self, *minutes):
        self.output = self.enter_context(closing(FleetOutput(self.config, self.links.append)))
        self.drive(*minutes)

    def drive(self, *minutes):
        for minute in minutes:
            self.output.publish(fix(minute), b"")

    def heard(self):
        return [message["tst"] // 60 for _, message in self.phone.heard if "lat" in message]

    def until_heard(self, minutes):
        """All of these and no others, with the newest last, and then an empty outbox."""
        wait_for(lambda: set(self.heard()) >= set(minutes) and self.heard()[-1] == max(minutes))
        wait_for(lambda: (self.links[-1].state, self.links[-1].backlog) == ("connected", 0))
        assert set(self.heard()) == set(minutes)


@pytest.fixture
def fleet(monkeypatch):
    monkeypatch.setattr(forwarder, "_REPORT_INTERVAL_S", 0.02)
    monkeypatch.setattr(forwarder, "retry_delay_s", lambda link, _: 0.1)
    with Fleet() as made:
        yield made


@pytest.mark.parametrize("option", ["retain_available false", "max_qos 0", "max_packet_size 300"])
def test_a_strict_broker_gets_every_position(fleet, tmp_path, option):
    fleet.prepare(tmp_path, option, backlog=range(20))
    fleet.start(20)
    fleet.until_heard(range(21))
    states = [link.state for link in fleet.links]
    assert set(states[states.index("connected") :]) == {"connected"}
    retained, last = fleet.phone.heard[-1]
    assert (last["lat"], last["lon"], last["acc"], last["time"]) == (52, 19, 50, fix(20).time)
    assert (retained, "grids" in last) == ("retain" not in option, "packet" not in option)


def test_a_broker_too_strict_for_any_position_is_named(fleet, tmp_path):
    fleet.prepare(tmp_path, "max_packet_size 130")
    fleet.start()
    fleet.output.publish(
        Fix(v=1, seq=1, mode=3, lat=52.12345678901234, lon=19.12345678901234, flags=[]), b""
    )
    refusals = wait_for(lambda: [link for link in fleet.links if link.state == "refused"])
    assert "packets of up to 130 bytes" in refusals[0].reason and refusals[0].backlog == 1


@pytest.mark.parametrize("allowed", [1, 10])
def test_no_more_are_in_flight_than_the_broker_allows(fleet, tmp_path, allowed):
    fleet.prepare(tmp_path, f"max_inflight_messages {allowed}")
    fleet.start(0)
    fleet.until_heard([0])
    fleet.broker.process.send_signal(signal.SIGSTOP)
    try:
        fleet.drive(*range(1, 31))
        wait_for(lambda: fleet.links[-1].backlog == 30)
        assert len(fleet.output._forwarder._unanswered) == allowed
    finally:
        fleet.broker.process.send_signal(signal.SIGCONT)
    fleet.until_heard(range(31))
    if allowed == 1:
        assert fleet.heard()[:4] == [0, 1, 30, 2]  # the live one does not wait for the backlog


@pytest.mark.parametrize(("minutes", "first"), [("all", 0), (5.5, 25), (0, 30)])
def test_the_backlog_is_limited_by_the_receivers_clock(
    fleet, tmp_path, monkeypatch, minutes, first
):
    monkeypatch.setattr(forwarder, "_MOST_PASSED_AT_ONCE", 7)
    fleet.prepare(tmp_path, backlog=range(30), mqtt_backlog_minutes=minutes)
    fleet.broker.process.send_signal(signal.SIGSTOP)
    try:
        fleet.start(30)
        wait_for(lambda: fleet.links and fleet.links[-1].backlog == 31)
    finally:
        fleet.broker.process.send_signal(signal.SIGCONT)
    fleet.until_heard(range(first, 31))


def test_an_old_backlog_is_limited_before_any_fix_has_come(fleet, tmp_path):
    fleet.prepare(tmp_path, backlog=range(5), mqtt_backlog_minutes=60)
    fleet.start()
    fleet.until_heard([4])


def test_an_outbox_is_opened_once_the_disk_has_room(fleet, tmp_path, monkeypatch):
    def full(*_, **__):
        raise sqlite3.OperationalError("database or disk is full")

    fleet.prepare(tmp_path, backlog=range(5))
    with monkeypatch.context() as disk:
        disk.setattr(sqlite3, "connect", full)
        fleet.start(5, 6)
        fleet.until_heard([5, 6])
        assert "disk is full" in fleet.links[-1].reason
    fleet.until_heard(range(7))
    assert fleet.links[-1].reason is None


def test_what_waited_in_memory_is_stored_after_the_files_own(tmp_path):
    with closing(outbox.Outbox(tmp_path, "one")) as box:
        box.add(b"a")
        box.add(b"b")
    box.path.rename(tmp_path / "away")
    box.path.mkdir()
    with closing(outbox.Outbox(tmp_path, "one")) as box:
        sent = box.add(b"c")
        box.add(b"d")
        assert box.fault
        box.path.rmdir()
        (tmp_path / "away").rename(box.path)
        box.retry()
        box.remove(sent)
        assert (box.count, box.fault, box.newest) == (3, None, b"d")
    with closing(sqlite3.connect(box.path)) as db:
        assert db.execute("SELECT * FROM waiting").fetchall() == [(1, b"a"), (2, b"b"), (4, b"d")]


@pytest.mark.parametrize("start", [0, 4096, -4096], ids=["header", "first page", "last page"])
def test_a_damaged_outbox_is_set_aside_and_made_anew(fleet, tmp_path, start):
    fleet.prepare(tmp_path, backlog=range(30))
    spoilt = bytearray(fleet.file.read_bytes())
    spoilt[start : start + 4096 or None] = b"x" * 4096
    fleet.file.write_bytes(spoilt)
    earlier, aside = (fleet.file.with_suffix(f".damaged-{number}") for number in (1, 2))
    earlier.write_text("from another day")
    fleet.start(30)
    wait_for(lambda: fleet.links and str(aside) in (fleet.links[-1].reason or ""))
    fleet.broker.stop()
    wait_for(lambda: fleet.links[-1].state == "lost")
    fleet.drive(31)
    fleet.output.close()
    assert b"x" * 4096 in aside.read_bytes() and earlier.read_text() == "from another day"
    with closing(sqlite3.connect(fleet.file)) as db:
        stored = db.execute("SELECT message FROM waiting ORDER BY id").fetchall()
    assert stored[-1] == (owntracks.location(fix(31), "alfa"),)
