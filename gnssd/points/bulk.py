"""The fast way through a chunk: plain rows are read and written as arrays, never one by one.

It gives the very bytes that `Reader` and `Writer` give, and leaves to them any row in doubt.
"""

from collections.abc import Mapping

import numpy as np

from gnssd.geodesy.numeric import Pair, Real
from gnssd.points.conversion import Conversion, Points, Results, in_poland
from gnssd.points.dialect import SPACES
from gnssd.points.digits import read_numbers, write_numbers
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


class Splice:
    """The output of a chunk, as pieces of its input and of new text, gathered in one step."""

    def __init__(self, scan: Scan, survey: Survey, writer: Writer, results: Results) -> None:
        self._scan, self._survey, self._writer, self._results = scan, survey, writer, results
        self._pool: list[Real] = [scan.buffer]
        self._pieces: list[Pair] = []  # each line's start in the pool, and length
        self.sure = np.ones(len(scan.ends), bool)

        place = scan.starts
        separator = self._constant(survey.dialect.separator)
        for columns, names in writer.edits:
            lacks = scan.counts <= columns.start
            start, end = scan.span(columns.start)
            if names != ("height",):
                self.sure &= ~lacks
            elif lacks.all():
                continue
            self._pieces.append((place, start - place))
            for index, name in enumerate(names):
                self._pieces += [separator] * bool(index) + self._cell(name, start, end)
            place = end
        self._pieces.append((place, scan.ends + 1 - place))

    def joined(self, taken: Real, others: Mapping[int, bytes]) -> bytes:
        """The lines that are `taken`, and in their places the `others`."""
        starts = np.empty((len(self._pieces), len(taken)), np.int32)
        lengths = np.empty_like(starts)
        for index, (start, length) in enumerate(self._pieces):
            starts[index], lengths[index] = start, length
        lengths *= taken
        if others:
            lines, sizes = list(others), np.array([len(text) for text in others.values()])
            base = self._store(np.frombuffer(b"".join(others.values()), np.uint8))
            starts[0, lines], lengths[0, lines] = base + np.cumsum(sizes) - sizes, sizes
        starts, lengths = starts.T.ravel(), lengths.T.ravel()
        sources = np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
        sources += np.arange(len(sources))
        return bytes(np.concatenate(self._pool).take(sources).data)

    def _cell(self, name: str, start: Real, end: Real) -> list[Pair]:
        writer, results = self._writer, self._results
        if name == "zone":
            lowest = int(results.key.min())
            table = [self._constant(writer.zone(k)) for k in range(lowest, results.key.max() + 1)]
            starts, lengths = np.array(table).T
            return [(starts[results.key - lowest], lengths[results.key - lowest])]
        if name == "height" and writer.keeps_height:
            return [(start, end - start)]
        values = getattr(results, writer.height_field if name == "height" else name)
        letters, length, sure = write_numbers(
            values, writer.decimals[name], ord(self._survey.style.mark)
        )
        is_given = end > start if name == "height" else True
        self.sure &= sure | np.logical_not(is_given)
        ends = self._store(letters.ravel()) + np.arange(1, len(values) + 1) * letters.shape[1]
        quote = [(self._constant('"')[0], is_given)] if writer.quotes else []
        return [*quote, (ends - length, length * is_given), *quote]

    def _constant(self, text: str) -> tuple[int, int]:
        return self._store(np.frombuffer(text.encode(), np.uint8)), len(text)

    def _store(self, letters: Real) -> int:
        self._pool.append(letters)
        return sum(map(len, self._pool[:-1]))
