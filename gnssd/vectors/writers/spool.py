"""Rows written column by column, in flat memory: KML wants all the times, then all the places."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import islice
from tempfile import SpooledTemporaryFile

_IN_MEMORY = 1 << 20  # bytes a column; more goes to a private temporary file
_BLOCK = 1 << 16
_ROWS_A_WRITE = 100


def by_column(
    rows: Iterable[Sequence[str]], frame: Sequence[str], comma: str = ""
) -> Iterator[str]:
    """frame[0], every row's first item, frame[1], every row's second, and so on to frame[-1]."""
    with ExitStack() as stack:
        columns = [
            stack.enter_context(SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8"))
            for _ in frame[1:]
        ]
        rows, separator = iter(rows), ""
        while some := list(islice(rows, _ROWS_A_WRITE)):
            for column, items in zip(columns, zip(*some, strict=True), strict=True):
                column.write(separator + comma.join(items))
            separator = comma
        yield frame[0]
        for column, after in zip(columns, frame[1:], strict=True):
            column.seek(0)
            yield from iter(partial(column.read, _BLOCK), "")
            yield after
