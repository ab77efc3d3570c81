"""Standard error that never waits.

A click in a Windows console, Ctrl-S in a terminal or an unread pipe stops whoever writes there.
The daemon would freeze, and its clients would go on showing the last position as live.
"""

import io
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from gnssd.host.threaded_writer import ThreadedWriter

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

MAX_BACKLOG = 64 * 1024  # bytes

_PATIENCE_S = 0.5


class _MessageQueue(io.RawIOBase):
    name = "<stderr>"

    def __init__(self, stderr: TextIO) -> None:
        # Not through its buffer: a thread that is stuck there holds a lock that exiting needs.
        self._target = getattr(stderr.buffer, "raw", stderr.buffer)
        self.writer = ThreadedWriter(self._target.write, MAX_BACKLOG)
        self._lost_lines = 0

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._target.fileno())

    def write(self, data: "ReadableBuffer") -> int:
        text = bytes(data)
        lost = self._lost_lines
        notice = f"gnssd: {lost} lines were lost, as nothing read them{os.linesep}" if lost else ""
        is_queued = self.writer.write(notice.encode() + text)
        self._lost_lines = 0 if is_queued else lost + text.count(b"\n")
        return len(text)


@contextmanager
def queued() -> Iterator[None]:
    """Send all that is logged or printed to standard error through a bounded queue."""
    stderr = sys.stderr
    if not hasattr(stderr, "buffer"):  # in memory
        yield
        return
    queue = _MessageQueue(stderr)
    stream = io.TextIOWrapper(queue, stderr.encoding, "backslashreplace", line_buffering=True)
    _redirect(stderr, stream)
    try:
        yield
    finally:
        stream.flush()
        drain()
        _redirect(stream, stderr)
        queue.writer.close()


def drain() -> None:
    """Give the queued messages a moment to appear. This waits, so it is not for a running feed."""
    if isinstance(queue := getattr(sys.stderr, "buffer", None), _MessageQueue):
        queue.writer.drain(_PATIENCE_S)


def _redirect(old: TextIO, new: TextIO) -> None:
    sys.stderr = new
    for handler in logging.getLogger().handlers:
        if isinstance(handler, logging.StreamHandler) and handler.stream is old:
            handler.setStream(new)
