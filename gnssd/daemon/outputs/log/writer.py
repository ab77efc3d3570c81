"""Writing the log on a thread of its own, so that the feed never waits for a disk."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, date, datetime
from itertools import groupby, islice
from pathlib import Path

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.log import archive, day_file, retention
from gnssd.errors import GnssdError, Reason, cause
from gnssd.host.files import claimed
from gnssd.records import DAY_S, Fix, Record
from gnssd.text.files import check_not_gone, make_lasting_folder

MAX_BACKLOG = 32_000_000  # bytes of each kind kept while the disk fails: hours at 1 Hz

_SYNC_INTERVAL_S = 0.5
_CLOSING_TIMEOUT_S = 10

_log = logging.getLogger("gnssd")


class _Queue:
    """Lines for one kind of file. One thread adds, the other takes, and neither waits."""

    def __init__(self, suffix: str) -> None:
        self.suffix = suffix
        self.entries: deque[tuple[int, bytes]] = deque()  # with their day, counted from 1970
        self.added = self.taken = self.dropped = 0

    def add(self, lines: bytes) -> None:
        if self.added - self.taken > MAX_BACKLOG:
            self.dropped += lines.count(b"\n")
        else:
            self.added += len(lines)
            self.entries.append((int(time.time() // DAY_S), lines))

    def write_to(self, folder: Path) -> None:
        for day, group in groupby(list(self.entries), key=lambda entry: entry[0]):
            # In portions, so that a disk with a little room takes what it can.
            while batch := [lines for _, lines in islice(group, 1000)]:
                data = b"".join(batch)
                name = datetime.fromtimestamp(day * DAY_S, UTC).date().isoformat()
                day_file.append(folder / f"{name}{self.suffix}", data)
                self.taken += len(data)
                for _ in batch:
                    self.entries.popleft()


class Log(Output):
    """`on_fault` is called on the log's thread with the trouble, and with None once it is over."""

    def __init__(
        self, folder: Path, keep_days: int, max_mb: int, on_fault: Callable[[str | None], object]
    ) -> None:
        self._folder, self._on_fault = folder, on_fault
        self._limits = retention.Limits(keep_days, max_mb)
        self._receivers_time: str | None = None
        self._records, self._messages = _Queue(".jsonl"), _Queue(".nmea")
        self._has_work, self._closing = threading.Event(), threading.Event()
        self._is_failing = False
        self._tidied_on: tuple[date, date | None] | None = None
        self._tidying = threading.Thread()

    def publish(self, record: Record, line: bytes) -> None:
        self._records.add(line)
        if (
            isinstance(record, Fix)
            and record.time
            and record.lat is not None
            and not record.is_suspect
        ):
            self._receivers_time = record.time
        if not self._has_work.is_set():
            self._has_work.set()

    def keep(self, messages: bytes) -> None:
        if messages:
            self._messages.add(messages)
            if not self._has_work.is_set():
                self._has_work.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        with _claimed(self._folder):
            thread = threading.Thread(target=self._work, name="log", daemon=True)
            thread.start()
            try:
                yield
            finally:
                self._closing.set()
                self._has_work.set()
                thread.join(_CLOSING_TIMEOUT_S)

    def _work(self) -> None:
        while not self._closing.is_set():
            self._has_work.clear()
            self._write()
            self._closing.wait(_SYNC_INTERVAL_S)
            if not self._is_failing and not self._closing.is_set():
                self._has_work.wait()
        self._write()

    def _write(self) -> None:
        today = datetime.now(UTC).date()  # taken first: all that is older has been queued by now
        fix_time = self._receivers_time
        dates = today, date.fromisoformat(fix_time[:10]) if fix_time else None
        try:
            self._records.write_to(self._folder)
            self._messages.write_to(self._folder)
        except OSError as error:
            if not self._is_failing:
                self._is_failing = True
                template = "cannot write the log in {0}: {1}"
                self._on_fault(Reason("log-fails", template, self._folder, cause(error)))
            with suppress(OSError):  # the user's own limits may free some room
                check_not_gone(self._folder)
                retention.prune(self._folder, self._limits, *dates)
            return
        if self._is_failing:
            self._is_failing = False
            self._on_fault(None)
        if lost := self._records.dropped + self._messages.dropped:
            self._records.dropped = self._messages.dropped = 0
            _log.warning("the log lacks %d lines that came while it could not be written", lost)
        if self._tidied_on != dates and not self._tidying.is_alive():
            self._tidied_on = dates
            self._tidying = threading.Thread(target=self._tidy, args=dates, daemon=True)
            self._tidying.start()

    def _tidy(self, today: date, receivers_today: date | None) -> None:
        try:
            # The size is judged only after compressing, which may make it small enough.
            retention.prune(self._folder, self._limits._replace(max_mb=0), today, receivers_today)
            archive.compress_finished(self._folder, today)
            retention.prune(self._folder, self._limits, today, receivers_today)
        except FileNotFoundError:
            pass
        except OSError as error:
            _log.warning("cannot tidy the old logs in %s: %s", self._folder, cause(error))


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Refuse a second daemon: two would interleave their tracks. A bad folder is told later."""
    with ExitStack() as stack:
        try:
            make_lasting_folder(folder)
            stack.enter_context(claimed(folder))
        except BlockingIOError:
            raise GnssdError(
                f"another gnssd is already logging to {folder}; stop it, or change --log-dir"
            ) from None
        except OSError:
            pass
        yield
