"""Writing a converted row in its list's own style. Only the cells that change are touched."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from gnssd.geodesy import mgrs
from gnssd.geodesy.system import Kind
from gnssd.points.angles import sexagesimal
from gnssd.points.conversion import Conversion, Results, usual_heights
from gnssd.points.dialect import SPACES, Span
from gnssd.points.layout import Layout
from gnssd.points.names import heights_of, is_polish, role_of
from gnssd.points.survey import Header, Survey
from gnssd.points.zones import needs_column, write_zone

FACTOR_DECIMALS = {"scale": 10, "convergence": 8}

_COORDINATES: dict[Kind, tuple[str, ...]] = {
    "geographic": ("a", "b"),
    "grid": ("a", "b"),
    "geocentric": ("a", "b", "c"),
    "mgrs": ("mgrs",),
}
# In English, and as Polish surveyors have them. None has a letter that an encoding might lack.
_NAMES: dict[Kind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "geographic": (("lat", "lon"), ("B", "L")),
    "grid": (("northing", "easting"), ("X", "Y")),
    "geocentric": (("x", "y", "z"), ("X", "Y", "Z")),
    "mgrs": (("mgrs",), ("MGRS",)),
}
_OTHER_NAMES = {
    "zone": ("zone", "strefa"),
    "scale": ("scale", "skala"),
    "convergence": ("convergence", "konwergencja"),
}
# What a spreadsheet would run. Ids such as -12 and +A, and the idiom ="007", are harmless.
_FORMULA = re.compile(r'(?!="[^"]*"$|"=""[^"]*"""$)"?(?=[=@].|[+-].*[(|!])', re.DOTALL)


class Edit(NamedTuple):
    columns: range
    cells: tuple[str, ...]  # the names of what takes their place; none to remove them


