"""Writing without waiting, to what an event loop cannot watch on every system."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress


class ThreadedWriter:
    """A bounded queue, and a thread that empties it into a console, a pipe or a port.

    `write_some` may wait, and returns how many bytes it took. `on_end` is the thread's last act.
    """

    def __init__(
        self,
        write_some: Callable[[bytes], int | None],
        max_backlog: int,
        on_end: Callable[[], object] = lambda: None,
    ) -> None:
        self._write_some, self._max_backlog, self._on_end = write_some, max_backlog, on_end
        self._chunks: deque[bytes] = deque()
        self._backlog = 0  # bytes, with those that are being written
        self._is_closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._work, daemon=True).start()

    def write(self, chunk: bytes) -> bool:
        """Queue all of `chunk`, or none of it if too much is waiting already. Tells which."""
        with self._changed:
            if self._is_closed or self._backlog >= self._max_backlog:
                return False
            self._chunks.append(chunk)
            self._backlog += len(chunk)
            self._changed.notify_all()
        return True

    def drain(self, seconds: float) -> None:
        """Wait until all is written, but no longer than this."""
        with self._changed:
            self._changed.wait_for(lambda: not self._backlog, seconds)

    def close(self) -> None:
        """Drop what is waiting. The thread ends once its present write returns."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _work(self) -> None:
        while (chunk := self._next()) is not None:
            rest = chunk
            with suppress(OSError, ValueError):  # the other end has gone, or its disk is full
                while rest and not self._is_closed and (count := self._write_some(rest)):
                    rest = rest[count:]
            with self._changed:
                self._backlog -= len(chunk)
                self._changed.notify_all()
        with suppress(OSError):
            self._on_end()

    def _next(self) -> bytes | None:
        with self._changed:
            self._changed.wait_for(lambda: self._chunks or self._is_closed)
            return None if self._is_closed else self._chunks.popleft()
