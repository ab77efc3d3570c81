"""The days in the log folder, and their tracks.

Reading a day of a fast receiver takes seconds, so each track is kept in the cache folder with a
note of what was read. When today's file has grown, only its new end is read.
"""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from io import BufferedReader, RawIOBase
from pathlib import Path
from typing import Any, Literal, TypeVar

import msgspec
from msgspec import Struct

from gnssd.errors import GnssdError, cause, failure
from gnssd.field.trips import logs
from gnssd.field.trips.track import Point, Track
from gnssd.messages import Level, Messages
from gnssd.text.files import make_private_folder, replacing

Progress = Callable[[float], object]

MAX_DAY_GB = 4  # six times the log of a 10 Hz receiver

_PACKING_RATIO = 10  # roughly, of gzip on a log
_FILE_MODE = 0o640  # as private as the log
_TAIL_BYTES = 256
_RECORDS_A_REPORT = 4096
# The log's day ends at midnight UTC, and a night's trip goes on into the next file.
_NIGHT_BEGINS, _NIGHT_ENDS = "23:00", "06:00"

_Stored = TypeVar("_Stored", bound=Struct)


class _FileState(Struct):
    name: str
    size: int
    changed_ns: int


class LoggedDay(Struct, kw_only=True):
    """A day's track, and what it was read from."""

    v: Literal[1] = 1
    track: Track
    is_damaged: bool = False
    files: list[_FileState] = []
    skipped: int = 0  # bytes at the start of the plain file that were left out on purpose
    tail: bytes = b""  # the last bytes read, to tell a file that grew from one that was replaced


class _Clearing(Struct, kw_only=True):
    """Where the log stood when the user last cleared the trail."""

    v: Literal[1] = 1
    day: str = ""
    size: int = 0


