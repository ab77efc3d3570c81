"""The geometries of many features, as arrays of vertices. Coordinates are east first."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gnssd.text.formats import require
from gnssd.vectors.items import (
    COLLECTION,
    LINE,
    MULTILINE,
    MULTIPOINT,
    MULTIPOLYGON,
    POINT,
    POLYGON,
    Part,
)

Floats = NDArray[np.floating[Any]]
Indexes = NDArray[np.intp]
Objects = NDArray[np.object_]

HOLE = 0  # as a path's kind, beside POINT, LINE and POLYGON (its outer ring)

# By shapely's number for the type, which is -1 where there is no geometry.
_TYPES = np.array([POINT, LINE, LINE, POLYGON, MULTIPOINT, MULTILINE, MULTIPOLYGON, COLLECTION, 0])
# Well-known binary that GDAL gives and GEOS refuses, and what stands in for it.
_MENDS = [
    (rb"(\x01\x02\0\0\0)\x01\0\0\0(.{16})", b"\\1\x02\0\0\0\\2\\2"),  # a line of one vertex
    (rb"(\x01\x02\0\0\x80)\x01\0\0\0(.{24})", b"\\1\x02\0\0\0\\2\\2"),  # the same with Z
    (rb"(\x01\x03\0\0\0\x01\0\0\0)\x01\0\0\0(.{16})", b"\\1\x03\0\0\0\\2\\2\\2"),  # or a ring
    (rb"\x01[\xf7\xf8]\x03\0\0", b"\x01\x06\0\0\x80"),  # a polyhedron or a TIN
    (rb"\x01\xf9\x03\0\0", b"\x01\x03\0\0\x80"),  # a triangle
]


def shapely() -> Any:
    """Plain points go from a list to a text format, and back, without the `map` extra."""
    require("shapely")
    import shapely

    return shapely


class Paths(NamedTuple):
    """An entry for each point, line and ring that is not empty."""

    feature: Indexes
    kind: Indexes
    length: Indexes  # in vertices


class Shapes:
    """Some features may have no geometry, and some vertices no height."""

    def __init__(self, geometries: Sequence[Any] | Objects) -> None:
        self._geometries = objects(geometries)
        self._table: Floats = shapely().get_coordinates(self._geometries, include_z=True)

    def __len__(self) -> int:
        return len(self._geometries)

    @cached_property
    def types(self) -> Indexes:
        """Each feature's type, or 0 where it has no geometry."""
        return _types(self._geometries)

    @cached_property
    def owners(self) -> Indexes:
        """The feature of each vertex."""
        return np.repeat(np.arange(len(self)), shapely().get_num_coordinates(self._geometries))

    @cached_property
    def paths(self) -> Paths:
        parts, features = members(self._geometries, MULTIPOINT)
        kinds, lengths = _types(parts), shapely().get_num_coordinates(parts)
        has_holes = shapely().get_num_interior_rings(parts) > 0
        rings, polygons = shapely().get_rings(parts[has_holes], return_index=True)
        counts = np.ones(len(parts), int)
        counts[has_holes] = np.bincount(polygons)
        features, kinds, lengths = np.repeat([features, kinds, lengths], counts, axis=1)
        lengths[np.repeat(has_holes, counts)] = shapely().get_num_coordinates(rings)
        kinds[ranks(counts) > 0] = HOLE
        return Paths(*(column[lengths > 0] for column in (features, kinds, lengths)))

    @property
    def has_z(self) -> NDArray[np.bool_]:
        """For each vertex."""
        return ~np.isnan(self._table[:, 2])

    def vertices(self) -> tuple[Floats, Floats, Floats]:
        """East, north and z, which is NaN where there is none."""
        east, north, z = self._table.T
        return east, north, z

    def move(self, east: Floats, north: Floats, z: Floats) -> None:
        self._table = np.column_stack([east, north, np.where(self.has_z, z, np.nan)])

    def take(self, chosen: Indexes) -> "Shapes":
        """`chosen` is in rising order."""
        shapes = Shapes(self._geometries[chosen])
        shapes._table = self._table[np.isin(self.owners, chosen)]
        return shapes

    def geometries(self) -> Objects:
        """As shapely's. One has heights only if all its vertices have."""
        geometries: Objects = self._geometries.copy()
        shapely().set_coordinates(geometries, self._table)
        is_flat = shapely().has_z(geometries)
        is_flat &= np.bincount(self.owners[~self.has_z], minlength=len(self)) > 0
        geometries[is_flat] = shapely().force_2d(geometries[is_flat])
        return geometries

    def parts(
        self, decimals: int, z_decimals: int, times: Objects | None = None
    ) -> Iterator[list[Part]]:
        """Each feature's parts, with rounded vertices of two or three numbers."""
        east, north, z = self.vertices()
        columns = [east.round(decimals), north.round(decimals), z.round(z_decimals)]
        table = np.column_stack(columns if self.has_z.any() else columns[:2])
        has_gaps = self.has_z.any() and not self.has_z.all()
        features: list[list[Part]] = [[] for _ in range(len(self))]
        start = 0
        for feature, kind, length in zip(*(column.tolist() for column in self.paths), strict=True):
            own = slice(start, start := start + length)
            vertices = table[own].tolist()
            if has_gaps:
                vertices = [v[:2] if math.isnan(v[2]) else v for v in vertices]
            if kind == HOLE and features[feature]:
                features[feature][-1].paths.append(vertices)
            elif times is not None and kind in (POINT, LINE) and any(times[own]):
                features[feature].append(Part(kind, [vertices], times[own].tolist()))
            else:
                features[feature].append(Part(kind or POLYGON, [vertices]))
        return iter(features)


