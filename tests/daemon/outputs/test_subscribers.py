"""What each kind of subscriber is sent, from the hub to the last byte, and the manual's limits."""

import asyncio
import json
from datetime import UTC, datetime

import pytest

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.gpsd.server import GpsdClient, GpsdServer
from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.outputs.subscribers import Feed, NmeaPort
from gnssd.records import ErrorEllipse, Fix, Satellite, Sky

TIME = "2026-05-04T09:15:00.000Z"
COMMON = {"time": TIME, "device": "gps0"}
PLACE = {"mode": 2, "lat": 52.1, "lon": 19.4, "speed": 1.5, "track": 45.0}
FIX = Fix(v=1, seq=1, **COMMON, **PLACE, sats=9, hdop=0.9, accuracy=5.0, flags=[])
DOPS = {"hdop": 0.8, "vdop": 1.3, "pdop": 1.6}
SKY = Sky(v=1, **COMMON, **DOPS, satellites=[])
SIGMAS = {"rms": 9, "major": 5, "minor": 2, "orient": 10, "lat": 3, "lon": 4, "alt": 7}
TPV = {"class": "TPV", **COMMON, **PLACE, "epx": 8, "epy": 6, "eph": 10}
SWITCHES = dict.fromkeys(["enable", "json", "nmea", "scaled", "timing", "split24", "pps"], False)


