"""Satellites' numbers and pages. The numbers are from u-blox's table "Satellite Numbering"."""

import json

import pytest
from pyubx2 import GET, UBXMessage

from gnssd.daemon.protocols import constellations
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.protocols.observation import SkyView
from gnssd.records import Satellite
from tests.daemon.protocols import ubx
from tests.daemon.protocols.observing import decode
from tests.support import sentence


def listing(name, *entries):
    fields = {f"{key}_{n:02}": v for n, each in enumerate(entries, 1) for key, v in each.items()}
    count = {"numSvs" if name == "SAT" else "numCh": len(entries)}
    return UBXMessage("NAV", f"NAV-{name}", GET, **count, **fields).serialize()


def listed(*messages):
    return [each for view in decode(*messages, kind=SkyView) for each in view.satellites]


def test_svinfo_numbers_each_constellation_in_its_own_range():
    known = {1: ("gps", 1), 32: ("gps", 32), 33: ("beidou", 6), 64: ("beidou", 37)}
    known |= {65: ("glonass", 65), 96: ("glonass", 96), 120: ("sbas", 120), 158: ("sbas", 158)}
    known |= {159: ("beidou", 1), 163: ("beidou", 5), 193: ("qzss", 193)}
    known |= {211: ("galileo", 1), 246: ("galileo", 36)}
    entries = ({"svid": n, "cno": 40, "elev": 10, "azim": 20} for n in (0, *known, 255))
    assert listed(listing("SVINFO", *entries)) == [
        Satellite(*identity, False, 10, 20, 40) for identity in known.values()
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_sat_is_preferred_to_svinfo_and_names_only_known_satellites(order):
    numbers = (0, 1), (2, 36), (4, 1), (6, 255), (6, 0), (6, 24)  # 4 is IMES, on the ground
    sat = listing("SAT", *({"gnssId": gnss, "svId": n, "svUsed": 1} for gnss, n in numbers))
    assert listed(*(sat, listing("SVINFO", {"svid": 9}))[::order]) == [
        Satellite(system, n, True, 0, 0, None)
        for system, n in (("gps", 1), ("galileo", 36), ("glonass", 24))
    ]


@pytest.mark.parametrize(
    ("elevation", "azimuth", "is_known"),
    [(90, 360, True), (-90, 0, True), (91, 0, False), (-91, 0, False), (0, 361, False)],
)
def test_a_direction_beyond_its_range_is_unknown(elevation, azimuth, is_known):
    sat = listing("SAT", {"svId": 7, "cno": 33, "elev": elevation, "azim": azimuth})
    angles = (elevation, azimuth) if is_known else (None, None)
    assert listed(sat) == [Satellite("gps", 7, False, *angles, 33)]
    angles = elevation if abs(elevation) <= 90 else None, azimuth if azimuth <= 360 else None
    gsv = f"GPGSV,1,1,01,07,{elevation},{azimuth},01"
    assert listed(gsv) == [Satellite("gps", 7, False, *angles, 1)]


def test_dilutions_of_0_and_of_99_99_are_unknown():
    dop = ubx.nav("DOP", pDOP=99.991, hDOP=0.011, vDOP=0)
    views = decode(dop, listing("SAT", {"svId": 7}), kind=SkyView)
    assert views == [SkyView([Satellite("gps", 7, False, 0, 0, None)], None, 0.01, None)]


@pytest.mark.parametrize(
    ("system", "numbers"),
    [("qzss", (1, 193)), ("beidou", (1, 101, 201, 401)), ("sbas", (33, 120)), ("glonass", (1, 65))],
)
def test_the_first_satellite_is_the_same_under_each_of_its_numbers(system, numbers):
    assert {constellations.identity(system, n) for n in numbers} == {(system, numbers[0])}


def test_empty_slots_and_cut_pages_list_nothing():
    assert listed("GPGSV,1", "GLGSV,1,1,00", "GPGSV,1,1,02,,,,,07,10,020,100") == [
        Satellite("gps", 7, False, 10, 20, None)
    ]


def numbers_after_each(pages):
    decoder, found = Decoder(True, is_live=True), []
    for page in pages:
        (view,) = decoder.feed(sentence(page)) + decoder.fall_silent()
        found.append(sorted(each.prn for each in view.satellites))
    return found


def test_pages_of_different_cycles_add_up_until_there_are_fewer():
    pages = [(3, 1, 11), (3, 2, 12), (3, 3, 13), (3, 1, 14), (2, 1, 15), ("", 1, 16)]
    found = numbers_after_each(f"GPGSV,{total},{n},09,{prn},10,020,30" for total, n, prn in pages)
    assert found == [[11], [11, 12], [11, 12, 13], [12, 13, 14], [12, 15], [16]]


def test_a_constellation_is_forgotten_after_five_views_without_it():
    pages = ["GLGSV,1,1,01,70,10,020,30", *["GPGSV,1,1,01,07,10,020,30"] * 5]
    assert numbers_after_each(pages) == [[70], *[[7, 70]] * 4, [7]]


def test_gsa_names_its_constellation_by_its_talker():
    gsa = "GAGSA,A,3,07,,,,,,,,,,,,1.5,0.9,1.2"
    views = decode(gsa, "GAGSV,1,1,01,07,10,020,30", "GPGSV,1,1,01,07,10,020,", kind=SkyView)
    satellites = Satellite("galileo", 7, True, 10, 20, 30), Satellite("gps", 7, False, 10, 20, None)
    assert views == [SkyView(list(satellites), 1.5, 0.9, 1.2)]


def test_a_sky_report_of_dilutions_alone_keeps_the_satellites_before_it():
    reports = {"satellites": [{"PRN": 7, "used": True, "el": 10, "az": 20, "ss": 0}]}, {"hdop": 0.9}
    lines = (json.dumps({"class": "SKY"} | each).encode() + b"\n" for each in reports)
    assert decode(*lines, kind=SkyView) == [
        SkyView([Satellite("gps", 7, True, 10, 20, None)], hdop=0.9)
    ]
