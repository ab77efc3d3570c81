"""Streams that pause, break off or leave things out. Expected values are those written in."""

import json

import pytest
from msgspec.structs import replace

from gnssd.daemon.protocols.decoder import Decoder, cannot_be_noise, sentences_among
from gnssd.daemon.protocols.observation import Deviations, Observation
from tests.daemon.protocols import ubx
from tests.daemon.protocols.observing import AT_0915_MS, DAY, decode, observe, tpv
from tests.daemon.protocols.test_shared_line import gga, report, rmc, track
from tests.support import sentence

EPOCHS = {"NMEA": lambda at: sentence(gga("GP", at)), "UBX": ubx.pvt, "gpsd": report}
TPV = Observation(AT_0915_MS + 7250, DAY, (52.1, 19.4), "gps")


def live(*messages):
    decoder = Decoder(True, is_live=True)
    for message in messages:
        decoder.feed(message)
    return decoder


@pytest.mark.parametrize("epoch", EPOCHS.values(), ids=list(EPOCHS))
class TestEachProtocol:
    def test_an_epoch_comes_again_only_after_a_long_silence(self, epoch):
        decoder = live()
        assert track(epoch(1), decoder=decoder) == [(1, 52)]
        assert track(epoch(1), decoder=decoder) == []
        decoder.forget_time()
        assert track(epoch(1), decoder=decoder) == [(1, 52)]

    def test_a_silence_keeps_the_epoch_that_is_waiting(self, epoch):
        decoder = live(epoch(1))
        decoder.forget_time()
        assert (decoder.waiting_ms, track(decoder=decoder)) == (AT_0915_MS + 1000, [(1, 52)])

    @pytest.mark.parametrize("break_off", [Decoder.interrupt, Decoder.change_receiver])
    def test_a_break_drops_all_that_is_half_built(self, epoch, break_off):
        decoder = live(epoch(1), epoch(2)[:20])
        break_off(decoder)
        assert track(epoch(2)[20:], epoch(3), decoder=decoder) == [(3, 52)]
        assert decoder.last_ms == AT_0915_MS + 3000

    def test_another_receiver_is_not_taken_to_speak_the_old_protocol(self, epoch):
        decoder = live(epoch(1))
        decoder.change_receiver()
        assert decoder.protocols == []


@pytest.mark.parametrize("forget", [Decoder.forget_time, Decoder.interrupt])
def test_after_a_lapse_another_protocol_may_have_an_earlier_time(forget):
    decoder = live(ubx.pvt(5))
    decoder.fall_silent()
    forget(decoder)
    assert track(gga("GP", 1), decoder=decoder) == [(1, 52)]


def test_live_a_protocol_that_comes_too_late_is_awaited_from_then_on():
    decoder, found = live(sentence("GPTXT,01,01,02,ANTSTATUS=OK")), []
    for at in range(6):
        found += decoder.feed(ubx.pvt(at) + ubx.nav("EOE", at))
        if at >= 3:
            found += decoder.feed(sentence(gga("GP", at)))
        found += decoder.fall_silent()
    assert [seen.hdop for seen in found] == [None] * 4 + [0.9] * 2


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"$GPGGA,1\r\n", "its sentences have no checksum"),
        (b"$GPGGA,1*00\r\n$GPGGA,1\r\n", "its sentences have wrong checksums"),
        (b"$GP1GA,1\r\n$GPGGAX1\r\n", "no NMEA sentences or UBX messages"),
    ],
)
def test_a_stream_without_messages_gets_the_likeliest_cause(data, complaint):
    assert live(data).framer.complaint().partition(";")[0] == complaint


def test_a_frame_may_follow_a_false_header_at_the_end_of_a_file():
    assert decode(b"\xb5\x62\x01\x07\xff\x01", ubx.pvt()) == decode(ubx.pvt())


def test_only_a_message_with_an_address_shows_a_receiver():
    sure = [b"$GPGGA,1*00", b"$PUBX,00*00", b"!AIVDM,1*00", ubx.pvt()]
    noise = [b"$G-GGA,1*00", b"$GPG-A,1*00", b"$GPGGA1*00", b"$GPGGAGGAG,*00"]
    assert list(filter(cannot_be_noise, sure + noise)) == sure
    assert sentences_among(sure) == sure[:3]


def test_gst_is_read_whole_down_to_millimetres():
    seen = observe(gga("GP", 0), "GPGST,091500.00,0.5,0.006,0.002,0.0,0.003,0.004,0.009")
    stated = Deviations(0.5, 0.006, 0.002, 0, 0.003, 0.004, 0.009)
    assert (seen.deviations, seen.accuracy, seen.accuracy_vertical) == (stated, 0.005, 0.009)
    assert Deviations(major=4, minor=3, lon=1).horizontal == 5
    assert Deviations(minor=3).horizontal is None


def test_a_gga_in_feet_may_lack_its_heights():
    plane = "GPGGA,091500,5206.0,N,01924.0,E,1,09,0.9,,{0},,{0},,"
    assert observe(plane.format("F")) == observe(plane.format("M"))


@pytest.mark.parametrize(
    "cut", ["GPZDA,,04,05,2026,,", "GPZDA,091500,,,,,", "GPGST,,1,1,1,0,1,1,1", "GPGSA", "GPGGAX,"]
)
def test_a_sentence_without_its_time_or_date_adds_nothing(cut):
    assert observe(gga("GP", 0), cut) == observe(gga("GP", 0))


