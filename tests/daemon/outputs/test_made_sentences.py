"""NMEA made from records, field by field as NMEA 0183 lays it out, and gpsd's codes for both."""

import pytest
from msgspec.structs import replace

from gnssd.daemon.outputs.gpsd import reports
from gnssd.records import Fix, Satellite, Sky
from gnssd.text import nmea
from tests.support import sentence

BARE = Fix(v=1, seq=1, mode=2, lat=52.1, lon=19.4, flags=[])
PLACE = "5206.0000000,N,01924.0000000,E"


def sentences(*bodies):
    return [sentence(body).strip() for body in bodies]


def fields(line):
    return line.decode()[1:-3].split(",")


def test_a_full_fix_gives_exactly_these_sentences():
    fix = replace(
        BARE,
        time="2026-11-23T09:15:07.250Z",
        mode=3,
        quality="rtk-fixed",
        h_ellipsoid=153.125,
        h_msl=120.0,
        h_normal=120.6,
        speed=463.0,  # 900 knots
        track=45.25,
        sats=9,
        hdop=0.9,
        accuracy=2**0.5,
        accuracy_vertical=0.07,
        correction_age=1.5,
        station=136,
    )
    used = [Satellite("gps", 7, True), Satellite("gps", 8, False), Satellite("galileo", 9, True)]
    assert nmea.fix_sentences(fix, Sky(v=1, pdop=1.6, vdop=1.3, satellites=used)) == sentences(
        f"GPRMC,091507.25,A,{PLACE},900.000,45.25,231126,,,R",
        f"GPGGA,091507.25,{PLACE},4,09,0.90,120.000,M,33.125,M,1.5,0136",
        "GNGSA,A,3,07,,,,,,,,,,,,1.60,0.90,1.30,1",
        "GNGSA,A,3,09,,,,,,,,,,,,1.60,0.90,1.30,3",
        "GPGST,091507.25,,,,,1.0000,1.0000,0.070",
    )


def test_what_is_unknown_stays_empty_and_a_foreign_datum_comes_first():
    fix = replace(BARE, time_of_day="09:15:07.125", speed=0.0, datum="Pulkovo")
    assert nmea.fix_sentences(fix) == sentences(
        "GPDTM,999,,,,,,,W84",
        f"GPRMC,091507.125,A,{PLACE},0.000,,,,,A",
        f"GPGGA,091507.125,{PLACE},1,,,,M,,M,,",
        "GNGSA,A,2,,,,,,,,,,,,,,,,1",
    )
    assert reports.tpv(fix)["datum"] == "Pulkovo"


@pytest.mark.parametrize(("mode", "listed"), [(1, 0), (2, 12), (3, 12)])
def test_gsa_lists_up_to_twelve_satellites_and_none_without_a_fix(mode, listed):
    sky = Sky(v=1, satellites=[Satellite("gps", prn, True) for prn in range(10, 23)])
    slots = [*map(str, range(10, 10 + listed)), *[""] * (12 - listed)]
    gsa = nmea.fix_sentences(replace(BARE, mode=mode), sky)[2]
    assert fields(gsa) == ["GNGSA", "A", str(mode), *slots, "", "", "", "1"]


@pytest.mark.parametrize(
    ("lat", "lon", "place"),
    [
        (-0.5, -0.25, "0030.0000000,S,00015.0000000,W"),
        (0.5, 0.25, "0030.0000000,N,00015.0000000,E"),
        (0.0, 0.0, "0000.0000000,N,00000.0000000,E"),
        (52.999999999, -179.000000001, "5259.9999999,N,17900.0000001,W"),
        (52.9999999995, 19.9999999999, "5300.0000000,N,02000.0000000,E"),
    ],
)
def test_a_place_is_degrees_minutes_and_a_hemisphere(lat, lon, place):
    assert fields(nmea.gga(replace(BARE, lat=lat, lon=lon)))[2:6] == place.split(",")


