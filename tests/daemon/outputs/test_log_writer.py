"""The log's writer, in this process and by a clock that the test sets."""

import gzip
import os
import threading
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from gnssd.daemon.outputs.log import writer
from gnssd.errors import GnssdError
from gnssd.records import Fix, Status
from tests.support import wait_for

STATUS = Status(v=1, time="2026-05-04T09:15:00.000Z", state="lost")
FIX = Fix(v=1, seq=1, time=STATUS.time, mode=2, lat=52.1, lon=19.4, flags=[])


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    class Clock(datetime):
        moment = datetime(2026, 5, 4, 23, 59, 59, tzinfo=UTC)

        @classmethod
        def now(cls, tz=None):
            return cls.moment.astimezone(tz)

    monkeypatch.setattr(writer, "datetime", Clock)
    monkeypatch.setattr(writer, "time", SimpleNamespace(time=lambda: Clock.moment.timestamp()))
    monkeypatch.setattr(writer, "_SYNC_INTERVAL_S", 0.001)
    return Clock


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "disk/log"


@pytest.fixture(params=["WEST+11", "EAST-11"])
def time_zone(request):
    """Where the system cannot change it, the computer's own zone has to do."""
    apply_zone = getattr(time, "tzset", lambda: None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", request.param)
        apply_zone()
        yield
    apply_zone()


def new_log(folder, keep_days=0, max_mb=0):
    faults = []
    return writer.Log(folder, keep_days, max_mb, faults.append), faults


def read(path):
    return path.read_bytes() if path.exists() else None


def run_once(log):
    """Write what is queued, stop, and let the tidying end."""
    before = set(threading.enumerate())
    with log.running():
        pass
    for thread in set(threading.enumerate()) - before:
        thread.join()


def days(folder):
    return sorted({path.name[:10] for path in folder.glob("2*")})


def test_each_line_goes_once_and_in_order_to_the_utc_day_on_which_it_came(folder, clock, time_zone):
    log, faults = new_log(folder)
    lines = [b'{"seq":%d}\n' % seq for seq in range(2500)]
    for line in lines:
        log.publish(FIX, line)
    log.keep(b"$A*41\r\n")
    clock.moment = datetime(2026, 5, 5, tzinfo=UTC)
    log.publish(STATUS, b"{}\n")
    log.keep(b"")
    run_once(log)
    assert gzip.decompress(read(folder / "2026-05-04.jsonl.gz")) == b"".join(lines)
    assert gzip.decompress(read(folder / "2026-05-04.nmea.gz")) == b"$A*41\r\n"
    assert read(folder / "2026-05-05.jsonl") == b"{}\n"
    assert len(list(folder.glob("2*"))) == 3 and faults == []


def test_lines_reach_the_disk_while_running_and_the_last_ones_on_stopping(folder):
    log, _ = new_log(folder)
    with log.running():
        log.publish(FIX, b"{}\n")
        wait_for(lambda: read(folder / "2026-05-04.jsonl") == b"{}\n", "a record")
        log.keep(b"$A*41\r\n")
        wait_for(lambda: read(folder / "2026-05-04.nmea") == b"$A*41\r\n", "a sentence")
        log.publish(FIX, b"[]\n")
    assert read(folder / "2026-05-04.jsonl") == b"{}\n[]\n"


def test_32_mb_wait_for_a_failing_disk_and_the_rest_is_counted(folder, caplog):
    folder.parent.touch()
    log, faults = new_log(folder)
    line = b"x" * 999_999 + b"\n"
    for lines in [*[line] * 32, b"last\n", b"lost\nlost\n", b"lost\n"]:
        log.keep(lines)
    log.publish(FIX, b"{}\n")
    with log.running():
        wait_for(lambda: faults, "the report")
        folder.parent.unlink()
        wait_for(lambda: caplog.messages, "the count")
        log.keep(b"next\n")
    with (folder / "2026-05-04.nmea").open("rb") as file:
        file.seek(32_000_000)
        assert file.read() == b"last\nnext\n"
    (folder / "2026-05-04.nmea").unlink()
    assert read(folder / "2026-05-04.jsonl") == b"{}\n"
    assert faults[0].startswith(f"cannot write the log in {folder}: ") and faults[1:] == [None]
    assert caplog.messages == ["the log lacks 3 lines that came while it could not be written"]


def test_only_what_is_still_unwritten_counts_against_the_backlog(folder, monkeypatch):
    monkeypatch.setattr(writer, "MAX_BACKLOG", 4)
    log, _ = new_log(folder)
    with log.running():
        for count in range(1, 5):
            log.publish(FIX, b"{}\n")
            wait_for(lambda n=count: read(folder / "2026-05-04.jsonl") == b"{}\n" * n, "a record")


@pytest.mark.parametrize(
    ("record", "is_deleted"),
    [
        pytest.param(FIX, True, id="a position"),
        pytest.param(STATUS, False, id="the computer's time"),
        pytest.param(Fix(v=1, seq=1, time=FIX.time, mode=1, flags=[]), False, id="no position"),
        pytest.param(Fix(v=1, seq=1, mode=2, lat=52.1, lon=19.4, flags=[]), False, id="no date"),
    ],
)
def test_only_a_dated_position_lets_old_days_be_deleted(folder, record, is_deleted):
    folder.mkdir(parents=True)
    for day in ("2026-05-01", "2026-05-02"):
        (folder / f"{day}.nmea").write_bytes(b"$A*41\r\n")
    log, _ = new_log(folder, keep_days=2)
    log.publish(record, b"{}\n")
    run_once(log)
    assert days(folder) == ["2026-05-01", "2026-05-02", "2026-05-04"][is_deleted:]


def test_the_size_limit_judges_days_once_they_are_compressed(folder):
    folder.mkdir(parents=True)
    (folder / "2026-05-01.nmea.gz").write_bytes(os.urandom(600_000))
    (folder / "2026-05-02.nmea.gz").write_bytes(os.urandom(600_000))
    (folder / "2026-05-03.nmea").write_bytes(b"$A*41\r\n" * 150_000)
    run_once(new_log(folder, max_mb=1)[0])
    assert days(folder) == ["2026-05-02", "2026-05-03"]


def test_the_size_limit_spares_the_receivers_today_when_the_computer_is_ahead(folder, clock):
    folder.mkdir(parents=True)
    for day in ("2026-05-03", "2026-05-04"):
        (folder / f"{day}.nmea.gz").write_bytes(bytes(1_100_000))
    clock.moment = datetime(2031, 1, 1, tzinfo=UTC)
    log, _ = new_log(folder, max_mb=1)
    log.publish(FIX, b"{}\n")
    run_once(log)
    assert days(folder) == ["2026-05-04", "2031-01-01"]


@pytest.mark.parametrize(("size", "is_deleted"), [(1_000_000, False), (1_000_001, True)])
def test_a_megabyte_is_a_million_bytes(folder, size, is_deleted):
    folder.mkdir(parents=True)
    (folder / "2026-05-03.nmea.gz").write_bytes(bytes(size))
    run_once(new_log(folder, max_mb=1)[0])
    assert days(folder) == ["2026-05-03"][is_deleted:]


def test_a_failing_disk_is_freed_by_the_users_limits_alone(folder):
    (folder / "2026-05-04.jsonl").mkdir(parents=True)  # so that it cannot be written
    (folder / "2026-05-01.nmea").touch()
    for keep_days, left in [(0, ["2026-05-01", "2026-05-04"]), (2, ["2026-05-04"])]:
        log, faults = new_log(folder, keep_days)
        log.publish(FIX, b"{}\n")
        run_once(log)
        assert (days(folder), len(faults)) == (left, 1)


def test_two_daemons_cannot_share_a_folder(folder):
    with new_log(folder)[0].running(), pytest.raises(GnssdError, match="already logging"):
        run_once(new_log(folder)[0])


def test_an_uncompressed_day_is_judged_by_the_fixes_that_it_holds_now(folder):
    folder.mkdir(parents=True)
    (folder / "2026-05-04.jsonl").mkdir()  # a failing disk, so that nothing is compressed
    misnamed = folder / "2019-01-01.jsonl"
    fix = b'{"class":"FIX","time":"%b","lat":52.1}\n'
    for of_fixes, is_kept in [(b"2026-05-02T09:15:00.000Z", True), (b"2026-05-01", False)]:
        misnamed.write_bytes(fix % of_fixes)
        log, _ = new_log(folder, keep_days=2)
        log.publish(FIX, b"{}\n")
        run_once(log)
        assert misnamed.exists() == is_kept


@pytest.mark.parametrize("pulled", ["disk", "disk/log"])
def test_a_stick_that_is_pulled_out_is_waited_for(folder, tmp_path, pulled):
    log, faults = new_log(folder)
    with log.running():
        log.publish(STATUS, b"1\n")
        wait_for(lambda: read(folder / "2026-05-04.jsonl"))
        (tmp_path / pulled).rename(tmp_path / "away")
        log.publish(STATUS, b"2\n")
        assert "the folder is gone" in wait_for(lambda: faults)[0]
        assert not (tmp_path / pulled).exists()
        (tmp_path / "away").rename(tmp_path / pulled)
        wait_for(lambda: faults[-1] is None)
    assert read(folder / "2026-05-04.jsonl") == b"1\n2\n"