class Logbook:
    def __init__(self, folder: Path, cache: Path) -> None:
        self._folder = folder
        self._cache = logs.cache_for(folder, cache)

    def days(self) -> list[str]:
        """The newest first. The track of a day that has left the log is deleted too."""
        try:
            names = [path.name for path in self._folder.iterdir()]
        except FileNotFoundError:
            names = []
        except OSError as error:
            raise _unreadable(self._folder, error) from None
        days = {found[1] for name in names if (found := logs.DAY_NAME.fullmatch(name))}
        with suppress(OSError):
            for kept in self._cache.glob("????-??-??*.json"):
                if kept.name[:10] not in days:
                    kept.unlink()
        return sorted(days, reverse=True)

    def files(self, day: str) -> list[Path]:
        """A day has both a compressed and a plain file if the clock was set back."""
        paths = (self._folder / f"{day}{suffix}" for suffix in (".jsonl.gz", ".jsonl"))
        return logs.find_files(path for path in paths if path.is_file())

    def read(self, day: str, progress: Progress = lambda _: None, skip: int = 0) -> LoggedDay:
        """The day, less the first `skip` bytes of its plain file and all that is older."""
        kept = self._cache / f"{day}{'-trail' if skip else ''}.json"
        paths = [path for path in self.files(day) if not (skip and path.suffix == ".gz")]
        try:
            files = [_state_of(path) for path in paths]
            _check_size(day, files)
            known = _load(kept, LoggedDay)
            if not (known and known.skipped == skip and known.files == files):
                known = self._read_on(known, files, skip, progress)
                self._store(kept, known)
        except OSError as error:
            raise _unreadable(self._folder, error) from None
        return msgspec.structs.replace(known, track=known.track.finished())

    def trail(self, now: datetime) -> list[Point]:
        """Today's track since the trail was last cleared, after yesterday's if that runs on."""
        days = self.days()
        today, yesterday = _day_of(now), _day_of(now - timedelta(days=1))
        cleared = _load(self._cache / "cleared.json", _Clearing) or _Clearing()
        points: list[Point] = []
        is_night = f"{now.astimezone(UTC):%H:%M}" < _NIGHT_ENDS
        if is_night and yesterday in days and cleared.day < yesterday:
            before = self.read(yesterday).track
            if (before.end or "") >= f"{yesterday}T{_NIGHT_BEGINS}":
                points = before.points
        if today in days:
            skip = cleared.size if cleared.day == today else 0
            points += self.read(today, skip=skip).track.points
        return points

    def clear_trail(self, now: datetime) -> None:
        """Keep what is logged by now out of `trail`. The log itself stays whole."""
        cleared = _Clearing(day=_day_of(now))
        with suppress(OSError):
            cleared.size = (self._folder / f"{cleared.day}.jsonl").stat().st_size
        self._store(self._cache / "cleared.json", cleared)

    def _read_on(
        self, known: LoggedDay | None, files: list[_FileState], skip: int, progress: Progress
    ) -> LoggedDay:
        if known and known.skipped == skip and self._has_only_grown(known, files):
            spans = [(files[-1], known.files[-1].size)]
        else:
            known, spans = LoggedDay(track=Track(), skipped=skip), [(file, skip) for file in files]
        messages = Messages()
        for state, start in spans:
            with (self._folder / state.name).open("rb") as file:
                file.seek(start)
                is_plain = not state.name.endswith(".gz")
                stream = _limited(file, state.size - start) if is_plain else file
                for count, entry in enumerate(logs.read_stream(stream, state.name, messages.say)):
                    known.track.take(entry)
                    if count % _RECORDS_A_REPORT == 0:
                        progress(file.tell() / state.size)
                known.tail = _tail_of(file, state.size) if is_plain else b""
        known.files = files
        known.is_damaged |= bool(messages.of(Level.FAULT))
        return known

    def _has_only_grown(self, known: LoggedDay, files: list[_FileState]) -> bool:
        names = [[file.name for file in states] for states in (known.files, files)]
        if names[0] != names[1] or known.files[:-1] != files[:-1] or not known.tail.endswith(b"\n"):
            return False
        size = known.files[-1].size
        with (self._folder / files[-1].name).open("rb") as file:
            return files[-1].size > size and _tail_of(file, size) == known.tail

    def _store(self, path: Path, content: Struct) -> None:
        with suppress(OSError):  # without a cache the day is only slower to appear
            make_private_folder(self._cache)
            with replacing(path, _FILE_MODE) as file:
                file.write(msgspec.json.encode(content))


class _Limited(RawIOBase):
    """The next `size` bytes of a file that the daemon may still be writing."""

    def __init__(self, file: BufferedReader, size: int) -> None:
        self._file, self._left = file, max(size, 0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(memoryview(buffer)[: self._left])
        self._left -= count
        return count


def _limited(file: BufferedReader, size: int) -> BufferedReader:
    return BufferedReader(_Limited(file, size))


def _check_size(day: str, files: list[_FileState]) -> None:
    size = sum(file.size * (_PACKING_RATIO if file.name.endswith(".gz") else 1) for file in files)
    if size > MAX_DAY_GB * 10**9:
        template = "the log of {0} holds more than {1} GB, too much to draw; download it instead"
        raise failure("day-too-large", template, day, MAX_DAY_GB)


def _day_of(moment: datetime) -> str:
    return moment.astimezone(UTC).date().isoformat()


def _state_of(path: Path) -> _FileState:
    status = path.stat()
    return _FileState(path.name, status.st_size, status.st_mtime_ns)


def _tail_of(file: BufferedReader, size: int) -> bytes:
    start = file.seek(max(size - _TAIL_BYTES, 0))
    return file.read(size - start)


def _load(path: Path, shape: type[_Stored]) -> _Stored | None:
    try:
        return msgspec.json.decode(path.read_bytes(), type=shape)
    except (OSError, msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def _unreadable(folder: Path, error: OSError) -> GnssdError:
    return failure("log-unread", "cannot read the log in {0}: {1}", folder, cause(error))
