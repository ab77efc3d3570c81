"""Names (godła) and edges of map sheets.

1942 and 1992 cut the International Map of the World along parallels and meridians of their own
ellipsoids; 2000 cuts its plane. Either way a sheet is split into n × n smaller ones, which are
labelled by rows from the north-west. All edges lie on the lattice of the smallest sheets, so the
work is done in whole cells of it. A point on an edge belongs to the sheet north or east of it.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import degrees_of, normal_at, on_the_globe
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, Zoned

SYSTEMS = ("1942", "1992", "2000")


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


@dataclass(frozen=True, slots=True)
class _Cut:
    parent: int  # the scale of the sheet that is split
    labels: Sequence[str]

    @property
    def side(self) -> int:
        return math.isqrt(len(self.labels))


_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_TOPOGRAPHIC = {
    500_000: _Cut(1_000_000, "ABCD"),
    100_000: _Cut(1_000_000, [str(n) for n in range(1, 145)]),
    50_000: _Cut(100_000, "ABCD"),
    25_000: _Cut(50_000, "abcd"),
    10_000: _Cut(25_000, "1234"),
    5000: _Cut(10_000, "1234"),
}
_CUTS = {
    "1942": _TOPOGRAPHIC
    | {200_000: _Cut(1_000_000, ["X" * (n // 10) + _ONES[n % 10] for n in range(1, 37)])},
    "1992": _TOPOGRAPHIC | {250_000: _Cut(500_000, "abcd")},
    "2000": {
        5000: _Cut(10_000, "1234"),
        2000: _Cut(10_000, [f"{n:02}" for n in range(1, 26)]),
        1000: _Cut(2000, "1234"),
        500: _Cut(1000, "1234"),
    },
}
_TOP_SCALE = {"1942": 1_000_000, "1992": 1_000_000, "2000": 10_000}
_EXAMPLE = {"1942": "N-34-139-A-c-1", "1992": "N-34-139-A-c-1", "2000": "7.173.21.06"}

# A 1:1 000 000 sheet has 192 × 192 cells. Belt A starts at the equator, column 31 at Greenwich.
_WORLD_CELLS, _ROWS_A_DEGREE, _COLUMNS_A_DEGREE = 192, 48, 32
_BELTS, _COLUMNS = {"M": 12, "N": 13}, (33, 34, 35)
# A 1:10 000 sheet of 2000 has 20 × 20 cells, counted from this origin.
_PLANE_CELLS, _ROW_M, _COLUMN_M, _ORIGIN_X, _ORIGIN_Y = 20, 250, 400, 4_920_000, 332_000
# In cells; under half a millimetre. An edge that was rounded for print still counts as the edge.
_NUDGE_WORLD, _NUDGE_PLANE = 1e-7, 1e-6


def scales(system: str) -> list[int]:
    name = _cut_system(system).name
    return sorted([_TOP_SCALE[name], *_CUTS[name]], reverse=True)


def sheet_at(system: str, scale: int, lat: float, lon: float) -> str:
    """The name of the sheet at a WGS-84 point. `system` may pin a zone, as in 2000/7."""
    grid = _cut_system(system)
    if scale not in (known := scales(system)):
        listed = ", ".join(map(str, known))
        raise UsageError(f"{grid.name} has no sheets at 1:{scale}; its scales are {listed}")
    normal = normal_at(FLOAT, on_the_globe(FLOAT, lat, lon), lon)
    if not catalog.POLAND.holds(normal):
        raise CoordinateError(f"the point lies outside the area of the sheets ({catalog.POLAND})")
    if grid.name == "2000":
        route = Route(catalog.BUILT_IN["wgs84"], grid)
        northing, easting, _, zone = route.run(FLOAT, lat, lon, WGS84.sea_level)
        row = math.floor((northing - _ORIGIN_X) / _ROW_M + _NUDGE_PLANE)
        column = math.floor((easting - zone * 1e6 - _ORIGIN_Y) / _COLUMN_M + _NUDGE_PLANE)
        if not 0 <= column < 42 * _PLANE_CELLS:  # as far east of the meridian as the origin is west
            raise CoordinateError(f"the point lies outside the sheets of 2000/{zone}")
        top = f"{zone}.{row // _PLANE_CELLS:03}.{column // _PLANE_CELLS:02}"
        return ".".join([top, *_labels(grid.name, scale, _PLANE_CELLS, row, column)])
    lat, lon = degrees_of(FLOAT, WGS84.shift(FLOAT, normal, WGS84.sea_level, grid.datum)[0])
    row = math.floor(lat * _ROWS_A_DEGREE + _NUDGE_WORLD)
    column = math.floor(lon * _COLUMNS_A_DEGREE + _NUDGE_WORLD)
    top = f"{chr(ord('A') + row // _WORLD_CELLS)}-{31 + column // _WORLD_CELLS}"
    if top[0] not in _BELTS:
        raise CoordinateError("the point lies outside belts M and N of the sheets")
    return "-".join([top, *_labels(grid.name, scale, _WORLD_CELLS, row, column)])


def sheets_at(lat: float, lon: float) -> dict[str, str]:
    """The 1:10 000 sheets at a WGS-84 point, by system. Outside Poland there are none."""
    names = {}
    for system in SYSTEMS:
        with suppress(CoordinateError):
            names[system] = sheet_at(system, 10_000, lat, lon)
    return names


def sheet_named(system: str, name: str) -> Sheet:
    """The sheet with this name, in any usual spelling."""
    grid = _cut_system(system)
    try:
        sheet = _on_plane(name) if grid.name == "2000" else _on_ellipsoid(grid.name, name)
        if grid.name == "2000" and grid.label not in ("2000", sheet.units):
            raise CoordinateError(f"it lies in {sheet.units}")
    except CoordinateError as error:
        raise CoordinateError(f"{name[:40]!r} is no sheet of {grid.label}: {error}") from None
    return sheet


def _cut_system(system: str) -> Grid | Zoned:
    grid = catalog.find(system)
    if grid.name in ("1965", "1965-emp", "gugik80"):
        raise UsageError(
            f"sheet names of {grid.name} are not supported, as no trustworthy origin of their "
            "section grid is known; use 1942, 1992 or 2000"
        )
    if grid.name not in SYSTEMS or not isinstance(grid, Grid | Zoned):
        raise UsageError(f"{grid.name} has no sheet names; use 1942, 1992 or 2000")
    return grid


def _labels(system: str, scale: int, cells: int, row: int, column: int) -> Iterator[str]:
    """Down from the top sheet, which is `cells` wide, to the one at `scale` that holds a cell."""
    cuts: list[_Cut] = []
    while cut := _CUTS[system].get(scale):
        cuts.insert(0, cut)
        scale = cut.parent
    for cut in cuts:
        cells //= cut.side
        down, across = cut.side - 1 - row // cells % cut.side, column // cells % cut.side
        yield cut.labels[down * cut.side + across]


def _descend(
    system: str, parts: list[str], cells: int, row: int, column: int
) -> tuple[list[str], int, int, int, int]:
    """Follow labels down from a top sheet: their right spelling, the scale, width, row, column."""
    scale, labels = _TOP_SCALE[system], []
    for part in parts:
        choices = [
            (smaller, cut, index)
            for smaller, cut in _CUTS[system].items()
            for index, label in enumerate(cut.labels)
            if cut.parent == scale and label.upper().lstrip("0") == part.upper().lstrip("0")
        ]
        if not choices:
            raise CoordinateError(f"a sheet at 1:{scale} has no part '{part[:9]}'")
        # In 2000 only the leading zero tells .01 (1:2000) from .1 (1:5000).
        scale, cut, index = choices[0] if len(part) == 1 else choices[-1]
        labels.append(cut.labels[index])
        cells //= cut.side
        row += (cut.side - 1 - index // cut.side) * cells
        column += index % cut.side * cells
    return labels, scale, cells, row, column


def _parts(system: str, name: str, head: str) -> tuple[tuple[str, ...], list[str]]:
    """The top sheet's fields, and the labels after them. Any dash, dot or space separates."""
    spaced = re.sub(r"[\s._/,\-‐-―−]+", " ", name).strip()
    if not (match := re.fullmatch(f"{head}([ 0-9A-Za-z]*)", spaced)):
        raise CoordinateError(f"write it like {_EXAMPLE[system]}")
    *fields, rest = match.groups()
    return tuple(fields), re.findall("[0-9]+|[IVXivx]+|[A-Za-z]", rest)


