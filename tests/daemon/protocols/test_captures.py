"""Real receivers' output, beside what gpsd makes of it."""

import json
import re
from collections import defaultdict
from datetime import datetime

import pytest

from tests.daemon.protocols.decoding import capture
from tests.support import external

_WHERE = rb"(\d+)(\d\d\.\d+),([NS]),(\d+)(\d\d\.\d+),([EW])"
_WHEN = rb"(\d\d)(\d\d)(\d\d(?:\.\d+)?)"


def seconds(clock):
    hours, minutes, second = map(float, clock.split(":"))
    return hours * 3600 + minutes * 60 + second


def clock_of(fix):
    return seconds(fix["time"][11:-1] if "time" in fix else fix["time_of_day"])


def places_by_time(data):
    """Every position that a sentence states, read with none of the code under test."""
    found = re.findall(rb"\$..(?:GGA|GNS|RMC)," + _WHEN + rb",(?:[AV],)?" + _WHERE, data)
    found += [m[6:] + m[:6] for m in re.findall(rb"\$..GLL," + _WHERE + b"," + _WHEN, data)]
    places = defaultdict(list)
    for *clock, lat, lat_minutes, ns, lon, lon_minutes, ew in found:
        north = (int(lat) + float(lat_minutes) / 60) * (1 if ns == b"N" else -1)
        east = (int(lon) + float(lon_minutes) / 60) * (1 if ew == b"E" else -1)
        places[seconds(b":".join(clock).decode())].append((north, east))
    return places


def is_stated(record, clock, places):
    stated = [
        place for time, some in places.items() if abs(time - clock) < 0.0095 for place in some
    ]
    return any(abs(record["lat"] - n) + abs(record["lon"] - e) < 2e-9 for n, e in stated)


def test_positions_agree_with_gpsd_and_none_is_made_up():
    epochs = agreeing = 0
    for path in sorted(external("captures").glob("*.log")):
        places = places_by_time(path.read_bytes())
        ours = [fix for fix in capture(path.stem) if fix["mode"] > 1]
        assert all(is_stated(fix, clock_of(fix), places) for fix in ours), path.name

        theirs = defaultdict(list)
        for report in map(json.loads, path.with_suffix(".gpsd.jsonl").read_text().splitlines()):
            if report["mode"] > 1 and {"lat", "time"} <= report.keys():
                theirs[clock_of(report)].append(report)
        for clock, reports in theirs.items():
            epochs += 1
            # Sentences of one epoch may differ slightly; any of them counts as its position.
            has_twin = any(abs(clock_of(fix) - clock) < 0.0095 for fix in ours)
            agreeing += has_twin and any(is_stated(report, clock, places) for report in reports)
    assert (agreeing, epochs) == (1832, 1832)


@pytest.mark.parametrize(
    "name",
    ["ac12", "bu353-glonass", "eXplorist210", "sirfstarv-nmea", "bundg_zeus_9", "foretrex-201"],
)
def test_an_epoch_is_one_fix(name):
    clocks = [clock_of(fix) for fix in capture(name) if fix["mode"] > 1]
    stamps = places_by_time(external(f"captures/{name}.log").read_bytes())
    assert len(clocks) == len({round(clock) for clock in clocks}) == len({round(s) for s in stamps})


@pytest.mark.parametrize(("name", "step_s"), [("nmea-rtk", 0.1), ("bt451", 0.5)])
def test_fractions_of_a_second_are_kept(name, step_s):
    first, second = (datetime.fromisoformat(fix["time"]) for fix in capture(name)[-2:])
    assert (second - first).total_seconds() == step_s


def test_gga_is_preferred_to_rmc():
    # $GPGGA,193225.00,2037.72949,N,… and $GPRMC,193225.00,A,2037.7295,N,…
    (fix,) = (fix for fix in capture("ac12") if "19:32:25" in fix.get("time", ""))
    assert fix["lat"] == round(20 + 37.72949 / 60, 9)


def test_an_lte_modems_height_is_kept_but_doubted():
    fix = capture("quectel")[0]  # $GPGGA,…,1,07,1.1,56.1,M,37.0,M and $GPGSA,A,2,…
    assert (fix["mode"], fix["h_ellipsoid"]) == (3, 93.1) and "height_doubtful" in fix["flags"]


def test_a_gsa_left_over_from_a_cut_epoch_does_not_shift_the_others():
    assert next(fix for fix in capture("myguide-3100") if fix["mode"] > 1)["h_msl"] == 159.072


def test_what_is_known_is_published():
    without_gga = next(fix for fix in capture("magellan-ec10") if fix["mode"] > 1)
    without_rmc = capture("mr-350p")[-1]
    assert without_gga["mode"] == 2 and "speed" in without_gga
    assert without_rmc["time"].startswith("2012-07-04") and "speed" not in without_rmc


def test_a_position_without_a_fix_is_not_published():
    assert capture("mtk-3301")[0].keys().isdisjoint({"lat", "time"})


def test_a_position_that_was_not_measured_says_so():
    assert {fix["quality"] for fix in capture("GPSmap-76S")} == {"simulated"}
    assert capture("garmin-10x")[3]["quality"] == "estimated"


def test_a_placeholder_height_is_dropped():
    assert {(fix["mode"], "h_msl" in fix) for fix in capture("rgm3800")[2:]} == {(2, False)}


def test_a_setting_reconciles_two_receivers_that_mean_different_altitudes():
    above_sea = capture("quectelLC79D-1")[0]
    ellipsoidal = capture("quectelLC79D", altitude="ellipsoidal")[0]
    assert above_sea["flags"] == ["height_assumed"] and above_sea["h_msl"] == 202.1
    assert ellipsoidal["h_ellipsoid"] == 246.0 and "h_msl" not in ellipsoidal
    assert above_sea["h_ellipsoid"] == pytest.approx(246.0, abs=5)


@pytest.mark.parametrize("name", ["quectel-l76k-dual", "ublox-8", "ublox-zed-f9p-nmea"])
def test_no_epoch_is_lost_to_binary_or_long_sentences(name):
    data = external(f"captures/{name}.log").read_bytes()
    assert sum(fix["mode"] == 3 for fix in capture(name)) == data.count(b"GGA,")


def test_sentences_without_a_checksum_need_the_setting():
    assert capture("hp58534a") == []
    assert capture("hp58534a", require_checksum=False)[0]["h_msl"] == 115.4


def test_only_another_datum_is_foreign():
    assert all("utm" in fix["grids"] for fix in capture("saab-r4"))
    assert {(fix["datum"], "grids" in fix) for fix in capture("garmin38")} == {("NAD83", False)}


def test_a_satellite_with_two_signals_is_listed_once():
    satellites = capture("ublox-zed-f9p-nmea", "SKY")[0]["satellites"]
    assert sum(each["system"] == "gps" for each in satellites) == 12  # $GPGSV,3,1,12,…
