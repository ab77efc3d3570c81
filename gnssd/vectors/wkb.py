"""Many geometries in well-known binary (OGC Simple Features, part 1), as arrays of vertices.

GDAL gives them little-endian, east first, with arcs made into lines and without measures.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gnssd.errors import GnssdError
from gnssd.geodesy.numeric import Real

POINT, LINE, POLYGON, MULTIPOINT, MULTILINE, MULTIPOLYGON, COLLECTION = range(1, 8)
HOLE = 0  # as a path's kind, beside POINT, LINE and POLYGON (its outer ring)
TYPE_NAMES = {
    POINT: "Point",
    LINE: "LineString",
    POLYGON: "Polygon",
    MULTIPOINT: "MultiPoint",
    MULTILINE: "MultiLineString",
    MULTIPOLYGON: "MultiPolygon",
    COLLECTION: "GeometryCollection",
}

_SURFACES = {15: MULTIPOLYGON, 16: MULTIPOLYGON, 17: POLYGON}  # polyhedron, TIN, triangle
_Z_FLAG, _ISO_Z = 0x80000000, 1000
# For each code, its plain type and the bytes of a vertex.
_CODES = {
    code + z_mark: (_SURFACES.get(code, code), vertex_bytes)
    for code in (*TYPE_NAMES, *_SURFACES)
    for z_mark, vertex_bytes in ((0, 16), (_Z_FLAG, 24), (_ISO_Z, 24))
}
_read_count = struct.Struct("<I").unpack_from

Vertices = list[list[float]]


class Part(NamedTuple):
    """A point, a line, or a polygon's rings from the outer one."""

    kind: int
    paths: list[Vertices]


class Paths(NamedTuple):
    """Arrays, with an entry for each point, line and ring."""

    feature: Real
    kind: Real
    offset: Real  # of its first vertex, in bytes
    length: Real  # in vertices
    vertex_bytes: Real


class Shapes:
    """The geometries of a batch of features, of which some may have none."""

    def __init__(self, geometries: Sequence[bytes | None]) -> None:
        pieces = [geometry or b"" for geometry in geometries]
        self._data = bytearray().join(pieces)
        self._bounds = np.cumsum([0, *map(len, pieces)])

    def __len__(self) -> int:
        return len(self._bounds) - 1

    @cached_property
    def types(self) -> Real:
        """Each feature's type, or 0 where it has no geometry."""
        is_present = np.diff(self._bounds) > 0
        codes, places = np.unique(
            self._view("<u4")[self._bounds[:-1][is_present] + 1], return_inverse=True
        )
        types = np.zeros(len(self), int)
        types[is_present] = np.array([_decoded(code)[0] for code in codes.tolist()], int)[places]
        return types

    @cached_property
    def paths(self) -> Paths:
        """Empty ones are left out."""
        starts, sizes = self._bounds[:-1], np.diff(self._bounds)
        if (self.types == POINT).all():  # a million points are no reason for a million calls
            ones = np.ones(len(self), int)
            table = np.array([np.arange(len(self)), POINT * ones, starts + 5, ones, sizes - 5])
        else:
            found: list[int] = []
            for feature in np.flatnonzero(sizes).tolist():
                _walk(self._data, int(starts[feature]), feature, found)
            table = np.array(found, int).reshape(-1, 5).T
        paths = Paths(*table[:, table[3] > 0])
        is_empty_point = (paths.kind == POINT) & np.isnan(self._view("<f8")[paths.offset])
        return Paths(*(column[~is_empty_point] for column in paths))

    @cached_property
    def owners(self) -> Real:
        """The feature of each vertex."""
        return np.repeat(self.paths.feature, self.paths.length)

    @cached_property
    def has_z(self) -> Real:
        """For each vertex."""
        return np.repeat(self.paths.vertex_bytes == 24, self.paths.length)

    def vertices(self) -> tuple[Real, Real, Real]:
        """East, north and z, which is NaN where there is none."""
        numbers, offsets = self._view("<f8"), self._offsets
        z = np.full(len(offsets), np.nan)
        z[self.has_z] = numbers[offsets[self.has_z] + 16]
        return numbers[offsets], numbers[offsets + 8], z

    def move(self, east: Real, north: Real, z: Real) -> None:
        numbers, offsets = self._view("<f8"), self._offsets
        numbers[offsets], numbers[offsets + 8] = east, north
        numbers[offsets[self.has_z] + 16] = z[self.has_z]

    def geometries(self) -> Real:
        """As GDAL takes them: an array of bytes and None."""
        data, bounds = bytes(self._data), self._bounds.tolist()
        geometries = np.empty(len(self), object)
        geometries[:] = [data[start:end] or None for start, end in pairwise(bounds)]
        return geometries

    def parts(self, decimals: int, z_decimals: int) -> Iterator[list[Part]]:
        """Each feature's parts, with rounded vertices of two or three numbers."""
        east, north, z = self.vertices()
        table = np.column_stack([east.round(decimals), north.round(decimals), z.round(z_decimals)])
        features: list[list[Part]] = [[] for _ in range(len(self))]
        start = 0
        for feature, kind, _, length, _ in zip(*(c.tolist() for c in self.paths), strict=True):
            path = table[start : start + length]
            vertices = path[:, : 2 if math.isnan(path[:, 2].sum()) else 3].tolist()
            if kind == HOLE and features[feature]:
                features[feature][-1].paths.append(vertices)
            else:
                features[feature].append(Part(kind or POLYGON, [vertices]))
            start += length
        return iter(features)

    @cached_property
    def _offsets(self) -> Real:
        _, _, offset, length, vertex_bytes = self.paths
        return np.repeat(offset, length) + ranks(length) * np.repeat(vertex_bytes, length)

    def _view(self, kind: str) -> Real:
        return numbers_at_each_byte(self._data, kind)


