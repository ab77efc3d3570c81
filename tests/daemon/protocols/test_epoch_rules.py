"""Rules of docs/decoding.md that decide which position, time or datum a fix is given."""

import pytest

from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.protocols.observation import SkyView
from tests.daemon.protocols.decoding import PLACE
from tests.daemon.protocols.observing import AT_0915_MS, DAY, decode, observe, tpv
from tests.daemon.protocols.ubx import WEEK, nav, pvt

HERE, THERE = (52.1, 19.4), (52.5, 19.5)
OTHER_PLACE = "5230.0000,N,01930.0000,E"


def gga(second, talker="GP", place=PLACE, quality=1):
    return f"{talker}GGA,0915{second:05.2f},{place},{quality},09,0.9,120.0,M,33.1,M,,"


def rmc(second, talker="GP", place=PLACE, day="040526"):
    return f"{talker}RMC,0915{second:05.2f},A,{place},3.0,45.0,{day},,,A"


@pytest.mark.parametrize(
    ("better", "poorer"),
    [
        pytest.param(("II", 1), ("GP", 6), id="measured"),
        pytest.param(("GP", 1), ("II", 4), id="a receiver"),
        pytest.param(("GN", 2), ("GP", 1), id="corrected"),
        pytest.param(("GN", 4), ("GP", 2), id="fixed RTK"),
        pytest.param(("GN", 5), ("GP", 2), id="float RTK"),
    ],
)
@pytest.mark.parametrize("order", [1, -1], ids=["first", "second"])
def test_the_better_source_is_followed_whichever_speaks_first(better, poorer, order):
    def second(n):
        return [gga(n, better[0], PLACE, better[1]), gga(n, poorer[0], OTHER_PLACE, poorer[1])]

    found = decode(*(body for n in range(3) for body in second(n)[::order]))
    assert [(seen.ms - AT_0915_MS, seen.place) for seen in found] == [
        (ms, HERE) for ms in (0, 1000, 2000)
    ]


@pytest.mark.parametrize("qualities", [(4, 5), (5, 4)])
def test_two_rtk_rovers_do_not_take_turns(qualities):
    def second(n):
        return gga(n, "GP", PLACE, qualities[0]), gga(n, "GN", OTHER_PLACE, qualities[1])

    assert [seen.place for seen in decode(*second(0), *second(1))] == [HERE, HERE]


