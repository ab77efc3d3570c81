"""The fast way through a chunk: plain rows are read and written as arrays, never one by one.

It gives the very bytes that `Reader` and `Writer` give, and leaves to them any row in doubt.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.points.conversion import Conversion, Points, Results, in_poland
from gnssd.points.dialect import SPACES
from gnssd.points.digits import read_numbers, windows, write_numbers
from gnssd.points.scan import Scan
from gnssd.points.survey import Survey
from gnssd.points.writing import Writer


def can_read(survey: Survey, conversion: Conversion) -> bool:
    layout = survey.layout
    return (
        conversion.source.kind != "mgrs"
        and all(len(group) == 1 for group in layout.coordinates)
        and layout.zone is layout.hemisphere is None
        and survey.dialect.separator.isascii()
    )


def can_write(writer: Writer, conversion: Conversion) -> bool:
    return conversion.target.kind != "mgrs" and not writer.dms


def read(scan: Scan, survey: Survey, conversion: Conversion) -> tuple[Points, Real]:
    """Every line's point, and which lines are plain enough for it to count."""
    layout, separator, mark = survey.layout, survey.dialect.separator, ord(survey.style.mark)
    plain, has_marks, values = scan.plain.copy(), True, []
    for group in layout.coordinates:
        value, is_number, has_mark = read_numbers(
            scan.buffer, *scan.inside(*scan.span(group.start)), mark
        )
        plain &= is_number
        has_marks &= has_mark
        values.append(value)
    is_geographic = conversion.source.kind == "geographic"
    if layout.height is not None and (scan.counts > layout.height).any():
        start, end = scan.inside(*scan.span(layout.height))
        value, is_number, has_mark = read_numbers(scan.buffer, start, end, mark)
        plain &= is_number | (start == end)
        has_marks &= has_mark | (start == end) | (separator != ",")
        values.append(np.where(start == end, np.nan, value))
    elif len(values) == 2:
        values.append(np.full(len(plain), np.nan))

    if (is_odd := scan.counts != survey.width).any():
        if survey.style.has_fractions and (is_geographic or separator == ","):
            plain &= has_marks | ~is_odd
        if survey.header and separator != SPACES:
            plain &= scan.counts <= survey.width
    a, b, c = values
    if is_geographic and survey.has_heights:
        plain &= (scan.counts > layout.height) | in_poland(a, b)
    return Points(np.where(plain, a, np.nan), b, c, np.zeros(len(a), int)), plain


class _Piece(NamedTuple):
    """A part of every line: `length` bytes of `source` from `start`."""

    source: Real
    start: Real
    length: Real


class Splice:
    """The output of a chunk, as pieces of its input and of new text."""

    def __init__(self, scan: Scan, survey: Survey, writer: Writer, results: Results) -> None:
        self._scan, self._writer, self._results = scan, writer, results
        self._mark = ord(survey.style.mark)
        self._pieces: list[_Piece] = []
        self.sure = np.ones(len(scan.ends), bool)

        place = scan.starts
        separator = _constant(survey.dialect.separator)
        for columns, names in writer.edits:
            lacks = scan.counts <= columns.start
            start, end = scan.span(columns.start)
            if names != ("height",):
                self.sure &= ~lacks
            elif lacks.all() or writer.keeps_height:
                continue
            self._pieces.append(_Piece(scan.buffer, place, start - place))
            for index, name in enumerate(names):
                self._pieces += [separator] * bool(index) + self._cell(name, start, end)
            place = end
        self._pieces.append(_Piece(scan.buffer, place, scan.ends + 1 - place))

    def joined(self, taken: Real, others: Mapping[int, bytes]) -> bytes:
        """The lines that are `taken`, and in their places the `others`."""
        lengths = [piece.length * taken for piece in self._pieces]
        sizes = np.sum(lengths, axis=0)
        sizes[list(others)] = [len(text) for text in others.values()]
        place = np.cumsum(sizes) - sizes
        output = bytearray(int(sizes.sum()))
        for line, text in others.items():
            output[place[line] : place[line] + len(text)] = text
        for (source, start, _), length in zip(self._pieces, lengths, strict=True):
            _copy(source, np.broadcast_to(start, len(place)), output, place, length)
            place += length
        return bytes(output)

    def _cell(self, name: str, start: Real, end: Real) -> list[_Piece]:
        writer, results = self._writer, self._results
        if name == "zone":
            lowest = int(results.key.min())
            texts = [writer.zone(key) for key in range(lowest, results.key.max() + 1)]
            lengths, index = np.array([len(text) for text in texts]), results.key - lowest
            starts = np.cumsum(lengths) - lengths
            return [_Piece("".join(texts).encode(), starts[index], lengths[index])]
        if name == "height" and writer.keeps_height:
            return [_Piece(self._scan.buffer, start, end - start)]
        values = getattr(results, writer.height_field if name == "height" else name)
        letters, length, sure = write_numbers(values, writer.decimals[name], self._mark)
        is_given = end > start if name == "height" else True
        self.sure &= sure | np.logical_not(is_given)
        ends = np.arange(1, len(values) + 1) * letters.shape[1]
        quote = [_Piece(b'"', 0, is_given * 1)] if writer.quotes else []
        return [*quote, _Piece(letters.ravel(), ends - length, length * is_given), *quote]


def _constant(text: str) -> _Piece:
    return _Piece(text.encode(), 0, len(text))


def _copy(source: Real, start: Real, output: bytearray, place: Real, length: Real) -> None:
    """Copy many slices, all those of one length in one step."""
    groups: list[Real] = [slice(None)]
    if length.min() != (longest := length.max()):
        order = np.argsort(length.astype(np.min_scalar_type(longest)), kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(length[order])) + 1)
    for group in groups:
        if size := int(length[group][0]):
            windows(output, size)[place[group]] = windows(source, size)[start[group]]
