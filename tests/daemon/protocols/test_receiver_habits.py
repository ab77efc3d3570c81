"""Values that receivers send early, twice, capped, in their own words, or not for a while."""

import json
from pathlib import Path

import pytest

from tests.daemon.protocols import ubx
from tests.daemon.protocols.decoding import PLACE, Line, decode_all, fixes, only
from tests.daemon.protocols.observing import tpv
from tests.support import sentence

CASES = Path(__file__).parent / "cases"


def case(name):
    return (CASES / name).read_bytes()


def without(data, word):
    return b"".join(line for line in data.splitlines(True) if word not in line)


def gga(at, sats=9, hdop=0.9):
    return sentence(f"GNGGA,0915{at:02},{PLACE},1,{sats},{hdop},120.0,M,33.1,M,,")


def gsa(mode=3, hdop=0.9):
    return sentence(f"GNGSA,A,{mode},01,02,03,04,05,,,,,,,,1.6,{hdop},1.3")


def played(bursts):
    """Each fix, with the kind of sentence that let it go. One burst comes a second."""
    line, found = Line(), []
    for burst in bursts:
        for each in burst.splitlines(True):
            found += [(each[1:8].split(b",")[0], fix) for fix in only("FIX", line.send(each))]
        found += [(b"pause", fix) for fix in only("FIX", line.pause())]
    return found


def test_gpsds_gst_may_come_before_its_tpv():
    data = case("gpsd-gst-first.jsonl")
    stated = {"accuracy": 0.05, "accuracy_vertical": 0.06}
    assert fixes(data) == [fix | stated for fix in fixes(without(data, b"GST"))]
    assert len(fixes(data)) == 5


def test_gpsds_signals_are_not_satellites():
    data = case("gpsd-signals-as-satellites.jsonl")
    assert fixes(data) == [fix | {"sats": 9, "hdop": 0.8} for fix in fixes(without(data, b"SKY"))]
    listed = only("SKY", decode_all([data]))[0]["satellites"]
    assert [(each["prn"], each["snr"]) for each in listed] == [(n, 40) for n in range(1, 10)]


def test_a_satellite_is_used_if_its_weaker_signal_is_and_a_bare_count_does_not_undo_that():
    signals = [{"PRN": 7, "ss": ss, "used": ss < 40} for ss in (30, 45, 35)]
    skies = [{"class": "SKY", "satellites": signals}, {"class": "SKY", "uSat": 2}]
    found = decode_all([tpv(), *(json.dumps(sky).encode() + b"\n" for sky in skies)])
    assert only("FIX", found) == [fixes(tpv())[0] | {"sats": 1}]
    assert only("SKY", found)[0]["satellites"] == [
        {"system": "gps", "prn": 7, "used": True, "snr": 45}
    ]


def test_the_gsas_count_on_where_gga_stops_and_the_fix_waits_no_longer():
    data = case("sats-capped-at-12.nmea")
    expected = [fix | {"sats": 19} for fix in fixes(without(data, b"GSA"))]
    assert fixes(data) == expected
    lines, line = data.splitlines(True), Line()
    line.send(b"".join(lines[:10]))
    assert only("FIX", line.send(b"".join(lines[10:13]))) == expected[1:]


@pytest.mark.parametrize("sats", [11, 13])
def test_any_other_count_is_ggas_own(sats):
    lists = b"".join(case("sats-capped-at-12.nmea").splitlines(True)[2:5])
    assert fixes(gga(0, sats) + lists) == fixes(gga(0, sats))


def test_ubxs_own_count_comes_before_the_gsas():
    lists = b"".join(case("sats-capped-at-12.nmea").splitlines(True)[2:5])
    assert [fix["sats"] for fix in fixes(ubx.pvt(numSV=18) + gga(0, 12) + lists)] == [18]


def test_quectels_accuracy():
    data, stated = case("makers-accuracy.nmea"), {"accuracy": 0.015, "accuracy_vertical": 0.025}
    assert fixes(data) == [fix | stated for fix in fixes(without(data, b"PQTM"))]


