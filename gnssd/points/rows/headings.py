"""The lines of a list that are no points: titles, headers, remarks and footers."""

import re

from gnssd.errors import UsageError, bad_usage
from gnssd.messages import Say, note
from gnssd.points.conversion import Conversion, usual_heights
from gnssd.points.layout import units
from gnssd.points.layout.columns import COLUMN_NAMES, cell_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.header import Header, as_header
from gnssd.points.layout.heights import (
    is_neutral,
    kind_in,
    kind_in_titles,
    kinds_of,
    names_satellites,
    names_surface,
)
from gnssd.points.layout.names import is_of_gis, is_polish, loose_role_of, role_of, words_of
from gnssd.points.layout.titles import Titles
from gnssd.points.rows import edits
from gnssd.points.stated_system import system_of_columns
from gnssd.points.text.dialect import SPACES, Span
from gnssd.points.text.table import Row, is_remark

_NAMES_ANGLES = re.compile(r"d[.,]?mmss|\bgrad(s|ach)\b", re.IGNORECASE)
_DIRECTIONS = dict.fromkeys(("lat", "x", "north"), "north")
_DIRECTIONS |= dict.fromkeys(("lon", "y", "east"), "east")
# As surveyors have them. None has a letter that an encoding might lack.
_POLISH_AXES = {"geographic": "B L", "grid": "X Y", "geocentric": "X Y Z", "mgrs": "MGRS"}
_ADDED = ("zone", "scale", "convergence")
_ADDED_IN_POLISH = ("strefa", "skala", "konwergencja")


class Headings:
    """Both methods give the text to write for such a line, or None for any other."""

    def __init__(self, name: str, form: Form, conversion: Conversion, say: Say) -> None:
        self._name, self._form, self._conversion, self._say = name, form, conversion, say
        self._titles = Titles(form.sample, form.layout)
        self._has_warned = False

    def rewritten(self, row: Row, spans: list[Span]) -> str | None:
        form = self._form
        if form.header and row.text.lstrip("\ufeff") == form.header.row.text:
            return _new_header(form, form.header, self._conversion)
        if form.units_row and row.number == form.units_row.number:
            return _new_units(form, self._conversion, row.text, spans)
        if row.number < form.first_line:
            return row.text
        if not is_remark(row.text):
            return None
        begins_with_name = any(map(role_of, words_of(row.text[:20])[:1]))
        header = as_header(form.dialect, row) if begins_with_name else None
        if header and len(header.spans) == form.width and all(map(role_of, header.names)):
            self._fail_if_changed(header)  # a header may be written as a comment
        return row.text

    def among_points(self, row: Row, spans: list[Span]) -> str | None:
        """For a line among the points that cannot be read as one."""
        form = self._form
        if form.units_row and row.cells == form.units_row.cells:
            return _new_units(form, self._conversion, row.text, spans)
        if (header := as_header(form.dialect, row)) and not header.is_prose:
            self._fail_if_changed(header)
            is_aligned = len(header.spans) in (form.width, len(form.names))
            return _new_header(form, header, self._conversion) if is_aligned else row.text
        if not self._titles.is_between(row):
            return None
        has_degrees = self._conversion.source.kind == "geographic" and not form.unit
        if has_degrees and _NAMES_ANGLES.search(row.text):
            raise self._changed(row, "title")
        if len(row.cells) == form.width and all(row.cells) and not self._has_warned:
            self._has_warned = True
            template = "this line has no coordinates, and is kept as a title"
            self._say(note("kept-as-title", template).at(line=row.number))
        return row.text

    def _fail_if_changed(self, header: Header) -> None:
        """A later header must say what the first one said, or else what was assumed."""
        form, names = self._form, header.names
        if form.header:
            agrees = self._axes_in(names) == self._axes_in(form.header.names)
        else:
            order = ["east", "north"] if form.layout.is_east_first else ["north", "east"]
            said = [axis[1:] for axis in self._axes_in(names)]
            agrees = said == [(direction, False, form.unit) for direction in order]
        height = cell_at(names, form.named.height)
        if not agrees or kind_in(height) not in (None, self._conversion.heights):
            raise self._changed(header.row, "header")

    def _changed(self, row: Row, what: str) -> UsageError:
        template = (
            "{0}, line {1}: this {2} changes the order, unit or kind of the columns; "
            "convert each part of the list by itself"
        )
        return bad_usage("columns-change", template, self._name, row.number, what)

    def _axes_in(self, names: list[str]) -> list[tuple[object, ...]]:
        """Each coordinate's column, direction, whether a GIS named it, and unit."""
        kind, plain = self._conversion.source.kind, (units.DEGREES, units.METRES)
        axes: list[tuple[object, ...]] = []
        for index, name in enumerate(names):
            if direction := _DIRECTIONS.get(loose_role_of(name) or ""):
                unit = units.unit_in(name, kind)
                axes.append((index, direction, is_of_gis(name), None if unit in plain else unit))
        return axes


