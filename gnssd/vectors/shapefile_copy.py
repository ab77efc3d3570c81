"""A Shapefile to a Shapefile, by rewriting only its coordinates.

Unlike the way through GDAL, this keeps the table byte for byte, with its fields' widths, and the
measures. It is also several times faster. The offsets are those of ESRI's "Shapefile Technical
Description" (1998), counted from a record's shape type.
"""

import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gnssd.vectors.features import Column
from gnssd.vectors.readers.code_pages import cpg_text
from gnssd.vectors.readers.through_gdal import WholeShapefile
from gnssd.vectors.reprojection import Reprojection
from gnssd.vectors.shapes import (
    Floats,
    Indexes,
    ranks,
)
from gnssd.vectors.writers import shapefile
from gnssd.vectors.writers.destination import Destination

_FILE_HEAD, _RECORD_HEAD, _FILE_TYPE, _FILE_BOX = 100, 8, 32, 36
_POINTS, _MULTIPOINTS, _PATHS = (1, 11, 21), (8, 18, 28), (3, 13, 23, 5, 15, 25)
_WITH_Z = 11, 13, 15, 18
_BLOCK_RECORDS, _BLOCK_BYTES = 50_000, 2 << 20


class _Irregular(Exception):
    """The file has something that only the way through GDAL can deal with."""


def copy_converted(
    old: WholeShapefile, reprojection: Reprojection, destination: Destination
) -> dict[str, Path] | None:
    """The new files by their names. None if records need more than new coordinates."""
    new = destination.folder / "copy.shp"
    with old.path.open("rb") as source, new.open("wb") as file:
        head = bytearray(source.read(_FILE_HEAD))
        file.write(head)
        lows, highs, first = np.full(3, np.inf), np.full(3, -np.inf), 0
        try:
            for records in _blocks(old.path, source, head[_FILE_TYPE]):
                if len(reprojection.move(old.layer, records, first)):
                    return None
                needs_label = records.has_z and reprojection.heights(old.layer)
                if reprojection.has_exchanged_axes or needs_label:
                    return None
                if len(records.owners):
                    moved = np.nan_to_num(records.vertices())
                    lows, highs = np.fmin(lows, moved.min(1)), np.fmax(highs, moved.max(1))
                file.write(records.data)
                first += len(records)
        except _Irregular:
            return None
        if source.read(1) or not np.isfinite(lows).all():
            return None
        box = *lows[:2], *highs[:2], lows[2], highs[2]
        struct.pack_into("<6d", head, _FILE_BOX, *box)
        file.seek(0)
        file.write(head)
    shutil.copyfile(old.path.with_suffix(".shx"), new.with_suffix(".shx"))
    with new.with_suffix(".shx").open("r+b") as index:
        index.seek(_FILE_BOX)
        index.write(head[_FILE_BOX:])
    shutil.copyfile(old.path.with_suffix(".dbf"), new.with_suffix(".dbf"))
    new.with_suffix(".cpg").write_text(cpg_text(old.encoding))
    shapefile.write_projection(new, destination)
    stem = Path(destination.name).stem
    return {stem + part.suffix: part for part in sorted(destination.folder.glob("copy.*"))}


class _Records:
    """Consecutive records, as `features.Movable`."""

    def __init__(self, data: bytearray, starts: Indexes, sizes: Indexes, shape_type: int) -> None:
        self.data, self._count = data, len(starts)
        self._numbers = _numbers_at_each_byte(data, "<f8")
        self._is_point, self.has_z = shape_type in _POINTS, shape_type in _WITH_Z
        counts = _numbers_at_each_byte(data, "<u4")
        try:
            types = counts[starts]
            chosen = np.flatnonzero(types)
            starts, ends = starts[chosen], (starts + sizes)[chosen]
            if self._is_point:
                lengths, points = np.ones(len(chosen), int), starts + 4
            elif shape_type in _MULTIPOINTS:
                lengths, points = counts[starts + 36].astype(int), starts + 40
            else:
                lengths = counts[starts + 40].astype(int)
                points = starts + 44 + 4 * counts[starts + 36].astype(int)
        except IndexError:
            raise _Irregular from None
        heights = points + 16 * lengths + 16 * (not self._is_point)  # after their least and most
        needed = heights + 8 * lengths if self.has_z else points + 16 * lengths
        if (types[chosen] != shape_type).any() or (needed > ends).any() or not lengths.all():
            raise _Irregular
        rank = ranks(lengths)
        self.owners = np.repeat(chosen, lengths)
        self._starts, self._heights, self._firsts = starts, heights, np.cumsum(lengths) - lengths
        self._x = np.repeat(points, lengths) + 16 * rank
        self._z = np.repeat(heights, lengths) + 8 * rank

    def __len__(self) -> int:
        return self._count

    def vertices(self) -> tuple[Floats, Floats, Floats]:
        z = self._numbers[self._z] if self.has_z else np.full(len(self._x), np.nan)
        return self._numbers[self._x], self._numbers[self._x + 8], z

    def move(self, east: Floats, north: Floats, z: Floats) -> None:
        numbers = self._numbers
        numbers[self._x], numbers[self._x + 8] = east, north
        ranges = [(east, self._starts + 4, 16), (north, self._starts + 12, 16)]
        if self.has_z:
            numbers[self._z] = z
            ranges.append((z, self._heights - 16, 8))
        if self._is_point:  # it has no box
            return
        for values, least, to_most in ranges:
            numbers[least] = np.minimum.reduceat(values, self._firsts)
            numbers[least + to_most] = np.maximum.reduceat(values, self._firsts)


def _blocks(path: Path, source: BinaryIO, shape_type: int) -> Iterator[_Records]:
    if shape_type not in (*_POINTS, *_MULTIPOINTS, *_PATHS):
        raise _Irregular
    with path.with_suffix(".shx").open("rb") as index:
        index.seek(_FILE_HEAD)
        while entries := index.read(8 * _BLOCK_RECORDS):
            if len(entries) % 8:
                raise _Irregular
            # Both are counted in words of two bytes.
            offsets, sizes = 2 * np.frombuffer(entries, ">u4").astype(int).reshape(-1, 2).T
            ends = offsets + _RECORD_HEAD + sizes
            if offsets[0] != source.tell() or (offsets[1:] != ends[:-1]).any():
                raise _Irregular  # records were moved by editing
            if ends[-1] > path.stat().st_size:
                raise _Irregular
            cuts = np.flatnonzero(np.diff(offsets // _BLOCK_BYTES)) + 1
            for own in np.split(np.arange(len(offsets)), cuts):
                data = bytearray(source.read(ends[own[-1]] - offsets[own[0]]))
                starts = offsets[own] - offsets[own[0]] + _RECORD_HEAD
                yield _Records(data, starts, sizes[own], shape_type)


def _numbers_at_each_byte(data: bytearray, kind: str) -> Column:
    """A writable view, for numbers that lie at any offset."""
    count = len(data) - np.dtype(kind).itemsize + 1
    return np.ndarray(count, kind, data, strides=(1,)) if count > 0 else np.empty(0, kind)
