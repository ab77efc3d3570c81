"""An overlay's features in a cache folder: flat arrays in Web Mercator, mapped when asked for.

`features`, `paths` and `vertices` are arrays of the records below, each row pointing into the next
array. `attributes` has a JSON object for each feature, and `checksums` a CRC-32 of each file.
"""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from gnssd.geodesy.arrays import ARRAY, Floats, Integers, Mask
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import Pair, Real
from gnssd.vectors.features import Batch
from gnssd.vectors.shapes import ranks

_PARTS, _CHECKSUMS = ("features", "paths", "vertices", "attributes"), "checksums"
_FEATURE = np.dtype(
    [(edge, "<f8") for edge in ("west", "south", "east", "north")]
    + [(name, "<i4") for name in ("layer", "path", "paths", "vertices", "text_bytes")]
    + [("text", "<i8")]
)
_PATH = np.dtype([("vertex", "<i4"), ("length", "<i4"), ("kind", "i1")])
_VERTEX = np.dtype([("x", "<f8"), ("y", "<f8"), ("is_corner", "?")])

RADIUS_M = 6_378_137  # of Web Mercator's sphere
_FARTHEST_LATITUDE = 85.06
# A straight border is an arc in Mercator: 10 km of it bulge by 2.5 m, and 300 m by 2 mm.
_LONGEST_EDGE_M, _MOST_PIECES = 300, 64
_EDGES_AT_ONCE = 10_000  # one feature may have millions

Extent = tuple[float, float, float, float]  # west, south, east, north


class Outlines(NamedTuple):
    """The paths of some features, and their vertices one after another."""

    feature: Integers  # of each path
    kind: Integers
    length: Integers
    x: Floats
    y: Floats
    is_corner: Mask


def mercator(lon: Real, lat: Real) -> Pair:
    lat = np.clip(lat, -_FARTHEST_LATITUDE, _FARTHEST_LATITUDE)
    return RADIUS_M * np.radians(lon), RADIUS_M * np.arctanh(np.sin(np.radians(lat)))


def degrees(x: Real, y: Real) -> Pair:
    """Longitude and latitude."""
    return np.degrees(x / RADIUS_M), np.degrees(np.arcsin(np.tanh(y / RADIUS_M)))


class StoreWriter:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._paths = self._vertices = self._text_bytes = 0

    def keep(self, batch: Batch, layers: Integers) -> None:
        """Each of its features has a geometry, in WGS-84."""
        own = batch.shapes.paths
        vertices, lengths = _densified(*batch.shapes.vertices()[:2], own.length)
        starts = np.cumsum(lengths) - lengths
        paths = np.empty(len(lengths), _PATH)
        paths["vertex"], paths["length"], paths["kind"] = starts + self._vertices, lengths, own.kind

        texts = list(map(msgspec.json.encode, batch.records()))
        features = np.empty(len(batch), _FEATURE)
        _, first_paths, features["paths"] = np.unique(
            own.feature, return_index=True, return_counts=True
        )
        for axis, low, high in (("x", "west", "east"), ("y", "south", "north")):
            features[low] = np.minimum.reduceat(vertices[axis], starts[first_paths])
            features[high] = np.maximum.reduceat(vertices[axis], starts[first_paths])
        features["layer"], features["path"] = layers, first_paths + self._paths
        features["vertices"] = np.add.reduceat(lengths, first_paths)
        features["text_bytes"] = sizes = np.array(list(map(len, texts)))
        features["text"] = np.cumsum(sizes) - sizes + self._text_bytes

        contents = features.tobytes(), paths.tobytes(), vertices.tobytes(), b"".join(texts)
        for name, data in zip(_PARTS, contents, strict=True):
            with (self._folder / name).open("ab") as file:
                file.write(data)
        self._paths += len(paths)
        self._vertices += len(vertices)
        self._text_bytes += int(sizes.sum())


def seal(folder: Path) -> None:
    (folder / _CHECKSUMS).write_bytes(_checksums(folder))


