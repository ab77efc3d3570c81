"""The log's days as tracks: their length and time, and reading each only once."""

import gzip
from datetime import UTC, datetime

import pytest
from geographiclib.geodesic import Geodesic

from gnssd.errors import GnssdError
from gnssd.field.trips import track
from gnssd.field.trips.logbook import Logbook
from tests.field.trips import SAMPLES, fix, line

DAY, NOON = "2026-05-04", datetime(2026, 5, 4, 12, tzinfo=UTC)
LOST = line({"class": "STATUS", "v": 1, "state": "lost"})


def at(second, metres, azimuth=60, **changes):
    """A fix that lies so many metres along a geodesic."""
    place = Geodesic.WGS84.Direct(52, 19, azimuth, metres)
    return fix(second, **{"lat": place["lat2"], "lon": place["lon2"], "speed": 5.0} | changes)


def drive(*seconds):
    return b"".join(at(second, 5 * second) for second in range(*seconds))


def starts(points):
    return [starts for *_, starts in points]


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log").mkdir()
    return tmp_path / "log" / f"{DAY}.jsonl"


@pytest.fixture
def logbook(log, tmp_path):
    return Logbook(log.parent, tmp_path / "cache")


def test_length_and_time_leave_out_gaps_outliers_and_a_standing_receivers_wander(log, logbook):
    wander = (at(second, 500 + 9 * (second % 2), speed=0.1) for second in range(101, 400))
    outlier = at(411, 9000, flags=["jump"])
    foreign = at(421, 3000, flags=["foreign_datum"])
    second_leg = (at(second, 2000 + 5 * (second - 400)) for second in range(400, 421))
    *before, _, after = [next(second_leg) for _ in range(13)]
    records = [drive(101), *wander, LOST, *before, outlier, after, *second_leg, foreign]
    log.write_bytes(b"".join(records))
    day = logbook.read(DAY).track
    assert day.metres == pytest.approx(500 + 50 + 40, abs=0.001)
    assert (day.moving_s, sum(starts(day.points))) == (100 + 10 + 8, 4)
    assert (day.start, day.end) == ("2026-05-04T09:15:00.000Z", "2026-05-04T09:22:00.000Z")


def test_a_fast_receiver_gives_a_point_a_second_and_the_whole_length(log, logbook):
    log.write_bytes(b"".join(at(n / 10, 2.1 * n, seq=n + 1, speed=21) for n in range(305)))
    day = logbook.read(DAY).track
    assert (day.metres, day.moving_s) == pytest.approx((2.1 * 304, 30.4), abs=0.001)
    assert 30 <= len(day.points) <= 36


@pytest.mark.parametrize(
    ("seconds", "metres"),
    [((0, 10, 11), 55), ((0, 1, 12), 5), ((0, 120, 240, 360), 1200), ((0, 121, 242, 363), 0)],
)
def test_a_pause_is_a_gap_unless_it_is_a_slow_loggers_pace(log, logbook, seconds, metres):
    log.write_bytes(b"".join(at(second, 5 * second) for second in seconds))
    assert logbook.read(DAY).track.metres == pytest.approx(metres)


def test_a_long_track_is_thinned_evenly_and_keeps_its_breaks_and_length(log, logbook, monkeypatch):
    monkeypatch.setattr(track, "POINT_LIMIT", 10)
    log.write_bytes(drive(5) + LOST + drive(5, 37))
    day = logbook.read(DAY).track
    assert day.metres == pytest.approx(175, abs=0.001)
    reached = [Geodesic.WGS84.Inverse(52, 19, lat, lon)["s12"] for lon, lat, _ in day.points]
    assert reached == pytest.approx(range(0, 181, 20), abs=0.001)
    assert starts(day.points) == [True, False, True] + [False] * 7


def test_only_the_new_end_of_a_growing_log_is_read(log, logbook):
    log.write_bytes(drive(20))
    assert logbook.read(DAY).track.metres == pytest.approx(95)
    log.write_bytes(b"#" * 99 + drive(41)[99:])  # the first fix would be lost, were it read again
    assert logbook.read(DAY).track.metres == pytest.approx(200)


