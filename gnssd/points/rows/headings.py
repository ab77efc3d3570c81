"""The lines of a list that are no points: titles, headers, remarks and footers."""

import re

from gnssd.errors import Reason, UsageError
from gnssd.messages import Say, note
from gnssd.points.conversion import Conversion
from gnssd.points.layout import units
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.header import Header, as_header
from gnssd.points.layout.heights import kind_in
from gnssd.points.layout.names import is_of_gis, loose_role_of, role_of, words_of
from gnssd.points.layout.titles import Titles
from gnssd.points.rows.header import new_header, new_units
from gnssd.points.text.dialect import Span
from gnssd.points.text.table import Row, is_remark

_NAMES_ANGLES = re.compile(r"d[.,]?mmss|\bgrad(s|ach)\b", re.IGNORECASE)
_DIRECTIONS = {
    "lat": "north",
    "x": "north",
    "north": "north",
    "lon": "east",
    "y": "east",
    "east": "east",
}


class Headings:
    """Both methods give the text to write for such a line, or None for any other."""

    def __init__(self, name: str, form: Form, conversion: Conversion, say: Say) -> None:
        self._name, self._form, self._conversion, self._say = name, form, conversion, say
        self._titles = Titles(form.sample, form.layout)
        self._has_warned = False

    def known(self, row: Row, spans: list[Span]) -> str | None:
        form = self._form
        if form.header and row.text.lstrip("\ufeff") == form.header.row.text:
            return new_header(form, form.header, self._conversion)
        if form.units_row and row.number == form.units_row.number:
            return new_units(form, self._conversion, row.text, spans)
        if row.number < form.first_line:
            return row.text
        if not is_remark(row.text):
            return None
        begins_with_name = any(map(role_of, words_of(row.text[:20])[:1]))
        header = as_header(form.dialect, row) if begins_with_name else None
        if header and len(header.spans) == form.width and all(map(role_of, header.names)):
            self._check(header)  # a header may be written as a comment
        return row.text

    def between(self, row: Row, spans: list[Span]) -> str | None:
        """For a line among the points that cannot be read as one."""
        form = self._form
        if form.units_row and row.cells == form.units_row.cells:
            return new_units(form, self._conversion, row.text, spans)
        if (header := as_header(form.dialect, row)) and not header.is_prose:
            self._check(header)
            is_aligned = len(header.spans) in (form.width, len(form.names))
            return new_header(form, header, self._conversion) if is_aligned else row.text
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

    def _check(self, header: Header) -> None:
        """A later header must say what the first one said, or else what was assumed."""
        form, names = self._form, header.names
        if form.header:
            agrees = self._meaning(names) == self._meaning(form.header.names)
        else:
            order = ["east", "north"] if form.layout.is_east_first else ["north", "east"]
            said = [axis[1:] for axis in self._meaning(names)]
            agrees = said == [(direction, False, form.unit) for direction in order]
        height = cell_at(names, form.named.height)
        if not agrees or kind_in(height) not in (None, self._conversion.heights):
            raise self._changed(header.row, "header")

    def _changed(self, row: Row, what: str) -> UsageError:
        template = (
            "{0}, line {1}: this {2} changes the order, unit or kind of the columns; "
            "convert each part of the list by itself"
        )
        return UsageError(Reason("columns-change", template, self._name, row.number, what))

    def _meaning(self, names: list[str]) -> list[tuple[object, ...]]:
        """Each coordinate's column, direction, whether a GIS named it, and unit."""
        kind, plain = self._conversion.source.kind, (units.DEGREES, units.METRES)
        return [
            (index, direction, is_of_gis(name), None if unit in plain else unit)
            for index, (name, unit) in enumerate((n, units.unit_in(n, kind)) for n in names)
            if (direction := _DIRECTIONS.get(loose_role_of(name) or ""))
        ]
