"""Whole reports on gpsd's port, and the NMEA made from a fix, beside what gpsd makes of them."""

import json
import subprocess

import pytest

from gnssd.daemon.outputs.gpsd import reports
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.records import ErrorEllipse, Fix, Satellite, Sky
from gnssd.settings.config import Config
from gnssd.text import nmea
from tests.daemon.protocols.ubx import hpposllh, pvt
from tests.support import external, sentence, tool

TIME = "2026-05-04T09:15:00.000Z"


def events(data, kind):
    decoder = Decoder(True, is_live=False)
    found = Pipeline(Config(grids=())).events(decoder.feed(data) + decoder.finish())
    return [event for event in found if isinstance(event, kind)]


def gpsdecode(data, kind):
    """The last report of each time."""
    lines = subprocess.run([tool("gpsdecode")], input=data, capture_output=True).stdout.splitlines()
    return {each.get("time"): each for each in map(json.loads, lines) if each["class"] == kind}


def test_a_tpv_has_exactly_these_fields():
    stream = (
        sentence("GNRMC,091500.00,A,5206.0,N,01924.0,E,3.0,45.0,040526,,,R")
        + sentence("GNGGA,091500.00,5206.0,N,01924.0,E,4,09,0.9,120.0,M,33.1,M,1.5,0136")
        + sentence("GNGST,091500.00,9,5,2,10,0.03,0.04,0.07")
    )
    ellipse, fix = events(stream, ErrorEllipse | Fix)
    heights = {"altHAE": 153.1, "altMSL": 120.0, "alt": 120.0, "geoidSep": 33.1}
    errors = {"epx": 0.08, "epy": 0.06, "epv": 0.14, "eph": 0.1}
    assert reports.tpv(fix, ellipse) == {
        "class": "TPV",
        "status": 3,
        "mode": 3,
        "time": TIME,
        "lat": 52.1,
        "lon": 19.4,
        **heights,
        "track": 45.0,
        "speed": 1.543,
        "dgpsAge": 1.5,
        "dgpsSta": 136,
        **errors,
    }
    sigmas = {"rms": 9, "major": 5, "minor": 2, "orient": 10, "lat": 0.03, "lon": 0.04, "alt": 0.07}
    assert reports.gst(ellipse) == {"class": "GST", "time": TIME, **sigmas}
    ellipse.time = "2026-05-04T09:14:59.000Z"
    assert reports.tpv(fix, ellipse)["epx"] == reports.tpv(fix)["epy"] == 0.0707


def test_a_doubted_altitude_gives_way_to_the_normal_height():
    (fix,) = events(sentence("GNGGA,091500,5206.0,N,01924.0,E,1,09,0.9,153.1,M,0.0,M,,"), Fix)
    report = reports.tpv(fix)
    assert (report["altHAE"], round(report["altMSL"], 1), round(report["alt"], 1)) == (
        153.1,
        120.6,
        120.6,
    )
    assert not {"epx", "epy", "epv", "eph", "status"} & report.keys()


def test_a_simulation_says_so_whatever_its_quality():
    fix = Fix(v=1, seq=1, mode=2, quality="rtk-fixed", flags=["simulated"])
    assert reports.tpv(fix)["status"] == 8


@pytest.mark.parametrize("name", ["bt451", "neo-m8n", "nmea-rtk", "ublox-8"])
def test_whole_tpvs_agree_with_gpsds(name):
    path = external(f"captures/{name}.log")
    theirs = {}
    for report in map(json.loads, path.with_suffix(".gpsd.jsonl").read_text().splitlines()):
        theirs[report.get("time", "")[11:]] = report
    ours = [
        reports.tpv(fix) for fix in events(path.read_bytes(), Fix) if fix.mode == 3 and fix.time
    ]
    pairs = [(each, theirs[each["time"][11:]]) for each in ours if each["time"][11:] in theirs]
    assert len(pairs) >= len(ours) - 1 > 5
    for report, expected in pairs:
        # gpsd estimates errors from the dilutions, and may move an old date by 1024 weeks.
        compared = report.keys() - {"epx", "epy", "epv", "eph", "time", "dgpsAge", "dgpsSta"}
        assert {key: report[key] for key in compared} == pytest.approx(
            {key: expected[key] for key in compared}, abs=1.1e-3
        )
        assert (report["lat"], report["lon"]) == pytest.approx(
            (expected["lat"], expected["lon"]), abs=2e-9
        )


