"""The daemon between a scripted caster and a receiver. It runs in-process, with short timers."""

import asyncio
import socket
import time
from base64 import b64encode
from itertools import pairwise

import pytest
from geographiclib.geodesic import Geodesic

from gnssd import __version__
from gnssd.cli.readout import screen
from gnssd.cli.readout.view import FeedView
from gnssd.daemon.corrections import backoff, delivery, relay
from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.page_process import PageProcess
from gnssd.daemon.wiring import Daemon
from gnssd.errors import GnssdError, UsageError
from gnssd.records import Fix, Status
from gnssd.settings.config import Config
from tests.daemon.corrections.casters import (
    CHUNKED,
    ICY,
    PASSWORD,
    USER,
    ScriptedCaster,
    frames,
    in_chunks,
    read_bytes,
    write_certificate,
)
from tests.field.rover import LAT, LON, rtk_epoch
from tests.rig import repeating
from tests.support import wait_for

RETRY_S = 0.2
STREAM = b"".join(frames(100))


class Heard(Output):
    def __init__(self):
        self.records = []

    def publish(self, record, line):
        self.records.append(record)

    def state(self, state, words=""):
        """Waits for the corrections to have been in this state, and gives that STATUS."""

        def seen():
            statuses = (record for record in self.records if isinstance(record, Status))
            in_state = (each for each in statuses if each.corrections.state == state)
            return [each for each in in_state if words in (each.corrections.reason or "")]

        return wait_for(seen, f"{state}: {words}")[0]

    def next_fix(self):
        start = len(self.records)
        return wait_for(lambda: [r for r in self.records[start:] if isinstance(r, Fix)][1:])[0]


class Done(GnssdError):
    pass


def run(scenario, source, url, **settings):
    """Serves while `scenario(heard)` runs in a thread."""
    off = dict.fromkeys(("feed", "socket", "gpsd", "web", "log_dir"), "off")
    credentials = {"ntrip_user": USER, "ntrip_password": PASSWORD}
    daemon = Daemon(Config(source=str(source), ntrip=url, **off, **credentials, **settings))
    daemon.hub.add(heard := Heard())

    async def play():
        await asyncio.to_thread(scenario, heard)
        raise Done

    with pytest.raises(Done):
        daemon.run(play)


@pytest.fixture(autouse=True)
def quick_timers(monkeypatch):
    monkeypatch.setattr(relay, "_TICK_S", 0.02)
    monkeypatch.setattr(backoff, "_USUAL_WAITS_S", (RETRY_S, 1))


@pytest.fixture
def rover(receiver):
    with repeating(receiver.send, rtk_epoch):
        yield receiver


def test_a_caster_that_chunks_and_waits_for_gga(rover, monkeypatch):
    monkeypatch.setattr(relay, "GGA_INTERVAL_S", 0.2)
    nmea, sent = pytest.importorskip("pynmea2"), []

    def script(call):
        call.send(CHUNKED)
        sent.append((call.line(), time.monotonic()))
        call.send(in_chunks(b"junk" + STREAM, 97))
        while True:
            sent.append((call.line(), time.monotonic()))

    def scenario(heard):
        assert read_bytes(rover.master, len(STREAM)) == STREAM
        assert heard.state("connected").corrections.age == 0
        wait_for(lambda: len(sent) >= 4)

    with ScriptedCaster(script) as caster:
        run(scenario, rover.path, caster.url)
    assert caster.calls[0].request.decode().splitlines() == [
        "GET /TEST HTTP/1.1",
        f"Host: 127.0.0.1:{caster.port}",
        "Ntrip-Version: Ntrip/2.0",
        f"User-Agent: NTRIP gnssd/{__version__}",
        "Connection: close",
        f"Authorization: Basic {b64encode(f'{USER}:{PASSWORD}'.encode()).decode()}",
    ]
    for line, _ in sent:
        gga = nmea.parse(line.decode(), check=True)
        assert line.endswith(b"\r\n") and gga.sentence_type == "GGA"
        assert (gga.latitude, gga.longitude, gga.gps_qual) == pytest.approx((LAT, LON, 4))
    assert sent[3][1] - sent[0][1] > 0.4  # though the fixes come every 0.05 s


def test_a_receiver_on_tcp_gets_the_frames():
    def scenario(heard):
        with phone.accept()[0] as line, repeating(line.sendall, rtk_epoch):
            assert read_bytes(line.fileno(), len(STREAM)) == STREAM

    with socket.create_server(("127.0.0.1", 0)) as phone, ScriptedCaster(ICY + STREAM) as caster:
        run(scenario, f"tcp://127.0.0.1:{phone.getsockname()[1]}", caster.url)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (f"HTTP/1.1 401 Bad login {PASSWORD}\r\n".encode(), "wrong password"),
        (b"SOURCETABLE 200 OK\r\n", "no such mountpoint"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\nSTR;A;", "no such mountpoint"),
    ],
    ids=["password", "mountpoint", "unmarked table"],
)
def test_a_refusal_is_named_and_not_repeated(rover, reply, words, caplog):
    def scenario(heard):
        view = FeedView("", None)
        view.take(heard.state("refused", words), 0)
        view.take(heard.next_fix(), 0)
        assert f"CORRECTIONS refused: {words}" in screen.line(view, 0)
        time.sleep(1.5 * RETRY_S)  # long enough for an ordinary retry
        assert PASSWORD not in repr(heard.records)

    with ScriptedCaster(reply) as caster, caplog.at_level("INFO"):
        run(scenario, rover.path, caster.url)
    assert len(caster.calls) == 1
    assert words in caplog.text and PASSWORD not in caplog.text


