"""What the first rows tell of a whole list: its titles, header, layout and way with numbers."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from gnssd.errors import GnssdError, UsageError
from gnssd.geodesy.system import Zoned
from gnssd.points.conversion import Conversion
from gnssd.points.layout.columns import AXES, Layout, Rows, figures, usual_width
from gnssd.points.layout.from_figures import fitting, guess, has_decimal_commas
from gnssd.points.layout.from_names import from_names, given_names, name_spans, names_axes, widened
from gnssd.points.layout.names import role_of
from gnssd.points.layout.style import Style, style_of
from gnssd.points.layout.titles import holds_units, is_precise, titles
from gnssd.points.text.dialect import (
    SPACES,
    Dialect,
    Span,
    count_titles,
    holds_point,
    is_figure,
    unquoted,
)
from gnssd.points.text.table import Row, Table, is_remark


class Header(NamedTuple):
    row: Row
    spans: list[Span]

    @property
    def names(self) -> list[str]:
        return [unquoted(self.row.text[start:end]) for start, end in self.spans]


@dataclass(frozen=True, slots=True)
class Form:
    """All that is taken to hold for every row of a list."""

    dialect: Dialect
    style: Style
    layout: Layout
    header: Header | None
    names: list[str]  # from --columns, or else from the header
    named: Layout | None  # the columns of `names`, fewer than a row's where one names 52 06 45
    first_line: int  # of the data
    units_line: int | None
    width: int  # the cells of a usual row
    has_heights: bool  # whether a good part of the rows have a cell for one
    doubts: list[str]


def form_of(table: Table, conversion: Conversion, columns: str | None) -> Form:
    source, dialect = conversion.source, table.dialect
    header = _find_header(table)
    above = header.row.number if header else 0
    body = [row for row in table.sample if row.number > above and not is_remark(row.text)]
    rows = [row.cells for row in body[count_titles([row.text for row in body]) :]]
    rows = list(filter(holds_point, rows)) or rows
    if not rows:
        raise GnssdError(f"{table.name} has no points")

    names = given_names(columns, source.kind) if columns else header.names if header else []
    if named := from_names(conversion, names, rows):
        named, layout = widened(named, source.kind, names, rows)
        if dialect.separator == SPACES and not columns:
            layout = _checked(layout, conversion, names, rows)
    elif header and (dialect.separator != SPACES or role_of(names[0])):
        found = ", ".join(name for name in names if role_of(name) not in (None, "id"))
        raise UsageError(
            f"{table.name}, line {above}: the header has {found}, and no coordinates of "
            f"{source.label}; check --from, or name the columns with --columns"
        )
    else:
        header, names, layout = None, [], _from_figures(table, conversion, rows)
    if isinstance(source, Zoned) and not source.key_of and layout.zone is None:
        raise UsageError(
            f"coordinates do not tell their {source.name} zone; name it, as in --from "
            f"{source.name}/34, or name the zone's column with --columns"
        )

    width = usual_width(rows)
    if header and named and dialect.separator != SPACES:
        width = max(len(header.spans), len(names)) + len(layout.taken) - len(named.taken)
    units = body[0].number if header and holds_units(body[0]) else None
    heading = [] if header else titles(conversion, body, rows, layout)
    doubts = _doubt_title(table.name, heading[-1], width, bool(columns)) if heading else []
    if not columns and not {"lat", "north"} & set(map(role_of, names)):
        doubts += _doubt_order(conversion, rows, layout)
    doubts += _doubt_zone(conversion, rows, layout)
    with_height = sum(layout.height is not None and len(row) > layout.height for row in rows)
    return Form(
        dialect,
        style_of(dialect, source.kind, body, layout),
        layout,
        header,
        names,
        named,
        first_line=(units or above) + 1 if header else body[len(heading)].number,
        units_line=units,
        width=width,
        has_heights=3 * with_height >= len(rows),
        doubts=doubts,
    )


def _find_header(table: Table) -> Header | None:
    """The last row above the points that names coordinates."""
    header, points = None, 0
    for row in table.sample:
        spans = name_spans(table.dialect, row.text)
        is_point = holds_point(row.cells) and (
            is_precise(row) or any(map(is_figure, row.cells[:2]))
        )
        if not is_point and names_axes(Header(row, spans).names):
            header = Header(row, spans)
        elif is_point and not is_remark(row.text):
            points += 1
            if header or is_precise(row) or points > 5:
                break
    return header


def _checked(layout: Layout, conversion: Conversion, names: list[str], rows: Rows) -> Layout:
    """With spaces within names, or a title that mentions X and Y, only their order is sure."""
    is_aligned, is_known = len(names) == usual_width(rows), bool(role_of(names[0]))
    fits = 2 * fitting(conversion, rows, layout.coordinates) > len(rows)
    if is_aligned and (is_known or fits):
        return layout
    try:
        seen = guess(conversion, rows)
    except UsageError:
        if is_known and fits:
            return layout
        raise
    if not seen or set(seen.coordinates) == set(layout.coordinates):
        return layout
    places, order = sorted(seen.coordinates, key=min), sorted(layout.coordinates, key=min)
    return replace(seen, coordinates=tuple(places[order.index(g)] for g in layout.coordinates))


def _from_figures(table: Table, conversion: Conversion, rows: Rows) -> Layout:
    layout = None
    try:
        layout = guess(conversion, rows)
    finally:  # the better explanation, also of an ambiguity
        if table.dialect.separator == "," and has_decimal_commas(conversion, rows, layout):
            raise UsageError(
                f"{table.name}: commas seem to be both the separator and the decimal mark; save "
                "the list with semicolons, or give --columns if the numbers are whole"
            )
    if not layout:
        row = next(row for row in table.sample if row.cells == rows[0])
        raise GnssdError(
            f"{table.name}, line {row.number}: found no coordinates of {conversion.source.label} "
            "here or below; check --from, or name the columns with --columns"
        )
    return layout


def _doubt_title(name: str, title: Row, width: int, has_columns: bool) -> list[str]:
    """A last title with a word over each column may be a header in unknown words."""
    if len(title.cells) != width or not all(title.cells) or re.search(r"\d", title.text):
        return []
    axes = [
        cell for cell in title.cells if role_of(cell) in ("lat", "lon", "north", "east", "x", "y")
    ]
    if axes and not has_columns:
        raise UsageError(
            f"{name}, line {title.number}: the header names {axes[0]}, but not the other "
            "coordinate; name the columns with --columns"
        )
    return [f"line {title.number} is kept as a title: it has no figures, and no known names"]


def _doubt_zone(conversion: Conversion, rows: Rows, layout: Layout) -> list[str]:
    """Zones 1 and 2 of 1965 share their figures, as do 3 and 4: a wrong one gives a wrong place."""
    a, b, h = figures(conversion.source.kind, rows, layout.coordinates)
    fits = conversion.fits(a, b, h)
    if not (other := conversion.likelier_zone(a[fits], b[fits])):
        return []
    label = conversion.source.label
    return [f"check the zone: the points lie far outside {label}, and would fit {other.label}"]


def _doubt_order(conversion: Conversion, rows: Rows, layout: Layout) -> list[str]:
    """Degrees, 1992 and GUGiK-80 often fit either way round. The country's outline may tell."""
    source = conversion.source
    if source.kind != "geographic" and source.name not in ("1992", "gugik80"):
        return []
    a, b, h = figures(source.kind, rows, layout.coordinates)
    fits = conversion.fits(a, b, h, conversion.target)
    if not fits.any() or any(conversion.are_ashore(a[fits], b[fits])):
        return []
    if not all(conversion.are_ashore(b[fits], a[fits])):
        return []
    first = AXES[source.kind][0]
    return [f"check which column is {first}: the points lie in Poland only when exchanged"]
