"""Reading a list of points that are known both in the local system and in another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gnssd.errors import CoordinateError, GnssdError
from gnssd.geodesy import catalog
from gnssd.geodesy.route import Route, explained
from gnssd.geodesy.system import AXES, System
from gnssd.messages import Say, warning
from gnssd.points.conversion import Conversion
from gnssd.points.fit.columns import Columns, from_figures, from_names, is_header, role_in_header
from gnssd.points.layout.columns import NO_HEIGHT, cell_at, text_at
from gnssd.points.layout.header import name_spans
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import read_figure
from gnssd.points.text.dialect import SPACES, is_figure, unquoted
from gnssd.points.text.table import Row, Table
from gnssd.text.angles import parse_figure

_FRACTION_OR_LONG = re.compile(r"\d[.,]\d|\d{5}")


@dataclass(frozen=True, slots=True)
class CommonPoint:
    id: str
    local: complex
    known: tuple[float, float, float]  # as a route takes them


def read(table: Table, known: System, names: str | None, say: Say) -> list[CommonPoint]:
    """One bad row refuses the list, since every point shapes the fit."""
    route = Route(known, catalog.LAT_LON)
    rows = list(table.rows())
    start = next((index for index, row in enumerate(rows) if _has_coordinates(row)), None)
    if start is None:
        raise GnssdError(f"{table.name} has no control points")
    above, rows = rows[:start], rows[start:]
    cells = [row.cells for row in rows if _has_coordinates(row)]
    sample = Sample(Conversion(known, known, "ellipsoidal"), cells)

    if names:
        columns = from_names(re.split(r" *[,;] *", names.strip()), sample)
    elif header := _header(table, rows[0].number, sample.width):
        columns = from_names(header, sample)
    else:
        columns = from_figures(sample)

    points: list[CommonPoint] = []
    faults = []
    if columns.is_assumed:
        template = (
            "both pairs of columns could be {0}, so the first was taken as the local one; "
            "--columns can say otherwise"
        )
        say(warning("local-pair-assumed", template, known.label))
    # A title is passed in silence, but not a first point that is spoilt.
    spoilt = [
        row for row in above if len(row.cells) == sample.width and _count_telling_figures(row)
    ]
    for row in spoilt + rows:
        if not _has_coordinates(row):
            say(warning("line-skipped", "line {0} has no coordinates, and was skipped", row.number))
            continue
        try:
            points.append(_point(row.cells, columns, route, number=len(points) + 1))
        except CoordinateError as error:
            faults.append(f"{table.name}, line {row.number}: {error}")
    if faults:
        more = f" ({len(faults)} of {len(cells)} rows are bad)" if len(faults) > 1 else ""
        raise GnssdError(faults[0] + more)
    return points


def _has_coordinates(row: Row) -> bool:
    """Whether a row is meant as a point, be it good or bad; a title may have a year in it."""
    figures, telling = sum(map(is_figure, row.cells)), _count_telling_figures(row)
    return telling >= 2 or (figures >= 3 and (telling > 0 or figures >= len(row.cells) - 1))


def _count_telling_figures(row: Row) -> int:
    """How many of its figures are unlike an id or a year."""
    return sum(is_figure(cell) and bool(_FRACTION_OR_LONG.search(cell)) for cell in row.cells)


def _header(table: Table, first_line: int, width: int) -> list[str] | None:
    """The last row above the points that names axes, even if it is written as a comment."""
    for row in reversed([row for row in table.sample if row.number < first_line]):
        spans = name_spans(table.dialect, row.text)
        names = [unquoted(row.text[start:end]) for start, end in spans]
        # Names of several words, or else a title that mentions axes.
        if table.dialect.separator == SPACES and len(names) > width:
            names = list(filter(role_in_header, names))
            names = names if len(names) == width else []
        if is_header(names):
            return names
    return None


def _point(cells: Sequence[str], columns: Columns, route: Route, number: int) -> CommonPoint:
    known = route.source
    north, east = (
        read_figure(f"local {axis}", text_at(cells, group), columns.local_unit)
        for axis, group in zip(AXES["grid"], columns.local, strict=True)
    )
    if max(abs(north), abs(east)) > 1e8:
        raise CoordinateError("the local coordinates are too large to be metres")
    values = [
        read_figure(axis, text_at(cells, group), columns.known_unit)
        for axis, group in zip(AXES[known.kind], columns.known, strict=True)
    ]
    height, name = cell_at(cells, columns.height).strip(), cell_at(cells, columns.id).strip()
    h = known.datum.sea_level if height.lower() in NO_HEIGHT else parse_figure("height", height)
    a, b, c = values if known.kind == "geocentric" else (*values, h)
    explained(route.run, known, a, b, c)
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return CommonPoint(printable or str(number), complex(north, east), (a, b, c))
