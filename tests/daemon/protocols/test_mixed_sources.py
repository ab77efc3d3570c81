"""Sources that disagree, die or pause. Expected values are those written into the messages."""

import os
import threading

import pytest

from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.sources import recording
from tests.daemon.protocols import ubx
from tests.daemon.protocols.decoding import PLACE, decode_all, only
from tests.daemon.protocols.test_gpsd_json import tpv
from tests.support import sentence

START_S = 9 * 3600 + 15 * 60


def fixes(parts):
    return only("FIX", decode_all([b"".join(parts)]))


def clock(at):
    minutes, seconds = divmod((START_S + at) % 86_400, 60)
    return f"{minutes // 60:02.0f}{minutes % 60:02.0f}{seconds:05.2f}"


def gga(at, quality=1, separation=33.1):
    return sentence(f"GNGGA,{clock(at)},{PLACE},{quality},09,0.9,120.0,M,{separation},M,,")


def rmc(at, date="040526"):
    return sentence(f"GNRMC,{clock(at)},A,{PLACE},3.0,45.0,{date},,,A")


def instrument(at):
    return sentence(f"IIGLL,5206.0600,N,01924.0000,E,{clock(at)},A,A")


def modem(at):
    return sentence(f"GPGGA,{clock(at)},,,,,0,00,,,M,,M,,")


def seconds_and_latitudes(found):
    return [(int((f.get("time") or f["time_of_day"]).split(":")[2][:2]), f["lat"]) for f in found]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("other", "offset_s"), [*((instrument, s) for s in (-60, -2, 0.5, 3, 7200)), (modem, -9000)]
)
def test_another_devices_sentences_change_no_fix_of_a_ubx_receiver(other, offset_s, order):
    mixed = [part for at in range(5) for part in (ubx.pvt(at), other(at + offset_s))[::order]]
    assert fixes(mixed) == fixes(map(ubx.pvt, range(5)))


def test_an_instrument_stands_in_while_the_ubx_receiver_is_silent():
    stream = ((b"" if 2 <= at < 7 else ubx.pvt(at)) + instrument(at) for at in range(9))
    assert seconds_and_latitudes(fixes(stream)) == [
        *((at, 52.1) for at in (0, 1)),
        *((at, 52.101) for at in (4, 5, 6)),
        *((at, 52.1) for at in (7, 8)),
    ]


def test_gpsds_other_receiver_takes_over_from_a_silent_one():
    stream = (tpv(at) * (at < 2) + tpv(at, device="/dev/b", lat=52.101) for at in range(6))
    assert seconds_and_latitudes(fixes(stream)) == [(0, 52.1), (1, 52.1), (4, 52.101), (5, 52.101)]


def test_the_sentences_of_gpsds_other_receiver_give_no_fixes():
    stream = (
        gga(at) + tpv(at) + gga(at + 0.5) + tpv(at + 0.5, device="/dev/b", lat=50)
        for at in range(4)
    )
    assert [fix["time"][17:] for fix in fixes(stream)] == [f"0{at}.000Z" for at in range(4)]


def test_gpsds_faster_receiver_does_not_take_over_from_a_slow_one():
    stream = [tpv(0)]
    stream += (tpv(at) * (at % 4 == 0) + tpv(at, device="/dev/b", lat=50) for at in range(4, 13))
    assert seconds_and_latitudes(fixes(stream)) == [(at, 52.1) for at in (0, 4, 8, 12)]


@pytest.mark.parametrize(("separation", "h_msl"), [(33.1, 120.0), (0.0, None)])
def test_a_geocentric_message_keeps_ggas_sea_level_and_quality(separation, h_msl):
    # 52.1° N 19.4° E and 153.1 m, by PROJ.
    place = {"ecefX": 370_335_671, "ecefY": 130_415_777, "ecefZ": 500_976_686}
    flags = {"gpsFix": 3, "gpsfixOK": 1, "diffSoln": 1, "wknSet": 1, "towSet": 1}
    sol = ubx.nav("SOL", week=ubx.WEEK, **place, **flags)
    [fix] = fixes([gga(0, 4, separation), sol])
    assert (fix["quality"], fix.get("h_msl")) == ("rtk-fixed", h_msl)
    assert fix["h_ellipsoid"] == pytest.approx(153.1, abs=0.01)


@pytest.mark.parametrize(
    ("turns_at", "old_dates"), [(-3, 4), (-1, 4), (0, 4), (1, 4), (2, 4), (3, 5)]
)
def test_a_date_that_turns_a_moment_early_or_late_turns_at_midnight(turns_at, old_dates):
    stream = (rmc(at - START_S, "311226" if at < turns_at else "010127") for at in range(-4, 4))
    dates = [fix["time"][:10] for fix in fixes(stream)]
    assert dates.count("2026-12-31") == old_dates == 8 - dates.count("2027-01-01")


def test_a_date_is_kept_after_a_gap_that_ends_near_midnight():
    stream = [rmc(20 * 3600 - START_S, "040526"), rmc(-1 - START_S, "050526")]
    assert [fix["time"][:19] for fix in fixes(stream)] == [
        "2026-05-04T20:00:00",
        "2026-05-05T23:59:59",
    ]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot wait for a pipe")
def test_a_pause_in_a_pipe_releases_an_epoch_only_if_it_is_whole():
    out, into = os.pipe()
    with os.fdopen(out, "rb") as file, os.fdopen(into, "wb", buffering=0) as receiver:
        portions = recording.decoded(file, "pipe", Decoder(True, is_live=False))
        receiver.write(rmc(0) + gga(0) + rmc(1) + gga(1))
        assert [seen.ms for seen in next(portions) + next(portions)] == [33_300_000, 33_301_000]

        receiver.write(rmc(2))
        assert next(portions) == []
        rest = threading.Timer(0.3, lambda: (receiver.write(gga(2)), receiver.close()))
        rest.start()
        seen = [(each.ms, each.altitude) for portion in portions for each in portion]
        rest.join()
    assert seen == [(33_302_000, 120.0)]
