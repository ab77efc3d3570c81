"""Finding a list's header, and cutting it into names."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gnssd.errors import bad_usage
from gnssd.points.layout.columns import Layout, text_at
from gnssd.points.layout.names import (
    ASIDES,
    AXIS_NAMES,
    AXIS_ROLES,
    loose_role_of,
    role_of,
    with_ordinate_as_y,
    words_of,
)
from gnssd.points.layout.titles import is_precise
from gnssd.points.text.dialect import SPACES, Dialect, Span, holds_point, is_figure, unquoted
from gnssd.points.text.table import Row, Table, is_remark

_TWO_WORDS = re.compile(r"(nr|numer|nazwa) (punktu|pkt)|(point|station) (id|name|number|no)")
_MOST_POINTS_ABOVE = 5  # a title with a date or a page number can look like a point


class Header(NamedTuple):
    row: Row
    spans: list[Span]
    separator: str
    is_foreign: bool  # that separator is not the list's, as in a header typed by hand

    @property
    def names(self) -> list[str]:
        return with_ordinate_as_y(self._cells)

    @property
    def _cells(self) -> list[str]:
        return [unquoted(self.row.text[start:end]) for start, end in self.spans]

    @property
    def is_aligned(self) -> bool:
        """Whether each name surely stands over its column. Between spaces, one may be two."""
        return not self.is_foreign and self.separator != SPACES

    @property
    def is_plain(self) -> bool:
        """Whether it has the list's separator, and no unknown word in the names of its axes."""
        return not self.is_foreign and _has_axes(self._cells, role_of)

    @property
    def is_prose(self) -> bool:
        """Whether it may be a title that only mentions axes: half of its words are not known."""
        known = sum(map(bool, map(loose_role_of, self.names)))
        return not self.is_aligned and 2 * known <= len(self.spans)


def find_header(table: Table) -> Header | None:
    """The last row above the points that names coordinates."""
    header, points = None, 0
    for row in table.sample:
        if found := as_header(table.dialect, row):
            if not header or found.is_aligned >= header.is_aligned:
                header = found
        elif _is_point(row) and not is_remark(row.text):
            points += 1
            if header or is_precise(row) or points > _MOST_POINTS_ABOVE:
                break
    return header


def as_header(dialect: Dialect, row: Row) -> Header | None:
    """The row, if it names coordinates. What may be prose must do so in the plainest way."""
    if _is_point(row):
        return None
    for header in _cuts(dialect, row):
        if header.is_plain:
            return header
        names = [name for name in header.names if not is_figure(name)]
        begins_well = header.is_aligned or (names and loose_role_of(names[0]))
        if begins_well and not header.is_prose and _has_axes(names, loose_role_of):
            return header
    return None


def unknown_header(table: Table, title: Row, width: int, layout: Layout) -> Row | None:
    """The last title, if it has a word over each coordinate and does not read like a sentence."""
    for header in _cuts(table.dialect, title):
        names = header.names
        over = [text_at(names, group) for group in layout.coordinates]
        if len(names) != width or not all(over) or any(map(is_figure, over)):
            continue
        if _has_axes(names, role_of):  # prose, under another separator
            first = next((role for role in map(role_of, names) if role in AXIS_NAMES), None)
            return None if first in ("x", "north", "lat") else title
        if axis := next((name for name in over if role_of(name) in AXIS_NAMES), None):
            template = (
                "{0}, line {1}: the header names {2}, but not the other coordinate; "
                "name the columns with --columns"
            )
            raise bad_usage("one-axis-named", template, table.name, title.number, axis)
        has_separators = header.separator != SPACES and (
            header.is_aligned or ", " not in title.text
        )
        if has_separators or role_of(names[0]) == "id" or "[" in title.text:
            return title
    return None


def _cuts(dialect: Dialect, row: Row) -> Iterator[Header]:
    for separator in dict.fromkeys((dialect.separator, *";\t|,", SPACES)):
        spans = name_spans(Dialect(separator), row.text)
        yield Header(row, spans, separator, is_foreign=separator != dialect.separator)


def _is_point(row: Row) -> bool:
    return holds_point(row.cells) and (is_precise(row) or any(map(is_figure, row.cells[:2])))


def name_spans(dialect: Dialect, line: str) -> list[Span]:
    """Where a header's names stand. Even between spaces, `Nr punktu` and `X [m]` are one each."""
    spans = dialect.spans(line)
    if dialect.separator != SPACES:
        return spans
    joined: list[Span] = []
    for start, end in spans:
        word = line[start:end]
        if not joined and word in ("#", "//"):
            continue
        before = line[joined[-1][0] : joined[-1][1]] if joined else ""
        if before and _continues(before, word):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _continues(before: str, word: str) -> bool:
    is_in_brackets = sum(map(before.count, "[(")) > sum(map(before.count, "])"))
    if word[0] in "[(" or is_in_brackets:
        return True
    if _TWO_WORDS.fullmatch(" ".join(words_of(f"{before} {word}"))):
        return True
    if not role_of(before):
        return bool(role_of(word) and all(map(ASIDES.fullmatch, words_of(before) or ["-"])))
    if role_of(word) in ("ellipsoidal", "normal"):
        return role_of(before) == "height" and not word.lower().startswith("h")
    return not role_of(word) and bool(role_of(f"{before} {word}"))


def _has_axes(names: Sequence[str], role: Callable[[str], str | None]) -> bool:
    roles = {role(name) for name in names if not is_figure(name)}
    return any(roles >= set(axes) for choices in AXIS_ROLES.values() for axes in choices)
