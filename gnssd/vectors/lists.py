"""Point lists on their way from or to another format. `Job` converts them, as it does any list."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from gnssd.errors import UsageError
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Zoned
from gnssd.messages import Level, Message, Say
from gnssd.points.conversion import Heights
from gnssd.points.job import Job
from gnssd.points.layout.names import role_of
from gnssd.points.stated_system import stated_system, system_taken
from gnssd.points.text.dialect import unquoted
from gnssd.points.text.table import Table
from gnssd.points.workbook import LINE_BREAK, TABS, Figure, value_of
from gnssd.text.angles import attempt, parse_number
from gnssd.text.names import unused_name
from gnssd.vectors.corners import Corners, SpooledCorners
from gnssd.vectors.features import Batch, Layer
from gnssd.vectors.interpretation import Request
from gnssd.vectors.reprojection import commonest_zone
from gnssd.vectors.shapes import PointShapes, objects

_EXACT_DECIMALS = 6  # of metres, for formats that store binary numbers
_MEASURES = "h_normal", "h_ellipsoid", "scale", "convergence"
_DECIMALS = re.compile(r"[.,](\d*)$")


class _Counts(NamedTuple):
    """What is kept of a finished job."""

    converted: int
    refused: int
    heightless: int


class ListConversion:
    """Counts the points of all the tables that it is given."""

    def __init__(self, request: Request, say: Say) -> None:
        self._request, self._say = request, say
        self._jobs: list[Job | _Counts] = []
        self.target = request.target  # with its zone, once features have been made

    @property
    def converted(self) -> int:
        return sum(job.converted for job in self._jobs)

    @property
    def refused(self) -> int:
        return sum(job.refused for job in self._jobs)

    @property
    def heightless(self) -> int:
        return sum(job.heightless for job in self._jobs)

    def rows(self, table: Table, report: Say, is_worksheet: bool) -> Iterator[list[Any]]:
        """Titles, header and points. Raises at once if the table has no points."""
        job = self._start(table, report, guards_formulas=False)
        return _typed_rows(job, table, value_of if is_worksheet else unquoted)

    def records(self, table: Table, report: Say, **options: Any) -> Iterator[dict[str, Any]]:
        """As `--json` has them. Raises at once if the table has no points."""
        job = self._start(table, report, json=True, names_all_extras=True, dms=None, **options)
        lines = (line for block in job.output() for line in block.split(b"\n")[:-1])
        return (json.loads(line.replace(LINE_BREAK.encode(), b"\\n")) for line in lines)

    def features(self, table: Table, report: Say, layer_name: str) -> Batch:
        """The points, converted, with their other columns as attributes."""
        records = list(self.records(table, report, decimals=_EXACT_DECIMALS, needs_heights=True))
        keys = ("lat", "lon") if self.target.kind == "geographic" else ("northing", "easting")
        north, east = (np.array([record[key] for record in records], float) for key in keys)
        if isinstance(zoned := self._request.target, Zoned) and records:
            zones = np.array(
                [r["zone"] * (-1 if r.get("hemisphere") == "S" else 1) for r in records]
            )
            if isinstance(self.target, Zoned):
                self.target = commonest_zone(zoned, zones, self._say)
            for key in np.unique(zones).tolist():
                route, here = Route(zoned.zones[key], self.target), zones == key
                with np.errstate(all="ignore"):
                    north[here], east[here], *_ = route.run(
                        ARRAY, north[here], east[here], np.zeros(here.sum())
                    )
            if np.isnan(north).any():
                raise UsageError(f"its points lie too far apart for one zone of {zoned.name}")
        is_normal = any(record.get("h_normal") is not None for record in records)
        kind: Heights = "normal" if is_normal else "ellipsoidal"
        key = "h_normal" if is_normal else "h_ellipsoid"
        heights = np.array([record.get(key) for record in records], float)
        shapes = PointShapes(np.column_stack([east, north, heights]))
        return Batch(Layer(layer_name), shapes, self._attributes(records), heights=kind)

    def corner_rows(self, groups: SpooledCorners) -> Iterator[list[Any]]:
        """A header, and a row for each corner."""
        fields = groups.fields
        for index, (group, job, table) in enumerate(self._corner_jobs(groups)):
            rows = _typed_rows(job, table, unquoted)
            header = next(rows)
            if not index:
                for field in fields:  # an old coordinate must not pass for a new one
                    is_axis = role_of(field) not in (None, "id")
                    header.append(unused_name(f"old_{field}" if is_axis else field, header))
                width = len(header) - len(fields)
                yield header
            for place, *cells in rows:
                record, gap = group.records[int(place)], [None] * (width - 1 - len(cells))
                yield [group.names[int(place)], *cells, *gap, *map(record.get, fields)]

    def corner_records(self, groups: SpooledCorners) -> Iterator[dict[str, Any]]:
        for group, job, _ in self._corner_jobs(groups):
            for record in map(json.loads, b"".join(job.output()).splitlines()):
                place = int(record["id"])
                extra = {k: str(v) for k, v in group.records[place].items() if v not in (None, "")}
                yield record | {"id": group.names[place]} | ({"extra": extra} if extra else {})

    def _corner_jobs(self, groups: SpooledCorners) -> Iterator[tuple[Corners, Job, Table]]:
        """Only the figures go through `Job`, so that no name is taken for a remark or a header."""
        if len(kinds := groups.kinds_of_height) > 1:
            raise UsageError("its layers have heights of two kinds; choose some with --layer")
        heights = ["h_normal" if kind == "normal" else "h_ellipsoid" for kind in kinds]
        digits = self._request.options.decimals
        for group in groups:
            conversion = group.conversion
            axes = "lat\tlon" if conversion.source.kind == "geographic" else "northing\teasting"
            lines = ["\t".join(["id", axes, *heights])]
            points = zip(*(values.tolist() for values in group.points), strict=True)
            for place, (a, b, c, _) in enumerate(points):
                height = f"\t{c:.{digits}f}".replace("nan", "") if heights else ""
                lines.append(f"{place}\t{a:.11f}\t{b:.11f}{height}")
            table = Table(BytesIO("\n".join(lines).encode()), "it", TABS)

            def report(message: Message, names: list[str] = group.names) -> None:
                line = message.place.line
                name = names[line - 2] if line > 1 and message.level is Level.FAULT else ""
                self._say(message.at(line=0, feature=name))

            options = replace(self._request.options, columns=None, heights=None, angles=None)
            yield group, (job := Job(table, conversion, options, report)), table
            self._jobs.append(_Counts(job.converted, job.refused, job.heightless))

    def _start(self, table: Table, report: Say, **changes: Any) -> Job:
        request = self._request
        if not (source := request.source):
            if not (source := stated_system(table)):
                raise UsageError(f"{table.name} does not name its system; give it with --from")
            report(system_taken(source))
        options = replace(request.options, **changes)
        self._jobs.append(job := Job(table, request.conversion_from(source), options, report))
        return job

    def _attributes(self, records: list[dict[str, Any]]) -> dict[str, Any]:
        attributes = {"name": objects([record.get("id") for record in records])}
        for key in _MEASURES:
            if any(key in record for record in records):
                values = np.array([record.get(key, np.nan) for record in records], float)
                is_height = key.startswith("h_")
                attributes[key] = (
                    values.round(self._request.options.decimals) if is_height else values
                )
        extras = [record.get("extra", {}) for record in records]
        for key in dict.fromkeys(key for extra in extras for key in extra):
            name = unused_name(f"column_{key}" if key.isdigit() else key, attributes)
            attributes[name] = objects([extra.get(key) for extra in extras])
        return attributes


def _typed_rows(job: Job, table: Table, other: Callable[[str], Any]) -> Iterator[list[Any]]:
    """What the job has written becomes numbers. `other` reads the cells that it has copied."""
    lines: Iterable[bytes] = (line for block in job.output() for line in block.split(b"\n")[:-1])
    number_columns = job.number_columns
    for line in lines:
        text = table.text.decode(line)[0].replace("\r", "\n")
        cells = [text[start:end] for start, end in table.dialect.spans(text.replace("\n", "\r"))]
        yield [
            _figure_or(other, cell) if index in number_columns else other(cell)
            for index, cell in enumerate(cells)
        ]


def _figure_or(other: Callable[[str], Any], cell: str) -> Any:
    text = unquoted(cell)
    if (number := attempt(parse_number, text)) is None:
        return other(cell)
    figure = Figure(number)
    figure.decimals = len(found[1]) if (found := _DECIMALS.search(text)) else 0
    return figure
