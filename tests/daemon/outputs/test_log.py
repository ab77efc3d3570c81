"""The log, through crashes, bad disks and the passing of days."""

import gzip
import json
import os
import shutil
import signal
from datetime import UTC, datetime, timedelta

import pytest

from gnssd import records
from tests.rig import Daemon, epoch, program, read_until, repeating
from tests.support import ROOT, gnssd, tool, wait_for

resource = pytest.importorskip("resource")

LINE = b'{"class":"STATUS","v":1,"state":"lost"}\n'


def day(days_ago=0):
    return (datetime.now(UTC) - timedelta(days_ago)).date().isoformat()


def logged_seqs(daemon):
    return [record["seq"] for record in daemon.logged() if record.get("mode") == 3]


@pytest.mark.parametrize(
    "torn", [b'{"class":"FIX","v":1,"se', b"\0" * 70_000], ids=["cut", "zeros"]
)
def test_a_torn_line_harms_neither_the_next_run_nor_a_reader(daemon, receiver, torn):
    receiver.send(epoch(0))
    wait_for(lambda: logged_seqs(daemon) and list(daemon.log_dir.glob("*.nmea")), "the first fix")
    daemon.stop(signal.SIGKILL)
    for suffix, tail in ((".jsonl", torn), (".nmea", b"$GNGGA,0915")):
        with (daemon.log_dir / f"{day()}{suffix}").open("ab") as file:
            file.write(tail)
    assert gnssd("export", daemon.log_dir, "--format", "gpx").stdout.count("<trkpt") == 1

    daemon.start()  # over the stale socket file, too
    feed = daemon.connect("socket")
    receiver.send(epoch(1))
    feed.until("FIX")
    daemon.stop()
    assert logged_seqs(daemon) == [1, 1]  # and every line parses
    assert len(gnssd("decode", daemon.log_dir / f"{day()}.nmea").stdout.splitlines()) == 2


def test_the_log_is_synced_while_running_and_off_the_main_thread(daemon, receiver):
    arguments = "-f", "-y", "-e", "trace=fsync", "-o", "/dev/stdout", "-p", daemon.process.pid
    with program(tool("strace"), *arguments) as trace, repeating(receiver.send):
        calls = read_until(trace.stdout, b".jsonl>") + read_until(trace.stdout, b".nmea>")
    syncing_threads = {line.split()[0] for line in calls.splitlines() if b"fsync(" in line}
    assert syncing_threads and str(daemon.process.pid).encode() not in syncing_threads


def test_a_full_disk_is_reported_once_and_nothing_is_lost(daemon, receiver):
    feed = daemon.connect()
    unlimited = resource.RLIM_INFINITY
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (3000, unlimited))
    with repeating(receiver.send):
        while "log_error" not in feed.record():
            pass
        for _ in range(25):  # the feed goes on, through several more attempts to write
            assert feed.record()["class"] == "FIX"
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        assert "log_error" not in feed.until("STATUS")
        last = feed.until("FIX")["seq"]
    daemon.stop()
    assert logged_seqs(daemon)[:last] == list(range(1, last + 1))
    assert daemon.messages().count("cannot write the log") == 1
    assert "logging has resumed" in daemon.messages()


def test_a_folder_that_cannot_be_written_at_the_start_is_used_once_it_can(receiver, tmp_path):
    (tmp_path / "disk").touch()
    with Daemon(receiver.path, tmp_path, log_dir=tmp_path / "disk/log") as daemon:
        feed = daemon.connect()
        receiver.send(epoch())
        feed.until("FIX")
        wait_for(lambda: "cannot write the log" in daemon.messages(), "the report")
        (tmp_path / "disk").unlink()
        wait_for(lambda: logged_seqs(daemon) == [1], "the fix in the log")


def test_finished_days_are_compressed_whole_and_nothing_is_deleted(receiver, tmp_path):
    log = tmp_path / "log"
    log.mkdir()
    (log / f"{day(900)}.jsonl").write_bytes(LINE + LINE[:9])
    (log / f"{day(3)}.jsonl").write_bytes(LINE.strip())
    (log / f"{day(2)}.jsonl").write_bytes(LINE)  # a crash came before the original was deleted
    (log / f"{day(2)}.jsonl.gz").write_bytes(gzip.compress(LINE))
    (log / f"{day(1)}.nmea").write_bytes(epoch(1))  # the clock was set back
    (log / f"{day(1)}.nmea.gz").write_bytes(gzip.compress(epoch(0)))
    (log / "notes.txt").write_text("mine")
    with Daemon(receiver.path, tmp_path):
        wait_for(lambda: not (log / f"{day(1)}.nmea").exists(), "compression")
    assert {path.name: gzip.decompress(path.read_bytes()) for path in log.glob("*.gz")} == {
        **{f"{day(ago)}.jsonl.gz": LINE for ago in (900, 3, 2)},
        f"{day(1)}.nmea.gz": epoch(0) + epoch(1),
    }
    assert {path.name for path in log.iterdir() if path.suffix != ".gz"} == {
        f"{day()}.jsonl",
        "notes.txt",
    }


@pytest.mark.parametrize("limit", ["log_keep_days = 2", "log_max_mb = 1"])
def test_a_limit_deletes_the_oldest_days(receiver, tmp_path, config, limit):
    log = tmp_path / "log"
    log.mkdir()
    for ago in (1, 2, 3, 4):
        (log / f"{day(ago)}.nmea.gz").write_bytes(os.urandom(400_000))
    with (
        Daemon(receiver.path, tmp_path, config=config(limit)) as daemon,
        repeating(receiver.send, lambda n: epoch(n, date=f"{datetime.now(UTC):%d%m%y}")),
    ):
        wait_for(lambda: daemon.messages().count("deleted the log") == 2, "pruning")
    assert sorted({path.name[:10] for path in log.iterdir()}) == [day(2), day(1), day(0)]
    assert f"deleted the log of {day(4)}, as {limit.split()[0]} asks" in daemon.messages()


def test_a_log_of_format_version_1_still_opens_whole(tmp_path):
    stored = shutil.copy(ROOT / "tests/daemon/outputs/log-v1.jsonl", tmp_path / "2026-05-04.jsonl")
    for line in stored.read_bytes().splitlines():
        assert json.loads(records.encode(records.decode(line))) == json.loads(line)
    assert gnssd("export", stored, "--format", "gpx").stdout.count("<trkpt") == 2
