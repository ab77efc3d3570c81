"""gpsd's protocol, as its real clients use it."""

import json
import os
import socket
import subprocess
import xml.etree.ElementTree as ElementTree

import gpsd as gpsd_py3
import pytest
from gpsdclient import GPSDClient

from gnssd.daemon.outputs.subscribers import MAX_REQUEST
from gnssd.settings import config as settings_module
from tests.rig import Daemon, epoch, program, read_screen_until, read_until, repeating
from tests.support import free_port, sentence, tool

SKY = sentence("GPGSA,A,3,01,02,03,04,,,,,,,,,1.6,0.9,1.3") + sentence(
    "GPGSV,1,1,02,01,40,083,46,46,30,200,40"
)


@pytest.fixture
def talking(daemon, receiver):
    with repeating(receiver.send, lambda number: epoch(number, lon=19.4 + number * 1e-5) + SKY):
        daemon.connect().until("SKY")
        yield daemon


def test_gpspipe_streams_reports_sentences_and_bytes(talking):
    def gpspipe(flag):
        command = [tool("gpspipe"), flag, "-n", "12", talking.flags["gpsd"]]
        return subprocess.run(command, capture_output=True, check=True).stdout

    reports = [json.loads(line) for line in gpspipe("-w").splitlines()]
    assert [report["class"] for report in reports[:3]] == ["VERSION", "DEVICES", "WATCH"]
    tpv = next(report for report in reports if report["class"] == "TPV")
    assert (tpv["mode"], tpv["lat"], tpv["altHAE"], tpv["altMSL"]) == (3, 52.1, 153.1, 120.0)
    sky = next(report for report in reports if report["class"] == "SKY")
    assert (sky["nSat"], sky["uSat"]) == (2, 1)
    assert [(each["gnssid"], each["svid"]) for each in sky["satellites"]] == [(0, 1), (1, 133)]
    for flag in ("-r", "-R"):
        assert SKY in gpspipe(flag)


def test_gpxlogger_writes_a_track(talking):
    with program(tool("gpxlogger"), talking.flags["gpsd"]) as logger:
        text = read_until(logger.stdout, b"</trkpt>")
    # Told to stop, it would write its closing tags at once, even in the middle of a point.
    point = ElementTree.fromstring(text + b"</trkseg></trk></gpx>").find(".//{*}trkpt")
    assert (float(point.get("lat")), point.findtext("{*}fix")) == (52.1, "3d")


def test_cgps_shows_the_fix(talking):
    master, slave = os.openpty()
    options = {"env": os.environ | {"TERM": "vt100", "LINES": "40", "COLUMNS": "100"}}
    command = [tool("cgps"), "-s", "-l", "d", "-u", "m", talking.flags["gpsd"]]
    with subprocess.Popen(command, stdin=slave, stdout=slave, **options) as cgps:
        try:
            assert b"52.1000000" in read_screen_until(master, b"153.100")
        finally:
            cgps.kill()
            os.close(master)
            os.close(slave)


def test_gpsdclient_reads_times(talking):
    with GPSDClient(*talking.address("gpsd")) as client:
        report = next(iter(client.dict_stream(convert_datetime=True, filter=["TPV"])))
    assert (report["lat"], report["time"].year) == (52.1, 2026)


def test_gpsd_py3_polls(talking):
    gpsd_py3.connect(*talking.address("gpsd"))
    packet = gpsd_py3.get_current()
    assert (packet.lat, packet.altitude(), packet.sats, packet.sats_valid) == (52.1, 120.0, 2, 1)
    assert gpsd_py3.device()["speed"] == 9600


def test_gpsd_py3_sees_no_fix_before_there_is_a_receiver(daemon):
    gpsd_py3.connect(*daemon.address("gpsd"))
    assert gpsd_py3.get_current().mode == 1


def test_requests_as_qgis_and_opencpn_write_them(talking):
    for request in (
        b'?WATCH={"enable":true,"nmea":true,"raw":true};',
        b'?WATCH={"enable":true,"nmea":true,"raw":true,"device":/dev/ttyUSB0};',
        b'?WATCH={"class":"WATCH", "nmea":true}',
    ):
        client = talking.connect("gpsd")
        client.send(request)
        assert client.until("WATCH")["nmea"]
        lines = [client.line() for _ in range(4)]
        assert sorted(line[3:6] for line in lines) == [b"GGA", b"GSA", b"GSV", b"RMC"]


def test_nothing_comes_unasked_and_every_request_is_answered(talking):
    client = talking.connect("gpsd")
    assert client.line().startswith(b'{"class":"VERSION"')
    client.send(b'?WATCH={"enable":true}\n')
    client.until("WATCH")
    feed = talking.connect()
    feed.until("FIX"), feed.until("FIX")
    client.send(b'?VERSION;?DEVICES;?DEVICE;?FOO;?WATCH={"json":"x"};?DEVICE={"bps":1};hi\n?POLL;')
    lines = [client.line() for _ in range(8)]
    assert all(line.endswith(b"}\r\n") and b'": ' not in line for line in lines)
    classes = [json.loads(line)["class"] for line in lines]
    assert classes == ["VERSION", "DEVICES", "DEVICE", *["ERROR"] * 4, "POLL"]


def test_watchers_learn_of_errors_status_and_a_lost_device(daemon, receiver):
    client = daemon.connect("gpsd")
    client.send(b'?WATCH={"enable":true,"json":true};')
    client.until("WATCH")
    rtk = sentence("GNGGA,091501.00,5206.0,N,01924.0,E,4,09,0.9,120.0,M,33.1,M,,")
    receiver.send(epoch(0) + rtk + sentence("GPGST,091501.00,9,5,2,10,3.0,4.0,7"))
    assert client.until("DEVICE")["path"] == str(receiver.path)
    gst = client.until("GST")
    assert (gst["time"], gst["lat"], gst["orient"]) == ("2026-05-04T09:15:01.000Z", 3.0, 10.0)
    assert client.until("TPV")["status"] == 3
    receiver.unplug()
    assert client.until("DEVICE")["activated"] == 0
    assert client.until("TPV")["mode"] == 1


def test_a_crowded_sky_stays_under_8_kb(daemon, receiver):
    feed, client = daemon.connect(), daemon.connect("gpsd")
    for talker in ("GP", "GA", "GB", "GL"):
        for page in range(15):
            four = ",".join(f"{page * 4 + at},45.5,123.5,45.5" for at in range(1, 5))
            receiver.send(sentence(f"{talker}GSV,15,{page + 1},60,{four}"))
    receiver.send(epoch())
    while len(feed.until("SKY")["satellites"]) < 200:
        pass
    client.line()
    client.send(b"?POLL;")
    assert 6000 < len(client.line()) < 8000


def test_an_endless_request_is_refused(daemon):
    client = daemon.connect("gpsd")
    client.send(b"?WATCH={" + b"x" * MAX_REQUEST)
    assert "too long" in client.until("ERROR")["message"] and client.line() == b""


def test_the_daemon_goes_on_where_gpsd_has_the_default_port(receiver, tmp_path):
    # The default is moved to a free port, so that the test never touches a real gpsd's.
    port = free_port()
    (tmp_path / "sitecustomize.py").write_text(
        f"import {settings_module.__name__} as config; config.GPSD_PORT = {port}"
    )
    popen = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    with (
        socket.create_server(("127.0.0.1", port)),
        Daemon(receiver.path, tmp_path, gpsd=f"127.0.0.1:{port}", popen=popen) as daemon,
    ):
        assert "most likely by gpsd; going on" in daemon.messages()
