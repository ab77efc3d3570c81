"""Finding the lines and cells of a whole chunk at once, as `Dialect` would one line at a time."""

import numpy as np

from gnssd.geodesy.arrays import Bytes, Integers, Mask
from gnssd.points.bulk.digits import WIDEST
from gnssd.points.text.dialect import SPACES
from gnssd.text.formulas import OPERATORS

Spans = tuple[Integers, Integers]  # where cells start and end in a buffer

_LF, _TAB, _SPACE, _QUOTE = b'\n\t "'
_FULL_WIDTH = 0xEF  # in UTF-8, the first byte of ＝ and its like
_PADDING = b"\n" * WIDEST


class ChunkCells:
    """`plain` marks the lines whose cells are certain; the others' spans mean nothing."""

    def __init__(self, chunk: bytes, separator: str) -> None:
        self.buffer = np.frombuffer(chunk + _PADDING, np.uint8)
        letters = self.buffer[: len(chunk)]
        is_end = letters == _LF
        self.ends = np.flatnonzero(is_end)
        self.starts = np.concatenate(([0], self.ends[:-1] + 1))
        self.plain = np.ones(len(self.ends), bool)
        self._has_quotes = b'"' in chunk
        self._is_padded = separator != SPACES and b" " in chunk
        if separator == SPACES:
            self._cut_at_spaces(letters, is_end)
        else:
            self._cut_at(separator.encode(), letters, is_end)
            self._leave_out_formulas(chunk, letters, ord(separator[0]))
        self.counts = np.diff(self._last, prepend=-1)
        for sign in b"#/":
            if sign in chunk:
                self.plain &= ~self._leads_with(letters, sign)  # perhaps a comment

    def span(self, column: int | range) -> Spans:
        """Where a column's cells stand. A row that lacks one has it empty, after its last."""
        if isinstance(column, range):
            start, end = self.span(column[0])
            return start, self.span(column[-1])[1] if len(column) > 1 else end
        lacks = self.counts <= column
        index = np.minimum(self._last - self.counts + 1 + column, self._last)
        start, end = self._cell_starts[index], self._cell_ends[index]
        if self._is_padded:
            while (spaces := (self.buffer[end - 1] == _SPACE) & (start < end)).any():
                end -= spaces
            while (spaces := (self.buffer[start] == _SPACE) & (start < end)).any():
                start += spaces
        return (np.where(lacks, end, start) if lacks.any() else start), end

    def inside(self, start: Integers, end: Integers) -> Spans:
        """Spans without their quotes."""
        if not self._has_quotes:
            return start, end
        opens, closes = self.buffer[start] == _QUOTE, self.buffer[end - 1] == _QUOTE
        quoted = opens & closes & (end - start > 1)
        return start + quoted, end - quoted

    def _leads_with(self, letters: Bytes, sign: int) -> Mask:
        place = self.starts.copy()
        while (skip := np.isin(letters[place], (_SPACE, _TAB, _QUOTE))).any():
            place += skip
        leads: Mask = letters[place] == sign
        return leads

    def _cut_at_spaces(self, letters: Bytes, is_end: Mask) -> None:
        is_gap = is_end | (letters == _SPACE) | (letters == _TAB)
        if self._has_quotes:
            is_gap &= ~self._within_quotes(letters, is_gap) | is_end
        # One more cell at the very end keeps every index valid.
        edges = np.flatnonzero(np.diff(is_gap, prepend=True))
        edges = np.append(edges, [len(letters)] * 2)
        self._cell_starts, self._cell_ends = edges[::2], edges[1::2]
        self._last = np.searchsorted(self._cell_starts, self.ends) - 1

    def _cut_at(self, separator: bytes, letters: Bytes, is_end: Mask) -> None:
        is_cut = letters == separator[0]
        if len(separator) > 1:
            is_cut &= self.buffer[1 : len(letters) + 1] == separator[1]
        if self._has_quotes:
            is_cut &= ~self._within_quotes(letters, is_cut | is_end)
        self._cell_ends = np.flatnonzero(is_cut | is_end)
        is_last = is_end[self._cell_ends]
        steps = np.where(is_last[:-1], 1, len(separator)) if len(separator) > 1 else 1
        self._cell_starts = np.concatenate(([0], self._cell_ends[:-1] + steps))
        self._last = np.flatnonzero(is_last)

    def _within_quotes(self, letters: Bytes, is_edge: Mask) -> Mask:
        """Which bytes are quoted. A line stays plain only if its quotes enclose whole cells."""
        quotes = np.flatnonzero(letters == _QUOTE)
        line = np.searchsorted(self.ends, quotes)
        # Where no quote could open a cell, they are only text, as in 52°06'45".
        may_open = is_edge[quotes - 1] | (letters[quotes - 1] == _SPACE)
        quoting = np.bincount(line[may_open], minlength=len(self.ends)) > 0
        odd = np.bincount(line, minlength=len(self.ends)) % 2 == 1
        self.plain &= ~(quoting & odd)
        counted = (quoting & ~odd)[line]
        quotes, line = quotes[counted], line[counted]
        opening, closing = quotes[::2], quotes[1::2]
        opens = is_edge[opening - 1] | (letters[opening - 1] == _QUOTE)  # or is a doubled one
        closes = is_edge[closing + 1] | (letters[closing + 1] == _QUOTE)
        self.plain[line[::2][~(opens & closes)]] = False
        runs = np.diff(quotes, prepend=0, append=len(letters))
        return np.repeat(np.arange(len(runs)) % 2 == 1, runs)

    def _leave_out_formulas(self, chunk: bytes, letters: Bytes, separator: int) -> None:
        """Leave to the careful way each line that the formula guard might change.

        Negative numbers are common, so a sign counts only if no digit follows it, or if its
        cell also has an operator.
        """

        def places(signs: bytes) -> Integers:
            found = [np.flatnonzero(letters == s) for s in signs if s in chunk and s != separator]
            return np.concatenate(found) if found else np.zeros(0, int)

        def leading(found: Integers) -> Integers:
            before = letters[found - 1]
            return found[
                (before <= _SPACE) | (before > 127) | np.isin(before, (separator, *b'";,'))
            ]

        suspects = [leading(places(b"=@")), places(bytes([_FULL_WIDTH]))]
        if (signs := leading(places(b"+-"))).size:
            after = self.buffer[signs + 1]
            is_alone = (after == separator) | (after == _LF)
            suspects.append(signs[(after - np.uint8(ord("0")) > 9) & ~is_alone])
            operators = np.sort(places(OPERATORS.encode()))  # the signs are among them
            following = np.append(operators, len(letters))[np.searchsorted(operators, signs) + 1]
            cell_ends = self._cell_ends[np.searchsorted(self._cell_ends, signs)]
            suspects.append(signs[following < cell_ends])
        self.plain[np.searchsorted(self.ends, np.concatenate(suspects))] = False