def test_silence_and_dropped_links_are_outlasted(rover, monkeypatch):
    monkeypatch.setattr(relay, "SILENT_AFTER_S", 0.2)
    monkeypatch.setattr(relay, "GIVE_UP_AFTER_S", 0.6)
    first, second, cut, last = frames(4)
    scripts = (
        lambda call: (call.send(ICY), call.line(), call.send(first + cut[:-1])),
        ICY + second,
        ICY + last,
    )

    def scenario(heard):
        assert read_bytes(rover.master, len(first + second + last)) == first + second + last
        heard.state("lost", "closed the connection")
        heard.state("silent", "is silent")
        heard.state("lost", "is silent")

    with ScriptedCaster(*scripts) as caster:
        run(scenario, rover.path, caster.url)
    gaps = [later.began - earlier.began for earlier, later in pairwise(caster.calls)]
    assert gaps[0] >= RETRY_S and gaps[1] >= 0.6 + RETRY_S


def streaming(make, into=None):
    """Name the receiver if the test does not read it, or its port would fill in time."""

    def script(call):
        call.send(ICY)
        while True:
            if into:
                into.discard()
            call.send(make())
            time.sleep(0.02)

    return script


def test_a_port_that_takes_no_more_loses_old_frames_and_no_fix(rover, monkeypatch):
    monkeypatch.setattr(delivery, "MAX_WAIT_S", 0.1)
    old, new = frames(2, size=1000)
    current = [old * (4096 // len(old))]

    def scenario(heard):
        heard.state("blocked", "does not take them all")
        assert heard.next_fix().quality == "rtk-fixed"
        current[0] = new
        got = b""
        while new not in got:
            got += read_bytes(rover.master, 1)
        assert got.removesuffix(new).replace(old, b"") == b""

    with ScriptedCaster(streaming(lambda: current[0])) as caster:
        run(scenario, rover.path, caster.url)


def test_a_replugged_receiver_gets_frames_again_on_the_same_call(receiver):
    (frame,) = frames(1)

    def scenario(heard):
        for _ in range(2):
            with repeating(receiver.send, rtk_epoch):
                assert read_bytes(receiver.master, 2 * len(frame)) == 2 * frame
            heard.records.clear()
            receiver.unplug()
            heard.state("blocked", "no receiver")
            receiver.plug()

    with ScriptedCaster(streaming(lambda: frame)) as caster:
        run(scenario, receiver.path, caster.url)
    assert len(caster.calls) == 1


def test_a_corrected_fix_is_spared_the_drift_until_five_minutes_after(receiver, monkeypatch):
    (frame,), to_send, quality, clock_s = frames(1), [b""], [2], [1000.0]
    monkeypatch.setattr(relay, "now_s", lambda: clock_s[0])

    def scenario(heard):
        def is_moved(new_quality):
            quality[0] = new_quality
            heard.next_fix()
            fix = heard.next_fix()
            if "plate_drift_removed" not in fix.flags:
                assert (fix.lat, fix.lon) == (LAT, LON)
                return False
            # Poland has drifted 2.5 cm a year to the north-east since 1989.
            step = Geodesic.WGS84.Inverse(LAT, LON, fix.lat, fix.lon)
            assert 0.85 < step["s12"] < 1 and -135 < step["azi1"] < -115
            return True

        assert is_moved(2)  # corrected by a satellite, in its own frame
        to_send[0] = frame
        heard.state("connected")
        assert [is_moved(each) for each in (1, 2, 4, 5)] == [True, False, False, False]
        to_send[0] = b""
        assert not is_moved(2)
        clock_s[0] += 299.9
        wait_for(lambda: len(caster.calls) > 1, "a new call, after the silence")
        assert not is_moved(2)
        clock_s[0] += 0.2
        wait_for(lambda: is_moved(2), "the end of the hold-off")
        assert not is_moved(4)

    with (
        ScriptedCaster(streaming(lambda: to_send[0], receiver)) as caster,
        repeating(receiver.send, lambda second: rtk_epoch(second, quality=quality[0]), 0.02),
    ):
        run(scenario, receiver.path, caster.url, remove_plate_drift=True)


@pytest.mark.parametrize("signed_for", [None, "127.0.0.2"], ids=["unknown signer", "other host"])
def test_a_certificate_is_checked_before_the_password_is_sent(
    rover, tmp_path, monkeypatch, signed_for
):
    pem, tls = write_certificate(tmp_path, signed_for or "127.0.0.1")
    if signed_for:
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
    with ScriptedCaster(ICY + STREAM, tls=tls) as caster:
        run(lambda heard: heard.state("lost", "is not trusted"), rover.path, caster.url)
    assert caster.calls == []


@pytest.mark.parametrize(
    ("source", "url", "complaint"),
    [
        ("udp://127.0.0.1:1", "ntrip://127.0.0.1:1/A", "cannot be sent to udp://"),
        ("gpsd://127.0.0.1:1", "ntrip://127.0.0.1:1/A", "cannot be sent to gpsd://"),
        ("tcp://127.0.0.1:1", "ntrip://127.0.0.1:1", "add a mountpoint"),
    ],
)
def test_what_cannot_work_is_refused_at_the_start(source, url, complaint):
    with pytest.raises(UsageError, match=complaint):
        Daemon(Config(source=source, ntrip=url))


def test_the_pages_process_is_not_given_the_password():
    config = Config(ntrip_password="s3cret")
    assert b"s3cret" not in PageProcess(config, config.address("web"), lambda: None)._settings


def test_the_age_in_status_grows_in_steps():
    ages = [relay.stepped_age(seconds) for seconds in (1.9, 2, 19.9, 29.9, 119, 179, 180)]
    assert ages == [0, 2, 18, 20, 110, 120, 180]
