"""What the first rows tell of a whole list: its titles, header, layout and kind of heights."""

import re
from dataclasses import dataclass, replace

from gnssd.errors import GnssdError, UsageError
from gnssd.geodesy.system import Zoned
from gnssd.points.conversion import Conversion, Heights
from gnssd.points.layout import order, units
from gnssd.points.layout.columns import Layout, cell_at
from gnssd.points.layout.from_figures import guess, has_decimal_commas
from gnssd.points.layout.from_names import from_names, given_names, realigned, widened
from gnssd.points.layout.header import Header, find_header, unknown_header
from gnssd.points.layout.heights import kinds_of
from gnssd.points.layout.names import loose_role_of, role_of
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.titles import Titles, holds_units, numbers_columns
from gnssd.points.layout.unit_choice import choose_unit
from gnssd.points.text.dialect import Dialect, count_titles, holds_point
from gnssd.points.text.table import Row, Table, is_remark

_EAST_FIRST = re.compile(r"\bPENZD?\b")  # CAD programs' name for point, easting, northing, z


@dataclass(frozen=True, slots=True, kw_only=True)
class Instructions:
    """What the user has said of a list."""

    columns: str | None = None
    heights: Heights | None = None
    angles: str | None = None  # a key of `units.ANGLES`
    needs_heights: bool = False
    is_typed: bool = False  # one point given as arguments, whose `columns` are only the default


@dataclass(frozen=True, slots=True, kw_only=True)
class Form:
    """All that is taken to hold for every row of a list."""

    dialect: Dialect
    sample: Sample
    body: list[Row]  # the sample as it was written, from the header down
    layout: Layout
    header: Header | None
    names: list[str]  # from --columns, or else from the header
    named: Layout | None  # the columns of `names`, fewer than a row's where one names 52 06 45
    titles: Titles
    first_line: int  # of the data
    units_line: int | None
    width: int  # the cells of a usual row
    has_heights: bool  # whether a good part of the rows have a cell for one
    heights: Heights | None  # their kind, where the user or the file has told it
    notes: list[str]

    @property
    def has_columns(self) -> bool:
        """Whether the header tells how many cells a row has."""
        return bool(self.header and self.header.is_aligned)


def form_of(table: Table, conversion: Conversion, told: Instructions) -> Form:
    """The columns come first, then their unit, and only then can the figures show their order."""
    form = _with_columns(table, conversion, told)
    if not form.sample.unit:
        form = _with_unit(form, table)
    return _with_kind_of_heights(_with_order(form, table, told), told)


def _with_columns(table: Table, conversion: Conversion, told: Instructions) -> Form:
    source, header, notes = conversion.source, find_header(table), list[str]()
    above = header.row.number if header else 0
    body = [row for row in table.sample if row.number > above and not is_remark(row.text)]
    if header and len(body) > 1 and numbers_columns(body[0]):
        above = body.pop(0).number
    rows = [row.cells for row in body[count_titles([row.text for row in body]) :]]
    if not rows:
        raise GnssdError(f"{table.name} has no points")
    unit = units.ANGLES[told.angles] if told.angles and source.kind == "geographic" else None
    sample = Sample(conversion, list(filter(holds_point, rows)) or rows, unit)

    names = header.names if header else []
    if told.columns:
        names = given_names(told.columns, source.kind)
    if named := from_names(sample, names, told.needs_heights):
        named, layout = widened(sample, named, names)
        if header and not header.is_aligned and not told.columns:
            layout = realigned(sample, layout, names, header.separator != table.dialect.separator)
    elif header and (header.is_aligned or role_of(names[0])):
        found = ", ".join(name for name in names if loose_role_of(name) not in (None, "id"))
        raise UsageError(
            f"{table.name}, line {header.row.number}: the header has {found}, and no coordinates "
            f"of {source.label}; check --from, or name the columns with --columns"
        )
    else:
        header, names = None, []
        layout, notes = _from_figures(table, sample)
    if isinstance(source, Zoned) and not source.key_of and layout.zone is None:
        raise UsageError(
            f"coordinates do not tell their {source.name} zone; name it, as in --from "
            f"{source.name}/34, or name the zone's column with --columns"
        )

    width, titles = sample.width, Titles(sample, layout)
    if header and named and header.is_aligned:
        width = max(len(header.spans), len(names)) + len(layout.taken) - len(named.taken)
    units_line = body[0].number if header and holds_units(body[0]) else None
    with_height = sum(layout.height is not None and len(row) > layout.height for row in sample.rows)
    return Form(
        dialect=table.dialect,
        sample=sample,
        body=body,
        layout=replace(layout, unit=None if unit == units.DEGREES else unit),
        header=header,
        names=names,
        named=named,
        titles=titles,
        first_line=(units_line or above) + 1 if header else titles.first_point(body).number,
        units_line=units_line,
        width=width,
        has_heights=3 * with_height >= len(sample.rows),
        heights=told.heights,
        notes=notes,
    )


