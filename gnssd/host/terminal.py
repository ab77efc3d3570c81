"""A terminal on which the escapes in users' text are shown, and do not act."""

import io
import re
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# All control characters but tabs and line ends; those from U+0080 to U+009F as UTF-8 has them.
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\xc2[\x80-\x9f]|\r(?![\r\n]|\Z)")


class _Disarming(io.RawIOBase):
    def __init__(self, terminal: TextIO) -> None:
        self.terminal, self.name = terminal, terminal.name
        # Not through its buffer, whose lock a thread that waits for the terminal would hold.
        self._target = getattr(terminal.buffer, "raw", terminal.buffer)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return True

    def fileno(self) -> int:
        return self.terminal.fileno()

    def write(self, data: "ReadableBuffer") -> int:
        given = bytes(data)
        shown = _CONTROL.sub(lambda found: b"\\x%02x" % found[0][-1], given)
        while shown:
            shown = shown[self._target.write(shown) or 0 :]
        return len(given)


def disarmed(stream: TextIO) -> TextIO:
    """A pipe or a file is left as it is."""
    if not stream.isatty():
        return stream
    return io.TextIOWrapper(_Disarming(stream), stream.encoding, stream.errors, line_buffering=True)


def for_drawing(stream: TextIO) -> TextIO:
    """The terminal itself, for escapes of our own."""
    buffer = getattr(stream, "buffer", None)
    return buffer.terminal if isinstance(buffer, _Disarming) else stream