@pytest.mark.parametrize(
    ("known", "in_gga", "in_tpv"),
    [
        ({"h_ellipsoid": 153.1, "h_normal": 120.6}, ("120.600", "32.500"), (153.1, 120.6, 32.5)),
        ({"h_ellipsoid": -30.0, "h_msl": 0.0}, ("0.000", "-30.000"), (-30, 0, -30)),
        ({"h_ellipsoid": 153.1}, ("153.100", "0.000"), (153.1, None, None)),
        ({"h_msl": 120.0}, ("120.000", ""), (None, 120, None)),
    ],
)
def test_altitude_and_separation_add_up_to_the_ellipsoidal_height(known, in_gga, in_tpv):
    fix = replace(BARE, mode=3, **known)
    assert tuple(fields(nmea.gga(fix))[9:12:2]) == in_gga
    assert tuple(map(reports.tpv(fix).get, ["altHAE", "altMSL", "geoidSep"])) == in_tpv


@pytest.mark.parametrize(
    ("quality", "gga_digit", "rmc_letter", "gpsd_status"),
    [
        ("gps", "1", "A", None),
        ("dgps", "2", "D", 2),
        ("pps", "3", "P", 9),
        ("rtk-fixed", "4", "R", 3),
        ("rtk-float", "5", "F", 4),
        ("estimated", "6", "E", 5),
        ("manual", "7", "M", 7),
        ("simulated", "8", "S", 8),
    ],
)
def test_each_quality_has_its_own_codes(quality, gga_digit, rmc_letter, gpsd_status):
    fix = replace(BARE, quality=quality)
    rmc, gga, _ = map(fields, nmea.fix_sentences(fix))
    assert (gga[6], rmc[12], reports.tpv(fix).get("status")) == (gga_digit, rmc_letter, gpsd_status)


def test_gsv_comes_in_pages_of_four():
    satellites = [Satellite("gps", prn, False, 5.2, 7.4, 9.0) for prn in range(1, 5)]
    satellites += [Satellite("glonass", 1, False, 45.0, 359.0), Satellite("sbas", 123, False)]
    assert nmea.sky_sentences(Sky(v=1, satellites=satellites)) == sentences(
        "GPGSV,2,1,05,01,05,007,09,02,05,007,09,03,05,007,09,04,05,007,09",
        "GPGSV,2,2,05,36,,,",
        "GLGSV,1,1,01,65,45,359,",
    )


@pytest.mark.parametrize(
    ("system", "prn", "in_nmea", "in_gpsd"),
    [  # NMEA's talker, system id and number; gpsd's PRN, gnssid and svid
        ("gps", 32, ("GP", "1", "32"), (32, 0, 32)),
        ("sbas", 33, ("GP", "1", "33"), (33, 1, 120)),
        ("sbas", 120, ("GP", "1", "33"), (33, 1, 120)),
        ("sbas", 151, ("GP", "1", "64"), (64, 1, 151)),
        ("glonass", 32, ("GL", "2", "96"), (96, 6, 32)),
        ("glonass", 65, ("GL", "2", "65"), (65, 6, 1)),
        ("galileo", 36, ("GA", "3", "36"), (336, 2, 36)),
        ("beidou", 63, ("GB", "4", "63"), (463, 3, 63)),
        ("qzss", 1, ("GQ", "5", "01"), (193, 5, 1)),
        ("navic", 1, ("GI", "6", "01"), (801, 7, 1)),
    ],
)
def test_a_satellite_is_numbered_as_each_protocol_does(system, prn, in_nmea, in_gpsd):
    sky = Sky(v=1, satellites=[Satellite(system, prn, True)])
    gsv, gsa = fields(nmea.sky_sentences(sky)[0]), fields(nmea.fix_sentences(BARE, sky)[2])
    assert (gsv[0][:2], gsa[-1], gsv[4]) == in_nmea and gsa[3] == gsv[4]
    (listed,) = reports.sky(sky, BARE)["satellites"]
    assert (listed["PRN"], listed["gnssid"], listed["svid"]) == in_gpsd
