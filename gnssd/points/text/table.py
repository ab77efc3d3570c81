"""A table in a text file, whatever its encoding, line ends and separator."""

import re
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from itertools import chain
from typing import NamedTuple

from gnssd.points.text.dialect import SPACES, Dialect, detect, holds_point
from gnssd.points.text.encoding import Text

SAMPLE_ROWS = 120

_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)  # Excel's first line
_REMARK = re.compile(r'[ \t"]*(?:#|//)|[-=_*+|;,`" \t\u00a0]*$')
# A spreadsheet's error such as #N/A, or a point called #12, only looks like a comment.
_NO_COMMENT = re.compile(
    r"""[ \t"]*\#(?: [A-Z][A-Z/0.]*[!?] | N/[AD]\b | \#+[;,\t]
    | (?!\d+\.\d|\d+,\d+[ ;\t]) \w[\w.-]* ["\ ;,|\t]+ -?\d+(?:[.,]\d+|\d{4}|°)\D.*\d )""",
    re.VERBOSE,
)
_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
_TWO_NUMBERS = re.compile(rb"\d[^\d\n]+\d")
_TALLEST_CELL = 50  # lines
_PATIENCE_S = 0.5


class Row(NamedTuple):
    number: int  # of its first line in the file, from 1
    text: str
    cells: list[str]


def is_remark(line: str) -> bool:
    """Whether a line is empty, a rule or a comment."""
    if _REMARK.match(line):
        return not _NO_COMMENT.match(line)
    return bool(_DECLARATION.fullmatch(line))


class Table:
    """`sample` has the first rows, remarks too. Use `rows` or `chunks` once to get them all."""

    def __init__(self, stream: BufferedIOBase, name: str, dialect: Dialect | None = None) -> None:
        self.name = name
        self.text = Text(stream, name)
        self._rest = self.text.chunks()
        self._head = self._read_head()
        self._learn(dialect)

    def rewrite(self, lines: Callable[[bytes], bytes], head: Callable[[bytes], bytes]) -> None:
        """Change all `lines`, and the first ones by `head` too, before any is taken."""
        self._head, self._rest = head(lines(self._head)), map(lines, self._rest)
        self._learn(None)

    def _learn(self, dialect: Dialect | None) -> None:
        lines = [self.text.decode(line)[0] for line in _first_lines(self._head)]
        declared = _DECLARATION.fullmatch(lines[0]) if lines else None
        data = [line for line in lines if not is_remark(line)]
        self.dialect = dialect or (Dialect(declared[1]) if declared else detect(data))
        head, _ = self._with_rows_joined(self._head, more=False)
        self.sample = list(self._rows_of(_first_lines(head), 1))

    def rows(self) -> Iterator[Row]:
        """Every row that is not a remark: titles, a header and data alike."""
        for number, chunk in self.chunks():
            rows = self._rows_of(chunk.split(b"\n")[:-1], number)
            yield from (row for row in rows if not is_remark(row.text))

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """Whole rows, with the first one's line number. A line break within a cell is a CR."""
        number, held = 1, b""
        for lines in chain([self._head], self._rest, [b""]):
            chunk, held = self._with_rows_joined(held + lines, more=bool(lines))
            if chunk:
                yield number, chunk
                number += chunk.count(b"\n") + (chunk.count(b"\r") if b"\r" in chunk else 0)

    def _read_head(self) -> bytes:
        head, count = [], 0
        for chunk in self._rest:
            head.append(chunk)
            count += chunk.count(b"\n")
            # A live pipe gets its answers without filling the sample first.
            if count >= 4 * SAMPLE_ROWS or (
                _TWO_NUMBERS.search(chunk) and self.text.is_waiting(_PATIENCE_S)
            ):
                break
        return b"".join(head)

    def _rows_of(self, lines: list[bytes], number: int) -> Iterator[Row]:
        for line in lines:
            text = self.text.decode(line)[0]
            yield Row(number, text, self.dialect.cells(text))
            number += 1 + line.count(b"\r")

    def _with_rows_joined(self, chunk: bytes, more: bool) -> tuple[bytes, bytes]:
        """The chunk with each row on one line, and the lines of a row that may go on in `more`."""
        if (
            self.dialect.separator == SPACES
            or b'"' not in chunk
            or b'"' not in chunk.translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")
        ):
            return chunk, b""
        lines, rows, start = chunk.split(b"\n")[:-1], [], 0
        while start < len(lines):
            height = self._lines_in_row(lines[start : start + _TALLEST_CELL])
            if height is None and more and len(lines) - start < _TALLEST_CELL:
                break
            rows.append(b"\r".join(lines[start : start + (height or 1)]) + b"\n")
            start += height or 1
        return b"".join(rows), b"".join(line + b"\n" for line in lines[start:])

    def _lines_in_row(self, lines: list[bytes]) -> int | None:
        """How many of the lines the first row takes, or None if its quote is still open."""
        if lines[0].count(b'"') % 2 == 0:
            return 1
        separator = self.dialect.separator
        opening = self.text.decode(lines[0])[0]
        if not any(cell.lstrip().startswith('"') for cell in opening.split(separator)):
            return 1
        points = quotes = 0
        for height, line in enumerate(lines, 1):
            # A stray quote, or a ditto mark, must not swallow the points below it.
            if holds_point(self.text.decode(line)[0].split(separator)):
                points += 1
            if points > 1:
                return 1
            quotes += line.count(b'"')
            if quotes % 2 == 0:
                return height
        return None


def _first_lines(chunk: bytes) -> list[bytes]:
    """The lines of the sample. Those without a number in them do not count."""
    lines, wanted = [], SAMPLE_ROWS
    for line in chunk.split(b"\n", 20 * SAMPLE_ROWS)[:-1]:
        lines.append(line)
        if _TWO_NUMBERS.search(line):
            wanted -= 1
        if not wanted:
            break
    return lines
