"""Converting one list, a chunk at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy.numeric import Real
from gnssd.points.bulk import reading as bulk
from gnssd.points.bulk.scan import ChunkCells
from gnssd.points.bulk.splice import Splice
from gnssd.points.conversion import Conversion, Points, Results
from gnssd.points.layout.form import Form, form_of
from gnssd.points.layout.names import Heights, heights_of
from gnssd.points.rows.header import new_header, new_units
from gnssd.points.rows.json_writing import JsonWriter
from gnssd.points.rows.reading import Reader, cell_at
from gnssd.points.rows.writing import Writer
from gnssd.points.text.dialect import SPACES, Span, unquoted
from gnssd.points.text.table import Table, is_remark
from gnssd.systems import geoids

_EXTRAPOLATED = (
    "this point, and perhaps later ones, lies outside the local system's control points, "
    "where the fit is extrapolated"
)
_NO_HEIGHT = "a point without a height is put at sea level"
_SPARE_GEOID = "normal heights are made ellipsoidal with {}; --geoid names another model"


@dataclass(frozen=True, slots=True)
class Options:
    columns: str | None = None
    heights: Heights | None = None  # as the user stated them
    decimals: int = 3
    dms: bool | None = None  # None keeps the list's own way
    json: bool = False
    spare_geoid: str = "egm96"  # for geocentric results from normal heights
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
    numbers: Real  # in the file
    points: Points
    in_bulk: Real
    rows: dict[int, _Row] = field(default_factory=dict)  # points that were read with care
    faults: dict[int, str] = field(default_factory=dict)
    written: dict[int, bytes] = field(default_factory=dict)


class Job:
    """`report` gets each message, with the line that it is about or else None."""

    def __init__(
        self,
        table: Table,
        conversion: Conversion,
        options: Options,
        report: Callable[[int | None, str], None],
    ) -> None:
        self.converted = self.refused = self.heightless = 0
        self._table, self._report = table, report
        self._form = form = form_of(table, conversion, options.columns)
        conversion = replace(conversion, heights=_heights(form, options) or conversion.heights)
        self._spare_geoid = ""
        if conversion.needs_geoid:
            model = geoids.load(options.spare_geoid)
            conversion, self._spare_geoid = replace(conversion, geoid=model), model.name
        self._conversion = conversion
        self._reader = Reader(form, conversion.source)
        dms = form.style.is_sexagesimal if options.dms is None else options.dms
        self._writer = Writer(form, conversion, options.decimals, dms)
        self._json = JsonWriter(form, conversion, options.decimals) if options.json else None
        self._in_bulk = options.in_bulk and bulk.can_read(form, conversion.source)
        self._warned: set[str] = set()
        for doubt in form.doubts:
            self._warn(None, doubt)

    def output(self) -> Iterator[bytes]:
        """Converted lines, as `Text` lets them travel; JSON is in UTF-8."""
        for first, data in self._table.chunks():
            chunk = self._read_in_bulk(first, data)
            for index in np.flatnonzero(~chunk.in_bulk).tolist():
                self._read_with_care(chunk, index)
            yield self._write(chunk, *self._convert(chunk))

    def _read_in_bulk(self, first: int, data: bytes) -> _Chunk:
        form = self._form
        scan = ChunkCells(data, form.dialect.separator if self._in_bulk else SPACES)
        size = len(scan.ends)
        numbers = first + np.arange(size)
        if b"\r" in data:
            numbers += np.searchsorted(np.flatnonzero(scan.buffer == ord("\r")), scan.starts)
        if self._in_bulk:
            points, plain = bulk.read(scan, form, self._conversion.source, self._table.text)
        else:
            a, b, c = np.full((3, size), np.nan)
            points, plain = Points(a, b, c, np.zeros(size, int)), False
        return _Chunk(data, scan, numbers, points, plain & (numbers >= form.first_line))

    def _read_with_care(self, chunk: _Chunk, index: int) -> None:
        row = self._row(chunk, index)
        if (text := self._as_heading(chunk.numbers[index], row)) is None:
            a, b, c, key = chunk.points
            try:
                a[index], b[index], c[index], key[index] = self._reader.point(row.cells)
                chunk.rows[index] = row
            except CoordinateError as error:
                chunk.faults[index] = str(error)
        elif not self._json:
            chunk.written[index] = _encoded(self._writer.defused(text), row.encoding)

    def _row(self, chunk: _Chunk, index: int) -> _Row:
        line = chunk.data[chunk.scan.starts[index] : chunk.scan.ends[index]]
        text, encoding = self._table.text.decode(line)
        spans = self._form.dialect.spans(text)
        return _Row(text, encoding, spans, [unquoted(text[start:end]) for start, end in spans])

    def _as_heading(self, number: int, row: _Row) -> str | None:
        """What to write for a line that is no point: a title, the header or a remark."""
        form = self._form
        if form.header and row.text.lstrip("\ufeff") == form.header.row.text:
            return new_header(form, self._conversion)
        if number == form.units_line:
            return new_units(form, self._conversion, row.text, row.spans)
        return row.text if number < form.first_line or is_remark(row.text) else None

    def _convert(self, chunk: _Chunk) -> tuple[Results, Real]:
        """The results and which of them are good, once the bad rows have been reported."""
        conversion, points, faults = self._conversion, chunk.points, chunk.faults
        is_read = chunk.in_bulk.copy()
        is_read[list(chunk.rows)] = True
        results = conversion.run(points)
        is_good = is_read & np.isfinite(results.a) & np.isfinite(results.b)
        for index in np.flatnonzero(is_read & ~is_good).tolist():
            faults[index] = conversion.cause(*(values[index].item() for values in points))
        self.converted += int(is_good.sum())
        self.refused += len(faults)

        has_height = ~np.isnan(points.c)
        lost = is_good & has_height & np.isnan(getattr(results, conversion.height_field))
        for index in np.flatnonzero(lost).tolist():
            faults[index] = conversion.no_height
            self.heightless += 1
        for applies, doubt in (
            (bool(self._spare_geoid) & has_height, _SPARE_GEOID.format(self._spare_geoid)),
            ((conversion.target.kind == "geocentric") & ~has_height, _NO_HEIGHT),
            (results.extrapolated, _EXTRAPOLATED),
        ):
            for number in chunk.numbers[applies & is_good][:1].tolist():
                self._warn(number, doubt)
        for index in sorted(faults):
            self._report(int(chunk.numbers[index]), faults[index])
        return results, is_good

    def _warn(self, number: int | None, doubt: str) -> None:
        if doubt not in self._warned:
            self._warned.add(doubt)
            self._report(number, f"warning: {doubt}")

    def _write(self, chunk: _Chunk, results: Results, is_good: Real) -> bytes:
        if not (self._in_bulk and (self._json or self._writer).can_splice):
            splice, chunk.in_bulk = Splice(chunk.scan), False
        elif self._json:
            splice = self._json.splice(chunk.scan, results, self._table.text.is_utf8(chunk.data))
        else:
            splice = self._writer.splice(chunk.scan, results)
        spliced = chunk.in_bulk & is_good & splice.sure
        rest = np.flatnonzero(is_good & ~spliced)
        columns = (values[rest].tolist() for values in results)
        for index, result in zip(rest.tolist(), map(Results, *columns), strict=True):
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


def _heights(form: Form, options: Options) -> Heights | None:
    """What the heights are, by --heights, else by their name in --columns, else in the header."""
    if not form.named or form.named.height is None:
        return options.heights
    name = form.names[form.named.height]
    if options.columns and options.heights and heights_of(name) not in (None, options.heights):
        raise UsageError(f"--heights {options.heights} contradicts '{name}' in --columns")
    in_header = cell_at(form.header.names, form.named.height) if form.header else ""
    return options.heights or heights_of(name) or heights_of(in_header)
