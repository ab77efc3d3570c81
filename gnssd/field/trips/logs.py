"""Finding the logs, and getting every sound record out of them."""

import os
import re
import sys
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext, suppress
from datetime import UTC, datetime
from io import BufferedReader
from pathlib import Path
from typing import cast

import msgspec

from gnssd import records
from gnssd.errors import GnssdError, cause
from gnssd.field import waypoints
from gnssd.field.trips.lines import CorruptError, CutShortError, is_packed_in, read_lines
from gnssd.field.trips.period import seconds_of
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Say, counted, fault, warning
from gnssd.records import Fix, Sky, Status
from gnssd.text.encodings import decode_text

Entry = Fix | Status | Sky | Waypoint

STDIN = Path("-")
DAY_NAME = re.compile(r"(\d{4}-\d\d-\d\d)\.jsonl(?:\.gz)?")

_STDIN_NAME = "standard input"
_VERSIONS = dict.fromkeys(("FIX", "STATUS", "SKY"), records.VERSION) | {
    "WAYPOINT": waypoints.VERSION
}
_RECORD_START = re.compile(r'(?=\{\s*"class"\s*:)')
_SENTENCE = re.compile(r"\$[A-Z]{4,6}\w*,")
_UTC_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z")
_ENOUGH_SENTENCES = 20  # to call a file NMEA without reading the rest


class _Heading(msgspec.Struct):
    kind: str = msgspec.field(name="class")
    v: int | None = None


_decode_entry = msgspec.json.Decoder(Entry).decode
_decode_heading = msgspec.json.Decoder(_Heading).decode


def find_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once, in the order given; a folder's by name; a day's .gz before its plain part."""
    days: dict[Path, dict[bool, Path]] = {}
    for path in paths:
        for file in _files_at(path):
            is_plain = file.suffix != ".gz"
            day = file if is_plain else file.with_suffix("")
            days.setdefault(day.resolve(), {})[is_plain] = file
    return [file for parts in days.values() for file in _parts_of_day(parts)]


def _parts_of_day(parts: dict[bool, Path]) -> list[Path]:
    """A plain file that has been compressed, but not yet deleted, must not count twice."""
    with suppress(OSError):
        if len(parts) == 2 and is_packed_in(parts[True], parts[False]):
            return [parts[False]]
    return [parts[is_plain] for is_plain in sorted(parts)]


def cache_for(folder: Path, cache: Path) -> Path:
    import hashlib  # it loads OpenSSL, which a plain export does not need

    return cache / hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]


def names_in(folder: Path) -> list[str]:
    names = (name for name in os.listdir(folder) if not name.startswith("."))  # noqa: PTH208
    return sorted(name for name in names if name.endswith((".jsonl", ".jsonl.gz")))


def _files_at(path: Path) -> list[Path]:
    if path != STDIN and path.is_dir():
        return [path / name for name in names_in(path)]
    if path == STDIN or path.exists():
        return [path]
    if (compressed := path.with_name(f"{path.name}.gz")).exists():  # the day has ended since
        return [compressed]
    raise GnssdError(f"cannot read {path}: there is no such file or folder")


def holds_waypoints(file: Path) -> bool:
    """Whether a file's first record is a waypoint. A pipe cannot be asked, as it is read once."""
    if file == STDIN or file.suffix == ".gz" or not file.is_file():
        return False
    with closing(_read_file(file, lambda _: None)) as entries:
        return isinstance(next(entries, None), Waypoint)


def read_entries(files: Iterable[Path], say: Say) -> Iterator[Entry]:
    for file in files:
        yield from _read_file(file, say)


def read_stream(stream: BufferedReader, name: str, say: Say) -> Iterator[Entry]:
    return _LogReader(name, say).entries(stream)


def _read_file(path: Path, say: Say) -> Generator[Entry, None, None]:
    name = _STDIN_NAME if path == STDIN else str(path)
    try:
        stdin = cast(BufferedReader, sys.stdin.buffer)
        with nullcontext(stdin) if path == STDIN else path.open("rb") as stream:
            yield from read_stream(stream, name, say)
    except OSError as error:
        say(fault("log-file-unread", "cannot read {0}: {1}", name, cause(error)))


class _LogReader:
    def __init__(self, name: str, say: Say) -> None:
        self._name, self._say = name, say
        self._has_records = False
        self._skipped: Counter[str] = Counter()

    def entries(self, stream: BufferedReader) -> Iterator[Entry]:
        try:
            for line in read_lines(stream):
                if entry := _sound_entry(line):
                    self._has_records = True
                    yield entry
                    continue
                yield from self._salvaged(line)
                if self._skipped["nmea"] >= _ENOUGH_SENTENCES and not self._has_records:
                    break
        except CutShortError:
            cut = "{0} is cut short; it was read as far as it goes"
            self._say(warning("log-cut-short", cut, self._name))
        except CorruptError:
            corrupt = "{0} is corrupt; the part that fails its checksum cannot be trusted"
            self._say(fault("log-corrupt", corrupt, self._name))
        self._tell_skipped()

    def _salvaged(self, line: bytes) -> Iterator[Entry]:
        """The records on a line that is not UTF-8, or that follow a torn record on one line."""
        for piece in _RECORD_START.split(decode_text(line)):
            if not (piece := piece.strip("\ufeff \t\f[],")):
                continue
            if entry := _sound_entry(piece):
                self._has_records = True
                yield entry
            elif kind := _kind_of_unread(piece):
                self._skipped[kind] += 1

    def _tell_skipped(self) -> None:
        name, skipped, say = self._name, self._skipped, self._say
        if later := skipped.pop("later", 0):
            count = counted(later, "record")
            say(fault("log-later", "{0} of a later version; update gnssd", count).at(file=name))
        elif skipped["nmea"] and not self._has_records:
            advice = "{0} is raw NMEA; use: gnssd decode {1} | gnssd export -"
            say(fault("log-is-nmea", advice, name, "-" if name == _STDIN_NAME else name))
            return
        elif skipped["other"] > skipped["torn"] and not self._has_records:
            say(fault("not-a-log", "{0} is neither a gnssd log nor a waypoints file", name))
            return
        if skipped.total():
            count = counted(skipped.total(), "damaged line")
            say(warning("log-damaged", "{0}: skipped {1}", name, count))


def _sound_entry(line: bytes | str) -> Entry | None:
    try:
        entry: Entry = _decode_entry(line)
        if isinstance(entry, Fix | Waypoint):
            seconds = seconds_of(entry)
            if entry.time and seconds is not None and not _UTC_TIME.fullmatch(entry.time):
                time = records.utc_text(datetime.fromtimestamp(seconds, UTC))
                entry = msgspec.structs.replace(entry, time=time)
    except (msgspec.DecodeError, ValueError, OverflowError, RecursionError):
        return None
    if isinstance(entry, Fix) and not (abs(entry.lat or 0) <= 90 and abs(entry.lon or 0) <= 180):
        return None
    return entry if entry.v == _VERSIONS[str(entry.__struct_config__.tag)] else None


def _kind_of_unread(text: str) -> str | None:
    """Why a line gave no record, or None for a sound record of a class that is not exported."""
    try:
        heading = _decode_heading(text)
    except (msgspec.DecodeError, RecursionError):
        if _SENTENCE.search(text):
            return "nmea"
        return "torn" if '{"class"'.startswith(text[:8]) else "other"
    if heading.kind not in _VERSIONS:
        return None if re.fullmatch("[A-Z][A-Z0-9_]*", heading.kind) else "torn"
    return "later" if (heading.v or 0) > _VERSIONS[heading.kind] else "torn"
