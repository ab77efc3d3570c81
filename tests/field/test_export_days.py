"""An export of a period reads only the days that have positions in it."""

import gzip

import pytest

from gnssd.errors import UsageError
from gnssd.field.trips import logs, spans
from tests.field.trips import export, fix, fixes, seconds

DAY = 86400


@pytest.fixture
def folder(tmp_path):
    for day in range(4):
        content = gzip.compress(fixes(day * DAY, day * DAY + 2))
        (tmp_path / f"2026-05-0{4 + day}.jsonl.gz").write_bytes(content)
    return tmp_path


def since(folder, time):
    return seconds(export(folder, "--since", time, "--format", "geojson"))


def test_old_days_are_looked_through_only_once(folder, monkeypatch):
    assert since(folder, "2026-05-07") == [[3 * DAY, 3 * DAY + 1]]
    opened, read_lines = set(), logs.read_lines
    for module in (logs, spans):
        monkeypatch.setattr(module, "read_lines", lambda f: opened.add(f.name) or read_lines(f))
    assert since(folder, "2026-05-07") == [[3 * DAY, 3 * DAY + 1]]
    assert opened == {str(folder / "2026-05-07.jsonl.gz")}


@pytest.mark.parametrize("time", ["2026-05-08T09:15:00.000Z", "2026-05-07T23:15:00-10:00"])
@pytest.mark.parametrize("name", ["1970-01-01", "2026-05-04", "2099-01-01"])
def test_a_wrong_clock_hides_no_fix(folder, name, time):
    log = folder / f"{name}.jsonl"
    log.write_bytes(fix(5))
    assert export(folder, "--since", "2026-05-08").status == 1
    log.write_bytes(fix(5) + fix(4 * DAY, time=time) + fix(6))
    found = export(folder, "--since", "2026-05-08", "--until", "2026-05-08", "--format", "geojson")
    assert seconds(found) == [[4 * DAY]]


def test_a_damaged_index_is_made_again(folder, home):
    whole = since(folder, "2026-05-06")
    (index,) = home.rglob("spans*")
    content = index.read_bytes()
    index.write_bytes(bytes(len(content)))
    assert (since(folder, "2026-05-06"), index.read_bytes()) == (whole, content)


def test_an_empty_range_tells_where_the_positions_are(folder):
    told = export(folder, "--since", "2026-06-01").stderr
    assert "from 2026-05-04T09:15:00.000Z to 2026-05-07T09:15:01.000Z" in told


def test_a_day_that_is_not_read_is_not_overwritten(folder):
    with pytest.raises(UsageError, match="is an input"):
        export(
            folder, "--since", "2026-05-07", "--format=gpx", "-o", folder / "2026-05-05.jsonl.gz"
        )