class Peer(asyncio.Transport):
    """A client's connection, without the socket."""

    def __init__(self, protocol):
        super().__init__({"socket": self})
        self.protocol, self.unread, self.is_closed = protocol, b"", False
        protocol.connection_made(self)

    def set_write_buffer_limits(self, high=None, low=None):
        self.limit = high

    def write(self, data):
        self.unread += data
        if len(self.unread) - len(data) <= self.limit < len(self.unread):
            self.protocol.pause_writing()

    def close(self):
        self.is_closed = True

    def is_closing(self):
        return self.is_closed

    abort = close
    setsockopt = pause_reading = resume_reading = lambda *_: None

    def read(self):
        data, self.unread = self.unread, b""
        return data

    def reports(self):
        return [json.loads(line) for line in self.read().splitlines()]

    def ask(self, request):
        async def deliver():
            self.protocol.data_received(request)
            for _ in range(len(request) // 100):  # a long request is read over several turns
                await asyncio.sleep(0)

        self.read()
        asyncio.run(deliver())
        return self.reports()


class Kept(Output):
    def __init__(self):
        self.lines = []

    def publish(self, record, line):
        self.lines.append((record, line))

    def keep(self, messages):
        self.lines.append(messages)


@pytest.fixture
def hub():
    return Hub()


@pytest.fixture
def feed(hub):
    hub.add(output := Feed(hub.greeting), is_urgent=True)
    return lambda: Peer(output.new_subscriber())


@pytest.fixture
def gpsd(hub):
    hub.add(server := GpsdServer(hub.status), is_urgent=True)
    return lambda: Peer(GpsdClient(server))


def is_now(text):
    return abs((datetime.now(UTC) - datetime.fromisoformat(text)).total_seconds()) < 60


def test_the_feed_the_nmea_port_and_the_log_each_get_their_own(hub, feed):
    hub.add(port := NmeaPort())
    hub.add(log := Kept())
    listener, plotter = feed(), Peer(port.new_subscriber())
    listener.read()
    hub.event(ErrorEllipse(**COMMON, **SIGMAS))
    hub.event(fix := Fix(v=1, seq=7, mode=2, lat=52.1, lon=19.4, flags=["jump"]))
    hub.keep([b"$A*41", b"\xb5b"])
    hub.received(b"noise", [])
    hub.received(b"noise", [b"$A*41", b"$B*42"])
    hub.close()
    line = b'{"class":"FIX","v":1,"seq":7,"mode":2,"lat":52.1,"lon":19.4,"flags":["jump"]}\n'
    assert (listener.read(), plotter.read()) == (line, b"$A*41\r\n$B*42\r\n")
    assert log.lines == [(fix, line), b"$A*41\r\n\xb5b\r\n"]
    assert listener.is_closed and plotter.is_closed


def test_a_status_is_sent_first_and_then_at_each_change(hub, feed):
    early = feed()
    hub.status.time = TIME  # long ago, so that a change must renew it
    for _ in range(2):
        hub.state("connected", None, "gps0", 9600)
    hub.log_fault("full")
    hub.state("lost", "unplugged", "gps0", None)
    hub.log_fault(None)
    told = early.reports()
    assert feed().reports() == told[-1:]
    assert all(is_now(status.pop("time")) for status in told)
    connected = {"state": "connected", "device": "gps0", "baud": 9600}
    lost = {"state": "lost", "device": "gps0", "reason": "unplugged"}
    full = {"log_error": "full"}
    states = {"state": "searching", "reason": "starting"}, connected, connected | full, lost | full
    assert told == [{"class": "STATUS", "v": 1, **state} for state in (*states, lost)]


def test_the_129th_subscriber_needs_the_place_of_one_that_has_left_or_may_have(hub, feed):
    peers = [feed() for _ in range(128)]
    refused = feed()
    message = "too many subscribers: the limit is 128"
    assert refused.is_closed and refused.reports() == [{"class": "ERROR", "message": message}]
    assert peers[5].protocol.eof_received()
    peers[6].protocol.connection_lost(None)
    peers.append(feed())
    assert not any(peer.is_closed for peer in peers)
    peers.append(feed())
    assert feed().is_closed
    hub.event(FIX)
    assert [at for at, peer in enumerate(peers) if b"FIX" not in peer.read()] == [5, 6]
    assert [at for at, peer in enumerate(peers) if peer.is_closed] == [5]


def test_a_subscriber_is_refused_past_512_kb_unread():
    port = NmeaPort()
    peer = Peer(port.new_subscriber())
    port.relay(b"", bytes(512 * 1024))
    assert not peer.is_closed
    port.relay(b"", b"\n")
    port.relay(b"", b"too late\n")
    assert peer.is_closed and json.loads(peer.read()[512 * 1024 + 1 :])["class"] == "ERROR"


def test_one_that_is_refused_but_never_reads_why_gives_up_its_place(feed):
    peers = [feed() for _ in range(128)]
    peers[0].protocol.pause_writing()
    assert not feed().is_closed and feed().is_closed


def test_a_listener_is_refused_past_4096_bytes_sent(feed):
    peer = feed()
    assert peer.ask(bytes(4000)) == peer.ask(bytes(96)) == [] and not peer.is_closed
    assert [each["class"] for each in peer.ask(b"x")] == ["ERROR"] and peer.is_closed


@pytest.mark.parametrize(("size", "answer"), [(4096, "POLL"), (4097, "ERROR")])
def test_a_request_may_have_4096_bytes(gpsd, size, answer):
    peer = gpsd()
    assert [each["class"] for each in peer.ask(b"?POLL".rjust(size) + b";")] == [answer]
    assert peer.is_closed == (answer == "ERROR")


def test_a_watcher_gets_whole_reports_and_learns_when_the_receiver_comes_and_goes(hub, gpsd):
    peer = gpsd()
    assert peer.read().startswith(b'{"class":"VERSION","release":"3.')
    assert peer.ask(b'?WATCH={"json":true};') == [
        {"class": "DEVICES", "devices": []},
        {"class": "WATCH", **SWITCHES, "enable": True, "json": True, "raw": 0},
    ]
    hub.state("connected", None, "gps0", 9600)
    device = {"class": "DEVICE", "path": "gps0", "driver": "NMEA0183", "flags": 1}
    device |= {"activated": hub.status.time, "bps": 9600, "parity": "N", "stopbits": 1}
    assert gpsd().ask(b'?DEVICES;?DEVICE={"class":"DEVICE","path":"gps0"}') == [
        {"class": "DEVICES", "devices": [device]},
        device,
    ]
    for event in (ErrorEllipse(**COMMON, **SIGMAS), FIX, SKY):
        hub.event(event)
    hub.state("silent", "quiet", "gps0", 9600)
    assert gpsd().ask(b"?DEVICE;") == [device]
    hub.state("lost", "unplugged", "gps0", 9600)
    assert peer.unread.count(b"}\r\n") == 5
    assert peer.reports() == [
        device,
        {"class": "GST", **COMMON, **SIGMAS},
        TPV,
        {"class": "SKY", **COMMON, **DOPS, "uSat": 9},
        {"class": "DEVICE", "path": "gps0", "activated": 0},
    ]


def test_a_poll_gives_the_last_fix_and_none_that_is_stale(hub, gpsd):
    def poll():
        (answer,) = gpsd().ask(b"?POLL;")
        assert is_now(answer.pop("time"))
        assert (answer.pop("class"), answer.pop("active")) == ("POLL", 1)
        return answer

    nothing = {"tpv": [{"class": "TPV", "mode": 1}], "sky": [{"class": "SKY"}]}
    assert poll() == nothing
    hub.event(ErrorEllipse(**COMMON, **SIGMAS))
    hub.event(FIX)
    assert poll()["sky"] == [{"class": "SKY", "device": "gps0", "hdop": 0.9, "uSat": 9}]
    hub.event(SKY)
    hub.event(FIX)
    assert poll() == {"tpv": [TPV], "sky": [{"class": "SKY", **COMMON, **DOPS, "uSat": 9}]}
    hub.event(Fix(v=1, seq=2, mode=1, flags=["stale"]))
    assert poll() == nothing


def test_a_crowded_sky_is_cut_to_90_satellites_with_those_in_use_first(hub, gpsd):
    crowd = [Satellite("gps", prn % 32 + 1, used=prn >= 88) for prn in range(91)]
    hub.event(Sky(v=1, satellites=crowd))
    (sky,) = gpsd().ask(b"?POLL;")[0]["sky"]
    assert [each["used"] for each in sky["satellites"]] == [True] * 3 + [False] * 87
    assert (sky["nSat"], sky["uSat"], sky["satellites"][0]["ss"]) == (90, 3, 0)


@pytest.mark.parametrize(
    ("request_", "stream"),
    [
        (b'?WATCH={"nmea":true}', b"$A*41\r\n"),
        (b'?WATCH={"raw":1};', b"$A*41\r\n"),
        (b'?WATCH={"enable":true,"nmea":true,"raw":true,"device":/dev/gps0};', b"$A*41\r\n"),
        (b'?WATCH={"device":"a\\";}\\\\","nmea":true}\r\n', b"$A*41\r\n"),
        (b'?WATCH={"raw":2,"nmea":true};', b"bytes"),
        (b'?WATCH={"raw":2};?WATCH={"enable":false};', b""),
        (b'?WATCH={"enable":true}', b""),
        (b'?WATCH={"nmea":"yes"};', b""),
        (b"?WATCH;", b""),
    ],
)
def test_a_watcher_gets_only_the_stream_that_it_asked_for(hub, gpsd, request_, stream):
    peer = gpsd()
    peer.ask(request_)
    hub.event(FIX)
    hub.received(b"bytes", [b"$A*41"])
    assert peer.read() == stream
    assert peer.protocol.eof_received() == bool(stream)  # it stays open only if there is a use
    peer.protocol.connection_lost(None)
    hub.received(b"bytes", [b"$A*41"])
    assert peer.read() == b""


@pytest.mark.parametrize(
    "bad", [b"?FOO;", b"hello\xff\n", b"?WATCH=[1];", b'?WATCH={"a\n', b'?DEVICE={"bps":4800}']
)
def test_a_bad_request_gets_an_error_and_the_next_an_answer(gpsd, bad):
    error, version = gpsd().ask(bad + b"?VERSION;")
    assert error["class"] == "ERROR" and error["message"]
    assert (version["class"], version["proto_major"], version["proto_minor"]) == ("VERSION", 3, 14)


def test_a_watch_is_echoed_with_gpsds_types(gpsd):
    watch = gpsd().ask(b'?WATCH={"json":1,"raw":7};\0\n')[1]
    assert watch["json"] is True and watch["raw"] == 2
    assert gpsd().ask(b'?WATCH={"raw":0};')[1]["raw"] == 0
