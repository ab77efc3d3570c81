"""Reading through gpsd. Expected values are read off its reports."""

import json

import pytest

from tests.daemon.protocols.decoding import Line, decode_all, fixes, only
from tests.daemon.protocols.test_ubx import PVT_FIX, gga, stated, without
from tests.support import external


def report(kind="TPV", second=0, **fields):
    time = f"2026-05-04T09:15:{second:06.3f}Z"
    return json.dumps({"class": kind, "device": "/dev/a", "time": time} | fields).encode() + b"\r\n"


def tpv(second=0, **changes):
    fields = {"mode": 3, "lat": 52.1, "lon": 19.4, "altHAE": 153.123, "altMSL": 120.045}
    fields |= {"geoidSep": 36.4, "speed": 1.543, "track": 45, "eph": 1.4, "epv": 2.3}
    return report("TPV", second, **fields | changes)


TPV_FIX = without(PVT_FIX, "sats")


def test_the_last_report_of_an_epoch_is_its_fix():
    assert stated(report(mode=1) + tpv(mode=2) + tpv()) == [TPV_FIX]


def test_reports_beat_the_sentences_beside_them():
    lent = {"sats": 12, "hdop": 0.6, "correction_age": 1.5, "station": 136}
    assert stated(gga(height="120.045,M,36.4") + tpv()) == [TPV_FIX | lent]


def test_a_separation_that_gpsd_supplied_is_known_to_be_assumed():
    (fix,) = fixes(gga(height="120.045,M,") + tpv())
    assert (fix["h_normal"], fix["flags"]) == (120.045, ["height_assumed"])


def test_sky_and_gst_add_to_it():
    seen = {"PRN": 307, "gnssid": 2, "el": 30, "az": 50, "ss": 40, "used": True}
    stream = report("SKY", hdop=0.7, pdop=1.2, satellites=[seen]) + tpv(status=3, dgpsSta=9)
    stream += report("GST", lat=0.03, lon=0.04, alt=0.07)
    rtk = {"quality": "rtk-fixed", "accuracy": 0.05, "accuracy_vertical": 0.07, "station": 9}
    assert stated(stream) == [TPV_FIX | rtk | {"sats": 1, "hdop": 0.7}]
    (sky,) = only("SKY", decode_all([stream]))
    assert (sky["pdop"], sky["satellites"]) == (
        1.2,
        [
            {
                "system": "galileo",
                "prn": 307,
                "used": True,
                "elevation": 30,
                "azimuth": 50,
                "snr": 40,
            }
        ],
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mode": 2}, {"mode": 2, "h_ellipsoid": None, "accuracy_vertical": None}),
        ({"mode": 1}, {"mode": 1, "lat": None}),
        ({"altMSL": None}, {"h_ellipsoid": 153.123, "h_msl": None}),
        ({"altMSL": None, "altHAE": None, "alt": 120}, {"h_msl": 120, "flags": ["height_assumed"]}),
        ({"altMSL": 153.123}, {"h_msl": None, "flags": ["height_doubtful"]}),
        ({"eph": None, "epx": 3, "epy": 4}, {"accuracy": 5}),
        ({"datum": "Pulkovo"}, {"flags": ["foreign_datum"], "grids": None}),
        ({"datum": "WGS84"}, {"flags": []}),
    ],
)
def test_what_a_report_lacks_is_not_made_up(changes, expected):
    (fix,) = fixes(tpv(**changes))
    assert {key: fix.get(key) for key in expected} == expected


def test_a_faulty_report_is_skipped():
    nested = b'{"class":"TPV","x":' + b"[" * 9000 + b"\n"
    assert stated(tpv(lat=91) + tpv(lat="x") + tpv()[:50] + b"\n" + tpv()) == [TPV_FIX]
    assert decode_all([nested[:5000], nested[5000:], tpv()]) == decode_all([tpv()])


def test_one_of_gpsds_receivers_is_followed_while_it_has_a_fix():
    stream = b"".join(
        tpv(n, mode=3 if n < 2 else 1) + tpv(n, device="/dev/b", lat=50) for n in range(4)
    )
    assert [fix["lat"] for fix in fixes(stream)] == [52.1, 52.1, 50, 50]


def test_live_a_fix_waits_for_the_report_that_has_the_height():
    line, steps = Line(), []
    for second in range(4):
        steps = [line.send(tpv(second, mode=2)), line.send(tpv(second)), line.pause()]
    assert [[fix["mode"] for fix in step] for step in steps] == [[], [3], []]


def test_a_real_stream_keeps_gpsds_ellipsoidal_heights():
    data = external("ubx/ublox-zed-f9p-hp.gpsd.jsonl").read_bytes()
    found = only("FIX", decode_all([data], grids=()))
    for fix, theirs in zip(found, map(json.loads, data.splitlines()), strict=True):
        assert (fix["time"], fix["lat"], fix["lon"]) == (
            theirs["time"],
            theirs["lat"],
            theirs["lon"],
        )
        assert fix["h_ellipsoid"] == pytest.approx(theirs["altHAE"], abs=0.00051)