class Writer:
    def __init__(self, survey: Survey, conversion: Conversion, decimals: int, dms: bool) -> None:
        self._survey, self._conversion = survey, conversion
        self._separator = survey.dialect.separator
        kind = conversion.target.kind
        self.dms = dms and kind == "geographic"
        plane = decimals + 6 * (kind == "geographic")
        self.decimals = {
            "a": plane,
            "b": plane,
            "c": decimals,
            "height": decimals,
            **FACTOR_DECIMALS,
        }
        self.keeps_height = conversion.heights == conversion.heights_out == "normal"
        self.height_field = "h_normal" if conversion.heights_out == "normal" else "c"
        self.quotes = survey.style.is_quoted or survey.style.mark == self._separator
        self.edits = self._edits(survey.layout)

    def row(self, line: str, spans: list[Span], result: Results, has_height_cell: bool) -> str:
        """`result` holds one point's floats."""
        height = self._survey.layout.height
        cells = {}
        for edit in self.edits:
            for name in edit.cells:
                cells[name] = self._cell(name, result)
        if "height" in cells and height is not None:
            given = line[slice(*spans[height])] if has_height_cell else ""
            if self.keeps_height or (math.isnan(result.c) and math.isnan(result.h_normal)):
                cells["height"] = given
        kept = spans if has_height_cell or height is None else spans[:height]
        return self._defused(self._spliced(line, kept, self.edits, cells))

    def header(self, header: Header) -> str:
        layout, target = self._survey.named, self._conversion.target
        assert layout
        names = header.names + [""] * (max(layout.taken) + 1)
        first = names[layout.coordinates[0].start]
        # Where X was the longitude, an X that is north would mislead.
        polish = is_polish(first) and role_of(first) != "y"
        cells = dict(zip(_COORDINATES[target.kind], _NAMES[target.kind][polish], strict=True))
        cells |= {name: spellings[polish] for name, spellings in _OTHER_NAMES.items()}
        others = {name for index, name in enumerate(names) if index not in layout.taken}
        if others & {cells[name] for name in _COORDINATES[target.kind]}:
            cells |= {name: f"{cells[name]}_{target.name}" for name in _COORDINATES[target.kind]}
        cells["height"] = self._height_name("" if layout.height is None else names[layout.height])
        start = header.spans[min(layout.coordinates[0].start, len(header.spans) - 1)][0]
        always = header.row.text[start : start + 1] == '"'
        cells = {name: self._survey.dialect.quote(text, always) for name, text in cells.items()}
        if layout.height is not None and cells["height"].strip('"') == names[layout.height]:
            cells["height"] = (
                header.row.text[slice(*header.spans[layout.height])]
                if layout.height < len(header.spans)
                else ""
            )
        line = self._spliced(header.row.text, header.spans, self._edits(layout), cells)
        # A spreadsheet leaves the comment sign in the first name.
        sign = re.match(r"(#|//) *", header.row.text)
        return sign[0] + line if sign and not line.startswith(sign[1]) else self._defused(line)

    def units(self, line: str, spans: list[Span]) -> str:
        unit = "[deg]" if self._conversion.target.kind == "geographic" else "[m]"
        cells = dict.fromkeys(("mgrs", "zone", "scale"), "[-]")
        cells |= {"a": unit, "b": unit, "c": "[m]", "height": "[m]", "convergence": "[deg]"}
        is_aligned = self._separator != SPACES or len(spans) == self._survey.width
        return self._spliced(line, spans, self.edits, cells) if is_aligned else ""

    def zone(self, key: int) -> str:
        return write_zone(self._conversion.target, key, bool(self._survey.header))

    def _height_name(self, name: str) -> str:
        """The old name, unless the converted list would be misread under it."""
        heights = self._conversion.heights_out
        if name and (heights_of(name) or usual_heights(self._conversion.target)) == heights:
            return name
        return "h_normal" if heights == "normal" else "h_ellipsoid"

    def _edits(self, layout: Layout) -> list[Edit]:
        source, target = self._conversion.source, self._conversion.target
        places, cells = list(layout.coordinates), list(_COORDINATES[target.kind])
        height = None if layout.height is None else range(layout.height, layout.height + 1)
        edits = []
        if target.kind == "geocentric":
            places += [height] if height else []
        elif source.kind == "geocentric":
            edits.append(Edit(places.pop(places.index(max(places, key=min))), ("height",)))
        elif height:
            edits.append(Edit(height, ("height",)))
        # North comes first, whichever came first before.
        places.sort(key=min)
        edits += [Edit(place, tuple(cells[i : i + 1])) for i, place in enumerate(places[:-1])]
        edits.append(Edit(places[-1], tuple(cells[len(places) - 1 :])))
        edits.sort(key=lambda edit: edit.columns.start)

        added = ("zone",) * needs_column(target) + tuple(FACTOR_DECIMALS) * self._conversion.factors
        last = len(edits) - 1 - (layout.height_is_spare and target.kind != "geocentric")
        edits[last] = Edit(edits[last].columns, edits[last].cells + added)
        stale = (index for index in (layout.zone, layout.hemisphere) if index is not None)
        edits += [Edit(range(index, index + 1), ()) for index in stale]
        return sorted(edits, key=lambda edit: edit.columns.start)

    def _cell(self, name: str, result: Results) -> str:
        if name == "zone":
            return self.zone(result.key)
        if name == "mgrs":
            return mgrs.encode(result.a, result.b)
        value = getattr(result, self.height_field if name == "height" else name)
        if math.isnan(value):
            return ""
        if self.dms and name in ("a", "b"):
            degrees, minutes, seconds = sexagesimal(value, self.decimals[name] - 4)
            letter = ("NS" if name == "a" else "EW")[value < 0]
            text = f"{degrees}°{minutes}'{seconds}\"{letter}".replace(".", self._survey.style.mark)
            return self._survey.dialect.quote(text, self._survey.style.is_quoted)
        text = f"{value:z.{self.decimals[name]}f}".replace(".", self._survey.style.mark)
        return f'"{text}"' if self.quotes else text

    def _spliced(
        self, line: str, spans: list[Span], edits: list[Edit], cells: Mapping[str, str]
    ) -> str:
        separator, blank = self._separator, "-" * (self._separator == SPACES)
        parts, place, count, is_first = [], 0, len(spans), True
        for columns, names in edits:
            texts = [cells[name] for name in names]
            if columns.start >= len(spans):  # the row has ended, and only a value extends it
                if any(texts):
                    parts.append(line[place : spans[-1][1]])
                    texts = [""] * (columns.start - count) + texts
                    parts += [separator + (text or blank) for text in texts]
                    place, count = max(place, spans[-1][1]), columns.stop
                continue
            start, end = spans[columns.start][0], spans[min(columns.stop, len(spans)) - 1][1]
            if not names and is_first and start == (place or spans[0][0]):
                end = spans[columns.stop][0]
            elif not names:
                start = spans[columns.start - 1][1]
            parts += [line[place:start], separator.join(text or blank for text in texts)]
            place, is_first = end, is_first and not names
        return "".join(parts) + line[place:]

    def _defused(self, line: str) -> str:
        """The line, with an apostrophe before any cell that a spreadsheet would run."""
        if self._separator == SPACES or not re.search("[=@(|!]", line):
            return line
        for start, end in reversed(self._survey.dialect.spans(line)):
            if formula := _FORMULA.match(line, start, end):
                line = f"{line[: formula.end()]}'{line[formula.end() :]}"
        return line
