"""Cutting tiles from a tiled copy: as the scan lies, or warped to Web Mercator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from gnssd.geodesy.numeric import Pair, Real
from gnssd.maps import pyramid, raster
from gnssd.maps.georeference import Placement
from gnssd.maps.model import TILE, Pixel

Reader = Callable[[int, pyramid.Span, pyramid.Span], Real]  # level, rows, columns

_DEEPEST = 30
# The geodesy runs on a mesh of so many points a side, and is interpolated between them. From
# zoom 5 on that is within 0.05 of a tile's pixel, and each zoom halves it.
_MESH = 17


@cache
def empty() -> bytes:
    return raster.png(np.zeros((4, TILE, TILE), np.uint8))


def pixel_tile(read: Reader, size: tuple[int, int], z: int, x: int, y: int) -> bytes:
    level = pyramid.top_level(size) - z
    if min(level, z, x, y) < 0 or x * TILE << level >= size[0] or y * TILE << level >= size[1]:
        return empty()
    return _encoded(read(level, (y * TILE, (y + 1) * TILE), (x * TILE, (x + 1) * TILE)))


@dataclass(frozen=True)
class _Patch:
    """The pixels of a tile that a sheet may reach, counted across the world at the tile's zoom."""

    columns: range
    rows: range
    world: int


def web_tile(
    read: Reader, size: tuple[int, int], placement: Placement, z: int, x: int, y: int
) -> bytes:
    if not 0 <= z <= _DEEPEST or not (patch := _patch(placement.fit.border, z, x, y)):
        return empty()
    column, row, step = _source_pixels(placement, patch)
    shown = (column >= 0) & (column < size[0]) & (row >= 0) & (row < size[1])
    shown &= inside(placement.outline, column, row)
    if not shown.any():
        return empty()
    level = min(max(0, math.floor(math.log2(step) + 0.25)), pyramid.top_level(size))
    rgba = np.zeros((TILE, TILE, 4), np.uint8)
    top, left = patch.rows.start % TILE, patch.columns.start % TILE
    part = rgba[top : top + len(patch.rows), left : left + len(patch.columns)]
    part[shown] = _sampled(read, size, level, column[shown], row[shown])
    return _encoded(np.ascontiguousarray(rgba.transpose(2, 0, 1)))


def inside(outline: list[Pixel], column: Real, row: Real) -> Real:
    """Which pixels lie within the polygon, by the even-odd rule."""
    result = np.zeros(column.shape, bool)
    highest, lowest = row.min(), row.max()
    for (x1, y1), (x2, y2) in zip(outline, outline[1:] + outline[:1], strict=True):
        if y1 != y2 and not (max(y1, y2) < highest or min(y1, y2) > lowest):
            result ^= ((row < y1) != (row < y2)) & (
                column < x1 + (row - y1) * (x2 - x1) / (y2 - y1)
            )
    return result


def _patch(border: list[tuple[float, float]], z: int, x: int, y: int) -> _Patch | None:
    """Far from the sheet its projection and its polynomial mean nothing, so stay near it."""
    world = TILE << z
    lat, lon = np.radians(border).T
    spans = []
    for tile, angles in ((x, lon), (y, -np.arctanh(np.sin(lat)))):
        pixels = (angles / math.tau + 0.5) * world
        slack = 1 + 0.01 * np.ptp(pixels)
        start, stop = math.floor(pixels.min() - slack), math.ceil(pixels.max() + slack)
        spans.append(range(max(start, tile * TILE, 0), min(stop, (tile + 1) * TILE, world)))
    return _Patch(spans[0], spans[1], world) if all(spans) else None


def _source_pixels(placement: Placement, patch: _Patch) -> tuple[Real, Real, float]:
    """The scan's column and row at the centre of each pixel, and how far apart those lie."""
    east, south = (
        (np.linspace(span.start, span.stop, _MESH) / patch.world - 0.5) * math.tau
        for span in (patch.columns, patch.rows)
    )
    lon, lat = np.degrees(np.meshgrid(east, np.arctan(np.sinh(-south))))
    mesh = np.reshape(placement.georeference.pixels(lat.ravel(), lon.ravel()), (2, _MESH, _MESH))
    steps = [
        np.hypot(*np.diff(mesh, axis=axis)) * (_MESH - 1) / len(span)
        for axis, span in ((1, patch.rows), (2, patch.columns))
    ]
    step = max(float(np.nan_to_num(lengths, nan=0).max()) for lengths in steps)
    column, row = _stretched(_stretched(mesh, 2, len(patch.columns)), 1, len(patch.rows))
    return column, row, step


def _stretched(mesh: Real, axis: int, count: int) -> Real:
    """Values at the centres of `count` pixels between the mesh's ends."""
    index, weight = _between((np.arange(count) + 0.5) * (_MESH - 1) / count)
    before, after = mesh.take(index, axis), mesh.take(index + 1, axis)
    return before + (after - before) * (weight[:, None] if axis == 1 else weight)


def _between(places: Real) -> Pair:
    index = places.astype(np.intp)
    return index, places - index


def _sampled(read: Reader, size: tuple[int, int], level: int, column: Real, row: Real) -> Real:
    """Rows of RGBA, interpolated between the four nearest pixels of a level."""
    width, height = (math.ceil(side / (1 << level)) for side in size)
    x, across = _between(np.clip(column / (1 << level) - 0.5, 0, width - 1))
    y, down = _between(np.clip(row / (1 << level) - 0.5, 0, height - 1))
    left, top = int(x.min()), int(y.min())
    bands = read(level, (top, min(int(y.max()) + 2, height)), (left, min(int(x.max()) + 2, width)))
    bands = np.pad(bands, ((0, 0), (0, 1), (0, 1)), mode="edge")
    stride = bands.shape[2]
    flat, at = bands.reshape(4, -1), (y - top) * stride + (x - left)
    a, b, c, d = (flat.take(at + k, axis=1).astype(np.float32) for k in (0, 1, stride, stride + 1))
    across, down = across.astype(np.float32), down.astype(np.float32)
    upper, lower = a + (b - a) * across, c + (d - c) * across
    return (upper + (lower - upper) * down + 0.5).astype(np.uint8).T


def _encoded(rgba: Real) -> bytes:
    """A PNG, whose colours are not premultiplied."""
    partial = (rgba[3] > 0) & (rgba[3] < 255)
    if partial.any():
        rgba[:3, partial] = np.minimum(rgba[:3, partial] * 255.0 / rgba[3, partial] + 0.5, 255)
    return raster.png(rgba)