@pytest.mark.parametrize("before", [drive(20)[:-30], drive(5, 25), drive(60)], ids=range(3))
def test_a_log_that_was_torn_or_replaced_is_read_anew(log, logbook, before):
    log.write_bytes(before)
    logbook.read(DAY)
    log.write_bytes(drive(41))
    day = logbook.read(DAY).track
    assert (day.metres, starts(day.points)) == (pytest.approx(200), [True] + [False] * 40)


def test_a_day_in_two_files_and_a_corrupt_one(log, logbook):
    packed = log.with_name(f"{DAY}.jsonl.gz")
    packed.write_bytes(gzip.compress(drive(20)))
    log.write_bytes(drive(20, 41))
    day = logbook.read(DAY)
    assert (day.track.metres, day.is_damaged) == (pytest.approx(200), False)
    packed.write_bytes(packed.read_bytes()[:-8] + bytes(8) + b"\0")
    day = logbook.read(DAY)
    assert (day.track.metres, day.is_damaged) == (pytest.approx(100), True)


def test_a_day_that_is_compressed_but_not_yet_deleted_counts_once(log, logbook):
    log.write_bytes(drive(21))
    log.with_name(f"{DAY}.jsonl.gz").write_bytes(gzip.compress(drive(21)))
    assert logbook.read(DAY).track.metres == pytest.approx(100)


@pytest.mark.parametrize(("suffix", "limit"), [("", 4 * 10**9), (".gz", 4 * 10**8)])
def test_too_large_a_day_is_refused_at_once(log, logbook, suffix, limit):
    def stop(_fraction):
        raise KeyboardInterrupt

    with log.with_name(log.name + suffix).open("wb") as file:
        file.write(drive(9))
        file.truncate(limit)
        with pytest.raises(KeyboardInterrupt):  # the reading has begun
            logbook.read(DAY, stop)
        file.truncate(limit + 1)
    with pytest.raises(GnssdError, match="more than 4 GB"):
        logbook.read(DAY)


def test_a_log_of_version_1_opens(log, logbook):
    log.write_bytes((SAMPLES / "log-v1.jsonl").read_bytes())
    assert logbook.read(DAY).track.points == [
        (19.4, 52.1, True),
        (19.400016, 52.10001, False),
        (19.40015, 52.1001, True),
    ]


def test_a_kept_track_is_private_and_goes_with_its_log(log, logbook, tmp_path):
    log.write_bytes(drive(3))
    log.with_name("2026-05-05.nmea").touch()
    logbook.read(DAY)
    (kept,) = (tmp_path / "cache").rglob("*.json")
    assert (logbook.days(), kept.stat().st_mode & 0o137) == ([DAY], 0)
    whole = kept.read_bytes()
    for damaged in (whole[:-9], bytes(len(whole)), whole[:60] + bytes(20) + whole[80:]):
        kept.write_bytes(damaged)
        assert logbook.read(DAY).track.metres == pytest.approx(10)
    log.unlink()
    assert (logbook.days(), kept.exists()) == ([], False)


def test_a_cache_that_cannot_be_written_does_no_harm(log, logbook, tmp_path):
    (tmp_path / "cache").touch()
    log.write_bytes(drive(3))
    assert len(logbook.trail(NOON)) == 3


def test_a_cleared_trail_stays_cleared_and_the_day_stays_whole(log, logbook):
    log.write_bytes(drive(20))
    logbook.clear_trail(NOON)
    assert logbook.trail(NOON) == []
    log.write_bytes(drive(23))
    assert logbook.trail(NOON) == [
        (*point[:2], index == 0) for index, point in enumerate(logbook.read(DAY).track.points[20:])
    ]


@pytest.mark.parametrize(
    ("ended", "now", "count"), [("23:00", "05:59", 1), ("22:59", "05:59", 0), ("23:00", "06:00", 0)]
)
def test_the_trail_of_a_night_runs_on_from_yesterday(log, logbook, ended, now, count):
    log.write_bytes(fix(0, time=f"{DAY}T{ended}:00.000Z"))
    assert len(logbook.trail(datetime.fromisoformat(f"2026-05-05T{now}Z"))) == count