def is_whole(folder: Path) -> bool:
    """Whether the store is as it was sealed. Its files are read again only if they change."""
    try:
        states = [(folder / name).stat() for name in (*_PARTS, _CHECKSUMS)]
        return _matches_seal(folder, *((state.st_size, state.st_mtime_ns) for state in states))
    except OSError:
        return False


@lru_cache(maxsize=4096)
def _matches_seal(folder: Path, *_states: tuple[int, int]) -> bool:
    return (folder / _CHECKSUMS).read_bytes() == _checksums(folder)


def _checksums(folder: Path) -> bytes:
    sums = dict.fromkeys(_PARTS, 0)
    for name in _PARTS:
        with (folder / name).open("rb") as file:
            while block := file.read(1 << 18):
                sums[name] = zlib.crc32(block, sums[name])
    return msgspec.json.encode(sums)


class Store:
    """Made for one request, so that the files are neither kept open nor kept in memory."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.features, self._paths, self._vertices = (
            np.asarray(np.memmap(folder / name, record, "r"))
            for name, record in (("features", _FEATURE), ("paths", _PATH), ("vertices", _VERTEX))
        )

    def touching(self, extent: Extent, layers: Sequence[int]) -> Integers:
        """The features of these layers whose boxes reach into the extent."""
        (west, south, east, north), features = extent, self.features
        found = np.flatnonzero((features["east"] >= west) & (features["west"] <= east))
        found = found[(features["north"][found] >= south) & (features["south"][found] <= north)]
        return found[np.isin(features["layer"][found], layers)]

    def outlines(self, chosen: Integers) -> Outlines:
        counts = self.features["paths"][chosen]
        paths = self._paths[np.repeat(self.features["path"][chosen], counts) + ranks(counts)]
        lengths = paths["length"].astype(int)
        places = np.repeat(paths["vertex"], lengths) + ranks(lengths)
        vertices = (self._vertices[name][places] for name in ("x", "y", "is_corner"))
        return Outlines(np.repeat(chosen, counts), paths["kind"], lengths, *vertices)

    def attributes(self, chosen: Integers) -> list[dict[str, Any]]:
        records = []
        with (self._folder / "attributes").open("rb") as file:
            for start, size in self.features[chosen][["text", "text_bytes"]].tolist():
                file.seek(start)
                records.append(msgspec.json.decode(file.read(size)))
        return records


def _densified(lon: Floats, lat: Floats, lengths: Integers) -> tuple[NDArray[np.void], Integers]:
    """The vertices, with more along the great circle of each long edge, and the new lengths."""
    ends, following = np.cumsum(lengths), np.arange(1, len(lon) + 1)
    following[ends - 1] -= 1  # a path's last vertex begins no edge
    vertices, pieces = [], []
    for first in range(0, len(lon), _EDGES_AT_ONCE):
        starts = slice(first, first + _EDGES_AT_ONCE)
        stops = following[starts]
        own, counts = _split(_normals(lon[starts], lat[starts]), _normals(lon[stops], lat[stops]))
        vertices.append(own)
        pieces.append(counts)
    return np.concatenate(vertices), np.add.reduceat(np.concatenate(pieces), ends - lengths)


def _normals(lon: Floats, lat: Floats) -> Floats:
    return np.array(normal_at(ARRAY, lat, lon))


def _split(starts: Floats, stops: Floats) -> tuple[NDArray[np.void], Integers]:
    """Edges into pieces: the first vertex of each piece, and how many each edge has."""
    edges = stops - starts
    pieces = np.ceil(np.linalg.norm(edges, axis=0) * RADIUS_M / _LONGEST_EDGE_M).astype(int)
    pieces = pieces.clip(1, _MOST_PIECES)
    edge, rank = np.repeat(np.arange(len(pieces)), pieces), ranks(pieces)
    x, y, z = starts[:, edge] + edges[:, edge] * (rank / pieces[edge])
    lat, lon = degrees_of(ARRAY, (x, y, z))
    vertices = np.empty(len(edge), _VERTEX)
    vertices["x"], vertices["y"] = mercator(lon, lat)
    vertices["is_corner"] = rank == 0
    return vertices, pieces
