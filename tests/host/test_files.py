"""These also run on a Windows Python, in `make test-windows`."""

import os
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from gnssd.errors import cause
from gnssd.host import files
from gnssd.text.files import replacing
from tests.rig import program

CLAIM = """
import pathlib, sys
from gnssd.host.files import claimed
with claimed(pathlib.Path(sys.argv[1])):
    print("claimed", flush=True)
    input()
"""
KEEP_READING = """
import pathlib, sys, time
print("reading", flush=True)
while True:
    try:
        with open(sys.argv[1], "rb"):
            time.sleep(0.005)
    except OSError:
        pass
    time.sleep(0.005)
"""


def test_a_folder_has_one_owner_until_it_dies(tmp_path):
    (folder := tmp_path / "żółć").mkdir()
    with program(sys.executable, "-c", CLAIM, folder, stdin=subprocess.PIPE) as owner:
        assert owner.stdout.readline().strip() == b"claimed"
        with pytest.raises(BlockingIOError), files.claimed(folder):
            pass
    for _ in range(2):
        with files.claimed(folder):
            pass


def test_a_lock_makes_writers_take_turns(tmp_path):
    (counter := tmp_path / "counter").write_text("0")

    def count(_):
        with files.locked(tmp_path / "lock"):
            number = int(counter.read_text())
            time.sleep(0.001)  # the others get their chance to cut in
            counter.write_text(str(number + 1))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(count, range(40)))
    assert counter.read_text() == "40"


def test_a_file_is_replaced_while_another_process_keeps_reading_it(tmp_path):
    (path := tmp_path / "waypoints.jsonl").touch()
    with program(sys.executable, "-c", KEEP_READING, path) as reader:
        reader.stdout.readline()
        for number in range(50):
            with replacing(path) as file:
                file.write(b"%d" % number)
            assert files.read_bytes(path) == b"%d" % number
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_stays_open_is_replaced_or_kept_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE_S", 0.1)
    (path := tmp_path / "points.csv").write_bytes(b"old")
    complaint = None
    try:
        with path.open(), replacing(path) as file:
            file.write(b"new")
    except PermissionError as error:
        complaint = cause(error)
    refused = (b"old", "another program has it open, or access is denied")
    assert (path.read_bytes(), complaint) == (refused if os.name == "nt" else (b"new", None))
    assert list(tmp_path.iterdir()) == [path]


def test_only_an_open_and_empty_pipe_is_quiet(tmp_path):
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb", buffering=0) as pipe:
        assert files.is_quiet(pipe, 0.01)
        threading.Timer(0.02, os.write, [writing, b"x"]).start()
        assert not files.is_quiet(pipe, 20)
        assert pipe.read(1) == b"x"
        os.close(writing)
        assert not files.is_quiet(pipe, 20)
    (tmp_path / "empty").touch()
    with (tmp_path / "empty").open("rb") as file:
        assert not files.is_quiet(file, 20)


def test_a_database_is_found_by_its_uri(tmp_path):
    (path := tmp_path / "Łódź #1 50%.gpkg").touch()
    sqlite3.connect(f"{files.sqlite_uri(path)}?mode=ro", uri=True).close()
    on_a_share = SimpleNamespace(absolute=lambda: PureWindowsPath(r"\\nas\maps\a.gpkg"))
    assert files.sqlite_uri(on_a_share) == "file:////nas/maps/a.gpkg"


def test_macos_is_asked_for_the_full_sync(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")
    calls = []
    with (tmp_path / "log").open("wb") as file, monkeypatch.context() as macos:
        macos.setattr(sys, "platform", "darwin")
        macos.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)  # from its <sys/fcntl.h>
        macos.setattr(fcntl, "fcntl", lambda *arguments: calls.append(arguments))
        files.sync(file.fileno())
        assert calls == [(file.fileno(), 51)]