SATELLITES = [
    Satellite("gps", 7, True, 30.0, 50.0, 40.0),
    Satellite("glonass", 7, True, 31.0, 51.0, 41.0),
    Satellite("galileo", 7, True, 32.0, 52.0, 42.0),
    Satellite("beidou", 7, True, 33.0, 53.0, 43.0),
    *(Satellite("gps", prn, False, 34.0, 54.0, 44.0) for prn in range(10, 14)),
    Satellite("sbas", 123, False, 35.0, 55.0, 45.0),
]
SKY = Sky(v=1, time=TIME, hdop=0.9, vdop=1.3, pdop=1.6, satellites=SATELLITES)


def test_a_sky_numbers_satellites_as_gpsd_does():
    report = reports.sky(SKY, Fix(v=1, seq=1, mode=1, flags=[]))
    satellites = report.pop("satellites")
    dops = {"hdop": 0.9, "vdop": 1.3, "pdop": 1.6}
    assert report == {"class": "SKY", "time": TIME, **dops, "nSat": 9, "uSat": 4}
    assert satellites[1] == {
        "PRN": 71,
        "el": 31,
        "az": 51,
        "ss": 41,
        "used": True,
        "gnssid": 6,
        "svid": 7,
    }
    numbers = [(each["PRN"], each["gnssid"], each["svid"]) for each in satellites]
    assert numbers[:4] + numbers[-1:] == [
        (7, 0, 7),
        (71, 6, 7),
        (307, 2, 7),
        (407, 3, 7),
        (36, 1, 123),
    ]


def test_gpsd_reads_the_sentences_made_from_a_fix_as_that_fix():
    stream = b"".join(pvt(n, carrSoln=2, lat=-33.5, lon=-70.75) for n in range(3))
    fixes = events(stream + pvt(3.125) + hpposllh(3.125), Fix)
    made = [
        line for fix in fixes for line in nmea.fix_sentences(fix, SKY) + nmea.sky_sentences(SKY)
    ]
    data = b"\r\n".join([*made, b""])
    theirs = gpsdecode(data, "TPV")
    for fix in fixes[2:]:
        ours, report = reports.tpv(fix), theirs[fix.time]
        compared = ours.keys() - {"epx", "epy", "epv", "eph"}
        assert {key: report[key] for key in compared} == pytest.approx(
            {key: ours[key] for key in compared}, abs=2e-9
        )
    again = events(data, Fix | Sky)
    assert [event for event in again if isinstance(event, Fix)][:3] == fixes[:3]
    seen = {
        (each.system, each.elevation, each.azimuth, each.snr, each.used)
        for each in again[1].satellites
    }
    assert seen == {
        (each.system, each.elevation, each.azimuth, each.snr, each.used) for each in SATELLITES
    }


def test_made_sentences_withdraw_a_position_and_own_up_to_a_foreign_datum():
    stale = nmea.fix_sentences(Fix(v=1, seq=1, mode=1, flags=["stale"]))
    assert stale[:2] == [
        sentence(body).strip() for body in ("GPRMC,,V,,,,,,,,,,N", "GPGGA,,,,,,0,,,,M,,M,,")
    ]
    foreign = Fix(v=1, seq=1, mode=2, lat=52.1, lon=19.4, datum="Pulkovo", flags=["foreign_datum"])
    assert events(b"".join(nmea.fix_sentences(foreign)), Fix)[0].flags == ["foreign_datum"]
