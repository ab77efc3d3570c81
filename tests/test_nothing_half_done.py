"""Outputs that are whole or absent, drafts that do not stay, and escapes that do not act."""

import errno
import os
import pty
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pytest

from gnssd.errors import GnssdError
from gnssd.field import waypoints
from gnssd.text import files
from tests.support import GNSSD, gnssd, wait_for
from tests.vectors.support import convert, raw, shapely, write

TO_1992 = "--from", "wgs84", "--to", "1992"


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def old(tmp_path):
    """A Shapefile with an index, and a part that is spelt in capitals."""
    write(tmp_path / "old.shp", [shapely.Point(19, 52)] * 3, "EPSG:4326", name=list("abc"))
    (tmp_path / "old.qix").write_text("an index")
    (tmp_path / "old.prj").rename(tmp_path / "old.PRJ")
    return tmp_path / "old.shp"


def test_a_shapefile_stays_as_it_was_if_a_part_cannot_be_replaced(old):
    old.with_suffix(".dbf").unlink()
    old.with_suffix(".dbf").mkdir()
    before = contents(old.parent)
    run = convert(*TO_1992, "-o", old, stdin="A 52.1 19.4\n")
    assert run.messages.endswith(f"cannot write {old.with_suffix('.dbf')}: Is a directory")
    assert (run.status, contents(old.parent)) == (1, before)


def test_a_shapefile_is_replaced_whole_or_not_at_all_whichever_step_fails(old, monkeypatch):
    before, replace, steps_left = contents(old.parent), files.replace, 0

    def failing(source, target):
        nonlocal steps_left
        if old.exists():  # a power cut just now would leave a whole set
            assert before.items() <= contents(old.parent).items()
        if (steps_left := steps_left - 1) == 0:
            raise PermissionError(errno.EACCES, None, str(source))
        replace(source, target)

    monkeypatch.setattr(files, "replace", failing)
    for step in range(1, 12):  # six old files leave, and five come
        steps_left = step
        assert convert(*TO_1992, "-o", old, stdin="A 52.1 19.4\n").status == 1
        assert contents(old.parent) == before
    assert convert(*TO_1992, "-o", old, stdin="A 52.1 19.4\n").status == 0
    assert set(contents(old.parent)) == {"old.shp", "old.shx", "old.dbf", "old.prj", "old.cpg"}
    assert raw.read(old)[3][0].tolist() == ["A"]


@pytest.mark.parametrize("mode", ["wal", "delete"])
def test_a_geopackage_is_sound_beside_the_journal_of_a_program_that_died(tmp_path, mode):
    old = write(tmp_path / "old.gpkg", [shapely.Point(19, 52)] * 999, "EPSG:4326")
    dying = f"""
import os, sqlite3
database = sqlite3.connect({str(old)!r}, isolation_level=None)
database.executescript("PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1; BEGIN;"
    "CREATE TABLE edits AS SELECT randomblob(99999); DROP TABLE old; {"COMMIT" * (mode == "wal")}")
os._exit(0)
"""
    subprocess.run([sys.executable, "-c", dying], check=True)
    assert len(contents(tmp_path)) > 1
    assert convert(*TO_1992, "-o", old, stdin="A 52.1 19.4\n").status == 0
    assert list(contents(tmp_path)) == ["old.gpkg"]
    with closing(sqlite3.connect(old)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert raw.read(old)[3][0].tolist() == ["A"]


@pytest.mark.parametrize(
    ("suffix", "points", "room"),
    [
        (".xlsx", 1, 300),
        (".xlsx", 1, 3000),
        (".xlsx", 999, 300),
        (".shp", 1, 100),
        (".shp", 50, 1000),
        (".gpkg", 1, 60_000),
        (".kmz", 1, 100),
    ],
)
def test_a_full_disk_is_told_in_one_line(tmp_path, suffix, points, room):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    text = "id,lat,lon\n" + "A,52.1,19.4\n" * points
    arguments = "convert", *TO_1992[:3], "wgs84", "-o", tmp_path / f"out{suffix}"
    done = gnssd(*arguments, stdin=text, preexec_fn=fill_disk)
    assert (done.returncode, contents(tmp_path)) == (1, {})
    assert done.stderr.startswith("gnssd: cannot write")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_drafts_of_a_killed_command_are_swept_and_a_live_ones_are_not(tmp_path, ending):
    os.mkfifo(pipe := tmp_path / "in.kml")  # so that it waits, with its scratch folders made
    (scratch := tmp_path / "tmp").mkdir()
    command = [GNSSD, "convert", pipe, "--to", "1992", "-o", tmp_path / "out.gpkg"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        try:
            wait_for(lambda: list(scratch.glob("*/work/0")), "the scratch folders")
            drafts = contents(scratch)
            files.sweep_drafts(scratch)
            assert contents(scratch) == drafts
        finally:
            process.send_signal(ending)
    assert contents(scratch) == (drafts if ending == signal.SIGKILL else {})
    (scratch / ".notes.0a1b2c3d.tmp").write_bytes(b"not ours")
    with files.replacing(scratch / "next"):
        pass
    assert contents(scratch) == {"next": b"", ".notes.0a1b2c3d.tmp": b"not ours"}


def test_waypoints_on_a_stick_are_not_begun_anew_while_it_is_out(tmp_path):
    path = tmp_path / "stick/field/waypoints.jsonl"
    first, second = (waypoints.new(name, lat=52, lon=19) for name in "ab")
    waypoints.add_all(path, [first])
    (tmp_path / "stick").rename(tmp_path / "away")
    for action in (waypoints.read, lambda path: waypoints.add_all(path, [second])):
        with pytest.raises(GnssdError, match="the folder is gone"):
            action(path)
    assert list(contents(tmp_path)) == ["away"]
    (tmp_path / "away").rename(tmp_path / "stick")
    waypoints.add_all(path, [second])
    assert waypoints.read(path) == [first, second]


def test_the_bare_mount_point_of_a_stick_is_not_taken_for_the_stick(tmp_path, monkeypatch):
    mounted = {tmp_path}
    monkeypatch.setattr(os.path, "ismount", mounted.__contains__)
    files.make_lasting_folder(tmp_path)
    mounted.clear()
    with pytest.raises(OSError, match="the folder is gone"):
        files.make_lasting_folder(tmp_path)


def on_terminal(*arguments):
    ours, theirs = pty.openpty()
    with subprocess.Popen([GNSSD, *map(str, arguments)], stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # the command has ended
            while block := os.read(ours, 4096):
                shown += block
    os.close(ours)
    return shown.decode()


def test_an_escape_is_shown_on_a_terminal_and_passes_through_a_pipe(tmp_path):
    name, shown = "Łąka\x1b[2J\x9b1m\x07", "Łąka\\x1b[2J\\x9b1m\\x07"
    (text := tmp_path / "a.csv").write_text(f"id,lat,lon\n{name},52.1,19.4\n", "utf-8")
    layers = write(tmp_path / "a.gpkg", [shapely.Point(19.4, 52.1)], "EPSG:4326", name, nr=[name])
    for arguments in ([text], [layers], [layers, "--layer", "none"]):
        assert shown in on_terminal("convert", *TO_1992, *arguments)
    assert name.encode() in gnssd("convert", *TO_1992, text, text=False).stdout
