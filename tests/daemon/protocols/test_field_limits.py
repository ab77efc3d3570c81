"""Each unit, code and limit of the three protocols, from both sides."""

from datetime import date

import pyproj
import pytest

from gnssd.daemon.protocols.nmea import fields
from gnssd.daemon.protocols.nmea.calendar import Calendar
from gnssd.daemon.protocols.observation import Observation, is_same_place
from gnssd.daemon.protocols.ubx import clock
from tests.daemon.protocols.decoding import PLACE
from tests.daemon.protocols.observing import AT_0915_MS, DAY, observe, tpv
from tests.daemon.protocols.ubx import WEEK, nav, pvt

HOUR_MS = 3_600_000


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("9000.0,S,18000.0,W", (-90, -180)),
        ("9000.1,N,01924.0,E", None),
        ("5206.0,N,18000.1,E", None),
        ("5260.0,N,01924.0,E", None),
        ("5206.0,,01924.0,E", None),
        ("5206.0,N,01924.0,", None),
        (",N,01924.0,E", None),
        ("0000.0,N,00000.0,E", None),
        ("0000.0,N,00030.0,E", (0, 0.5)),
        ("0100.0,N,00100.0,E", (1, 1)),
    ],
)
def test_a_place_must_be_whole_and_on_the_globe(text, degrees):
    assert observe(f"GPGGA,091500,{text},1,09").place == degrees


@pytest.mark.parametrize(
    ("template", "name", "least", "most", "step"),
    [
        ("GPGGA,091500,{place},1,09,{},120,M,33,M,,", "hdop", 0.01, 99, 0.01),
        ("GPGGA,091500,{place},1,09,1,{},M,33,M,,", "altitude", -12_000, 99_000, 0.1),
        ("GPGGA,091500,{place},1,09,1,120,M,{},M,,", "separation", -200, 200, 0.1),
        ("GPGGA,091500,{place},5,09,1,120,M,33,M,{},", "correction_age", 0, 9999, 0.1),
        ("GPGGA,091500,{place},2,09,1,120,M,33,M,,{}", "station", 0, 9999, 1),
        ("GNGNS,091500,{place},AN,09,1,{},33,,", "altitude", -12_000, 99_000, 0.1),
    ],
)
def test_a_figure_beyond_its_range_is_unknown(template, name, least, most, step):
    values = least - step, least, most, most + step
    found = [getattr(observe(template.format(value, place=PLACE)), name) for value in values]
    assert found == [None, least, most, None]


@pytest.mark.parametrize(
    ("vtg", "speed", "track"),
    [
        ("45.0,T,50.0,M,900,N,1.0,K,A", 463, 45),
        ("45.0,T,50.0,M,,N,36.0,K,A", 10, 45),
        ("45.0,50.0,900,1666.8", 463, 45),
        ("360.0,T,,M,0.0,N,,K,A", 0, 0),
        ("0.0,T,,M,9000,N,,K,A", 4630, 0),
        ("360.1,T,,M,9000.1,N,,K,A", None, None),
        ("-0.1,T,,M,-0.1,N,,K,A", None, None),
        ("45.0,T,50.0,M,900,N,1666.8,K,N", None, None),
    ],
)
def test_speed_is_in_metres_a_second_and_track_from_true_north(vtg, speed, track):
    seen = observe(f"GPGGA,091500,{PLACE},1,09", f"GPVTG,{vtg}")
    assert (seen.speed, seen.track) == pytest.approx((speed, track))


@pytest.mark.parametrize(
    ("letter", "quality"),
    [
        ("A", "gps"),
        ("D", "dgps"),
        ("P", "pps"),
        ("R", "rtk-fixed"),
        ("F", "rtk-float"),
        ("E", "estimated"),
        ("M", "manual"),
        ("S", "simulated"),
        ("N", None),
    ],
)
def test_a_mode_letter_means_the_same_in_each_sentence(letter, quality):
    for body in (
        f"GNGNS,091500,{PLACE},N{letter},09",
        f"GPRMC,091500,A,{PLACE},,,040526,,,{letter}",
        f"GPGLL,{PLACE},091500,A,{letter}",
    ):
        seen = observe(body)
        assert (seen.ms, seen.quality, seen.place) == (
            AT_0915_MS,
            quality,
            quality and (52.1, 19.4),
        )


@pytest.mark.parametrize(
    ("rest", "is_fix"), [("", True), (",091500,V", False), (",091500,,A", False)]
)
def test_only_the_oldest_gll_may_lack_its_status(rest, is_fix):
    assert bool(observe(f"GPGLL,{PLACE}{rest}").place) == is_fix


