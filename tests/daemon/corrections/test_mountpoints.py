"""`gnssd mountpoints`."""

import json
from base64 import b64encode

import pytest
from click.testing import CliRunner

from gnssd.cli.mountpoints import command
from gnssd.daemon.corrections import CasterError, caster
from tests.daemon.corrections.casters import (
    CREDENTIALS,
    PASSWORD,
    USER,
    ScriptedCaster,
    in_chunks,
)
from tests.rig import repeating

TABLE = (
    "CAS;example;2101;X;X;0;POL;52;19\r\n"
    "STR;VRS;Sieć;RTCM 3.2;1074(1);2;GPS+GLO;ASG;POL;0.00;0.00;1;1;x;none;B;N;0;\r\n"
    "STR;KRAK;Kraków\x1b[2J;RTCM 3.1;1004(1);2;GPS;ASG;POL;50.07;19.92;0;0;x;none;B;N;0;\r\n"
    "STR;LODZ;Łódź;RTCM 3.2;;2;GPS;ASG;POL;51,78;19,46;0\r\n"
    "STR;SHORT\r\n"
    "ENDSOURCETABLE\r\n"
)
VERSION_1 = b"SOURCETABLE 200 OK\r\nServer: x\r\n\r\n" + TABLE.encode("cp1250")
VERSION_2 = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n" + in_chunks(TABLE.encode(), 9)
REFUSAL = b"HTTP/1.1 401 Unauthorized\r\n"


def mountpoints(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.mark.parametrize("reply", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_streams_come_nearest_first(reply):
    with ScriptedCaster(reply) as server:
        assert mountpoints(server.url, "--near", "52.1,19.4").splitlines() == [
            "MOUNTPOINT  KM   FORMAT    SYSTEMS  NEEDS POSITION  PLACE",
            "LODZ        36   RTCM 3.2  GPS      no              Łódź, POL",
            "KRAK        229  RTCM 3.1  GPS      no              Kraków[2J, POL",
            "VRS              RTCM 3.2  GPS+GLO  yes             Sieć, POL",
            "SHORT                               no",
        ]
        assert server.calls[0].request.startswith(b"GET / HTTP/1.1\r\n")


def test_the_position_is_the_daemons(daemon, receiver, monkeypatch):
    monkeypatch.setattr("gnssd.cli.feed._POSITION_WAIT_S", 60)  # the daemon has only just started
    geodesic = pytest.importorskip("geographiclib.geodesic").Geodesic.WGS84
    with ScriptedCaster(VERSION_1) as server, repeating(receiver.send):
        lines = mountpoints(server.url, "--json", "--feed", daemon.flags["feed"]).splitlines()
    assert json.loads(lines[0]) == {
        "mountpoint": "LODZ",
        "place": "Łódź",
        "format": "RTCM 3.2",
        "systems": "GPS",
        "country": "POL",
        "needs_position": False,
        "lat": 51.78,
        "lon": 19.46,
        "distance_km": round(geodesic.Inverse(52.1, 19.4, 51.78, 19.46)["s12"] / 1000, 1),
    }


def test_the_password_goes_only_to_its_own_caster_and_only_if_asked_for(config):
    secret = b64encode(f"{USER}:{PASSWORD}".encode())
    with ScriptedCaster(REFUSAL, VERSION_1, REFUSAL) as server:
        own = config(f'ntrip = "{server.url}"\n{CREDENTIALS}')
        assert "LODZ" in mountpoints("--near", "52,19", "--config", own)
        other = config(f'ntrip = "ntrip://127.0.0.2/X"\n{CREDENTIALS}')
        with pytest.raises(CasterError, match="wrong password"):
            mountpoints(server.url, "--near", "52,19", "--config", other)
        assert [secret in call.request for call in server.calls] == [False, True, False]


def endless(call):
    call.send(b"SOURCETABLE 200 OK\r\n")
    while True:
        call.send(b"STR;X\r\n" * 10_000)


@pytest.mark.parametrize(
    ("script", "limit", "complaint"),
    [
        (endless, None, "over 4 MB"),
        (VERSION_1[:-16], "TABLE_TIMEOUT_S", "has not sent its whole table"),
        (b"", "REPLY_TIMEOUT_S", "does not answer"),
        (lambda call: call.send(VERSION_1[:-16]), None, "before the end of its table"),
        (b"SSH-2.0-OpenSSH_9.2\r\n", None, "not NTRIP"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<p>", None, "web page"),
        (b"HTTP/1.1 302 Found\r\nLocation: /x\r\n\r\n", None, "status 302"),
    ],
    ids=["endless", "stalled", "mute", "cut", "ssh", "page", "redirect"],
)
def test_a_bad_reply_is_bounded_and_named(script, limit, complaint, monkeypatch):
    if limit:
        monkeypatch.setattr(caster, limit, 0.1)
    with ScriptedCaster(script) as server, pytest.raises(CasterError, match=complaint):
        mountpoints(server.url, "--near", "52,19")
