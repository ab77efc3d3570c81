"""From an epoch to grids, zones, heights and flags. PROJ is the oracle."""

from datetime import date
from types import SimpleNamespace

import pyproj
import pytest
from geographiclib.geodesic import Geodesic

from gnssd.daemon.locating.heights import HeightRules
from gnssd.errors import UsageError
from gnssd.records import Fix
from tests.daemon.protocols.decoding import PLACE, decode_all
from tests.rig import epoch
from tests.support import external, sentence


def drive(places, **settings):
    return decode_all([epoch(step * 20, *place) for step, place in enumerate(places)], **settings)


def test_every_grid_is_where_proj_puts_it():
    (fix,) = drive([(52.1, 19.4)])
    # PROJ's route to 1965 is some centimetres off; tests/geodesy has the exact comparison.
    for name, code, zone, tolerance in [
        ("1942", 3334, 4, 0.05),
        ("1965", 3120, 1, 0.05),
        ("1992", 2180, None, 0.001),
        ("2000", 2177, 6, 0.001),
        ("utm", 32634, 34, 0.001),
    ]:
        easting, northing = pyproj.Transformer.from_crs(4258, code, always_xy=True).transform(
            19.4, 52.1
        )
        point = fix["grids"][name]
        assert point.get("zone") == zone
        assert (point["northing"], point["easting"]) == pytest.approx(
            (northing, easting), abs=tolerance
        )


def test_a_zone_changes_only_200_m_past_its_border():
    # The border between zones 6 and 7 of 2000 is the meridian of 19.5°.
    offsets_m = [-300, 190, -190, 190, 210, 0, -190, -210]
    places = [(52, Geodesic.WGS84.Direct(52, 19.5, 90, metres)["lon2"]) for metres in offsets_m]
    assert [fix["grids"]["2000"]["zone"] for fix in drive(places)] == [6, 6, 6, 6, 7, 7, 7, 6]


def test_a_pinned_zone_stays_and_any_system_can_be_live():
    (fix,) = drive([(52.1, 19.4)], grids=("1965/4", "2000/21", "mgrs", "wgs84-xyz", "1965-emp/3"))
    grids = fix["grids"]
    assert (grids["1965"]["zone"], grids["2000"]["zone"]) == (4, 7)
    assert grids["mgrs"]["text"].replace(" ", "").startswith("34UCC")
    xyz = pyproj.Transformer.from_crs(4937, 4936).transform(52.1, 19.4, 153.1)
    assert tuple(grids["wgs84-xyz"].values()) == pytest.approx(xyz, abs=0.001)
    assert "1965-emp" not in grids  # far outside zone 3, where the corrections diverge


def test_outside_poland_only_world_grids_remain():
    (fix,) = drive([(47.999, 19.4)], grids=("1992", "1942", "utm", "mgrs"))
    assert list(fix["grids"]) == ["utm", "mgrs"] and fix["flags"] == ["outside_poland"]


def test_one_system_cannot_be_in_a_record_twice():
    with pytest.raises(UsageError, match="1965/1 or 1965/4"):
        drive([], grids=("1965/1", "1965/4"))


def test_a_jump_is_flagged_until_positions_agree_again():
    here, there = (54.10, 22.93), (54.90, 20.50)
    places = [here, there, here, here, there, there]
    found = decode_all([epoch(second, *place) for second, place in enumerate(places)])
    assert ["jump" in fix["flags"] for fix in found] == [False, True, False, False, True, False]
    assert found[1]["lat"] == 54.9


def test_a_long_gap_or_a_fast_aircraft_is_no_jump():
    after_an_hour = [epoch(0, 52, 19), epoch(3600, 53, 19)]
    at_250_m_s = [epoch(second, 52 + second * 0.00225, 19, speed_knots=486) for second in range(3)]
    assert not any(fix["flags"] for fix in decode_all(after_an_hour) + decode_all(at_250_m_s))


def test_plate_drift_is_removed_on_request_but_never_from_rtk():
    rtk = sentence(f"GNGGA,091501.00,{PLACE},4,09,0.9,120.0,M,33.1,M,,")
    moved, national = decode_all([epoch(0), rtk], remove_plate_drift=True)
    to_etrf = pyproj.Transformer.from_pipeline("ITRF2020 to ETRF2000 (1)")
    to_xyz = pyproj.Transformer.from_crs(4937, 4936)
    expected = to_etrf.transform(*to_xyz.transform(52.1, 19.4, 153.1), 2026.34)[:3]
    found = to_xyz.transform(moved["lat"], moved["lon"], moved["h_ellipsoid"])
    assert found == pytest.approx(expected, abs=0.001)
    assert moved["flags"] == ["plate_drift_removed"]
    assert (national["lat"], national["flags"]) == (52.1, [])


