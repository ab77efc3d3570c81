"""What the first rows tell of a whole list: its titles, header, layout and kind of heights."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from gnssd.errors import UsageError, bad_usage, failure
from gnssd.geodesy.system import System, Zoned
from gnssd.messages import Message, note, warning
from gnssd.points.conversion import Conversion, Heights
from gnssd.points.layout import order, units
from gnssd.points.layout.columns import Layout, cell_at
from gnssd.points.layout.from_figures import from_figures
from gnssd.points.layout.from_names import from_names, given_names, realigned, widened
from gnssd.points.layout.header import Header, find_header, unknown_header
from gnssd.points.layout.heights import kind_in, kind_in_titles, kinds_of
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


@dataclass(frozen=True, kw_only=True)
class Form:
    """All that is taken to hold for every row of a list."""

    dialect: Dialect
    sample: Sample
    body: list[Row]  # the sample as it was written, from below the header
    layout: Layout  # among a row's cells
    named: Layout  # among `names`, which are fewer where one stands for 52 06 45
    names: list[str]  # from --columns, or else from the header
    header: Header | None
    units_row: Row | None  # under the header
    first_line: int  # of the data
    titles: list[str]  # the other lines above it
    heights: Heights | None = None  # their kind, where the user or the file has told it
    notes: list[Message]

    @property
    def unit(self) -> units.Unit | None:
        return self.sample.unit

    @property
    def has_columns(self) -> bool:
        """Whether the header tells how many cells a row has."""
        return bool(self.header and self.header.is_aligned)

    @property
    def header_only_confirms(self) -> bool:
        """Whether a header that is not plain says just what is assumed without one.

        Such a header is left as it is, because scripts rely on that.
        """
        is_usual = not (self.layout.is_east_first or self.unit)
        return bool(self.header and not self.header.is_plain and is_usual)

    @cached_property
    def width(self) -> int:
        """The cells of a usual row."""
        if not (self.header and self.has_columns):
            return self.sample.width
        unnamed = len(self.layout.taken) - len(self.named.taken)
        return max(len(self.header.spans), len(self.names)) + unnamed

    @cached_property
    def has_heights(self) -> bool:
        """Whether a good part of the rows have a cell for one."""
        index, rows = self.layout.height, self.sample.rows
        return index is not None and 3 * sum(len(row) > index for row in rows) >= len(rows)

    @property
    def labels(self) -> list[list[str]]:
        """Each line of words that stands over the columns, the most trusted first."""
        header = self.header.names if self.header else []
        return [self.names, header, self.units_row.cells if self.units_row else []]

    @property
    def axis_labels(self) -> list[str]:
        """Those over the first coordinate, and then over the others."""
        return [cell_at(line, g.start) for g in self.named.coordinates for line in self.labels]


def form_of(table: Table, conversion: Conversion, told: Instructions) -> Form:
    """The columns come first, then their unit, and only then can the figures show their order."""
    form = _with_columns(table, conversion, told)

    unit, unit_notes = _unit(form)
    form = replace(form, sample=replace(form.sample, unit=unit))

    is_exchanged, order_notes = _order(form, table, told)
    if is_exchanged:
        form = replace(form, layout=form.layout.exchanged(), named=form.named.exchanged())

    heights, height_notes = _kind_of_heights(form, told)
    notes = form.notes + unit_notes + order_notes + height_notes
    return replace(form, heights=heights, notes=notes)


def _with_columns(table: Table, conversion: Conversion, told: Instructions) -> Form:
    source, header, notes = conversion.source, find_header(table), list[Message]()
    above = header.row.number if header else 0
    body = [row for row in table.sample if row.number > above and not is_remark(row.text)]
    units_row = None
    while header and len(body) > 1 and (holds_units(body[0]) or numbers_columns(body[0])):
        units_row = body[0] if holds_units(body[0]) else units_row
        above = body.pop(0).number
    rows = [row.cells for row in body[count_titles([row.text for row in body]) :]]
    if not rows:
        raise failure("list-is-empty", "{0} has no points", table.name)
    unit = units.ANGLES[told.angles] if told.angles and source.kind == "geographic" else None
    sample = Sample(conversion, list(filter(holds_point, rows)) or rows, unit)

    names = header.names if header else []
    if told.columns:
        names = given_names(told.columns, source.kind)
    if named := from_names(sample, names, told.needs_heights):
        named, layout = widened(sample, named, names)
        if header and not header.is_aligned and not told.columns:
            layout = realigned(sample, layout, header)
    elif header and (header.is_aligned or role_of(names[0])):
        raise _header_of_other_system(table, header, source)
    else:
        layout, notes = from_figures(table, sample)
        header, units_row, names, named = None, None, [], layout
    _fail_if_zone_unknown(source, layout)

    first_line = above + 1 if header else Titles(sample, layout).first_point(body).number
    top = (row for row in table.sample if row.number < first_line)
    return Form(
        dialect=table.dialect,
        sample=sample,
        body=body,
        layout=layout,
        named=named,
        names=names,
        header=header,
        units_row=units_row,
        first_line=first_line,
        titles=[row.text for row in top if not header or row != header.row],
        notes=notes,
    )


def _header_of_other_system(table: Table, header: Header, source: System) -> UsageError:
    found = ", ".join(name for name in header.names if loose_role_of(name) not in (None, "id"))
    template = (
        "{0}, line {1}: the header has {2}, and no coordinates of {3}; "
        "check --from, or name the columns with --columns"
    )
    line = header.row.number
    return bad_usage("header-of-other-system", template, table.name, line, found, source.label)


def _fail_if_zone_unknown(source: System, layout: Layout) -> None:
    if isinstance(source, Zoned) and not source.key_of and layout.zone is None:
        template = (
            "coordinates do not tell their {0} zone; name it, as in --from {0}/34, "
            "or name the zone's column with --columns"
        )
        raise bad_usage("zone-needed", template, source.name)


def _unit(form: Form) -> tuple[units.Unit | None, list[Message]]:
    if form.unit:  # from --angles
        return (None if form.unit == units.DEGREES else form.unit), []
    return choose_unit(form.sample, form.layout.coordinates, form.axis_labels, form.titles)


def _order(form: Form, table: Table, told: Instructions) -> tuple[bool, list[Message]]:
    """Whether the two coordinates must be exchanged to have north first, and notes."""
    sample, layout = form.sample, form.layout
    if len(layout.coordinates) != 2 or (told.columns and not told.is_typed):
        return False, []
    if form.header:
        labels = form.axis_labels
        legend = "\n".join([" ".join(labels), *form.titles])
        return order.by_names(sample, layout, labels[0], form.header, legend)
    if any(map(_EAST_FIRST.search, form.titles)):
        return True, [note("penz-title", "east is taken to come first, as the title's PENZ says")]
    titles = [row for row in form.body if row.number < form.first_line]
    unknown = unknown_header(table, titles[-1], form.width, layout) if titles else None
    is_exchanged, notes = order.by_position(sample, layout, unknown, told.is_typed)
    if unknown:
        template = "line {0} is kept as a title: no name is known"
        notes.append(warning("unknown-header", template, unknown.number))
    return is_exchanged, notes


def _kind_of_heights(form: Form, told: Instructions) -> tuple[Heights | None, list[Message]]:
    if (index := form.named.height) is None:
        return told.heights, []
    if not told.heights:
        return _stated_kind(form, index)
    name = cell_at(form.names, index)
    if role_of(name) not in ("ellipsoidal", "normal") or role_of(name) == told.heights:
        return told.heights, []
    if told.columns:
        template = "--heights {0} contradicts '{1}' in --columns"
        raise bad_usage("heights-against-columns", template, told.heights, name)
    template = "--heights {0} contradicts '{1}' in the header, and is followed"
    return told.heights, [warning("heights-against-header", template, told.heights, name)]


def _stated_kind(form: Form, index: int) -> tuple[Heights | None, list[Message]]:
    """By the heights' name in --columns or the header, else by their unit, else by a title."""
    names, header, units_line = form.labels
    kinds = kinds_of(form.sample, header) | kinds_of(form.sample, names)
    if kind := kinds.get(index) or kind_in(cell_at(units_line, index)):
        return kind, []
    # A title may be about another column, and a small h is ellipsoidal by custom.
    may_apply = form.has_heights and not kinds and not cell_at(names, index).startswith("h")
    kind = kind_in_titles(form.titles) if may_apply else None
    if kind in (None, form.sample.conversion.heights):
        return kind, []
    if kind == "normal":
        return kind, [note("normal-by-title", "heights are taken as normal, as the title says")]
    template = "heights are taken as ellipsoidal, as the title says"
    return kind, [note("ellipsoidal-by-title", template)]
