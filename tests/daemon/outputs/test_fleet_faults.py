"""Sharing when the disk fails, the link drops at a bad moment, or the source is a recording."""

import gc
import json
import socket
from types import SimpleNamespace

import psutil
import pytest

from gnssd.daemon.wiring import Daemon
from gnssd.errors import UsageError
from gnssd.records import Connection, Fix
from gnssd.settings.config import Config
from tests.support import wait_for

pytest.importorskip("paho.mqtt")

from gnssd.daemon.outputs.fleet import forwarder, outbox
from gnssd.daemon.outputs.fleet.output import FleetOutput
from gnssd.fleet.broker import Broker, BrokerSession
from gnssd.fleet.limits import Limits

ACCEPTED = SimpleNamespace(is_failure=False)


def fix(second=None):
    time = None if second is None else f"1970-01-01T00:00:{second:02}.000Z"
    return Fix(v=1, seq=1, mode=3, lat=52.0, lon=19.0, flags=[], time=time)


def waiting(box):
    messages, id = [], 0
    while row := box.first_after(id):
        id, message = row
        messages.append(message)
    return messages


@pytest.fixture
def mute_server():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


@pytest.fixture
def settings(mute_server, tmp_path):
    url = f"mqtt://127.0.0.1:{mute_server.getsockname()[1]}"
    return Config(mqtt=url, mqtt_interval=0, mqtt_outbox=str(tmp_path))


def test_positions_wait_in_memory_until_the_disk_has_room(tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "MAX_IN_MEMORY", 2)
    a, b, c, d, e = (letter.encode() * 9000 for letter in "abcde")
    box = outbox.Outbox(tmp_path, "one")
    box.add(a)
    box._db.execute("PRAGMA max_page_count = 1")  # no more than it has
    ids = [box.add(message) for message in (b, c, d)]
    assert "database or disk is full" in box.fault
    assert (box.count, waiting(box)) == (3, [a, c, d])
    box.remove(ids[1])
    box._db.execute("PRAGMA max_page_count = 1000")
    box.add(e)
    assert (box.count, box.fault) == (3, None)
    box.close()
    assert waiting(outbox.Outbox(tmp_path, "one")) == [a, d, e]


def test_an_outbox_that_cannot_be_opened_is_named_and_left_alone(settings, tmp_path):
    broker = Broker(settings)
    box = outbox.Outbox(tmp_path / "box", f"{broker.address}/{broker.topic}")
    box.close()
    folder = spoilt = tmp_path / "plain file"
    spoilt.write_text("not a database " * 99)
    links = []
    output = FleetOutput(Config(mqtt=settings.mqtt, mqtt_outbox=str(folder)), links.append)
    output.publish(fix(0), b"")
    wait_for(lambda: links and links[-1].backlog == 1, "the backlog")
    output.close()
    assert f"cannot use {folder / box.path.name}" in links[-1].reason
    assert spoilt.read_text() == "not a database " * 99


def test_a_recording_does_not_pass_for_the_present(settings):
    def share(is_live, *seconds):
        output = FleetOutput(settings, id, is_live)
        for second in seconds:
            output.publish(fix(second), b"")
        output.close()
        box = outbox.Outbox(settings.outbox_path, f"{output.broker.address}/{output.broker.topic}")
        return [json.loads(message)["tst"] for message in waiting(box)]

    assert share(False, None, 10) == [10]
    assert share(False, 9, 11) == [10, 11]
    assert share(True, 5) == [10, 11, 5]  # a receiver's word stands, whatever its clock says


def test_the_newest_is_sent_again_if_the_link_drops_at_the_backlogs_end(settings, monkeypatch):
    sent = []

    def publish(_topic, message, qos, retain):
        sent.append((json.loads(message)["tst"], retain))
        return SimpleNamespace(mid=len(sent))

    session = SimpleNamespace(
        client=SimpleNamespace(publish=publish), close=lambda: None, limits=Limits()
    )
    monkeypatch.setattr(forwarder, "BrokerSession", lambda *_, **__: session)
    box = outbox.Outbox(settings.outbox_path, "one")
    sender = forwarder.Forwarder(Broker(settings), box, id)

    def connect(attempt):
        sender._connect()
        sender._changed(attempt, Connection("connected"))
        while sender._send_backlog():
            pass

    sender.share(fix(1))
    sender.share(fix(2))
    connect(1)
    assert sent == [(2, True), (1, False), (2, True)]
    sender._answered(1, 1, ACCEPTED)
    sender._answered(1, 2, ACCEPTED)
    sender._changed(1, Connection("lost"))
    connect(2)
    assert (box.count, sent[3:]) == (0, [(2, True)])


def test_a_server_that_is_no_broker_is_named_and_costs_no_sockets(settings, mute_server):
    def count_sockets():
        return len(psutil.Process().net_connections("all"))

    links, before = [], count_sockets()
    gc.disable()
    try:
        session = BrokerSession(Broker(settings), links.append)
        with mute_server.accept()[0] as call:
            call.recv(999)
        wait_for(lambda: links, "the end of the call")
        session.close()
        del session
        wait_for(lambda: count_sockets() <= before, "the sockets to be closed")
    finally:
        gc.enable()
    assert [link.state for link in links] == ["lost"]
    assert links[0].reason.endswith("check the port, and mqtt:// or mqtts://")


@pytest.mark.parametrize("source", ["ntrip://jan:secret@127.0.0.1/A", "tcp://jan:secret@[::1"])
def test_a_password_given_as_the_source_is_not_repeated(source):
    with pytest.raises(UsageError, match="give a caster with --ntrip") as refusal:
        Daemon(Config(source=source))
    assert "secret" not in str(refusal.value)


def test_an_outbox_on_a_stick_waits_in_memory_while_that_is_out(tmp_path):
    stick = tmp_path / "stick"
    box = outbox.Outbox(stick / "box", "one")
    box.add(b"a")
    stick.rename(tmp_path / "away")
    box.add(b"b")
    assert "the folder is gone" in box.fault
    assert not stick.exists()
    (tmp_path / "away").rename(stick)
    box.add(b"c")
    assert (box.count, box.fault) == (3, None)
    box.close()
    assert waiting(outbox.Outbox(stick / "box", "one")) == [b"a", b"b", b"c"]
