"""The careful way to read a row. `bulk_reading` is faster for plain ones, and must agree."""

import math
import re
from collections.abc import Sequence

from gnssd.errors import bad_coordinates
from gnssd.geodesy import mgrs
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.system import AXES, System
from gnssd.points.layout.columns import NO_HEIGHT, cell_at, text_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.units import Unit, read_figure
from gnssd.points.rows.style import Style
from gnssd.points.rows.zone_column import read_zone
from gnssd.points.text.dialect import SPACES, is_figure
from gnssd.text.angles import quoted

Point = tuple[float, float, float, int]  # one of `conversion.Points`

_WHOLE = re.compile(r"[+-]?\d+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


class Reader:
    def __init__(self, form: Form, style: Style, source: System) -> None:
        self._form, self._layout, self._style, self._source = form, form.layout, style, source
        self._axes = list(zip(AXES[source.kind], form.layout.coordinates, strict=True))
        self._separator = form.dialect.separator

    def point(self, cells: Sequence[str]) -> Point:
        """Raises CoordinateError with the cause."""
        layout, kind = self._layout, self._source.kind
        if len(cells) != self._form.width:
            self._check_shift(cells)
        values: list[float] = []
        for axis, group in self._axes:
            text = text_at(cells, group).strip()
            if kind == "mgrs" and text:
                values += mgrs.decode(text)
            else:
                values.append(self._figure(axis, text, self._form.unit))
        a, b = values[:2]
        c = values[2] if kind == "geocentric" else self._height(cells, a, b)
        if layout.zone is None and layout.hemisphere is None:
            return a, b, c, 0
        zone, hemisphere = cell_at(cells, layout.zone), cell_at(cells, layout.hemisphere)
        return a, b, c, read_zone(self._source, zone, hemisphere, a)

    def lacks_height_cell(self, cells: Sequence[str]) -> bool:
        """Whether the row ends before its height, or has a remark where no row had a height."""
        index = self._layout.height
        if index is None:
            return False
        if index >= len(cells):
            return True
        return self._layout.height_is_spare and cells[index][:1].isalpha() and cells[index] != "nan"

    def _figure(self, name: str, text: str, unit: Unit | None = None) -> float:
        value = read_figure(name, text, unit)
        if name in AXES["geographic"]:
            return value
        doubtful = self._style.has_fractions and _MAYBE_THOUSANDS.fullmatch(text)
        if doubtful and doubtful[1] != self._style.mark:
            template = (
                "{0}: {1} may have thousands or decimals, since the list's decimal mark is '{2}'"
            )
            raise bad_coordinates(
                "thousands-or-decimals", template, name, quoted(text), self._style.mark
            )
        return value

    def _height(self, cells: Sequence[str], a: float, b: float) -> float:
        if not self.lacks_height_cell(cells):
            text = cell_at(cells, self._layout.height)
            return math.nan if text.strip().lower() in NO_HEIGHT else self._figure("height", text)
        # Nearly any two numbers are a place somewhere, so a lost cell would go unnoticed.
        if self._form.has_heights and self._source.kind == "geographic" and not POLAND.has(a, b):
            template = "the row is short, so a coordinate may be missing; write - for no height"
            raise bad_coordinates("short-row", template)
        return math.nan

    def _check_shift(self, cells: Sequence[str]) -> None:
        """Refuse a row of odd length if a stray separator may have moved its figures."""
        form, kind, by_comma = self._form, self._source.kind, self._separator == ","
        ends = [group.stop - 1 for group in self._layout.coordinates]
        if by_comma and self._layout.height is not None:
            ends.append(self._layout.height)
        if form.has_columns and any(map(is_figure, cells[form.width :])):
            is_shifted = True
        elif len(cells) < form.width and self._separator != SPACES:
            is_shifted = False
        elif kind == "mgrs":
            is_shifted = not cell_at(cells, ends[0])[-1:].isdigit()
        else:
            is_shifted = (
                self._style.has_fractions
                and (by_comma or kind == "geographic")
                and any(
                    _WHOLE.fullmatch(cell_at(cells, end)) and is_figure(cell_at(cells, end + 1))
                    for end in ends
                )
            )
        if is_shifted:
            cure = "a decimal comma needs quotes" if by_comma else "is a separator astray?"
            template = "the row has {0} fields where the list has {1}; {2}"
            raise bad_coordinates("shifted-row", template, len(cells), form.width, cure)
