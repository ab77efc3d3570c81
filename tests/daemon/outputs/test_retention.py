"""Which days of the log are deleted, whatever the two clocks say."""

import gzip
from datetime import date

import pytest

from gnssd.daemon.outputs.log.retention import Limits, prune

TODAY = date(2026, 5, 31)
THIRTY_DAYS, ONE_MB = Limits(30, 0), Limits(0, 1)


def write(folder, name, fixes_of=None, size=0):
    """A day whose positions are dated `fixes_of`: by default as it is named, and "" is undated."""
    time = f'"time":"{fixes_of or name}T09:15:00.000Z",' * (fixes_of != "")
    lines = (
        '{"class":"STATUS","v":1,"time":"2099-01-01T00:00:00.000Z","state":"lost"}\n'
        '{"class":"FIX","v":1,"seq":1,"time":"2080-01-06T00:00:00.000Z","mode":1,"flags":[]}\n'
        f'{{"class":"FIX","v":1,"seq":2,{time}"mode":2,"lat":52.1,"lon":19.4,"flags":[]}}\n'
    )
    (folder / f"{name}.jsonl.gz").write_bytes(gzip.compress(lines.encode()))
    (folder / f"{name}.nmea").write_bytes(bytes(size))


def left(folder):
    return sorted({path.name[:10] for path in folder.iterdir()})


@pytest.mark.parametrize(
    ("computer", "receiver", "deleted"),
    [
        (TODAY, TODAY, 1),
        (date(2031, 1, 1), TODAY, 1),
        (TODAY, date(2046, 1, 1), 1),
        (date(2031, 1, 1), None, 0),
        (date(2019, 1, 1), TODAY, 0),
    ],
)
def test_a_day_must_be_too_old_by_both_clocks(tmp_path, computer, receiver, deleted):
    days = ["2026-04-30", "2026-05-01", "2026-05-30"]
    for day in days:
        write(tmp_path, day)
    prune(tmp_path, THIRTY_DAYS, computer, receiver)
    assert left(tmp_path) == days[deleted:]


def test_a_trip_logged_while_the_clock_was_years_behind_is_kept(tmp_path):
    write(tmp_path, "2019-01-01", fixes_of="2026-05-01")
    write(tmp_path, "2019-01-02", fixes_of="2026-04-30")
    write(tmp_path, "2019-01-03", fixes_of="")
    write(tmp_path, "2026-04-01")
    (tmp_path / "2026-04-02.jsonl.gz").write_bytes(b"damaged")
    prune(tmp_path, THIRTY_DAYS, TODAY, TODAY)
    assert left(tmp_path) == ["2019-01-01", "2019-01-03"]


def test_the_size_limit_deletes_what_is_truly_oldest(tmp_path):
    write(tmp_path, "2019-01-01", fixes_of="2026-05-30", size=499_000)
    write(tmp_path, "2026-05-01", fixes_of="", size=2000)
    write(tmp_path, "2026-05-02", size=499_000)
    prune(tmp_path, ONE_MB, TODAY, None)
    assert left(tmp_path) == ["2019-01-01", "2026-05-02"]


def test_today_is_never_deleted_even_under_another_name(tmp_path):
    write(tmp_path, "2019-01-01", fixes_of="2026-05-31", size=2_000_000)
    write(tmp_path, "2026-05-30", size=1)
    write(tmp_path, "2026-05-31", size=2_000_000)
    prune(tmp_path, Limits(1, 1), TODAY, None)
    assert left(tmp_path) == ["2019-01-01", "2026-05-31"]


def test_without_limits_nothing_is_deleted(tmp_path):
    write(tmp_path, "1999-01-01", size=2_000_000)
    prune(tmp_path, Limits(0, 0), TODAY, TODAY)
    assert left(tmp_path) == ["1999-01-01"]