def _new_header(form: Form, header: Header, conversion: Conversion) -> str:
    """`header` is the list's own, or a later section's."""
    layout, target = form.named, conversion.target
    line, old = header.row.text, dict(enumerate(header.names))
    if form.header_only_confirms and _is_still_true(form, header, conversion):
        return line
    first = old.get(layout.coordinates[0].start, "")
    # Where X was the longitude, an X that is north would mislead.
    polish = is_polish(first) and loose_role_of(first) != "y"
    axes = _POLISH_AXES[target.kind].split() if polish else COLUMN_NAMES[target.kind]
    cells = dict(zip(edits.COORDINATES[target.kind], axes, strict=True))
    if any(name in cells.values() for index, name in old.items() if index not in layout.taken):
        cells = {cell: f"{name}_{target.name}" for cell, name in cells.items()}
    cells |= zip(_ADDED, _ADDED_IN_POLISH if polish else _ADDED, strict=True)
    cells["height"] = "h_normal" if conversion.heights_out == "normal" else "h_ellipsoid"
    if all(line[start:end].startswith('"') for start, end in header.spans):
        cells = {cell: f'"{name}"' for cell, name in cells.items()}
    index = layout.height
    if index is not None and old.get(index) and _height_name_holds(form, header, index, conversion):
        cells["height"] = line[slice(*header.spans[index])]
    plan = edits.plan(layout, conversion)
    renamed = edits.apply(plan, line, header.spans, cells, header.separator)
    sign = re.match(r"(#|//) *", line)  # a comment's sign may be part of the first name
    return sign[0] + renamed if sign and not renamed.startswith(sign[1]) else renamed


def _is_still_true(form: Form, header: Header, conversion: Conversion) -> bool:
    """Whether the conversion changes nothing that the header says."""
    layout = form.named
    edited = [name for edit in edits.plan(layout, conversion) for name in edit.cells]
    height = layout.height
    return (
        conversion.source.kind == conversion.target.kind
        and edited in (["a", "b"], ["a", "b", "height"])
        and (height is None or _height_name_holds(form, header, height, conversion))
        and not (layout.zone is not None or system_of_columns(header.names))
    )


def _height_name_holds(form: Form, header: Header, index: int, conversion: Conversion) -> bool:
    """The height keeps its name, unless a person or gnssd would misread the new list under it."""
    source, target, kind = conversion.source, conversion.target, conversion.heights_out
    name = cell_at(header.names, index)
    surface_moves = conversion.from_geoid if kind == "normal" else source.datum is not target.datum
    if surface_moves and names_surface(name, kind):
        return False
    if role_of(name) in ("ellipsoidal", "normal"):
        return role_of(name) == kind
    if kind != conversion.heights and not is_neutral(name):
        return False
    if kind == form.heights == "normal" and names_satellites(name) and not kind_in(name):
        return False
    if not kind_in(name) and kind_in_titles(form.titles) not in (None, kind):
        return False
    # Beside a second height, a plain `h` is told by its figures, which have changed.
    if (kind_in(name) or kinds_of(form.sample, header.names).get(index, kind)) != kind:
        return False
    return usual_heights(target) == kind or (bool(kind_in(name)) and source.kind == target.kind)


def _new_units(form: Form, conversion: Conversion, line: str, spans: list[Span]) -> str:
    """Nothing, where spaces leave it unknown which unit is whose."""
    separator = form.dialect.separator
    if separator == SPACES and len(spans) != form.width:
        return ""
    unit = "[deg]" if conversion.target.kind == "geographic" else "[m]"
    cells = dict.fromkeys(("mgrs", "zone", "scale"), "[-]")
    cells |= {"a": unit, "b": unit, "c": "[m]", "height": "[m]", "convergence": "[deg]"}
    return edits.apply(edits.plan(form.layout, conversion), line, spans, cells, separator)
