"""Writing frames to a receiver that may be slow, without ever waiting for it."""

import math
from collections import deque
from collections.abc import Callable, Iterable

Write = Callable[[bytes], int]  # takes what fits at once, and tells how many bytes that was

MAX_WAIT_S = 2.0  # an older correction would only hold up the newer ones
MAX_QUEUED_BYTES = 256 * 1024


class Delivery:
    """A frame is written whole or dropped whole. Times are seconds on any steady clock."""

    def __init__(self, write: Write) -> None:
        self._write = write
        self._queue: deque[tuple[bytes, float]] = deque()
        self._queued_bytes = 0
        self._rest_of_frame = b""
        self.written_at = self.dropped_at = -math.inf

    @property
    def is_busy(self) -> bool:
        return bool(self._queue or self._rest_of_frame)

    def add(self, frames: Iterable[bytes], now: float) -> None:
        for frame in frames:
            self._queue.append((frame, now))
            self._queued_bytes += len(frame)

    def flush(self, now: float) -> None:
        """Drop what is too old, and write what the receiver will take."""
        queue = self._queue
        while queue and (now - queue[0][1] > MAX_WAIT_S or self._queued_bytes > MAX_QUEUED_BYTES):
            self._pop()
            self.dropped_at = now
        while self.is_busy:
            data = self._rest_of_frame or queue[0][0]
            if not (taken := self._write(data)):
                return
            if not self._rest_of_frame:
                self._pop()
            self._rest_of_frame, self.written_at = data[taken:], now

    def abandon_frame(self) -> None:
        """The receiver has gone. The next one must not get the tail of a frame."""
        self._rest_of_frame = b""

    def _pop(self) -> None:
        self._queued_bytes -= len(self._queue.popleft()[0])