@pytest.mark.parametrize(
    ("sats", "has_height"), [("", True), ("00", True), ("01", False), ("03", False), ("04", True)]
)
def test_one_to_three_satellites_give_no_height_and_none_is_no_count(sats, has_height):
    seen = observe(f"GPGGA,091500,{PLACE},1,{sats},1,120,M,33,M,,")
    assert (seen.altitude, seen.separation) == ((120, 33) if has_height else (None, None))


@pytest.mark.parametrize(
    ("text", "ms"),
    [("010203.4", 3_723_400), ("010203.45", 3_723_450), ("010203.4567", 3_723_456)]
    + [(text, None) for text in ("240000", "006000", "000061", "01020")],
)
def test_a_time_of_day_has_any_number_of_decimals(text, ms):
    assert observe(f"GPGGA,{text},{PLACE},1,09").ms == ms


@pytest.mark.parametrize(
    ("coarse", "first", "last"), [(b"000001", 1000, 1999), (b"000001.0", 950, 1099)]
)
def test_a_time_with_fewer_digits_may_be_cut_or_rounded(coarse, first, last):
    fine = [fields.stamp(b"%010.3f" % (ms / 1000)) for ms in (first - 1, first, last, last + 1)]
    assert [each.agrees(fields.stamp(coarse)) for each in fine] == [False, True, True, False]
    assert [fields.stamp(coarse).agrees(each) for each in fine] == [False, True, True, False]


@pytest.mark.parametrize(
    ("year", "full_year"),
    [(b"80", None), (b"81", 1981), (b"79", 2079), (b"2199", 2199), (b"2200", None), (b"026", None)],
)
def test_a_year_lies_after_1980(year, full_year):
    assert fields.day(b"04", b"05", year) == (full_year and date(full_year, 5, 4).toordinal())


@pytest.mark.parametrize(
    ("dated_ms", "ms", "day"),
    [
        (13 * HOUR_MS, HOUR_MS, DAY + 1),
        (13 * HOUR_MS, HOUR_MS + 1, None),
        (0, 24 * HOUR_MS - 60_000, DAY - 1),
        (0, 24 * HOUR_MS - 60_001, None),
    ],
)
def test_a_date_is_carried_half_a_day_on_or_a_minute_back(dated_ms, ms, day):
    calendar = Calendar()
    calendar.note_epoch(DAY, dated_ms)
    assert calendar.day_at(ms) == day


def test_five_metres_are_measured_along_the_parallel_too():
    # At 60° a degree of longitude is 55.8 km.
    assert is_same_place((60, 19), (60, 19 + 4.9 / 55_800))
    assert not is_same_place((60, 19), (60, 19 + 5.1 / 55_800))


@pytest.mark.parametrize(
    ("stated", "nanoseconds", "instant"),
    [
        ((2026, 5, 4, 23, 59, 59), 999_600_000, (0, DAY + 1)),
        ((2026, 5, 4, 0, 0, 0), -1_000_000, (24 * HOUR_MS - 1, DAY - 1)),
        ((2026, 5, 4, 23, 59, 60), 0, (24 * HOUR_MS, DAY)),
        ((2026, 5, 4, 23, 59, 60), 999_000_000, (24 * HOUR_MS + 999, DAY)),
        ((2026, 2, 30, 0, 0, 1), 0, (1000, None)),
        ((1980, 1, 6, 0, 0, 1), 0, (1000, None)),
        ((2026, 5, 4, 24, 0, 0), 0, None),
        ((2026, 5, 4, 0, 60, 0), 0, None),
        ((2026, 5, 4, 0, 0, 61), 0, None),
    ],
)
def test_ubx_rounds_over_midnight_and_refuses_impossible_times(stated, nanoseconds, instant):
    assert clock.utc(stated, nanoseconds, has_date=True) == instant


@pytest.mark.parametrize(
    ("year", "month", "ahead_s"),
    [(2006, 1, 14), (2009, 1, 15), (2012, 7, 16), (2015, 7, 17), (2017, 1, 18)],  # IERS
)
def test_gps_time_gains_a_second_at_each_leap(year, month, ahead_s):
    leap_day = date(year, month, 1).toordinal()
    for day, seconds in (leap_day - 1, ahead_s - 1), (leap_day, ahead_s):
        gps_ms = ((day - date(1980, 1, 6).toordinal()) * 24 + 12) * HOUR_MS + seconds * 1000
        assert clock.from_gps(gps_ms, None) == (12 * HOUR_MS, day)


