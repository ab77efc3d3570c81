"""What a view shows of the overlays, in an answer whose size has a limit.

A layer is sent as shapes while few enough of its features are in view. Beyond that its lines are
drawn here, into one bitmap for all such layers.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from gnssd.geodesy.arrays import Floats, Integers
from gnssd.maps.overlays.model import Choices, LayerChoice, Overlay, OverlayLayer
from gnssd.maps.overlays.store import Extent, Outlines, Store
from gnssd.vectors.items import POINT
from gnssd.vectors.shapes import ranks

MOST_SHAPES = 2500
MOST_VERTICES = 60_000

_MOST_THINNED = 1_000_000  # vertices that are worth thinning, in the hope of few enough
_BLOCK_VERTICES = 200_000
_BITMAP_SIDE = 2048
_LONGEST_LABEL = 60


class Shape(Struct, omit_defaults=True):
    """Each path is x, y, x, y, ... in Web Mercator, after its kind (see `vectors.shapes`)."""

    id: str
    layer: str
    paths: list[tuple[int, list[float]]]
    label: str = ""


class Bitmap(Struct):
    """A bit for each pixel of the extent, in rows from the north. The first is a byte's highest."""

    width: int
    height: int
    bits: bytes


class OverlayView(Struct):
    shapes: list[Shape]
    bitmap: Bitmap | None


class _LayerInView(NamedTuple):
    overlay: Overlay
    store: Store
    layer: OverlayLayer
    features: Integers


def shown_layers(overlay: Overlay, choices: Choices) -> list[int]:
    hidden = (choices.get(layer.id, LayerChoice()).hidden for layer in overlay.layers)
    return [index for index, is_hidden in enumerate(hidden) if not is_hidden]


def draw(
    stores: Iterable[tuple[Overlay, Store]], choices: Choices, extent: Extent, resolution: float
) -> OverlayView:
    """`resolution` is Mercator's metres to a pixel."""
    in_view = []
    for overlay, store in stores:
        found = store.touching(extent, shown_layers(overlay, choices))
        layers = store.features["layer"][found]
        for index in np.unique(layers).tolist():
            layer = overlay.layers[index]
            in_view.append(_LayerInView(overlay, store, layer, found[layers == index]))
    shapes: list[Shape] = []
    room, canvas = MOST_VERTICES, None
    for view in sorted(in_view, key=lambda view: len(view.features)):
        sizes = view.store.features["vertices"][view.features]
        if len(shapes) + len(view.features) <= MOST_SHAPES and sizes.sum() <= _MOST_THINNED:
            outlines = _thinned(view.store.outlines(view.features), extent, resolution)
            if len(outlines.x) <= room:
                room -= len(outlines.x)
                shapes += _shapes(view, outlines, choices.get(view.layer.id, LayerChoice()))
                continue
        canvas = canvas or _Canvas(extent, resolution)
        blocks = np.flatnonzero(np.diff(np.cumsum(sizes) // _BLOCK_VERTICES)) + 1
        for block in np.split(view.features, blocks):
            canvas.trace(view.store.outlines(block))
    return OverlayView(shapes, canvas.bitmap() if canvas else None)


def _thinned(outlines: Outlines, extent: Extent, resolution: float) -> Outlines:
    """Without vertices that share half a pixel, or a side of the extent, with their neighbours."""
    west, south, east, north = extent
    x, y, ends = outlines.x, outlines.y, np.cumsum(outlines.length)
    side = (x < west) + 2 * (x > east) + 4 * (y < south) + 8 * (y > north)
    column, row = np.floor(x * 2 / resolution), np.floor(y * 2 / resolution)
    is_needless = np.zeros(len(x), bool)
    is_needless[1:] = (np.diff(column) == 0) & (np.diff(row) == 0)
    is_needless[1:-1] |= (side[1:-1] > 0) & (side[1:-1] == side[:-2]) & (side[1:-1] == side[2:])
    is_needless[ends - 1] = is_needless[ends - outlines.length] = False
    kept = ~is_needless
    lengths = np.add.reduceat(kept.astype(int), ends - outlines.length)
    return outlines._replace(length=lengths, x=x[kept], y=y[kept])


def _shapes(view: _LayerInView, outlines: Outlines, choice: LayerChoice) -> Iterator[Shape]:
    field = view.layer.name_field if choice.label is None else choice.label
    records = view.store.attributes(view.features) if field else [{}] * len(view.features)
    shapes = {}
    for feature, record in zip(view.features.tolist(), records, strict=True):
        label = "" if (value := record.get(field or "")) is None else str(value)[:_LONGEST_LABEL]
        shapes[feature] = Shape(f"{view.overlay.id}/{feature}", view.layer.id, [], label)
    numbers, start = np.column_stack([outlines.x, outlines.y]).round(3).ravel().tolist(), 0
    for feature, kind, length in zip(*(values.tolist() for values in outlines[:3]), strict=True):
        shapes[feature].paths.append((kind, numbers[start : start + 2 * length]))
        start += 2 * length
    return iter(shapes.values())


class _Canvas:
    def __init__(self, extent: Extent, resolution: float) -> None:
        self._west, south, east, self._north = extent
        sides = self._north - south, east - self._west
        resolution = max(resolution, max(sides) / _BITMAP_SIDE)
        self._pixels = np.zeros([max(1, math.ceil(side / resolution)) for side in sides], bool)
        self._down, self._across = np.array(self._pixels.shape) / sides  # pixels to a metre

    def trace(self, outlines: Outlines) -> None:
        column = (outlines.x - self._west) * self._across
        row = (self._north - outlines.y) * self._down
        self._plot(column, row)
        dots = np.repeat(outlines.kind == POINT, outlines.length)
        for right, down in ((1, 0), (-1, 0), (0, 1), (0, -1)):  # one pixel would be overlooked
            self._plot(column[dots] + right, row[dots] + down)

        across, down = np.diff(column), np.diff(row)
        steps = np.ceil(np.maximum(abs(across), abs(down))).astype(int)
        steps[np.cumsum(outlines.length)[:-1] - 1] = 0  # no edge joins two paths
        for values, size in zip((row, column), self._pixels.shape, strict=True):
            steps[np.maximum(values[:-1], values[1:]) < 0] = 0
            steps[np.minimum(values[:-1], values[1:]) >= size] = 0
        edges = np.flatnonzero(steps > 1)
        steps = steps[edges].clip(max=4 * _BITMAP_SIDE)
        blocks = np.flatnonzero(np.diff(np.cumsum(steps) // _BLOCK_VERTICES)) + 1
        for own, counts in zip(np.split(edges, blocks), np.split(steps, blocks), strict=True):
            edge, part = np.repeat(own, counts), ranks(counts) / np.repeat(counts, counts)
            self._plot(column[edge] + across[edge] * part, row[edge] + down[edge] * part)

    def bitmap(self) -> Bitmap:
        height, width = self._pixels.shape
        return Bitmap(width, height, np.packbits(self._pixels).tobytes())

    def _plot(self, column: Floats, row: Floats) -> None:
        height, width = self._pixels.shape
        inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        self._pixels[row[inside].astype(int), column[inside].astype(int)] = True
