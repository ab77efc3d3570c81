"""A text file as a stream of whole lines, and the way back to its own encoding and line ends.

Inside, text is bytes with LF ends. UTF-8 and legacy code pages travel as they are, so that whatever
is not a coordinate comes out as it went in; UTF-16 and UTF-32 travel as UTF-8.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from typing import IO, cast

from gnssd.errors import GnssdError, failure
from gnssd.host.files import is_quiet
from gnssd.text.encodings import guess_encoding, marked_encoding, telling_sample
from gnssd.text.formats import HEAD_BYTES, format_of_text

CHUNK_BYTES = 1 << 19

_LONGEST_LINE = 1 << 20
_PAUSE_S = 0.05
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
}
_LINE_END = re.compile(rb"\r\r?\n|\r|\n")  # CR CR LF is what writing CRLF in text mode leaves
_LONE_CR = re.compile(rb"\r(?!\n)")


class Text:
    def __init__(self, stream: BufferedIOBase, name: str) -> None:
        self.name = name
        self.bytes_read = 0
        self.newline = b""  # the first line's, once it has been read
        self.encoding = "utf-8"  # of the bytes that travel
        self.mark = b""  # the byte-order mark
        self._wide = ""  # the file's own encoding, where that is UTF-16 or UTF-32
        self._stream = stream

    @property
    def size(self) -> int | None:
        """In bytes, where the input is a file."""
        try:
            return os.fstat(self._stream.fileno()).st_size or None
        except OSError:  # in memory
            return None

    def chunks(self) -> Iterator[bytes]:
        """Whole lines, each ended by LF: many at once, or as many as a slow pipe has sent."""
        rest = b""
        for block in self._narrow_blocks():
            data = rest + block
            # A CR at the very end may be half of a CRLF.
            end = max(data.rfind(b"\n"), data.rstrip(b"\r").rfind(b"\r")) + 1
            rest = data[end:]
            if len(rest) > _LONGEST_LINE:
                template = "{0} is not a point list: a line is over 1 MB long"
                raise failure("line-too-long", template, self.name)
            if end:
                yield self._with_lf(data[:end])
        if rest := rest.rstrip(b"\x1a"):  # DOS programs end a file with Ctrl-Z
            lines = self._with_lf(rest)
            yield lines if lines.endswith(b"\n") else lines + b"\n"

    def is_waiting(self, seconds: float) -> bool:
        """Whether the input is a pipe or a terminal with nothing to say for so long."""
        return is_quiet(cast(IO[bytes], self._stream), seconds)

    def decode(self, line: bytes) -> tuple[str, str]:
        """A line, and the encoding that gives its bytes back."""
        try:
            return line.decode(self.encoding), self.encoding
        except UnicodeDecodeError:
            # A line in a code page may have been pasted into a file in UTF-8.
            encoding = guess_encoding(line) if self.encoding == "utf-8" else self.encoding
            return line.decode(encoding, "surrogateescape"), encoding

    def is_utf8(self, lines: bytes) -> bool:
        valid = lines.decode(errors="ignore").encode()
        return self.encoding == "utf-8" and len(valid) == len(lines)

    def restore(self, lines: bytes) -> bytes:
        """Lines as this file would have them. A CR stands for a line break within a cell."""
        if self.newline in (b"", b"\n"):
            lines = lines.replace(b"\r", b"\n")
        elif b"\r" in lines:
            lines = self.newline.join(line.replace(b"\r", b"\n") for line in lines.split(b"\n"))
        else:
            lines = lines.replace(b"\n", self.newline)
        return lines.decode().encode(self._wide) if self._wide else lines

    def _with_lf(self, lines: bytes) -> bytes:
        if not self.newline and (end := _LINE_END.search(lines)):
            self.newline = end[0][-2:]
        if b"\r" in lines and _LONE_CR.search(lines):
            return _LINE_END.sub(b"\n", lines)
        return lines.replace(b"\r", b"")

    def _narrow_blocks(self) -> Iterator[bytes]:
        block = self._read()
        while len(block) < 4 and (more := self._read()):
            block += more
        narrow = self._learn_encoding(block)
        yield narrow(block[len(self.mark) :])
        while block := self._read():
            yield narrow(block)

    def _read(self) -> bytes:
        block = self._stream.read1(CHUNK_BYTES)
        while block and len(block) < CHUNK_BYTES // 2 and not self.is_waiting(_PAUSE_S):
            if not (more := self._stream.read1(CHUNK_BYTES)):
                break
            block += more
        self.bytes_read += len(block)
        return block

    def _learn_encoding(self, head: bytes) -> Callable[[bytes], bytes]:
        for magic, kind in _NOT_TEXT.items():
            if head.startswith(magic):
                raise self._not_text(kind)
        if vector := format_of_text(head[:HEAD_BYTES]):
            template = "{0} is {1}, not a list; give it as a file"
            raise failure("vector-as-list", template, self.name, vector.value)
        marked = marked_encoding(head)
        if marked == "utf-8-sig":
            self.mark = codecs.BOM_UTF8
        elif marked:
            if marked in ("utf-16", "utf-32"):
                marked += "-le" if head.startswith(codecs.BOM_LE) else "-be"
                self.mark = "\ufeff".encode(marked)
            self._wide = marked
            decoder = codecs.getincrementaldecoder(marked)("replace")
            return lambda block: decoder.decode(block).encode()
        elif head.count(0, 0, 1024) > 3:
            raise self._not_text("not a text file")
        else:
            if head[:-3].isascii() and self._stream.seekable():  # its end may cut a letter
                head += telling_sample(self._stream)
            self.encoding = guess_encoding(head)
        return bytes

    def _not_text(self, kind: str) -> GnssdError:
        template = "{0} is {1}; save the list as CSV or plain text"
        return failure("list-not-text", template, self.name, kind)