def _on_ellipsoid(system: str, name: str) -> Sheet:
    (belt, number), parts = _parts(system, name, "([A-Za-z]) ?([0-9]{2})")
    belt = belt.upper()
    if belt not in _BELTS or int(number) not in _COLUMNS:
        raise CoordinateError("Poland lies in belts M and N, columns 33 to 35")
    corner = _BELTS[belt] * _WORLD_CELLS, (int(number) - 31) * _WORLD_CELLS
    labels, scale, cells, row, column = _descend(system, parts, _WORLD_CELLS, *corner)
    return Sheet(
        "-".join([belt, number, *labels]),
        scale,
        "krasowski" if system == "1942" else "wgs84",
        south=row / _ROWS_A_DEGREE,
        west=column / _COLUMNS_A_DEGREE,
        north=(row + cells) / _ROWS_A_DEGREE,
        east=(column + cells) / _COLUMNS_A_DEGREE,
    )


def _on_plane(name: str) -> Sheet:
    fields, parts = _parts("2000", name, "([0-9]) ([0-9]{1,3}) ([0-9]{1,2})(?![0-9])")
    zone, top_row, top_column = map(int, fields)
    if not (5 <= zone <= 8 and 79 <= top_row <= 259 and top_column < 42):
        raise CoordinateError("Poland lies in zones 5 to 8, rows 079 to 259, columns 00 to 41")
    corner = top_row * _PLANE_CELLS, top_column * _PLANE_CELLS
    labels, scale, cells, row, column = _descend("2000", parts, _PLANE_CELLS, *corner)
    south, west = _ORIGIN_X + row * _ROW_M, zone * 1_000_000 + _ORIGIN_Y + column * _COLUMN_M
    name = ".".join([f"{zone}.{top_row:03}.{top_column:02}", *labels])
    return Sheet(
        name, scale, f"2000/{zone}", south, west, south + cells * _ROW_M, west + cells * _COLUMN_M
    )
