"""What STATUS says of a stream and its base, and how soon a caster is called again."""

import io
import json
import subprocess
from itertools import pairwise

import pytest
from geographiclib.geodesic import Geodesic

from gnssd.cli.readout.view import FeedView
from gnssd.daemon.corrections import CasterError, WrongPassword, backoff, base, messages, relay
from gnssd.daemon.corrections.caster import Caster
from gnssd.records import Connection, Fix
from gnssd.settings.config import Config
from tests.daemon.corrections.casters import ICY, ScriptedCaster, frame
from tests.daemon.corrections.test_relay import quick_timers, rover, run, streaming  # noqa: F401
from tests.field.rover import LAT, LON
from tests.support import external, tool, wait_for

pyrtcm, pyproj = pytest.importorskip("pyrtcm"), pytest.importorskip("pyproj")
pytestmark = pytest.mark.usefixtures("quick_timers")

GEOCENTRIC = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")
REFUSAL = b"HTTP/1.1 401 Unauthorized\r\n\r\n"


def bits(*fields):
    return "".join(f"{value % 2**width:0{width}b}" for value, width in fields)


def packed(*fields):
    text = bits(*fields)
    text += "0" * (-len(text) % 8)
    return frame(int(text, 2).to_bytes(len(text) // 8))


def station(lat, lon, number=1005):
    x, y, z = (round(metres * 10_000) for metres in GEOCENTRIC.transform(lat, lon, 150))
    height = [(15_000, 16)] * (number == 1006)
    made = packed(
        (number, 12), (7, 12), (15, 10), (x, 38), (3, 2), (y, 38), (3, 2), (z, 38), *height
    )
    read = pyrtcm.RTCMReader.parse(made)
    assert pytest.approx((x / 1e4, y / 1e4, z / 1e4)) == (read.DF025, read.DF026, read.DF027)
    return made


def station_away(metres):
    place = Geodesic.WGS84.Direct(LAT, LON, 200, metres)
    return station(place["lat2"], place["lon2"])


OBSERVATIONS = packed((1074, 12), (0, 61), (1, 64), (0, 32))  # one satellite
NO_SATELLITES = packed((1074, 12), (-1, 61), (0, 64), (0, 32))


def rtcm_2():
    """Five messages of type 3, a base's position, with the parity of IS-GPS-200, table 20-XIV."""
    masks = 0xBB1F3480, 0x5D8F9A40, 0xAEC7CD00, 0x5763E680, 0x6BB1F340, 0x8B7A89C0
    xyz = [(round(metres * 100), 32) for metres in GEOCENTRIC.transform(LAT, LON, 150)]
    text = "".join(
        bits((0x66, 8), (3, 6), (7, 10), (n, 13), (n, 3), (4, 5), (0, 3), *xyz) for n in range(5)
    )
    sent, last = "", 0
    for start in range(0, len(text), 24):
        data = int(text[start : start + 24], 2)
        parity = [(((last << 30 | data << 6) & mask).bit_count(), 1) for mask in masks]
        sent += bits((~data if last & 1 else data, 24), *parity)
        last = int(sent[-2:], 2)
    return bytes(0x40 | int(sent[at : at + 6][::-1], 2) for at in range(0, len(sent), 6))


@pytest.mark.parametrize("number", [1005, 1006])
@pytest.mark.parametrize("place", [(52.1, 19.4), (-33.9, -70.7), (64.1, -152.0)])
def test_the_bases_position_is_read(number, place):
    made = station(*place, number)
    assert messages.base_position(made) == pytest.approx(place, abs=1e-8)
    assert messages.base_position(frame(made[3:-4])) is None
    assert messages.base_position(packed((number, 12), (0, 156))) is None


@pytest.mark.parametrize(
    "name", ["rtk/rtcm3.2.log", "ubx/ublox-f9p-rtcm.log", "ubx/ublox-zed-f9t-rtcm3.log"]
)
def test_real_streams_are_read_as_pyrtcm_reads_them(name):
    reader = pyrtcm.RTCMReader(io.BytesIO(external(name).read_bytes()), quitonerror=0)
    read = [(raw, vars(message)) for raw, message in reader]
    assert len(read) > 10
    for raw, fields in read:
        has_satellites = any(fields.get(key) for key in ("DF006", "DF035", "DF394"))
        assert messages.can_correct(raw) == has_satellites
        place = None
        if "DF025" in fields:
            xyz = (fields[key] for key in ("DF025", "DF026", "DF027"))
            place = pytest.approx(GEOCENTRIC.transform(*xyz, direction="INVERSE")[:2], abs=1e-8)
        assert messages.base_position(raw) == place


def test_a_wavering_fix_does_not_change_the_distance():
    seen, distances = base.Base(), []
    seen.take([station(LAT, LON)], 0)
    for metres in (1249, 1251, 1249, 1274, 1280, 1249, 20):
        place = Geodesic.WGS84.Direct(LAT, LON, 45, metres)
        seen.measure_from(Fix(v=1, seq=1, mode=3, lat=place["lat2"], lon=place["lon2"], flags=[]))
        distances.append(seen.distance_m)
    assert distances == [1200, 1200, 1200, 1200, 1300, 1300, 0]


def test_status_names_the_network_and_a_base_that_is_too_far(rover):  # noqa: F811
    stream = [station_away(258_020)]

    def scenario(heard):
        view = FeedView("", None)
        view.take(status := heard.state("connected", "the base is 258 km away"), 0)
        assert status.corrections.base_distance == 258_000
        assert "258 km away" in view.corrections_trouble()
        stream[0] = station_away(12_340)
        near = Connection("connected", None, 0, None, "127.0.0.1/TEST", 12_300, "national")
        wait_for(lambda: near in (getattr(each, "corrections", 0) for each in heard.records))

    with ScriptedCaster(streaming(lambda: stream[0] + OBSERVATIONS, rover)) as caster:
        run(scenario, rover.path, caster.url)


def test_a_stream_without_observations_says_so_until_they_come(rover, monkeypatch):  # noqa: F811
    monkeypatch.setattr(base, "NO_OBSERVATIONS_AFTER_S", 0.1)
    stream = [NO_SATELLITES]

    def scenario(heard):
        heard.state("unusable", "no observations")
        heard.records.clear()
        stream[0] = OBSERVATIONS
        heard.state("connected")

    with ScriptedCaster(streaming(lambda: station_away(900) + stream[0], rover)) as caster:
        run(scenario, rover.path, caster.url)


def test_the_sample_of_rtcm_2_is_such_to_gpsd():
    decoded = subprocess.run([tool("gpsdecode")], input=rtcm_2(), capture_output=True, check=True)
    assert json.loads(decoded.stdout.splitlines()[0])["class"] == "RTCM2"


@pytest.mark.parametrize(
    ("stream", "words"),
    [(rtcm_2(), "is RTCM 2"), (b"\x02 other \x03" * 300, "is not RTCM 3")],
    ids=["RTCM 2", "other"],
)
def test_another_format_is_named(rover, monkeypatch, stream, words):  # noqa: F811
    monkeypatch.setattr(relay, "SILENT_AFTER_S", 0.1)
    monkeypatch.setattr(relay, "GIVE_UP_AFTER_S", 0.5)

    def scenario(heard):
        heard.state("unusable", words)
        heard.state("lost", words)

    with ScriptedCaster(ICY + stream) as caster:
        run(scenario, rover.path, caster.url)


@pytest.mark.parametrize(
    "settings",
    [{"ntrip_frame": "itrf"}, {"remove_plate_drift": True, "national_frame_qualities": ()}],
    ids=["one key", "two keys"],
)
def test_an_itrf_casters_fixes_come_to_the_national_frame(rover, settings):  # noqa: F811
    def scenario(heard):
        assert heard.state("connected").corrections.frame == "itrf"
        fix = heard.next_fix()
        assert (fix.quality, "plate_drift_removed" in fix.flags) == ("rtk-fixed", True)
        step = Geodesic.WGS84.Inverse(LAT, LON, fix.lat, fix.lon)  # 2.5 cm a year since 1989
        assert 0.85 < step["s12"] < 1 and -135 < step["azi1"] < -115

    with ScriptedCaster(streaming(lambda: OBSERVATIONS, rover)) as caster:
        run(scenario, rover.path, caster.url, **settings)


def test_asg_eupos_is_national_whatever_is_set():
    config = Config(ntrip="ntrip://system.asgeupos.pl/A", ntrip_frame="itrf")  # never called
    assert relay._reference_frame(config, Caster(config.server("ntrip"))) == "national"


def spell(call):
    call.send(ICY)
    call.line()
    call.send(OBSERVATIONS)


def test_a_password_that_just_worked_is_tried_again_soon(rover, monkeypatch):  # noqa: F811
    monkeypatch.setattr(backoff, "_WAITS_FOR_ACCOUNT_S", (0.1, 0.1))

    def scenario(heard):
        heard.state("lost", "the login that just worked")
        heard.state("refused", "wrong password")

    with ScriptedCaster(spell, REFUSAL, REFUSAL, spell, REFUSAL) as caster:
        run(scenario, rover.path, caster.url)
    assert len(caster.calls) == 7
    assert all(later.began - earlier.began >= 0.1 for earlier, later in pairwise(caster.calls))


def test_a_changed_password_is_soon_left_alone_and_never_tried_within_10_s():
    waits = backoff.Backoff()
    waits.note_login()
    waited = [waits.wait_s(WrongPassword("")) for _ in range(9)]
    assert waited == [10, 10, 20, 20, 30, 30, 60, 120, 240]


def test_frames_reset_the_wait(rover, monkeypatch):  # noqa: F811
    monkeypatch.setattr(backoff, "_USUAL_WAITS_S", (0.01, 100))
    waited, wait_s = [], backoff.Backoff.wait_s

    def noting(self, error: CasterError):
        waited.append(wait_s(self, error))
        return waited[-1]

    monkeypatch.setattr(backoff.Backoff, "wait_s", noting)
    with ScriptedCaster(id, id, id, spell) as caster:
        run(lambda _: wait_for(lambda: len(waited) >= 6), rover.path, caster.url)
    assert waited[:6] == [0.01, 0.02, 0.04, 0.01, 0.01, 0.01]
