"""Which columns of a list hold what."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gnssd.errors import CoordinateError
from gnssd.geodesy import mgrs
from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import Kind
from gnssd.text.angles import attempt, parse_degrees, parse_number

Rows = Sequence[Sequence[str]]
Groups = tuple[range, ...]  # for each coordinate, the columns that it takes

NO_HEIGHT = {"", "-", "--", "–", "—", "brak", "b.d.", "bd", "n/a", "na", "null", "none"}
AXES: dict[Kind, tuple[str, ...]] = {
    "geographic": ("latitude", "longitude"),
    "grid": ("X (north)", "Y (east)"),
    "geocentric": ("x", "y", "z"),
    "mgrs": ("MGRS",),
}


@dataclass(frozen=True, slots=True)
class Layout:
    """Columns count from 0. A coordinate may take several: 52 06 45.0, or 34U EC 00123 89456."""

    coordinates: Groups  # in the order of AXES
    id: int | None = None
    height: int | None = None
    zone: int | None = None
    hemisphere: int | None = None
    height_is_spare: bool = False  # no row of the sample reaches the place where one would be

    @property
    def taken(self) -> set[int]:
        singles = (self.id, self.height, self.zone, self.hemisphere)
        return {c for group in self.coordinates for c in group} | {
            c for c in singles if c is not None
        }


def text_at(cells: Sequence[str], group: range) -> str:
    """A coordinate's text, or nothing if the row is too short for it."""
    return " ".join(cells[group.start : group.stop]) if len(cells) >= group.stop else ""


def column(rows: Rows, index: int) -> list[str]:
    """The cells of a column that are not empty."""
    return [row[index] for row in rows if len(row) > index and row[index]]


def usual_width(rows: Rows) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], -width), default=0)


def figures(kind: Kind, rows: Rows, groups: Sequence[range]) -> list[Real]:
    """Three arrays, as a route takes them, with NaN for what cannot be read."""
    if kind == "mgrs":
        points = [_reference(text_at(row, groups[0])) for row in rows]
        return [*np.array(points).reshape(-1, 2).T, np.zeros(len(rows))]
    parse = parse_degrees if kind == "geographic" else parse_number
    arrays = [np.array([_figure(parse, text_at(row, g)) for row in rows], float) for g in groups]
    return [*arrays, np.zeros(len(rows))][:3]


def readable(kind: Kind, rows: Rows, groups: Sequence[range]) -> int:
    """How many of the rows have figures in these columns."""
    return int(np.isfinite(figures(kind, rows, groups)).all(0).sum())


@lru_cache(maxsize=4096)
def _figure(parse: Callable[[str], float], text: str) -> float | None:
    return attempt(parse, text)


def _reference(text: str) -> tuple[float, float]:
    try:
        # Letters alone name a polar square, but in a list they are a word.
        return mgrs.decode(text) if any(map(str.isdigit, text)) else (np.nan, np.nan)
    except CoordinateError:
        return np.nan, np.nan
