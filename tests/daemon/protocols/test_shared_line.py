"""Who is followed where devices share a line. Each stands on its own parallel, which tells it."""

import pytest

from gnssd.daemon.protocols.decoder import Decoder
from tests.daemon.protocols import ubx
from tests.daemon.protocols.observing import AT_0915_MS, DAY, decode, tpv
from tests.daemon.protocols.test_mixed_sources import clock


def gga(talker, at, lat=52, quality=1, sats=9):
    place = f"{lat}06.0000,N,01924.0000,E" if lat else ",,,"
    time = "" if at is None else clock(at)
    return f"{talker}GGA,{time},{place},{quality if lat else 0},{sats},0.9,120.0,M,33.1,M,,"


def rmc(talker, at, lat=52, date="040526"):
    time = "" if at is None else clock(at)
    return f"{talker}RMC,{time},A,{lat}06.0000,N,01924.0000,E,3.6,45.0,{date},,,A"


def track(*messages, decoder=None):
    """Each epoch's seconds after 09:15, and its whole degrees of latitude."""
    return [
        (seen.ms and (seen.ms - AT_0915_MS) / 1000, seen.place and int(seen.place[0]))
        for seen in decode(*messages, decoder=decoder)
    ]


LEAD = gga("GP", 0), gga("GP", 1)
LED = [(0, 52), (1, 52)]


@pytest.mark.parametrize(
    ("at", "is_followed"), [(1.89, False), (1.9, True), (2.5, True), (2.51, False)]
)
def test_a_receiver_may_change_its_talker_on_its_beat(at, is_followed):
    assert track(*LEAD, gga("GN", at)) == LED + [(at, 52)] * is_followed


def test_a_new_talker_without_a_fix_begins_no_epoch():
    assert track(*LEAD, gga("GN", 2, lat=None)) == LED


def test_a_talker_that_has_agreed_is_followed_off_the_beat_too():
    assert track(*LEAD, rmc("GN", 1), rmc("GN", 3)) == [*LED, (3, 52)]


def test_a_talker_that_has_disagreed_is_not_followed_even_on_the_beat():
    assert track(*LEAD, gga("GN", 1, lat=50), gga("GN", 2, lat=50)) == LED


@pytest.mark.parametrize("order", [1, -1])
def test_a_talker_that_agrees_again_adds_to_the_fix_again(order):
    second = gga("GP", 2), rmc("GN", 2)
    seen = decode(*LEAD, rmc("GN", 1, lat=50), *second[::order], gga("GP", 3))
    assert [(each.day, each.track) for each in seen[1:3]] == [(None, None), (DAY, 45)]


@pytest.mark.parametrize("stranger", [rmc("II", 2), rmc("GN", 2, lat=50), rmc("GN", 1.5)])
def test_a_stranger_that_speaks_first_adds_nothing(stranger):
    first = rmc(stranger[:2], 1, lat=50)
    assert decode(*LEAD, first, stranger, gga("GP", 2)) == decode(*LEAD, gga("GP", 2))


def test_a_second_receiver_that_opens_the_epoch_is_taken_out_of_it():
    other = rmc("GN", 2, lat=50), "GNVTG,90.0,T,,M,9.0,N,,K,A"
    stream = *LEAD, other[0], gga("GP", 2), other[1], gga("GP", 3)
    assert decode(*stream) == decode(*LEAD, gga("GP", 2), gga("GP", 3))


def test_a_second_receiver_that_opens_the_epoch_takes_over_if_the_lead_has_lost_its_fix():
    both = [each for at in (2, 3) for each in (gga("GN", at, lat=50), gga("GP", at, lat=None))]
    assert track(*LEAD, *both) == [*LED, (2, 50), (3, 50)]


def test_a_second_receiver_whose_clock_runs_ahead_begins_no_epoch():
    both = [each for at in (2, 3) for each in (gga("GN", at + 0.3, lat=50), gga("GP", at))]
    assert track(*LEAD, *both) == [*LED, (2, 52), (3, 52)]


@pytest.mark.parametrize(
    ("before", "lat", "is_followed"),
    [(LEAD[1:], 52, True), (LEAD[1:], 50, False), (LEAD, 52, False)],
)
def test_a_new_talker_may_set_the_clock_back_only_at_the_start_and_in_place(
    before, lat, is_followed
):
    assert track(*before, gga("GN", -60, lat)) == track(*before) + [(-60, 52)] * is_followed


def test_an_instrument_is_never_part_of_a_receiver():
    stream = gga("II", 0, quality=4), gga("II", 1, quality=4), rmc("IN", 1)
    assert decode(*stream, "GPVTG,90.0,T,,M,9.0,N,,K,A") == decode(*stream[:2])


@pytest.mark.parametrize("kinds", [[gga], [gga, rmc], [rmc, gga]])
def test_an_instrument_without_a_clock_takes_over_after_three_of_its_cycles(kinds):
    cycle = [kind("II", None, lat=50) for kind in kinds]
    assert track(*LEAD, *cycle * 3) == LED
    assert track(*LEAD, *cycle * 4)[-1] == (None, 50)


def instrument(at):
    return gga("II", at, lat=50)


@pytest.mark.parametrize("no_measurement", [{"fixType": 0}, {"fixType": 1}])
def test_a_ubx_receiver_that_measures_nothing_keeps_no_instrument_out(no_measurement):
    pairs = ((ubx.pvt(at, **no_measurement), instrument(at + 0.5)) for at in range(3))
    found = track(*(each for pair in pairs for each in pair))
    assert [at for at, lat in found if lat == 50] == [0.5, 1.5, 2.5]


@pytest.mark.parametrize(("step_s", "first"), [(1, 3), (4, 11), (40, 3)])
def test_an_instrument_waits_two_and_a_half_of_a_ubx_receivers_intervals(step_s, first):
    receiver = ubx.pvt(0), instrument(0), ubx.pvt(step_s)
    found = track(*receiver, *(instrument(step_s + at) for at in range(12)))
    assert found == [(0, 52), (step_s, 52), *((step_s + at, 50) for at in range(first, 12))]


def report(at, device="a", **changes):
    time = None if at is None else f"2026-05-04T09:15:{at:06.3f}Z"
    return tpv(time=time, device=device, lat=52.1 if device == "a" else 50.1, **changes)


def test_gpsds_other_receiver_without_a_clock_takes_over_after_thirty_reports():
    others = [report(None, "b")] * 30
    assert track(report(0), *others, report(1), *others) == LED
    assert track(report(0), *others, others[0]) == [(0, 52), (None, 50)]


def test_gpsds_other_receiver_takes_over_only_with_a_fix():
    sky = b'{"class":"SKY","device":"b","uSat":5}\n'
    lost = report(0, mode=1)
    assert decode(lost, report(1, "b", mode=1), sky) == decode(lost)


def test_sentences_are_ignored_once_gpsd_has_named_two_receivers():
    decoder = Decoder(True, is_live=False)
    stream = report(0), report(0, "b"), gga("GP", 0.5, lat=50), report(1)
    assert track(*stream, decoder=decoder) == LED
    assert decoder.lacks_nmea
