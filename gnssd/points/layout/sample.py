"""The first points of a list, and what their figures show of any choice of columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gnssd.errors import CoordinateError
from gnssd.geodesy import mgrs
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.catalog import POLAND
from gnssd.points.conversion import Conversion
from gnssd.points.layout.columns import Groups, text_at
from gnssd.points.layout.units import Unit
from gnssd.text.angles import attempt, parse_degrees, parse_number

HIGHEST_M = 20_000  # a greater figure is no height

_NUMBER = re.compile(r"[+-]?[\d ]*(?:[.,](\d*))?")
_MARKED_ANGLE = re.compile(r"\d ?[°º]|^[\d.,]+ ?[NSEW]$|\d[: ]\d+[: ]\d")


@dataclass(frozen=True)
class Sample:
    conversion: Conversion
    rows: Sequence[Sequence[str]]
    unit: Unit | None = None  # of the coordinates, unless they are degrees or metres

    @cached_property
    def width(self) -> int:
        """That of a usual row."""
        counts = Counter(map(len, self.rows))
        return max(counts, key=lambda width: (counts[width], -width), default=0)

    def column(self, index: int) -> list[str]:
        """The cells that are not empty."""
        return [row[index] for row in self.rows if len(row) > index and row[index]]

    def is_most(self, count: int) -> bool:
        return 2 * count > len(self.rows)

    def mostly(self, holds: Callable[[Sequence[str]], object]) -> bool:
        return self.is_most(sum(bool(holds(row)) for row in self.rows))

    def figures(self, groups: Sequence[range]) -> list[Floats]:
        """Three arrays, as a route takes them, with NaN for what cannot be read."""
        kind, zeros = self.conversion.source.kind, np.zeros(len(self.rows))
        if kind == "mgrs":
            points = [_reference(text_at(row, groups[0])) for row in self.rows]
            return [*np.array(points).reshape(-1, 2).T, zeros]
        parse = parse_degrees if kind == "geographic" else parse_number
        cells = ([_figure(parse, text_at(row, g), self.unit) for row in self.rows] for g in groups)
        figures = [np.array(values, float) for values in cells]
        return figures if len(figures) == 3 else [*figures, zeros]

    def readable(self, groups: Groups) -> int:
        """How many rows have figures in these columns."""
        return int(np.isfinite(self.figures(groups)).all(0).sum())

    def fitting(self, groups: Groups, whole_way: bool = False) -> int:
        """How many rows the source can hold, in either order; with `whole_way`, the target too."""
        a, b, c = self.figures(groups)
        fits, target = self.conversion.fits, self.conversion.target if whole_way else None
        return int((fits(a, b, c, target) | fits(b, a, c, target)).sum())

    def large(self, groups: Groups) -> int:
        """How many rows have two figures here that are too large to be heights."""
        return int((np.minimum(*np.abs(self.figures(groups)[:2])) > HIGHEST_M).sum())

    def are_large(self, groups: Groups) -> bool:
        return 2 * self.large(groups) > self.readable(groups[:2])

    def in_poland(self, groups: Groups) -> int:
        """How many rows have degrees of Poland here, in this order."""
        return int(POLAND.has(*self.figures(groups)[:2]).sum())

    def are_in_poland(self, groups: Groups) -> bool:
        """Whether the degrees are mostly in Poland, in either order."""
        count = self.in_poland(groups) + self.in_poland(groups[::-1])
        return count > 0 and 2 * count >= self.readable(groups)

    def decimals(self, index: int) -> int:
        """The most digits after the point in a column. An angle's marks count as many."""
        most = 0
        for cell in self.column(index):
            if number := _NUMBER.fullmatch(cell):
                most = max(most, len(number[1] or ""))
            elif _MARKED_ANGLE.search(cell):
                most = max(most, 9)
        return most


@lru_cache(maxsize=4096)
def _figure(parse: Callable[[str], float], text: str, unit: Unit | None) -> float | None:
    value = attempt(parse, text)
    return unit.of_cell(text, value) if unit and value is not None else value


def _reference(text: str) -> tuple[float, float]:
    try:
        # Letters alone name a polar square, but in a list they are a word.
        return mgrs.decode(text) if any(map(str.isdigit, text)) else (np.nan, np.nan)
    except CoordinateError:
        return np.nan, np.nan