def test_a_position_without_a_time_takes_that_of_its_epoch():
    whole = observe(gga("GP", 0), rmc("GP", 0))
    assert observe(gga("GP", None), rmc("GP", 0)) == observe(gga("GP", 0), rmc("GP", None)) == whole


def test_gll_gives_no_fraction_to_a_time_that_has_one():
    assert observe(gga("GP", 0.25), "GPGLL,5206.0,N,01924.0,E,091500.3,A,A").ms == AT_0915_MS + 250


def test_the_most_satellites_tell_the_combined_solution():
    parts = gga("GP", 0, sats=7), gga("GN", 0, sats=12), gga("GL", 0, sats="")
    assert observe(*parts) == observe(parts[1])


def test_live_a_pause_parts_two_epochs_without_a_clock():
    decoder = live(sentence(gga("GP", None)))
    decoder.fall_silent()
    decoder.note_gap(0.2)
    assert track(rmc("GP", None), decoder=decoder) == [(None, 52)]


@pytest.mark.parametrize("missing", ["lat", "lon"])
def test_a_tpv_with_half_a_position_has_none(missing):
    assert observe(tpv(**{missing: None})) == Observation(TPV.ms, DAY)


@pytest.mark.parametrize("time", [None, "yesterday"])
def test_each_tpv_without_a_time_is_an_epoch(time):
    untimed = replace(TPV, ms=None, day=None)
    assert decode(tpv(), tpv(time=time), tpv()) == [TPV, untimed, TPV]
    assert decode(tpv(time=None), tpv(time=None)) == [untimed] * 2


def test_a_fix_that_gpsd_wins_or_loses_within_an_epoch_is_news():
    decoder, none = live(), Observation(TPV.ms, DAY)
    found = [decode(tpv(mode=mode), decoder=decoder) for mode in (1, 3, 3, 1)]
    assert found == [[none], [TPV], [], [none]]


def gpsd(kind, **fields):
    return json.dumps({"class": kind} | fields).encode() + b"\n"


def test_gpsds_own_count_of_used_satellites_comes_first():
    listed = [{"PRN": 7, "used": True}]
    assert observe(tpv(), gpsd("SKY", uSat=9, satellites=listed)) == replace(TPV, sats=9)
    assert observe(tpv(), gpsd("SKY", satellites=[])) == TPV


def test_gst_replaces_only_the_accuracies_that_it_has_and_only_in_its_epoch():
    fix, stated = tpv(eph=3, epv=4), replace(TPV, accuracy=3, accuracy_vertical=4)
    own = gpsd("GST", time="2026-05-04T09:15:07.250Z", rms=1, lon=1)
    assert observe(fix, own) == replace(stated, deviations=Deviations(rms=1, lon=1))
    assert observe(fix, gpsd("GST", time="2026-05-04T09:15:06.250Z", lat=1, lon=1)) == stated


@pytest.mark.parametrize(("nanoseconds", "ms"), [(499_000, 0), (600_000, 1), (-600_000, -1)])
def test_gps_time_is_rounded_by_its_fraction(nanoseconds, ms):
    valid = {"towValid": 1, "weekValid": 1, "leapSValid": 1}
    time = ubx.nav("TIMEGPS", week=ubx.WEEK, leapS=18, fTOW=nanoseconds, **valid)
    place = ubx.nav("POSLLH", lat=52.1, lon=19.4), ubx.nav("STATUS", gpsFix=3, gpsFixOk=1)
    seen = observe(time, *place)
    assert (seen.ms, seen.day) == (AT_0915_MS + ms, DAY)


@pytest.mark.parametrize(
    ("x_cm", "y_cm", "lon"), [(637_813_700, 0, 0), (0, 637_813_700, 90), (0, -637_813_700, -90)]
)
def test_a_geocentric_position_may_lie_in_the_plane_of_an_axis(x_cm, y_cm, lon):
    """100 m north of the equator, where the meridian's radius of curvature is 6 335 439 m."""
    seen = observe(ubx.nav("SOL", gpsFix=3, gpsfixOK=1, ecefX=x_cm, ecefY=y_cm, ecefZ=10_000))
    assert seen.place == pytest.approx((100 / 6_335_439 * 57.29578, lon), abs=1e-8)


def test_a_pvt_that_backs_up_and_states_no_accuracy():
    seen = observe(ubx.pvt(gSpeed=-1543, hAcc=0, vAcc=0))
    assert seen == replace(observe(ubx.pvt()), accuracy=None, accuracy_vertical=None)


def test_a_message_of_another_class_is_not_read_as_navigation():
    assert decode(ubx.frame(0x02, 0x07, ubx.pvt()[6:-2])) == []


def test_the_finer_digits_of_both_heights_keep_their_signs():
    seen = observe(ubx.pvt(), ubx.hpposllh())
    assert (seen.h_ellipsoid, seen.altitude) == (153.1234, 120.0446)


def test_ubx_refines_nothing_that_nmea_has_with_more_digits():
    fine = "GNGGA,091500.00,5206.0000001,N,01924.0000001,E,4,12,0.9,120.001,M,33.1,M,,"
    assert observe(fine, ubx.nav("POSLLH", lat=52.10001, lon=19.4, hMSL=99_000)) == observe(fine)
