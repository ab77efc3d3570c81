"""Converting one list, a chunk at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gnssd.errors import CoordinateError, GnssdError, Reason
from gnssd.geodesy.arrays import Integers, Mask
from gnssd.messages import Level, Message, Place, Say, note
from gnssd.points import list_notes
from gnssd.points.advice import Advice
from gnssd.points.bulk.scan import ChunkCells
from gnssd.points.bulk.splice import Splice
from gnssd.points.conversion import Conversion, Points, Result, Results, reason_of
from gnssd.points.layout.form import Form, Instructions, form_of
from gnssd.points.rows import bulk_reading, edits
from gnssd.points.rows.headings import Headings
from gnssd.points.rows.json_writing import JsonWriter
from gnssd.points.rows.reading import Reader
from gnssd.points.rows.style import style_of
from gnssd.points.rows.writing import Writer
from gnssd.points.text.dialect import SPACES, Span, unquoted
from gnssd.points.text.table import Row, Table
from gnssd.points.wkt_column import spread_pairs, spread_wkt
from gnssd.systems import geoids


@dataclass(frozen=True, slots=True, kw_only=True)
class Options(Instructions):
    decimals: int = 3
    dms: bool | None = None  # None keeps the list's own way
    json: bool = False
    names_all_extras: bool = False  # in JSON, even where `Form.header_only_confirms`
    spare_geoid: str = "egm96"  # for geocentric results from normal heights
    guards_formulas: bool = True  # a workbook stores text as text, and needs no guard
    in_bulk: bool = True


class _Row(NamedTuple):
    text: str
    encoding: str
    spans: list[Span]
    cells: list[str]


@dataclass(slots=True)
class _Chunk:
    """What is known of some lines, by their place among them."""

    data: bytes
    scan: ChunkCells
    numbers: Integers  # in the file
    points: Points
    in_bulk: Mask
    rows: dict[int, _Row] = field(default_factory=dict)  # points that were read with care
    faults: dict[int, Reason] = field(default_factory=dict)
    written: dict[int, bytes] = field(default_factory=dict)


class Job:
    """Each message has its line, if it is about one. The caller adds the file and the sheet."""

    def __init__(self, table: Table, conversion: Conversion, options: Options, say: Say) -> None:
        self.converted = self.refused = self.heightless = 0
        self._table, self._say = table, say
        self._last: tuple[Points, Mask] | None = None
        if conversion.geoid or options.heights or conversion.target.kind == "geocentric":
            options = replace(options, needs_heights=True)
        self._form = form = self._find_form(conversion, options)
        asked = conversion = replace(conversion, heights=form.heights or conversion.heights)
        if conversion.needs_geoid:
            conversion = replace(conversion, geoid=geoids.load(options.spare_geoid))
        self._conversion, self._advice = conversion, Advice(conversion, options.is_typed)
        self._notes_at_first_height = list_notes.with_heights(form, asked, conversion, options.json)
        self._notes_without_heights = list_notes.without_heights(asked, options.heights)
        self._style = style = style_of(form)
        self._reader = Reader(form, style, conversion.source)
        dms = style.is_sexagesimal if options.dms is None else options.dms
        self._writer = Writer(form, style, conversion, options.decimals, dms)
        self._writer.guards_formulas = options.guards_formulas
        self._json = None
        if options.json:
            has_names = options.names_all_extras or options.columns or not form.header_only_confirms
            self._json = JsonWriter(form, conversion, options.decimals, bool(has_names))
        self._headings = Headings(table.name, form, conversion, say)
        self._in_bulk = options.in_bulk and bulk_reading.can_read(form, conversion.source)
        for message in form.notes + list_notes.about_system(form):
            say(message)

    def _find_form(self, conversion: Conversion, told: Options) -> Form:
        table = self._table
        if not told.columns and spread_wkt(table):
            template = "the points of the WKT column are written as plain columns"
            self._say(note("wkt-spread", template))
        try:
            return form_of(table, conversion, told)
        except GnssdError:
            if told.columns or conversion.source.kind != "geographic" or not spread_pairs(table):
                raise
        self._say(note("pairs-spread", "the column that holds both coordinates is written as two"))
        return form_of(table, conversion, told)

    def output(self) -> Iterator[bytes]:
        """Converted lines, as `Text` lets them travel; JSON is in UTF-8."""
        for first, data in self._table.chunks():
            chunk = self._read_in_bulk(first, data)
            for index in np.flatnonzero(~chunk.in_bulk).tolist():
                self._read_with_care(chunk, index)
            yield self._write(chunk, *self._convert(chunk))
        if self.converted:
            for message in self._notes_without_heights:
                self._say(message)

    @property
    def number_columns(self) -> set[int]:
        """The output's columns, from 0, that hold coordinates, heights and factors."""
        return edits.number_columns(edits.plan(self._form.layout, self._conversion))

    @property
    def last_points(self) -> Points:
        """The points that `output` has just written, as they were read."""
        assert self._last
        points, is_good = self._last
        return Points._make(values[is_good] for values in points)

    def _read_in_bulk(self, first: int, data: bytes) -> _Chunk:
        form = self._form
        scan = ChunkCells(data, form.dialect.separator if self._in_bulk else SPACES)
        size = len(scan.ends)
        numbers = first + np.arange(size)
        if b"\r" in data:
            numbers += np.searchsorted(np.flatnonzero(scan.buffer == ord("\r")), scan.starts)
        if self._in_bulk:
            source, text = self._conversion.source, self._table.text
            points, plain = bulk_reading.read(scan, form, self._style, source, text)
        else:
            a, b, c = np.full((3, size), np.nan)
            points, plain = Points(a, b, c, np.zeros(size, int)), np.zeros(size, bool)
        return _Chunk(data, scan, numbers, points, plain & (numbers >= form.first_line))

    def _read_with_care(self, chunk: _Chunk, index: int) -> None:
        row = self._row(chunk, index)
        line = Row(int(chunk.numbers[index]), row.text, row.cells)
        if (text := self._headings.rewritten(line, row.spans)) is None:
            a, b, c, key = chunk.points
            try:
                a[index], b[index], c[index], key[index] = self._reader.point(row.cells)
                chunk.rows[index] = row
            except CoordinateError as error:
                if (text := self._headings.among_points(line, row.spans)) is None:
                    chunk.faults[index] = reason_of(error)
        if text is not None and not self._json:
            chunk.written[index] = _encoded(self._writer.defused(text), row.encoding)

    def _row(self, chunk: _Chunk, index: int) -> _Row:
        line = chunk.data[chunk.scan.starts[index] : chunk.scan.ends[index]]
        text, encoding = self._table.text.decode(line)
        spans = self._form.dialect.spans(text)
        return _Row(text, encoding, spans, [unquoted(text[start:end]) for start, end in spans])

    def _convert(self, chunk: _Chunk) -> tuple[Results, Mask]:
        """The results and which of them are good, once the bad rows have been reported."""
        conversion, points, faults = self._conversion, chunk.points, chunk.faults
        is_read = chunk.in_bulk.copy()
        is_read[list(chunk.rows)] = True
        results = conversion.run(points)
        is_good = is_read & np.isfinite(results.a) & np.isfinite(results.b)
        for index in np.flatnonzero(is_read & ~is_good).tolist():
            faults[index] = conversion.cause(*(values[index].item() for values in points))
        self._last = points, is_good
        self.converted += int(is_good.sum())
        self.refused += len(faults)

        has_height = ~np.isnan(points.c)
        lost = is_good & has_height & np.isnan(getattr(results, conversion.height_field))
        for index in np.flatnonzero(lost).tolist():
            faults[index] = conversion.no_height
            self.heightless += 1
        if (is_good & has_height).any():
            for message in self._notes_at_first_height:
                self._say(message)
            self._notes_at_first_height = self._notes_without_heights = []
        read = results._replace(a=np.where(is_good, results.a, np.nan))
        for message in self._advice.about(points, read, chunk.numbers):
            self._say(message)
        for index in sorted(faults):
            self._say(Message(Level.FAULT, faults[index], Place(line=int(chunk.numbers[index]))))
        return results, is_good

    def _write(self, chunk: _Chunk, results: Results, is_good: Mask) -> bytes:
        if not self._in_bulk or self._conversion.target.kind == "mgrs":
            splice = Splice(chunk.scan)
            splice.sure[:] = False
        elif self._json:
            splice = self._json.splice(chunk.scan, results, self._table.text.is_utf8(chunk.data))
        else:
            splice = self._writer.splice(chunk.scan, results, self._table.text, chunk.data)
        spliced = chunk.in_bulk & is_good & splice.sure
        rest = np.flatnonzero(is_good & ~spliced)
        columns = (values[rest].tolist() for values in results)
        for index, result in zip(rest.tolist(), map(Result, *columns), strict=True):
            row = chunk.rows.get(index) or self._row(chunk, index)
            has_height_cell = not self._reader.lacks_height_cell(row.cells)
            if self._json:
                record = self._json.row(row.cells, result, has_height_cell)
                chunk.written[index] = f"{record}\n".encode(errors="replace")
            else:
                text = self._writer.row(row.text, row.spans, result, has_height_cell)
                chunk.written[index] = _encoded(text, row.encoding)
        return splice.joined(spliced, chunk.written)


def _encoded(line: str, encoding: str) -> bytes:
    return f"{line}\n".encode(encoding, "surrogateescape")
