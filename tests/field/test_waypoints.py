import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from gnssd.errors import GnssdError, UsageError
from gnssd.field import waypoints
from gnssd.records import Fix
from tests.field.trips import SAMPLES, waypoint

FIX = Fix(v=1, seq=1, mode=3, quality="dgps", lat=52.1, lon=19.4, h_msl=120.0, flags=["jump"])
WRITER = """
import pathlib, sys
from gnssd import records
from gnssd.field import waypoints
fix = records.Fix(v=1, seq=1, mode=2, lat=52, lon=19, flags=[])
for number in range(int(sys.argv[2])):
    print(waypoints.add(pathlib.Path(sys.argv[1]), str(number), fix).id, flush=True)
"""


@pytest.fixture
def store(tmp_path):
    return tmp_path / "waypoints.jsonl"


def writer(store, count):
    command = [sys.executable, "-c", WRITER, store, str(count)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def names(store):
    return [mark.name for mark in waypoints.read(store)]


def test_add_read_and_remove(store):
    assert waypoints.read(store) == []
    first, second = (waypoints.add(store, "same", FIX) for _ in range(2))
    assert waypoints.read(store) == [first, second]
    assert (first.lat, first.h_msl, first.quality, first.flags) == (52.1, 120, "dgps", ("jump",))
    assert waypoints.remove(store, first.id)
    assert not waypoints.remove(store, first.id)
    assert waypoints.read(store) == [second]


@pytest.mark.parametrize("name", ["Żółć 🌲", "a\nb\u2028c\x00d", '"},{"class":"', "ż" * 200])
def test_any_name_comes_back(store, name):
    waypoints.add(store, name, FIX)
    assert names(store) == [name]


@pytest.mark.parametrize(
    ("name", "cause"), [(" ", "needs"), ("x" * 201, "200"), ("\ud800", "Unicode")]
)
def test_a_wrong_name_is_refused(store, name, cause):
    with pytest.raises(UsageError, match=cause):
        waypoints.add(store, name, FIX)


def test_renaming_changes_only_the_name(store):
    store.write_bytes(waypoint("old", colour="red") + waypoint("other", id="b"))
    assert waypoints.rename(store, "a1", "new").name == "new"
    assert store.read_bytes() == waypoint("new", colour="red") + waypoint("other", id="b")
    with pytest.raises(GnssdError, match="deleted"):
        waypoints.rename(store, "c", "new")


def test_no_position_is_no_waypoint(store):
    with pytest.raises(GnssdError, match="no position"):
        waypoints.add(store, "A", Fix(v=1, seq=1, mode=1, flags=["stale"]))


def test_others_cannot_see_where_the_user_was(tmp_path):
    store = tmp_path / "new" / "waypoints.jsonl"
    waypoints.add(store, "A", FIX)
    assert (store.stat().st_mode & 0o137, store.parent.stat().st_mode & 0o027) == (0, 0)


def test_lines_that_cannot_be_read_are_kept(store):
    kept = b"\xff\0junk\n" + waypoint("later", v=2) + waypoint("more", id="b", colour="red")
    torn = waypoint("torn")[:50]
    store.write_bytes(waypoint("gone") + kept + torn)
    waypoints.add(store, "new", FIX)
    waypoints.remove(store, "a1")
    assert names(store) == ["more", "new"]
    assert store.read_bytes().startswith(kept + torn + b"\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_store_saved_from_an_editor(store, encoding):
    store.write_bytes(waypoint("Łąka").decode().replace("\n", "\r\n").encode(encoding))
    waypoints.add(store, "Źródło", FIX)
    assert names(store) == ["Łąka", "Źródło"]


def test_writers_at_once_lose_nothing(store):
    processes = [writer(store, 15) for _ in range(2)]
    ids = [process.stdout.readline().strip() for process in processes]
    with ThreadPoolExecutor(3) as pool:
        ids += pool.map(lambda number: waypoints.add(store, str(number), FIX).id, range(15))
    for process in processes:
        with process:
            ids += process.stdout.read().split()
    assert len(ids) == 45
    assert sorted(mark.id for mark in waypoints.read(store)) == sorted(ids)


def test_a_killed_writer_loses_nothing_and_blocks_nobody(store):
    with writer(store, 10_000) as process:
        confirmed = [process.stdout.readline().strip() for _ in range(5)]
        process.kill()
    last = waypoints.add(store, "after", FIX)
    assert {*confirmed, last.id} <= {mark.id for mark in waypoints.read(store)}


def test_a_place_that_cannot_be_written_is_named(store):
    store.touch()
    with pytest.raises(GnssdError, match="cannot save the waypoints in"):
        waypoints.add(store / "below.jsonl", "A", FIX)


def test_version_1_still_opens():
    oak, ford = waypoints.read(SAMPLES / "waypoints-v1.jsonl")
    assert (oak.name, oak.lat, oak.lon, oak.h_normal) == (
        "Dąb Bartek",
        50.987512345,
        20.649876543,
        283.114,
    )
    assert (ford.time, ford.time_of_day, ford.flags) == (None, "09:40:12.500", ("jump",))