def numbers_at_each_byte(data: bytearray, kind: str) -> Real:
    """A writable view, for numbers that lie at any offset."""
    count = len(data) - np.dtype(kind).itemsize + 1
    return np.ndarray(count, kind, data, strides=(1,)) if count > 0 else np.empty(0, kind)


def ranks(lengths: Real) -> Real:
    """0, 1, 2, ... through each of several runs: [0, 1, 0, 1, 2] for [2, 3]."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def closing_vertices(lengths: Real, x: Real, y: Real) -> Real:
    """The places of the vertices that end a path by repeating its first."""
    last = np.cumsum(lengths) - 1
    first = last + 1 - lengths
    return last[(last > first) & (x[first] == x[last]) & (y[first] == y[last])]


def point(east: float, north: float, z: float | None = None) -> bytes:
    if z is None:
        return struct.pack("<BIdd", 1, POINT, east, north)
    return struct.pack("<BIddd", 1, POINT | _Z_FLAG, east, north, z)


def lines(paths: Sequence[Real]) -> bytes:
    """One line or several, each from rows of east, north and perhaps z."""
    z_flag = _Z_FLAG * any(path.shape[1] == 3 for path in paths)
    each = [
        struct.pack("<BII", 1, LINE | z_flag, len(path)) + path.astype("<f8").tobytes()
        for path in paths
    ]
    head = b"" if len(each) == 1 else struct.pack("<BII", 1, MULTILINE | z_flag, len(each))
    return head + b"".join(each)


def members(geometry: bytes) -> Iterator[bytes]:
    """What a collection holds, at any depth. Any other geometry is its own only member."""
    if _decoded(_read_count(geometry, 1)[0])[0] != COLLECTION:
        yield geometry
        return
    start = 9
    while start < len(geometry):
        end = _walk(geometry, start, 0, [])
        yield from members(geometry[start:end])
        start = end


def _decoded(code: int) -> tuple[int, int]:
    if code not in _CODES:
        raise GnssdError(f"geometries of type {code} are not supported")
    return _CODES[code]


def _walk(data: bytes | bytearray, at: int, feature: int, found: list[int]) -> int:
    """Add to `found` the fields of `Paths` for the geometry at `at`, and tell where it ends."""
    kind, vertex_bytes = _decoded(_read_count(data, at + 1)[0])
    if kind == POINT:
        found += feature, POINT, at + 5, 1, vertex_bytes
        return at + 5 + vertex_bytes
    count: int = _read_count(data, at + 5)[0]
    at += 9
    if kind == LINE:
        found += feature, LINE, at, count, vertex_bytes
        return at + count * vertex_bytes
    for index in range(count):
        if kind == POLYGON:
            (length,) = _read_count(data, at)
            found += feature, HOLE if index else POLYGON, at + 4, length, vertex_bytes
            at += 4 + length * vertex_bytes
        else:
            at = _walk(data, at, feature, found)
    return at