@pytest.mark.parametrize(
    ("valid", "instant"),
    [
        ({"towValid": 1, "weekValid": 1, "leapSValid": 1}, (AT_0915_MS - 1000, DAY)),
        ({"towValid": 1, "weekValid": 1}, (AT_0915_MS, DAY)),
        ({"towValid": 1, "leapSValid": 1}, (AT_0915_MS - 1000, None)),
        ({"weekValid": 1}, (AT_0915_MS, None)),
    ],
)
def test_timegps_counts_only_as_far_as_it_is_valid(valid, instant):
    seen = observe(
        nav("STATUS", gpsFix=3, gpsFixOk=1),
        nav("POSLLH", lat=52.1, lon=19.4),
        nav("TIMEGPS", week=WEEK, leapS=19, **valid),
    )
    assert (seen.ms, seen.day) == instant


def test_each_range_of_correction_age_gives_its_upper_end():
    ages = [observe(pvt(lastCorrectionAge=code)).correction_age for code in range(14)]
    assert ages == [None, 1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 120, None]


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ({"lat": -90}, {"lat": -90.001}),
        ({"lon": -180}, {"lon": -180.001}),
        ({"lat": 0, "lon": 1}, {"lat": 0, "lon": 0}),
        ({"height": -12_000_000}, {"height": -12_000_001}),
        ({"height": 99_000_000}, {"height": 99_000_001}),
    ],
)
def test_a_ubx_position_must_be_possible(inside, outside):
    assert observe(pvt(**inside)).place and not observe(pvt(**outside)).place


@pytest.mark.parametrize(
    ("status", "quality"),
    [
        (1, "gps"),
        (2, "dgps"),
        (3, "rtk-fixed"),
        (4, "rtk-float"),
        (5, "estimated"),
        (7, "manual"),
        (8, "simulated"),
        (9, "pps"),
    ],
)
def test_a_tpv_is_read_whole(status, quality):
    stated = {"altHAE": 153.5, "altMSL": 120.0, "speed": 1.5, "track": 360.0, "epx": 3, "epy": 4}
    seen = observe(tpv(status=status, epv=7, dgpsAge=2, dgpsSta=136, datum="Pulkovo", **stated))
    assert seen == Observation(
        *(AT_0915_MS + 7250, DAY, (52.1, 19.4), quality),
        altitude=120,
        separation=33.5,
        speed=1.5,
        track=0,
        accuracy=5,
        accuracy_vertical=7,
        correction_age=2,
        station=136,
        foreign_datum="Pulkovo",
    )


@pytest.mark.parametrize("place", [(0, 19.4), (52.1, 0), (90, 180), (-90, -180)])
def test_a_tpv_may_lie_on_any_edge_of_the_globe(place):
    assert observe(tpv(lat=place[0], lon=place[1])).place == place


@pytest.mark.parametrize("name", ["SOL", "POSECEF"])
@pytest.mark.parametrize(("east", "north", "track"), [(-30, 40, 323.13), (40, -30, 126.87)])
def test_a_geocentric_velocity_becomes_speed_and_track_without_the_climb(name, east, north, track):
    local = pyproj.Transformer.from_pipeline("+proj=topocentric +lat_0=52.1 +lon_0=19.4")
    start, end = (
        local.transform(*metres, direction="INVERSE") for metres in [(0, 0, 0), (east, north, 20)]
    )
    place = {f"ecef{axis}": round(at * 100) for axis, at in zip("XYZ", start, strict=True)}
    velocity = {
        f"ecefV{axis}": round((to - at) * 100)
        for axis, at, to in zip("XYZ", start, end, strict=True)
    }
    if name == "SOL":
        seen = observe(nav("SOL", gpsFix=3, gpsfixOK=1, pAcc=250, **place, **velocity))
    else:
        status = nav("STATUS", gpsFix=3, gpsFixOk=1)
        seen = observe(status, nav("POSECEF", pAcc=250, **place), nav("VELECEF", **velocity))
    assert seen.place == pytest.approx((52.1, 19.4), abs=1e-7)
    found = seen.h_ellipsoid, seen.speed, seen.track, seen.accuracy, seen.resolution
    assert found == pytest.approx((0, 50, track, 2.5, 0.01), abs=0.011)


@pytest.mark.parametrize(("carrier", "quality"), [(0, "dgps"), (1, "rtk-float"), (2, "rtk-fixed")])
def test_the_older_status_message_tells_rtk_too(carrier, quality):
    status = nav("STATUS", gpsFix=3, gpsFixOk=1, diffSoln=1, carrSoln=carrier)
    assert observe(status, nav("POSLLH", lat=52.1, lon=19.4)).quality == quality


def test_a_negative_heading_is_a_track_west_of_north():
    assert observe(pvt(headMot=-45.000001)).track == 315
