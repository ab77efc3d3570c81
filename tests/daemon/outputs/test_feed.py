"""From a pseudo-terminal to TCP, the Unix socket and the log."""

import json
import signal
import socket
import stat

import psutil
import pytest

import gnssd as package
from gnssd.daemon.outputs.subscribers import MAX_REQUEST, MAX_SUBSCRIBERS
from tests.rig import Client, Daemon, epoch, repeating
from tests.support import external, gnssd, sentence, wait_for


def fixes_until(client, seq):
    found = [client.until("FIX")]
    while found[-1]["seq"] < seq:
        found.append(client.until("FIX"))
    return found


@pytest.mark.parametrize(
    ("name", "zone_1965", "first_lat"),
    [("quectelLC79D", 1, 50.04095), ("oncore", 2, 52.16306), ("garmin17n", 2, 52.21907)],
)
def test_real_captures_reach_every_output_alike(daemon, receiver, name, zone_1965, first_lat):
    capture = external(f"captures/{name}.log")
    decoded = [json.loads(line) for line in gnssd("decode", capture).stdout.splitlines()]
    tcp, unix = daemon.connect(), daemon.connect("socket")
    assert tcp.record()["class"] == unix.record()["class"] == "STATUS"
    receiver.send(capture.read_bytes())
    over_tcp, over_unix = fixes_until(tcp, len(decoded)), fixes_until(unix, len(decoded))
    assert daemon.stop() == 0

    logged = [record for record in daemon.logged() if record["class"] == "FIX"]
    assert over_tcp == over_unix == logged[: len(decoded)]
    assert [fix["grids"] for fix in over_tcp] == [fix["grids"] for fix in decoded]
    assert list(over_tcp[0]["grids"]) == ["1942", "1965", "1992", "2000", "utm"]
    assert over_tcp[0]["lat"] == pytest.approx(first_lat, abs=1e-5)
    assert over_tcp[0]["grids"]["1965"]["zone"] == zone_1965
    (raw,) = daemon.log_dir.glob("*.nmea")
    assert [json.loads(line) for line in gnssd("decode", raw).stdout.splitlines()] == decoded


def test_a_fix_does_not_wait_for_the_next_epoch(daemon, receiver):
    feed = daemon.connect()
    for second in range(3):
        receiver.send(epoch(second))
        assert feed.until("FIX")["time"] == f"2026-05-04T09:15:0{second}.000Z"


def test_the_nmea_port_carries_only_checked_sentences(daemon, receiver):
    nmea, ais = daemon.connect("nmea"), b"!AIVDM,1,1,,B,13aGhtw0R<OJf=6LgQ?Ad1FF05`L,0*24\r\n"
    with repeating(receiver.send, lambda _: b"\xb5b$GPGGA,1,2*00\n" + sentence("GPTXT,a") + ais):
        assert {nmea.line() for _ in range(6)} == {sentence("GPTXT,a"), ais}


def test_a_track_is_open_to_the_group_and_closed_to_others(receiver, tmp_path):
    for umask in (0o000, 0o077):
        log = tmp_path / f"log{umask}"
        with Daemon(receiver.path, tmp_path, log_dir=log, popen={"umask": umask}) as daemon:
            day = wait_for(
                lambda log=log: next(log.glob("*.jsonl"), None) if daemon.logged() else None
            )
            modes = [stat.S_IMODE(path.stat().st_mode) for path in (daemon.socket_path, log, day)]
        assert modes == [0o660, 0o750, 0o640]


def test_a_bare_port_listens_on_loopback_only(receiver, tmp_path):
    with Daemon(receiver.path, tmp_path, nmea="0") as daemon:
        sockets = psutil.Process(daemon.process.pid).net_connections()
        assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"] * 2


def test_a_subscriber_that_never_reads_harms_nobody(daemon, receiver):
    stuck, reading = daemon.connect("socket"), daemon.connect()
    reading.record()
    for batch in range(40):
        receiver.send(b"".join(epoch(batch * 50 + second) for second in range(50)))
        assert len(fixes_until(reading, batch * 50 + 50)) == 50
    backlog = [json.loads(line) for line in iter(stuck.line, b"")]  # every line is whole
    assert 500 < len(backlog) < 2000
    assert backlog[-1]["class"] == "ERROR" and "not reading" in backlog[-1]["message"]


def test_one_subscriber_too_many_is_refused_until_another_leaves(daemon):
    clients = []
    for _ in range(MAX_SUBSCRIBERS):
        clients.append(daemon.connect("socket"))
        assert clients[-1].record()["class"] == "STATUS"
    extra = daemon.connect("socket")
    assert str(MAX_SUBSCRIBERS) in extra.record()["message"] and extra.line() == b""
    clients[0].close()
    wait_for(lambda: daemon.connect("socket").record()["class"] == "STATUS", "a free place")


def test_a_client_may_shut_its_sending_side_but_not_flood(daemon, receiver):
    quiet, loud = daemon.connect(), daemon.connect()
    quiet.record()
    quiet.socket.shutdown(socket.SHUT_WR)
    loud.send(b"x" * (MAX_REQUEST + 1))
    assert "takes no requests" in loud.until("ERROR")["message"]
    receiver.send(epoch())
    assert quiet.until("FIX")["mode"] == 3


@pytest.mark.parametrize("listener", ["feed", "socket"])
def test_subscribe_gives_typed_fixes_and_outlasts_a_restart(daemon, receiver, listener):
    fixes = package.subscribe(daemon.flags[listener], stale_on_loss=True)
    with repeating(receiver.send):
        first = next(fixes)
        assert isinstance(first, package.Fix) and first.grids["1965"].zone == 1
        daemon.stop()
        lost = next(fix for fix in fixes if fix.mode == 1)
        assert (lost.flags, lost.grids) == (["stale"], {})
        daemon.start()
        assert next(fixes).grids["1992"].northing == first.grids["1992"].northing
    fixes.close()


def test_a_client_that_came_before_the_first_bytes_gets_the_first_fix(daemon, receiver):
    daemon.process.send_signal(signal.SIGSTOP)  # so that it finds both waiting at once
    feed = Client(daemon.address("feed"))
    receiver.send(epoch(0) + epoch(1))
    daemon.process.send_signal(signal.SIGCONT)
    assert feed.until("FIX")["seq"] == 1
    feed.close()
