"""Which of the log's days an export of a period has to read.

A file is named by the computer's clock, which may be wrong, so its name cannot rule it out. Each
is looked through once, and the times of its first and last position are kept in the cache.
"""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from gnssd.field.trips.lines import CorruptError, CutShortError, read_lines
from gnssd.field.trips.logs import DAY_NAME, cache_for, names_in
from gnssd.field.trips.period import Period
from gnssd.text.files import make_private_folder, replacing

_INDEX = "spans-1.json"
_FILE_MODE = 0o640  # as private as the log
_TIME = re.compile(rb'"time": ?"(\d{4}-\d\d-\d\dT[\d:.]+Z")?')
_EARLIEST, _LATEST = "0", "9"  # as text, before and after every time


class _Span(NamedTuple):
    size: int
    changed_ns: int
    first: str  # to the second; empty if no position has a date
    last: str


class Days(NamedTuple):
    wanted: list[Path]
    outermost: list[Path]  # of the others, those with the earliest and the latest position


def days_within(folder: Path, period: Period, cache: Path) -> Days:
    """A file that is not named after a day is always wanted."""
    start, end = period.as_text()
    cache = cache_for(folder, cache)
    known, spans = _load(cache / _INDEX), {}
    wanted, others = list[str](), list[str]()
    for name in names_in(folder):
        day = DAY_NAME.fullmatch(name)
        if not day or start[:10] <= day[1] <= end[:10]:
            wanted.append(name)
            if name in known:
                spans[name] = known[name]
            continue
        try:
            spans[name] = span = _span_of(f"{folder}{os.sep}{name}", known.get(name))
        except OSError:  # the reader will say why
            wanted.append(name)
            continue
        if span.first:
            (wanted if span.first <= end and span.last >= start else others).append(name)
    if spans != known:
        with suppress(OSError):  # without a cache, the export is only slower
            make_private_folder(cache)
            with replacing(cache / _INDEX, _FILE_MODE) as file:
                file.write(msgspec.json.encode(spans))
    earliest = sorted(others, key=lambda name: spans[name].first)[:1]
    latest = sorted(others, key=lambda name: spans[name].last)[-1:]
    return Days([folder / name for name in wanted], [folder / name for name in earliest + latest])


def _span_of(path: str, known: _Span | None) -> _Span:
    """The path is text, as a thousand Paths would take longer than all else here."""
    status = os.stat(path)  # noqa: PTH116
    if known and (known.size, known.changed_ns) == (status.st_size, status.st_mtime_ns):
        return known
    times: list[bytes] = []
    with Path(path).open("rb") as file, suppress(CutShortError, CorruptError):
        for line in read_lines(file):
            if b'"lat"' in line:
                times += _TIME.findall(line)
                if len(times) > 1000:
                    times = [min(times), max(times)]
    first, last = (pick(times, default=b"")[:19].decode() for pick in (min, max))
    if times and not first:  # a time in another spelling than ours could be any
        first, last = _EARLIEST, _LATEST
    return _Span(status.st_size, status.st_mtime_ns, first, last)


def _load(path: Path) -> dict[str, _Span]:
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, _Span])
    except (OSError, msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return {}
