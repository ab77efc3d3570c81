"""A scan's tiled copy: a TIFF that holds the scan and its halvings, one below the other.

They are made in one pass, so memory does not grow with the scan's height, progress is exact and
the work can stop at any strip. Level k has a pixel of exactly 2**k of the scan's.
Of a container it holds only the levels from `copy_level` on.
"""

import math
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Literal

import numpy as np
from msgspec import Struct

from gnssd.geodesy.arrays import Bytes
from gnssd.maps.images import raster
from gnssd.maps.images.collar import CollarFinder
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import TILE, Pixel, Span, level_size, top_level


class Thumbnail(Struct):
    """What a zoomed-out view needs of an image. It is stored beside the copy, and outlives it."""

    pixels: bytes  # the top level, as rows of premultiplied RGBA
    face: list[Pixel]  # the map within the image's collar, if it has one
    version: Literal[1] = 1


def _padded(length: int, level: int) -> int:
    """A side of a level, in whole tiles."""
    return math.ceil(length / (TILE << level)) * TILE


def _first_row(size: tuple[int, int], level: int) -> int:
    return sum(_padded(size[1], finer) for finer in range(level))


def build(image: ImageHeader, path: Path, report: Callable[[float], None]) -> Thumbnail:
    """Write the copy. `report` gets the fraction done, and may raise to stop the work."""
    container, collar = image.container, CollarFinder()
    size = level_size(image.size, container.copy_level if container else 0)
    top = top_level(size)
    next_row = [_first_row(size, level) for level in range(top + 1)]
    waiting: list[list[Bytes]] = [[] for _ in next_row]

    def add(copy: Any, level: int, rows: Bytes, is_last: bool) -> None:
        waiting[level].append(rows)
        if sum(part.shape[1] for part in waiting[level]) < TILE and not is_last:
            return
        strip = np.zeros((4, TILE, _padded(size[0], level)), np.uint8)
        joined = np.concatenate(waiting[level], axis=1)
        strip[:, : joined.shape[1], : joined.shape[2]] = joined
        waiting[level].clear()
        copy.write(strip, window=((next_row[level], next_row[level] + TILE), (0, strip.shape[2])))
        next_row[level] += TILE
        if level < top:
            add(copy, level + 1, _halved(strip), is_last)

    shape = {"width": _padded(size[0], 0), "height": _first_row(size, top + 1), "count": 4}
    layout = {"tiled": True, "sparse_ok": True, "photometric": "minisblack", "bigtiff": "if_safer"}
    packing = {"compress": "deflate", "zlevel": 1, "predictor": 2, "dtype": "uint8"}
    count = math.ceil(size[1] / TILE)
    with (
        raster.gdal() as rasterio,
        rasterio.open(path, "w", driver="GTiff", **shape, **layout, **packing) as copy,
        closing(container.strips() if container else raster.strips(image)) as strips,
    ):
        for done, rows in enumerate(strips, 1):
            add(copy, 0, rows, done == count)
            collar.add(rows)
            report(done / (count + 1))
    # GDAL does not report a disk that fills while it closes a file. The top level comes last.
    width, height = level_size(size, top)
    pixels = read(path, size, top, (0, height), (0, width)).tobytes()
    return Thumbnail(pixels, collar.face() if size == image.size else [])


def _halved(strip: Bytes) -> Bytes:
    pairs = strip[:, ::2].astype(np.uint16) + strip[:, 1::2]
    return np.asarray((pairs[:, :, ::2] + pairs[:, :, 1::2] + 2) >> 2, np.uint8)


def read(path: Path, size: tuple[int, int], level: int, rows: Span, columns: Span) -> Bytes:
    """A window within one level, as rows of premultiplied RGBA."""
    first = _first_row(size, level)
    with raster.gdal() as rasterio, rasterio.open(path, driver="GTiff") as copy:
        return np.asarray(
            copy.read(window=((first + rows[0], first + rows[1]), columns)).transpose(1, 2, 0)
        )
