"""Converting one list, a chunk at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gnssd import geoids
from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy.numeric import Real
from gnssd.points import bulk
from gnssd.points.conversion import Conversion, Points, Results
from gnssd.points.dialect import SPACES, Span, unquoted
from gnssd.points.names import Heights, heights_of
from gnssd.points.reading import Reader
from gnssd.points.records import RecordWriter
from gnssd.points.scan import Scan
from gnssd.points.survey import Survey, survey
from gnssd.points.table import Table, is_remark
from gnssd.points.writing import Writer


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
        self._table, self._options, self._report = table, options, report
        self._survey = found = survey(table, conversion, options.columns)
        self._conversion = conversion = self._settled(conversion, found)
        self._reader = Reader(found, conversion.source)
        dms = found.style.is_sexagesimal if options.dms is None else options.dms
        self._writer = Writer(found, conversion, options.decimals, dms)
        self._records = RecordWriter(found, conversion, options.decimals) if options.json else None
        self._reads_in_bulk = options.in_bulk and bulk.can_read(found, conversion)
        self._writes_in_bulk = (
            self._reads_in_bulk and not options.json and bulk.can_write(self._writer, conversion)
        )
        self._warned: set[str] = set()
        for doubt in found.doubts:
            self._warn(None, doubt)

    def output(self) -> Iterator[bytes]:
        """Converted lines, as `Text` lets them travel; JSON is in UTF-8."""
        for number, chunk in self._table.chunks():
            yield self._convert(number, chunk)

    def _settled(self, conversion: Conversion, found: Survey) -> Conversion:
        """The conversion, once the list has told what its heights are."""
        if found.named and found.named.height is not None:
            name = found.names[found.named.height]
            stated = self._options.heights
            if stated and self._options.columns and heights_of(name) not in (None, stated):
                raise UsageError(f"--heights {stated} contradicts '{name}' in --columns")
            conversion = replace(
                conversion, heights=stated or heights_of(name) or conversion.heights
            )
        self._lacks_geoid = (
            conversion.target.kind == "geocentric"
            and conversion.heights == "normal"
            and not conversion.geoid
        )
        if self._lacks_geoid:
            return replace(conversion, geoid=geoids.load(self._options.spare_geoid))
        return conversion

    def _convert(self, first: int, chunk: bytes) -> bytes:
        found, conversion = self._survey, self._conversion
        scan = Scan(chunk, found.dialect.separator if self._reads_in_bulk else SPACES)
        size = len(scan.ends)
        numbers = first + np.arange(size)
        if b"\r" in chunk:
            numbers += np.searchsorted(np.flatnonzero(scan.buffer == ord("\r")), scan.starts)
        if self._reads_in_bulk:
            points, is_read = bulk.read(scan, found, conversion)
            is_read &= numbers >= found.first_line
        else:
            points = Points(*np.full((3, size), np.nan), np.zeros(size, int))
            is_read = np.zeros(size, bool)
        in_bulk = is_read.copy()

        rows: dict[int, _Row] = {}
        written: dict[int, bytes] = {}
        faults: dict[int, str] = {}
        for index in np.flatnonzero(~is_read).tolist():
            row = self._row(chunk[scan.starts[index] : scan.ends[index]])
            try:
                if (text := self._as_heading(int(numbers[index]), row)) is None:
                    point = self._reader.point(row.cells)
                    points.a[index], points.b[index], points.c[index], points.key[index] = point
                    rows[index], is_read[index] = row, True
                elif not self._records:
                    written[index] = (text + "\n").encode(row.encoding, "surrogateescape")
            except CoordinateError as error:
                faults[index] = str(error)

        results = self._run(points, is_read)
        is_good = is_read & np.isfinite(results.a + results.b)
        for index in np.flatnonzero(is_read & ~is_good).tolist():
            faults[index] = conversion.cause(*(values[index].item() for values in points))
        self.converted += int(is_good.sum())
        self.refused += len(faults)
        faults |= self._check(points, results, is_good, numbers)
        for index in sorted(faults):
            self._report(int(numbers[index]), faults[index])

        splice = bulk.Splice(scan, found, self._writer, results) if self._writes_in_bulk else None
        in_bulk &= is_good & (splice.sure if splice else False)
        careful = np.flatnonzero(is_good & ~in_bulk)
        for index, *result in zip(
            careful.tolist(), *(v[careful].tolist() for v in results), strict=True
        ):
            row = rows.get(index) or self._row(chunk[scan.starts[index] : scan.ends[index]])
            written[index] = self._write(row, Results(*result))
        if splice:
            return splice.joined(in_bulk, written)
        return b"".join(written[index] for index in sorted(written))

    def _row(self, line: bytes) -> _Row:
        text, encoding = self._table.text.decode(line)
        spans = self._survey.dialect.spans(text)
        return _Row(text, encoding, spans, [unquoted(text[start:end]) for start, end in spans])

    def _as_heading(self, number: int, row: _Row) -> str | None:
        """What to write for a line that is no point: a title, the header or a remark."""
        found = self._survey
        if found.header and row.text.lstrip("\ufeff") == found.header.row.text:
            return self._writer.header(found.header)
        if number == found.units_line:
            return self._writer.units(row.text, row.spans)
        return row.text if number < found.first_line or is_remark(row.text) else None

    def _run(self, points: Points, is_read: Real) -> Results:
        if is_read.all():
            return self._conversion.run(points)
        # Lines without a point take a zone that exists, and give NaN.
        source = self._conversion.source
        spare = points.key[is_read][:1].sum() or (source.name == "utm")
        return self._conversion.run(points._replace(key=np.where(is_read, points.key, spare)))

    def _check(
        self, points: Points, results: Results, is_good: Real, numbers: Real
    ) -> dict[int, str]:
        """Warn of what is doubtful, and give the rows that lose their height."""
        conversion = self._conversion
        has_height = ~np.isnan(points.c)
        doubts = [(results.extrapolated, _EXTRAPOLATED)]
        if conversion.target.kind == "geocentric":
            doubts.append((~has_height, "a point without a height is put at sea level"))
            if self._lacks_geoid and conversion.geoid:
                doubts.append((has_height, _SPARE_GEOID.format(conversion.geoid.name)))
        for applies, message in doubts:
            if (places := np.flatnonzero(applies & is_good)).size:
                self._warn(int(numbers[places[0]]), message)
        heights = getattr(results, self._writer.height_field)
        lost = np.flatnonzero(is_good & has_height & np.isnan(heights)).tolist()
        self.heightless += len(lost)
        return dict.fromkeys(lost, conversion.no_height) if lost else {}

    def _warn(self, number: int | None, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._report(number, f"warning: {message}")

    def _write(self, row: _Row, result: Results) -> bytes:
        has_height_cell = not self._reader.lacks_height_cell(row.cells)
        if self._records:
            return (self._records.row(row.cells, result, has_height_cell) + "\n").encode(
                errors="replace"
            )
        text = self._writer.row(row.text, row.spans, result, has_height_cell)
        return (text + "\n").encode(row.encoding, "surrogateescape")


_EXTRAPOLATED = (
    "this point, and perhaps later ones, lies outside the local system's control points, "
    "where the fit is extrapolated"
)
_SPARE_GEOID = (
    "normal heights are turned into ellipsoidal ones with {}; --geoid names another model"
)