def _from_figures(table: Table, sample: Sample) -> tuple[Layout, list[str]]:
    layout = None
    try:
        layout, notes = guess(sample)
    finally:  # the better explanation, also of an ambiguity
        if table.dialect.separator == "," and has_decimal_commas(sample, layout):
            raise UsageError(
                f"{table.name}: commas seem to be both the separator and the decimal mark; save "
                "the list with semicolons, or give --columns if the numbers are whole"
            )
    if not layout:
        row = next(row for row in table.sample if row.cells == sample.rows[0])
        raise GnssdError(
            f"{table.name}, line {row.number}: found no coordinates of "
            f"{sample.conversion.source.label} here or below; check --from, or name the columns "
            "with --columns"
        )
    return layout, notes


def _with_unit(form: Form, table: Table) -> Form:
    header, places = form.header, (form.named or form.layout).coordinates
    lines = [form.names, header.names if header else [], form.body[0].cells * bool(form.units_line)]
    names = [cell_at(line, group.start) for line in lines for group in places]
    above = [row for row in table.sample if row.number < form.first_line]
    titles = [row.text for row in above if not header or row != header.row]
    unit, notes = choose_unit(form.sample, form.layout.coordinates, names, titles)
    sample, layout = replace(form.sample, unit=unit), replace(form.layout, unit=unit)
    return replace(form, sample=sample, layout=layout, notes=form.notes + notes)


def _with_order(form: Form, table: Table, told: Instructions) -> Form:
    if told.columns and not told.is_typed:
        return form
    if form.header and form.named:
        axes = [form.names[group.start] for group in form.named.coordinates]
        layout, notes = order.by_names(form.sample, form.layout, axes, form.header)
    else:
        titles = [row for row in form.body if row.number < form.first_line]
        if any(
            _EAST_FIRST.search(row.text) for row in table.sample if row.number < form.first_line
        ):
            note = "note: east is taken to come first, as the title's PENZ says"
            return replace(form, layout=form.layout.exchanged(), notes=[*form.notes, note])
        unknown = unknown_header(table, titles[-1], form.width, form.layout) if titles else None
        layout, notes = order.by_position(form.sample, form.layout, unknown, told.is_typed)
        if unknown:
            notes.append(f"warning: line {unknown.number} is kept as a title: no name is known")
    named = form.named.exchanged() if form.named and layout != form.layout else form.named
    return replace(form, layout=layout, named=named, notes=form.notes + notes)


def _with_kind_of_heights(form: Form, told: Instructions) -> Form:
    """By --heights, else by their name in --columns, else by that in the header."""
    if not form.named or (index := form.named.height) is None:
        return form
    if not told.heights:
        lines = [form.names, form.header.names if form.header else []]
        kinds = (kinds_of(form.sample, names).get(index) for names in lines)
        return replace(form, heights=next(filter(None, kinds), None))
    if role_of(name := form.names[index]) not in {"ellipsoidal", "normal"} - {told.heights}:
        return form
    clash = f"--heights {told.heights} contradicts '{name}'"
    if told.columns:
        raise UsageError(f"{clash} in --columns")
    return replace(form, notes=[*form.notes, f"warning: {clash} in the header, and is followed"])
