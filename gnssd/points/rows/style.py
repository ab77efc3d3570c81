"""How a list writes its coordinates, so that the new ones can be written alike."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gnssd.points.layout.columns import cell_at, text_at
from gnssd.points.layout.form import Form
from gnssd.points.text.dialect import COMMA_SPACE, SPACES, Dialect
from gnssd.text.angles import is_sexagesimal, sexagesimal

_LAST_MARK = re.compile(r"([.,])\d+(?:[eE][+-]?\d+)?\D*$")
_UNMARKED_ANGLE = re.compile(r"-?\d+([ :])\d+\1[\d.,]+")


class Style(NamedTuple):
    separator: str
    mark: str  # the decimal one
    has_fractions: bool
    is_quoted: bool  # though nothing in them calls for it
    is_sexagesimal: bool
    angle_gap: str  # between degrees, minutes and seconds, where they have no marks
    has_bare_marks: bool  # whether 52°06'45" stands without the quotes that CSV asks for

    def angle(self, degrees: float, decimals: int, hemispheres: str) -> str:
        """A cell of degrees, minutes and seconds."""
        whole, minutes, seconds = sexagesimal(degrees, decimals)
        before, after_degrees, after_minutes, after = self.angle_marks(hemispheres, degrees < 0)
        seconds = seconds.replace(".", self.mark)
        return f"{before}{whole}{after_degrees}{minutes}{after_minutes}{seconds}{after}"

    def angle_marks(self, hemispheres: str, is_negative: bool) -> list[str]:
        """What stands before, between and after an angle's three figures, quotes included."""
        if self.angle_gap:
            text = self.angle_gap.join(("-0" if is_negative else "0", "0", f"0{self.mark}0"))
        else:
            text = f"0°0'0{self.mark}0\"{hemispheres[is_negative]}"
        is_safe = self.separator == SPACES or (self.has_bare_marks and self.separator not in text)
        if self.is_quoted or not is_safe:
            text = Dialect(self.separator).quote(text, self.is_quoted)
        before, after_degrees, after_minutes, _, after = text.split("0")
        return [before, after_degrees, after_minutes, after]


def style_of(form: Form) -> Style:
    dialect, sample, body, layout = form.dialect, form.sample, form.body, form.layout
    separator, groups = dialect.separator, layout.coordinates
    rows, kind = [row.cells for row in body], sample.conversion.source.kind
    texts = [text_at(row, columns) for row in rows for columns in groups]
    heights = [cell_at(row, layout.height) for row in rows]
    model = next((r for r in body if replace(sample, rows=[r.cells]).readable(groups)), None)
    text, in_quotes = "", False
    if model:
        text = text_at(model.cells, groups[0])
        in_quotes = model.text.startswith('"', dialect.spans(model.text)[groups[0].start][0])
    unmarked = _UNMARKED_ANGLE.fullmatch(text)
    return Style(
        separator,
        mark=_mark(texts) or _mark(heights) or ("," if separator == COMMA_SPACE else "."),
        has_fractions=bool(_mark(texts)),
        is_quoted=in_quotes and dialect.quote(text) == text,
        is_sexagesimal=kind == "geographic" and 2 * sum(map(is_sexagesimal, texts)) > len(rows),
        angle_gap=unmarked[1] if unmarked else "",
        has_bare_marks='"' in text and not in_quotes,
    )


def _mark(texts: Sequence[str]) -> str:
    """The commonest decimal mark. One that stands twice in a number sets thousands apart."""
    found = filter(None, map(_LAST_MARK.search, texts))
    marks = [last[1] for last in found if last.string.count(last[1]) == 1]
    return max(".,", key=marks.count) if marks else ""
