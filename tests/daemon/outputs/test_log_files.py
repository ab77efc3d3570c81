"""Appending to a day's file and compressing it: no whole line may be lost, torn or doubled."""

import errno
import gzip
import os
import sys
from datetime import date
from io import FileIO

import pytest

from gnssd.daemon.outputs.log import archive, day_file

TODAY = date(2026, 5, 4)
ONE, TWO = b'{"seq":1}\n', b'{"seq":2}\n'
MANY = b"".join(b'{"seq":%d}\n' % seq for seq in range(6000))  # more than one read of 64 kB


def contents(folder):
    return {
        path.name: gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        for path in folder.iterdir()
    }


def disk_full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("suffix", "found", "kept"),
    [
        pytest.param(".jsonl", b"", b"", id="empty"),
        pytest.param(".jsonl", ONE, ONE, id="whole"),
        pytest.param(".jsonl", ONE.strip(), ONE, id="only line unended"),
        pytest.param(".jsonl", ONE + ONE.strip(), ONE + ONE, id="last line unended"),
        pytest.param(".jsonl", ONE + ONE.strip() + bytes(9), ONE + ONE, id="unended, then zeros"),
        pytest.param(".jsonl", b"{", b"", id="only line torn"),
        pytest.param(".jsonl", MANY + b"{", MANY, id="last line torn"),
        pytest.param(".jsonl", ONE + ONE + bytes(140_000), ONE + ONE, id="blocks of zeros"),
        pytest.param(".jsonl", ONE + b"[" * 5000, ONE, id="deep nesting"),
        pytest.param(".nmea", b"$A*41\r\n", b"$A*41\r\n", id="whole sentence"),
        pytest.param(".nmea", b"$A*41\r\n$PUBX", b"$A*41\r\n$PUBX\n", id="torn sentence"),
        pytest.param(".nmea", b"$A*41\r\n" + bytes(9), b"$A*41\r\n", id="sentence, then zeros"),
    ],
)
def test_appending_keeps_all_that_a_crash_left_whole(tmp_path, suffix, found, kept):
    path = tmp_path / f"day{suffix}"
    path.write_bytes(found)
    with FileIO(path, "r+") as file:
        assert day_file.mend_tail(file, path) == len(kept)
    assert path.read_bytes() == kept
    path.write_bytes(found)
    day_file.append(path, TWO)
    assert path.read_bytes() == kept + TWO


@pytest.mark.parametrize("found", [ONE, ONE.strip(), ONE + b"{"])
def test_a_failed_append_leaves_the_old_lines_and_none_of_the_new(tmp_path, monkeypatch, found):
    path = tmp_path / "day.jsonl"
    path.write_bytes(found)
    monkeypatch.setattr(day_file, "sync", disk_full)
    with pytest.raises(OSError, match="No space"):
        day_file.append(path, TWO)
    assert path.read_bytes() == ONE


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no file modes")
def test_a_new_day_is_synced_with_its_folder_and_closed_to_others(tmp_path, monkeypatch):
    synced, path = [], tmp_path / "log/2026-05-03.jsonl"
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    day_file.append(path, ONE)
    day_file.append(path, TWO)
    assert synced == [each.stat().st_ino for each in (path, path.parent, path)]
    assert path.stat().st_mode & 0o777 == 0o640
    archive.compress_finished(path.parent, TODAY)
    assert path.with_suffix(".jsonl.gz").stat().st_mode & 0o137 == 0


def test_only_finished_days_of_the_log_are_compressed(tmp_path):
    others = ["2026-05-04.jsonl", "2026-05-05.nmea", "2026-05-01.jsonl.bak", "a-2026-05-01.nmea"]
    for name in [*others, ".notes.tmp", "2026-05-03.nmea", ".2026-05-03.nmea.gz.0a1b2c3d.tmp"]:
        (tmp_path / name).write_bytes(ONE)
    (tmp_path / "2026-05-03.jsonl").write_bytes(MANY + b'{"se')
    (tmp_path / "2026-05-02.jsonl.gz").write_bytes(gzip.compress(TWO))
    (tmp_path / "2026-05-01.nmea").mkdir()
    archive.compress_finished(tmp_path, TODAY)
    (tmp_path / "2026-05-01.nmea").rmdir()
    assert contents(tmp_path) == dict.fromkeys([*others, ".notes.tmp"], ONE) | {
        "2026-05-02.jsonl.gz": TWO,
        "2026-05-03.jsonl.gz": MANY,
        "2026-05-03.nmea.gz": ONE,
    }


@pytest.mark.parametrize(
    ("members", "plain", "expected"),
    [
        pytest.param([ONE], TWO, ONE + TWO, id="the clock was set back"),
        pytest.param([MANY], MANY, MANY, id="a crash before the original was deleted"),
        pytest.param([ONE, TWO], TWO, ONE + TWO, id="both"),
        pytest.param([], ONE, ONE, id="an empty archive"),
    ],
)
def test_a_day_that_is_compressed_again_has_each_line_once(tmp_path, members, plain, expected):
    (tmp_path / "2026-05-03.jsonl.gz").write_bytes(b"".join(map(gzip.compress, members)))
    (tmp_path / "2026-05-03.jsonl").write_bytes(plain)
    archive.compress_finished(tmp_path, TODAY)
    assert contents(tmp_path) == {"2026-05-03.jsonl.gz": expected}


def test_a_day_that_cannot_be_compressed_stays_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "2026-05-03.jsonl.gz").write_bytes(gzip.compress(ONE))
    (tmp_path / "2026-05-03.jsonl").write_bytes(TWO)
    monkeypatch.setattr("gnssd.text.files.sync", disk_full)
    with pytest.raises(OSError, match="No space"):
        archive.compress_finished(tmp_path, TODAY)
    assert contents(tmp_path) == {"2026-05-03.jsonl.gz": ONE, "2026-05-03.jsonl": TWO}