@pytest.mark.parametrize("own", ["PGRME,{},M,{},M,99,M", "PQTMEPE,2,9,9,{1},{0},99"])
def test_a_makers_accuracy_is_its_own_epochs_and_gives_way_to_gst(own):
    gst = sentence("GNGST,091502,1,1,1,0,3,4,6")
    values = (1.5, 2.5), ("", ""), (7, 8), (0, 0)
    stream = b"".join(
        gga(at) + sentence(own.format(*v)) + gst * (at == 2) for at, v in enumerate(values)
    )
    found = [(fix.get("accuracy"), fix.get("accuracy_vertical")) for fix in fixes(stream)]
    assert found == [(1.5, 2.5), (None, None), (5, 6), (None, None)]


def test_live_garmins_accuracy_delays_no_fix():
    found = played(gga(at) + sentence(f"PGRME,{at + 1},M,9,M,9,M") for at in range(4))
    assert [(kind, fix["accuracy"]) for kind, fix in found[2:]] == [(b"GNGGA", 2), (b"GNGGA", 3)]


def test_a_cold_start_has_its_time_before_it_is_fully_resolved():
    times = [fix["time"] for fix in fixes(case("cold-start-no-time.ubx"))]
    assert times == [f"2026-06-14T08:12:0{second}.000Z" for second in range(6)]


def test_a_heading_that_may_be_half_a_turn_off_is_no_track():
    assert [(f["speed"], f.get("track")) for f in fixes(case("unknown-track.ubx"))] == [
        (0.007, None)
    ] * 3
    older = ubx.nav("STATUS", gpsFix=3, gpsFixOk=1) + ubx.nav("POSLLH", lat=52.1, lon=19.4)
    for accuracy, track in ((179, 45), (180.000001, None)):
        velned = ubx.nav("VELNED", heading=45.000001, cAcc=accuracy)
        assert [fix.get("track") for fix in fixes(older + velned)] == [track]


def test_gsa_may_come_before_its_gga():
    data = case("gsa-before-gga.nmea")
    assert [fix["mode"] for fix in fixes(data)] == [3, 3, 3, 2, 2, 2, 3, 3]
    assert [
        fix for _, fix in played(b"$GPGSV" + each for each in data.split(b"$GPGSV")[1:])
    ] == fixes(data)


@pytest.mark.parametrize("order", [1, -1], ids=["trailing", "leading"])
@pytest.mark.parametrize("cut", [0, 1])
def test_wherever_a_file_begins_the_hdop_shows_whose_gsa_it_is(order, cut):
    epochs = [(3, 0.9), (3, 0.9), (3, 0.9), (2, 2.4), (2, 2.4), (3, 1.1), (3, 1.1)]
    pairs = [(gga(at, 5, hdop), gsa(mode, hdop)) for at, (mode, hdop) in enumerate(epochs)]
    sentences = [each for pair in pairs for each in pair[::order]]
    assert [fix["mode"] for fix in fixes(b"".join(sentences[cut:]))][-5:] == [3, 2, 2, 3, 3]


def test_live_a_speed_that_returns_is_not_missed():
    bursts = [bytes.fromhex(line) for line in case("live-returning-part.hex").decode().split()]
    found = [fix for _, fix in played(bursts)]
    assert [fix.get("speed") for fix in found] == [10.0] * 4 + [None] * 7 + [10.0] * 2
    assert found == fixes(b"".join(bursts))


@pytest.mark.parametrize(
    ("full", "blank"),
    [
        ("GNGST,0915{:02},1,1,1,0,3,4,6", "GNGST,0915{:02},,,,,,,"),
        ("GNGST,0915{:02},1,1,1,0,3,4,6", "GNGST,,,,,,,,"),
        ("PQTMEPE,2,3,4,6,5,8", "PQTMEPE,2,,,,,"),
    ],
)
def test_live_an_accuracy_that_returns_is_not_missed_and_one_never_given_is_not_awaited(
    full, blank
):
    bodies = [full] * 4 + [blank] * 40 + [full] * 2
    found = played(gga(at) + sentence(body.format(at)) for at, body in enumerate(bodies))
    assert [fix.get("accuracy") for _, fix in found] == [5] * 4 + [None] * 40 + [5] * 2
    assert b"pause" not in [kind for kind, _ in found[2:]]
    assert played(gga(at) + sentence(blank.format(at)) for at in range(4))[-1][0] == b"GNGGA"
