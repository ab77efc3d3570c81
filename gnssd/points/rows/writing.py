"""Writing converted rows in their list's own style: one with care, or a chunk's plain ones."""

import math
import re

import numpy as np

from gnssd.geodesy import mgrs
from gnssd.geodesy.arrays import Floats, Mask
from gnssd.points.bulk.scan import ChunkCells
from gnssd.points.bulk.splice import Splice
from gnssd.points.conversion import Conversion, Result, Results
from gnssd.points.layout.form import Form
from gnssd.points.rows import edits
from gnssd.points.rows.style import Style
from gnssd.points.rows.zone_column import write_zone
from gnssd.points.text.dialect import SPACES, Span
from gnssd.points.text.encoding import Text
from gnssd.text import formulas

_HEMISPHERES = {"a": "NS", "b": "EW"}
_SIGN_OF_FORMULA = re.compile(f"[{re.escape(formulas.SIGNS)}]")


def digits_of(conversion: Conversion, decimals: int) -> dict[str, int]:
    """The decimals of each field of `Results` that is a measure."""
    plane = decimals + 6 if conversion.target.kind == "geographic" else decimals
    heights = {"c": decimals, "h_normal": decimals}
    return {"a": plane, "b": plane, **heights, "scale": 10, "convergence": 8}


class Writer:
    def __init__(
        self, form: Form, style: Style, conversion: Conversion, decimals: int, dms: bool
    ) -> None:
        self._form, self._style, self._target = form, style, conversion.target
        self._separator, self._mark = form.dialect.separator, style.mark
        self._edits = edits.plan(form.layout, conversion)
        self._digits = digits_of(conversion, decimals)
        self._second_digits = decimals + 2
        self._height_field = conversion.height_field
        self._keeps_height = conversion.keeps_heights
        self._quote = '"' if style.is_quoted or self._mark == self._separator else ""
        self._dms = dms and self._target.kind == "geographic"
        self.guards_formulas = True

    def row(self, line: str, spans: list[Span], result: Result, has_height_cell: bool) -> str:
        height = self._form.layout.height
        cells = {name: self._cell(name, result) for edit in self._edits for name in edit.cells}
        has_no_height = math.isnan(result.c) and math.isnan(result.h_normal)
        if height is not None and not has_height_cell:
            spans = spans[:height]
        elif height is not None and (self._keeps_height or has_no_height):
            cells["height"] = line[slice(*spans[height])]
        return self.defused(edits.apply(self._edits, line, spans, cells, self._separator))

    def splice(self, scan: ChunkCells, results: Results, text: Text, lines: bytes) -> Splice:
        """What `row` gives, for a chunk's plain lines at once."""
        splice, place = Splice(scan, text.encoding), scan.starts
        if self._dms and text.encoding == "utf-8" and not text.is_utf8(lines):
            splice.sure[:] = False  # a stray line in a code page needs its own ° sign
        for columns, names in self._edits:
            lacks = scan.counts <= columns.start
            if names != ("height",):
                splice.sure &= ~lacks
            elif lacks.all() or self._keeps_height:
                continue
            start, end = scan.span(columns)
            if not names and columns.start:
                start = scan.span(columns.start - 1)[1]
            elif not names:
                end = scan.span(columns.stop)[0]
            splice.copy(place, start)
            for index, name in enumerate(names):
                if index:
                    splice.text(self._separator)
                if name == "zone":
                    splice.by_key(results.key, self._zone)
                elif self._dms and name in _HEMISPHERES:
                    self._splice_angle(splice, getattr(results, name), name)
                elif name == "height" and self._keeps_height:
                    splice.copy(start, end)
                else:
                    self._splice_number(splice, results, name, name != "height" or end > start)
            place = end
        splice.copy(place, scan.ends + 1)
        return splice

    def defused(self, line: str) -> str:
        """The line, with an apostrophe before any cell that a spreadsheet would run."""
        has_cells = self.guards_formulas and self._separator != SPACES
        if not has_cells or not _SIGN_OF_FORMULA.search(line):
            return line
        for start, end in reversed(self._form.dialect.spans(line)):
            cell = line[start:end]
            if len(cell) > 1 and cell[0] == cell[-1] == '"':
                text = formulas.defused(cell[1:-1].replace('""', '"'), spare_harmless=True)
                is_changed = text.count("'") > cell.count("'")
                cell = self._form.dialect.quote(text, always=True) if is_changed else cell
            else:
                cell = formulas.defused(cell, spare_harmless=True)
            line = line[:start] + cell + line[end:]
        return line

    def _zone(self, key: int) -> str:
        return write_zone(self._target, key, bool(self._form.header))

    def _cell(self, name: str, result: Result) -> str:
        if name == "zone":
            return self._zone(result.key)
        if name == "mgrs":
            return mgrs.encode(result.a, result.b)
        field = self._height_field if name == "height" else name
        if math.isnan(value := getattr(result, field)):
            return ""
        if self._dms and name in _HEMISPHERES:
            return self._style.angle(value, self._second_digits, _HEMISPHERES[name])
        text = f"{value:z.{self._digits[field]}f}".replace(".", self._mark)
        return self._quote + text + self._quote

    def _splice_angle(self, splice: Splice, degrees: Floats, name: str) -> None:
        """Rounded as `sexagesimal` rounds."""
        digits, is_negative = self._second_digits, degrees < 0
        size = np.nan_to_num(np.abs(degrees))
        seconds, fraction = np.divmod(np.rint(size * 3600 * 10**digits).astype(int), 10**digits)
        minutes, seconds = np.divmod(seconds, 60)
        whole, minutes = np.divmod(minutes, 60)
        marks = [self._style.angle_marks(_HEMISPHERES[name], sign) for sign in (False, True)]
        splice.by_key(is_negative.astype(int), lambda sign: marks[sign][0])
        splice.numbers(whole.astype(float), 0, self._mark)
        _, after_degrees, after_minutes, _ = marks[0]
        parts = (after_degrees, minutes, 2), (after_minutes, seconds, 2)
        for mark, figures, width in (*parts, (self._mark, fraction, digits)):
            splice.text(mark)
            splice.padded(figures, width)
        splice.by_key(is_negative.astype(int), lambda sign: marks[sign][3])

    def _splice_number(
        self, splice: Splice, results: Results, name: str, where: Mask | bool
    ) -> None:
        field = self._height_field if name == "height" else name
        splice.text(self._quote, where)
        splice.numbers(getattr(results, field), self._digits[field], self._mark, where)
        splice.text(self._quote, where)
