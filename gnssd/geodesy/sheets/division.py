"""What every series of sheets has in common.

A series lays its top sheets side by side, in degrees or in a grid's metres. Each is cut into n × n
smaller sheets, which are labelled by rows from the north-west, and those are cut again. All edges
lie on the lattice of the smallest sheets, so the work is done in whole cells of that lattice.
A point on an edge belongs to the sheet north or east of it.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from gnssd.errors import bad_coordinates
from gnssd.geodesy.catalog import POLAND

# An edge that was rounded for print still counts as the edge. Both are about 0.25 mm.
_NUDGE_DEGREES, _NUDGE_METRES = 2.5e-9, 2.5e-4
# The Cyrillic labels of quarters, and the belts whose letters look Latin.
CYRILLIC = str.maketrans("АБВГабвгКМНОкмно", "ABCDabcdKMNOkmno")


@dataclass(frozen=True, slots=True)
class Sheet:
    """The edges are in `units`: the name of the system whose coordinates cut the sheet."""

    name: str
    scale: int
    units: str
    south: float
    west: float
    north: float
    east: float
    series: str = ""
    unconfirmed: bool = False  # the origin of its series is inferred, and not yet checked

    @property
    def is_in_degrees(self) -> bool:
        return "/" not in self.units


class Cut(NamedTuple):
    parent: int  # the scale of the sheet that is cut
    labels: Sequence[str]
    joint: str = "-"  # what stands before the label in a name

    @property
    def side(self) -> int:
        return math.isqrt(len(self.labels))


class TopSheet(NamedTuple):
    """Rows count northwards, and columns eastwards, from the origin."""

    zone: int
    row: int
    column: int


class Series(ABC):
    name: str
    example: str
    top_scale: int
    usual_scale = 10_000
    cuts: Mapping[int, Cut] = {}
    cells = 1  # along a side of a top sheet
    top_size: tuple[Fraction, Fraction]  # height and width
    degrees = ""  # the system that cuts the sheets, if it is not the grid of the series' name
    area = POLAND

    @abstractmethod
    def top_name(self, top: TopSheet) -> str:
        """Raises CoordinateError where the series has no such sheet."""

    @abstractmethod
    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        """The top sheet and the labels after it, from a name whose separators are spaces."""

    @abstractmethod
    def origin(self, zone: int) -> tuple[Fraction, Fraction]: ...

    def is_confirmed(self, zone: int) -> bool:
        return True

    @property
    def scales(self) -> list[int]:
        return sorted([self.top_scale, *self.cuts], reverse=True)

    def name_at(self, scale: int, zone: int, north: float, east: float) -> str:
        nudge = _NUDGE_DEGREES if self.degrees else _NUDGE_METRES
        (south, west), (height, width) = self.origin(zone), self.top_size
        row = math.floor((north + nudge - south) / height * self.cells)
        column = math.floor((east + nudge - west) / width * self.cells)
        name = self.top_name(TopSheet(zone, row // self.cells, column // self.cells))
        cells = self.cells
        for cut in self._cuts_down_to(scale):
            cells //= cut.side
            down, across = cut.side - 1 - row // cells % cut.side, column // cells % cut.side
            name += cut.joint + cut.labels[down * cut.side + across]
        return name

    def sheet(self, spelling: str) -> Sheet:
        """Case, leading zeros and the kind of separator do not matter."""
        words = re.sub(r"[\s._/,\-‐-―−]+", " ", spelling[:100].translate(CYRILLIC)).strip()
        if not (parsed := self.parse(words)):
            raise bad_coordinates("sheet-spelling", "write it like {0}", self.example)
        top, parts = parsed
        name, scale, cells = self.top_name(top), self.top_scale, self.cells
        row, column = top.row * cells, top.column * cells
        for part in parts:
            scale, index = self._part(scale, part)
            cut = self.cuts[scale]
            name += cut.joint + cut.labels[index]
            cells //= cut.side
            row += (cut.side - 1 - index // cut.side) * cells
            column += index % cut.side * cells
        south, west = self._corner(top.zone, row, column)
        north, east = self._corner(top.zone, row + cells, column + cells)
        units = self.degrees or f"{self.name}/{top.zone}"
        is_unconfirmed = not self.is_confirmed(top.zone)
        return Sheet(name, scale, units, south, west, north, east, self.name, is_unconfirmed)

    def _cuts_down_to(self, scale: int) -> list[Cut]:
        cut = self.cuts.get(scale)
        return [*self._cuts_down_to(cut.parent), cut] if cut else []

    def _part(self, scale: int, part: str) -> tuple[int, int]:
        """The scale of the part of a sheet that has this label, and the label's index."""
        choices = [
            (smaller, index)
            for smaller, cut in self.cuts.items()
            for index, label in enumerate(cut.labels)
            if cut.parent == scale and label.upper().lstrip("0") == part.upper().lstrip("0")
        ]
        if not choices:
            template = "a sheet at 1:{0} has no part '{1}'"
            raise bad_coordinates("sheet-part", template, scale, part[:9])
        # In 1965 and 2000 only the leading zero tells .01 (1:2000) from .1 (1:5000).
        return choices[0] if len(part) == 1 else choices[-1]

    def _corner(self, zone: int, row: int, column: int) -> tuple[float, float]:
        (south, west), (height, width) = self.origin(zone), self.top_size
        north, east = south + height * row / self.cells, west + width * column / self.cells
        return (float(north), float(east)) if self.degrees else (round(north), round(east))