class PointShapes(Shapes):
    """A point for each row of east, north and z. Only `geometries` needs shapely."""

    def __init__(self, table: Floats) -> None:
        self._table = table
        self.types, self.owners = np.full(len(table), POINT), np.arange(len(table))
        self.paths = Paths(self.owners, self.types, np.ones(len(table), int))

    def __len__(self) -> int:
        return len(self._table)

    def take(self, chosen: Indexes) -> Shapes:
        return PointShapes(self._table[chosen])

    def geometries(self) -> Objects:
        geometries, has_z = np.empty(len(self), object), self.has_z
        geometries[has_z] = shapely().points(self._table[has_z])
        geometries[~has_z] = shapely().points(self._table[~has_z, :2])
        return geometries


@np.errstate(invalid="ignore")  # a vertex that is no number is reported later
def from_wkb(binaries: Objects) -> tuple[Shapes, int]:
    """Also tells how many are beyond mending, and so have no geometry."""
    geometries = shapely().from_wkb(binaries, on_invalid="ignore")
    lost = 0
    for index in np.flatnonzero(shapely().is_missing(geometries) & binaries.astype(bool)):
        binary = binaries[index]
        for refused, mended in _MENDS:
            binary = re.sub(refused, mended, binary, flags=re.DOTALL)
        geometries[index] = shapely().from_wkb(binary, on_invalid="fix")  # it closes rings
        lost += geometries[index] is None
    return Shapes(geometries), lost


def lines(
    table: Floats, times: Objects, features: Sequence[list[Indexes]]
) -> tuple[Shapes, Objects]:
    """From the rows of `table` in each segment of each feature. Also gives each vertex's time."""
    geometries, rows = [], [np.empty(0, int)]
    for segments in features:
        # A line must have two vertices.
        segments = [np.repeat(own, 2) if len(own) == 1 else own for own in segments]
        each = [shapely().LineString(table[own]) for own in segments]
        geometries.append(each[0] if len(each) == 1 else shapely().MultiLineString(each))
        rows += segments
    return Shapes(geometries), times[np.concatenate(rows)]


def members(geometries: Objects, least_type: int = COLLECTION) -> tuple[Objects, Indexes]:
    """With those from `least_type` on taken apart, to any depth; and the owner of each."""
    owners = np.arange(len(geometries))
    while (is_many := _types(geometries) >= least_type).any():
        counts = np.where(is_many, shapely().get_num_geometries(geometries), 1)
        parts = shapely().get_parts(geometries[is_many])
        geometries, owners = np.repeat(geometries, counts), np.repeat(owners, counts)
        geometries[np.repeat(is_many, counts)] = parts
    return geometries, owners


def objects(values: Sequence[Any] | Objects) -> Objects:
    array = np.empty(len(values), object)
    array[:] = values
    return array


def ranks(lengths: Indexes) -> Indexes:
    """0, 1, 2, ... through each of several runs: [0, 1, 0, 1, 2] for [2, 3]."""
    return np.arange(int(lengths.sum())) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def closing_vertices(lengths: NDArray[np.integer[Any]], x: Floats, y: Floats) -> Indexes:
    """The places of the vertices that end a path by repeating its first."""
    last = np.cumsum(lengths) - 1
    first = last + 1 - lengths
    closing: Indexes = last[(last > first) & (x[first] == x[last]) & (y[first] == y[last])]
    return closing


def _types(geometries: Objects) -> Indexes:
    types: Indexes = _TYPES[shapely().get_type_id(geometries)]
    return types