def test_a_national_geoid_gives_heights_only_where_it_reaches():
    model = external("geoid/pl_gugik_geoid2021-PL-EVRF2007-NH.tif")
    inside, outside = drive([(52.1, 19.4), (41.9, 12.5)], geoid=str(model))
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={model.resolve()}")
    assert inside["h_normal"] == pytest.approx(shift.transform(19.4, 52.1, 153.1)[2], abs=0.001)
    assert "EVRF2007" in inside["height_model"]
    assert outside["h_ellipsoid"] == 153.1 and not {"h_normal", "height_model"} & outside.keys()


@pytest.mark.parametrize(
    ("speed_m_s", "seconds", "allowed_m"),
    [(0, 1, 220), (0, 10, 850), (100, 1, 300), (500, 1, 550), (0, -2, 290)],
)
def test_a_jump_is_over_150_m_and_what_the_speed_explains(speed_m_s, seconds, allowed_m):
    def flags(metres):
        lat = Geodesic.WGS84.Direct(45, 19, 0, metres)["lat2"]
        stream = epoch(0, 45, 19) + epoch(seconds, lat, 19, speed_knots=speed_m_s * 3600 / 1852)
        return decode_all([stream], grids=())[1]["flags"]

    assert "jump" not in flags(allowed_m - 1) and "jump" in flags(allowed_m + 1)


def test_midnight_without_a_date_is_one_second_and_not_a_day():
    stream = sentence(f"GPGGA,235959,{PLACE},1,09,,,,,,,") + sentence(
        "GPGGA,000000,5207,N,01924,E,1"
    )
    assert decode_all([stream])[1]["flags"] == ["jump", "suspect"]


@pytest.mark.parametrize(
    ("altitude", "stated", "h_ellipsoid", "h_msl", "flags"),
    [
        ("msl", "120.0,M,33.1", 153.1, 120.0, []),
        ("msl", "393.7,F,108.6", 153.101, 120.0, []),
        ("msl", "120.0,M,", 152.488, 120.0, ["height_assumed"]),
        ("ellipsoidal", "153.1,M,33.1", 153.1, 120.0, []),
        ("ellipsoidal", "153.1,M,", 153.1, None, []),
    ],
)
def test_the_three_heights_follow_from_what_altitude_means(
    altitude, stated, h_ellipsoid, h_msl, flags
):
    (fix,) = decode_all(
        [sentence(f"GPGGA,091500,{PLACE},1,09,0.9,{stated},M,,")], altitude=altitude
    )
    assert (fix["h_ellipsoid"], fix.get("h_msl"), fix["flags"]) == (h_ellipsoid, h_msl, flags)
    assert fix["h_normal"] == pytest.approx(h_ellipsoid - 32.488, abs=0.0011)  # EGM96 there


@pytest.mark.parametrize(("separation", "is_doubted"), [(5.0, False), (5.1, True), (-5.1, True)])
def test_a_zero_separation_is_doubted_where_the_geoid_is_over_5_m_off(separation, is_doubted):
    geoid = SimpleNamespace(separation=lambda *_: separation)
    fix = Fix(v=1, seq=1, mode=3, flags=[])
    assert HeightRules(geoid, geoid, False).above_ellipsoid(fix, (9.0, 0.0, None), 0, 0) == 9
    assert (fix.flags, fix.h_msl) == ((["height_doubtful"], None) if is_doubted else ([], 9))


@pytest.mark.parametrize(
    ("days_off", "is_undone"), [(30, True), (31, False), (-30, True), (-31, False)]
)
def test_a_rollover_is_undone_within_30_days_of_the_computers_date(days_off, is_undone):
    (fix,) = decode_all([epoch(date="180906")], today=date(2026, 5, 4).toordinal() + days_off)
    assert fix["time"][:10] == ("2026-05-04" if is_undone else "2006-09-18")


@pytest.mark.parametrize(("lat", "is_moved"), [(43.01, True), (42.99, False)])
def test_plate_drift_is_removed_only_north_of_43_degrees(lat, is_moved):
    (fix,) = drive([(lat, 19.4)], remove_plate_drift=True)
    assert ("plate_drift_removed" in fix["flags"], fix["lat"] != lat) == (is_moved, is_moved)


def test_geodesy_done_early_changes_no_record():
    better = sentence("GNGNS,091500.00,5206.0001,N,01924.0,E,AA,19,0.6,121.0,33.1,,")
    lines = (epoch(0) + better + epoch(1) + sentence("GPGSA,M,2") + epoch(2)).splitlines(True)
    assert decode_all(lines, is_live=True)[:2] == decode_all(lines)[:2]
