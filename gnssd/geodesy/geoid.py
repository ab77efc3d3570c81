"""The height of a geoid or quasi-geoid above the ellipsoid, from values at regular nodes.

Interpolation is bilinear, as GUGiK's models and PROJ's vgridshift expect. Nothing is extrapolated:
a point gets a value only if all four nodes around it have one.
"""

import math
from array import array
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from gnssd.geodesy.numeric import FLOAT, Ops, Real

LIMIT_M = 150  # the geoid stays within 107 m of the ellipsoid, so a node past this is no height

_EDGE = 1e-7  # of a step: rounding must not put the outermost nodes outside


@dataclass(frozen=True, eq=False, slots=True, kw_only=True)
class Lattice:
    """Nodes by rows, each from the west. A node stands for `scale`·node + `offset` metres."""

    nodes: "array[Any]"
    rows: int
    columns: int
    first_lat: float
    first_lon: float
    lat_step: float  # negative if the rows run from the north
    lon_step: float
    scale: float = 1.0
    offset: float = 0.0
    nodata: float = math.nan

    def metres(self, ops: Ops, index: Real) -> Real:
        node = ops.take(self.nodes, index)
        metres = node * self.scale + self.offset
        return ops.where((node != self.nodata) & (abs(metres) <= LIMIT_M), metres, math.nan)

    def interpolate(self, ops: Ops, lat: Real, lon: Real) -> tuple[Real, Real]:
        """Whether the lattice covers a point, and its value there: NaN beside an empty node."""
        columns = self.columns
        # A lattice that goes round the world has one more cell, from its last column to its first.
        last = columns if abs(columns - 360 / self.lon_step) < 0.01 else columns - 1
        down = (lat - self.first_lat) / self.lat_step
        across = (lon - self.first_lon + _EDGE * self.lon_step) % 360 / self.lon_step - _EDGE
        covers = (down >= -_EDGE) & (down <= self.rows - 1 + _EDGE) & (across <= last + _EDGE)
        if ops is FLOAT and not covers:
            return False, math.nan
        row = ops.floor(ops.where(covers, ops.clip(down, 0, self.rows - 2), 0))
        column = ops.floor(ops.where(covers, ops.clip(across, 0, last - 1), 0))
        first, first_east, second, second_east = (
            _recent_cell(self, row, column) if ops is FLOAT else self.cell(ops, row, column)
        )
        first += (across - column) * (first_east - first)
        second += (across - column) * (second_east - second)
        return covers, first + (down - row) * (second - first)

    def cell(self, ops: Ops, row: Real, column: Real) -> tuple[Real, ...]:
        """The west and east nodes of this row, and then of the next."""
        columns = self.columns
        west, east = row * columns + column, row * columns + (column + 1) % columns
        return tuple(self.metres(ops, at) for at in (west, east, west + columns, east + columns))


@lru_cache(maxsize=4)  # a receiver stays in one cell for minutes
def _recent_cell(lattice: Lattice, row: int, column: int) -> tuple[float, ...]:
    return lattice.cell(FLOAT, row, column)


class Geoid:
    """A model. Where its lattices overlap, the finest counts."""

    def __init__(self, name: str, lattices: list[Lattice]) -> None:
        self.name = name
        self._lattices = sorted(lattices, key=lambda lattice: lattice.lon_step)
        self._outside = f"the point lies outside the geoid model {name}"

    def separation(self, ops: Ops, lat: Real, lon: Real) -> Real:
        """Ellipsoidal less normal height in metres, at a WGS-84 point."""
        found, metres = False, math.nan
        for lattice in self._lattices:
            covers, value = lattice.interpolate(ops, lat, lon)
            found, metres = found | covers, ops.where(found, metres, value)
            if ops.all(found):
                break
        return ops.require(found & (abs(metres) <= LIMIT_M), metres, self._outside)