def test_time_does_not_run_back_when_a_better_source_that_lags_takes_over():
    stream = [gga(n) for n in range(10, 14)]
    stream += [gga(n, "GN", OTHER_PLACE, quality=4) for n in range(11, 15)]
    found = [((seen.ms - AT_0915_MS) // 1000, seen.place) for seen in decode(*stream)]
    assert found == [(10, HERE), (11, HERE), (12, HERE), (13, THERE), (14, THERE)]


@pytest.mark.parametrize(("silence_s", "places"), [(2.5, [HERE]), (2.51, [HERE, THERE])])
def test_another_source_takes_over_after_two_and_a_half_seconds(silence_s, places):
    other = [gga(second, "II", OTHER_PLACE) for second in (1, 1 + silence_s)]
    assert [seen.place for seen in decode(gga(0), gga(1), *other)][-len(places) :] == places


@pytest.mark.parametrize("order", [1, -1])
def test_an_epoch_takes_the_time_that_has_a_fraction(order):
    bodies = [f"GPRMC,091500,A,{PLACE},,,040526", f"GPGGA,091500.250,{PLACE},1,09"]
    assert observe(*bodies[::order]).ms == AT_0915_MS + 250


def test_a_fix_that_is_lost_along_with_the_time_is_an_epoch_of_its_own():
    found = decode("GPGGA,,,,,,0,00", rmc(1), "GPRMC,,V,,,,,,,,,,N")
    assert [(seen.ms, seen.place) for seen in found] == [
        (None, None),
        (AT_0915_MS + 1000, HERE),
        (None, None),
    ]


def test_zda_does_not_overrule_the_date_of_rmc():
    found = decode(rmc(0), gga(1), "GPZDA,091501.00,09,09,2019,,", gga(2))
    assert [seen.day for seen in found] == [DAY] * 3


def test_a_track_without_a_speed_is_kept_and_a_differential_status_is_valid():
    seen = observe(gga(0), f"GPRMC,091500.00,D,{PLACE},,45.0,040526,,,X")
    assert (seen.place, seen.speed, seen.track) == (HERE, None, 45)
    assert observe(f"GPRMC,091500.00,A,{PLACE},,,040526,,,X").quality == "gps"


@pytest.mark.parametrize("unit", "Ff")
def test_heights_in_feet_become_metres(unit):
    seen = observe(f"GPGGA,091500,{PLACE},1,09,0.9,1000,{unit},100,{unit},,")
    assert (seen.altitude, seen.separation) == pytest.approx((304.8, 30.48))


@pytest.mark.parametrize(
    ("figures", "accuracy"), [("12,5,0,3,4", 5), ("12,5,0,3,", 13), ("12,,0,,4", None)]
)
def test_accuracy_needs_both_axes_of_one_pair(figures, accuracy):
    assert observe(gga(0), f"GPGST,091500.00,9,{figures},7").accuracy == accuracy


@pytest.mark.parametrize(
    ("dtm", "datum"), [("999,,0.0,N,,E,,W84", "999"), ("W84,,,N,0.0,E,,W84", None)]
)
def test_a_datum_with_half_an_offset_is_judged_by_its_name(dtm, datum):
    assert observe(f"GPDTM,{dtm}", gga(0)).foreign_datum == datum


def test_a_foreign_datum_outlasts_a_reconnection_by_ten_epochs_unless_one_is_named():
    def datums_after_reconnecting(*first):
        decoder = Decoder(True, is_live=False)
        decode("PGRMM,Pulkovo", gga(0), decoder=decoder)
        decoder.change_receiver()
        return [
            seen.foreign_datum for seen in decode(*first, *map(gga, range(12)), decoder=decoder)
        ]

    assert datums_after_reconnecting() == ["Pulkovo"] * 10 + [None] * 2
    assert datums_after_reconnecting("GPDTM,W84") == [None] * 12
    assert datums_after_reconnecting("PGRMM,Potsdam") == ["Potsdam"] * 12


def test_a_foreign_datum_that_is_named_once_holds():
    found = decode("PGRMM,Pulkovo", *map(gga, range(12)))
    assert [seen.foreign_datum for seen in found] == ["Pulkovo"] * 12


def test_a_protocol_lends_nothing_to_a_fix_elsewhere_or_to_none():
    elsewhere = observe(rmc(0, place=OTHER_PLACE, day="090919"), pvt(0))
    assert (elsewhere.place, elsewhere.day, elsewhere.hdop) == (HERE, DAY, None)
    assert observe(gga(0, place=OTHER_PLACE), pvt(0)).hdop is None
    assert observe(gga(0), pvt(0, gnssFixOk=0)).speed is None


def test_a_protocol_without_errors_does_not_take_away_those_of_the_better_one():
    finer = "GNGGA,091500.00,5206.0000001,N,01924.0000001,E,4,12,0.9,120.001,M,33.1,M,,"
    seen = observe(finer, "GNGST,091500.00,9,,,,3,4,7", pvt(0))
    assert (seen.altitude, seen.deviations.horizontal) == (120.001, 5)


def test_a_strangers_datum_is_the_last_that_it_named_before_it_took_over():
    foreign, usual = "IIDTM,999,,0.02,N,0.1,E,0,W84", "IIDTM,W84,,0,N,0,E,0,W84"
    later = [gga(second, "II", OTHER_PLACE) for second in range(1, 6)]
    for names, datum in (([foreign, usual], None), ([usual, foreign], "999")):
        last = decode(gga(0), *names, *later)[-1]
        assert (last.place, last.foreign_datum) == (THERE, datum)


def test_a_protocol_lends_a_date_only_where_there_is_none():
    assert observe(rmc(0, day="090919"), pvt(0)).day == DAY
    undated = observe(rmc(0), pvt(0, validDate=0))
    assert (undated.ms, undated.day) == (AT_0915_MS, DAY)
    untimed = observe(gga(0), pvt(0, validTime=0))
    assert (untimed.ms, untimed.day) == (AT_0915_MS, None)


@pytest.mark.parametrize(("later_s", "day"), [(60, DAY), (60.001, None)])
def test_ubx_borrows_the_week_and_the_leap_seconds_for_a_minute(later_s, day):
    def position(at):
        return nav("STATUS", at, gpsFix=3, gpsFixOk=1) + nav("POSLLH", at, lat=52.1, lon=19.4)

    week = nav("TIMEGPS", week=WEEK, leapS=19, towValid=1, weekValid=1, leapSValid=1)
    last = decode(position(0), week, position(1), position(later_s))[-1]
    assert (last.ms, last.day) == (AT_0915_MS + round(later_s * 1000) - 1000, day)


def test_gpsd_names_constellations_by_gnssid_or_else_by_prn():
    by_id = ",".join(f'{{"PRN":1,"gnssid":{gnssid}}}' for gnssid in (0, 1, 2, 3, 5, 6, 7))
    by_prn = ",".join(f'{{"PRN":{prn}}}' for prn in (32, 33, 65, 193, 301, 401))
    report = f'{{"class":"SKY","satellites":[{by_id},{by_prn}]}}\r\n'.encode()
    (view,) = decode(tpv(), report, kind=SkyView)
    assert [each.system for each in view.satellites] == [
        *("gps", "sbas", "galileo", "beidou", "qzss", "glonass", "navic"),
        *("gps", "sbas", "glonass", "qzss", "galileo", "beidou"),
    ]


def test_a_satellite_is_listed_with_its_strongest_signal():
    signals = [f"GPGSV,1,1,01,07,90,000,{snr},{n}" for n, snr in enumerate(["", 30, 45, 1], 1)]
    (view,) = decode(gga(0), *signals, kind=SkyView)
    assert [(each.prn, each.elevation, each.azimuth, each.snr) for each in view.satellites] == [
        (7, 90, 0, 45)
    ]


@pytest.mark.parametrize("order", [1, -1], ids=["NMEA first", "UBX first"])
@pytest.mark.parametrize(("later_ms", "is_one_epoch"), [(10, True), (11, False)])
def test_protocols_are_merged_only_within_a_hundredth_of_a_second(order, later_ms, is_one_epoch):
    found = decode(*[gga(0), pvt(later_ms / 1000)][::order])
    apart = [(0, 0.9, None), (later_ms, None, 1.543)]
    assert [(seen.ms - AT_0915_MS, seen.hdop, seen.speed) for seen in found] == (
        [(later_ms, 0.9, 1.543)] if is_one_epoch else apart
    )


def test_a_protocol_that_runs_ahead_is_not_ended_by_the_other():
    found = decode(gga(0), pvt(1), gga(1), pvt(2), gga(2))
    assert [(seen.ms - AT_0915_MS, seen.hdop, seen.speed) for seen in found] == [
        (0, 0.9, None),
        (1000, 0.9, 1.543),
        (2000, 0.9, 1.543),
    ]


@pytest.mark.parametrize(("lag_s", "seconds"), [(20, [30]), (20.01, [30, 9.99]), (-1, [30, 31])])
def test_a_protocol_that_lags_by_up_to_20_s_does_not_turn_time_back(lag_s, seconds):
    decoder = Decoder(True, is_live=False)
    found = decode(pvt(30), decoder=decoder) + decode(gga(30 - lag_s), decoder=decoder)
    assert [(seen.ms - AT_0915_MS) / 1000 for seen in found] == seconds


def test_a_fix_in_one_protocol_beats_none_in_the_other_and_takes_no_date_from_it():
    seen = observe(gga(0), pvt(0, gnssFixOk=0))
    assert (seen.place, seen.day) == (HERE, None)
    assert observe(gga(0, quality=0), pvt(0)).place == HERE


@pytest.mark.parametrize(("digit", "quality"), [(4, "rtk-fixed"), (5, "rtk-float"), (1, "dgps")])
def test_nmea_tells_an_older_ubx_fix_its_kind_of_correction_and_its_errors(digit, quality):
    status = nav("STATUS", gpsFix=3, gpsFixOk=1, diffSoln=1)
    position = nav("POSLLH", lat=52.1, lon=19.4, height=153_123, hMSL=120_045)
    seen = observe(gga(0, quality=digit), "GPGST,091500.00,9,,,,3,4,7", status, position)
    assert (seen.quality, seen.altitude, seen.deviations.horizontal) == (quality, 120.045, 5)
    assert observe(gga(0, quality=digit), pvt(0)).quality == "gps"


@pytest.mark.parametrize(
    ("stated", "altitude", "h_ellipsoid"),
    [({"altHAE": 153.5, "alt": 153.5}, None, 153.5), ({"altMSL": 120}, 120, None)],
)
def test_a_tpv_with_one_height_is_not_given_the_other(stated, altitude, h_ellipsoid):
    seen = observe(tpv(**stated))
    assert (seen.altitude, seen.h_ellipsoid, seen.accuracy) == (altitude, h_ellipsoid, None)


@pytest.mark.parametrize(
    ("step_s", "silence_s", "is_taken"),
    [(1, 2.5, False), (1, 2.6, True), (4, 10, False), (4, 10.1, True)],
)
def test_gpsds_other_receiver_takes_over_after_two_and_a_half_intervals(
    step_s, silence_s, is_taken
):
    def report(device, second, **changes):
        return tpv(device=device, time=f"2026-05-04T09:15:{second:06.3f}Z", **changes)

    followed = report("a", 0), report("a", step_s), report("b", step_s, mode=1)
    other = [report("b", step_s + waited, lat=52.5, lon=19.5) for waited in (0, silence_s)]
    assert [seen.place for seen in decode(*followed, *other)] == [HERE, HERE] + [THERE] * is_taken


@pytest.mark.parametrize("offset", ["{},N,0.0,E", "0.0,N,{},E"])
def test_a_datum_is_foreign_past_a_metre_north_or_east(offset):
    minutes = "0.00053", "0.00055"  # 0.98 and 1.02 m
    found = [observe(f"GPDTM,999,,{offset.format(each)},0.0,W84", gga(0)) for each in minutes]
    assert [seen.foreign_datum for seen in found] == [None, "999"]


@pytest.mark.parametrize("name", ["WGS-84", "wgs84", "PZ-90.11", "ETRS89"])
def test_wgs84_and_its_like_are_known_however_they_are_spelt(name):
    assert observe(f"PGRMM,{name}", gga(0)).foreign_datum is None
