"""Tiles of Web Mercator, from anything that has a place on the ground."""

import io
import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
from PIL import Image

from gnssd.geodesy.arrays import Bytes, Floats
from gnssd.maps.model import TILE

_DEEPEST_ZOOM = 30


@dataclass(frozen=True)
class Patch:
    """A rectangle of Web Mercator's pixels, counted across a world that is `world` of them wide."""

    columns: range
    rows: range
    world: int

    def within(self, box: Floats) -> "Patch | None":
        """The part that touches a box from `world_box`, with a pixel to spare."""
        left, top, right, bottom = (box * self.world).tolist()
        columns, rows = (
            range(max(math.floor(start) - 1, span.start), min(math.ceil(stop) + 1, span.stop))
            for start, stop, span in ((left, right, self.columns), (top, bottom, self.rows))
        )
        return Patch(columns, rows, self.world) if columns and rows else None

    def place_in(self, whole: "Patch") -> tuple[slice, slice]:
        top, left = self.rows.start - whole.rows.start, self.columns.start - whole.columns.start
        return slice(top, top + len(self.rows)), slice(left, left + len(self.columns))


class Drawing(NamedTuple):
    patch: Patch  # the part of the wanted one that has anything in it
    rgba: Bytes  # rows of pixels, premultiplied
    depth: Floats | float = 0  # of each pixel: metres from the edge of its sheet
    is_stand_in: bool = False  # drawn from a thumbnail, for lack of the tiled copy


class TileSource(Protocol):
    """A placed thing that gives pixels for an area: a scan, a container, or a mosaic of them."""

    def draw(self, patch: Patch) -> Drawing | None: ...


def tile_patch(z: int, x: int, y: int) -> Patch:
    return Patch(range(x * TILE, (x + 1) * TILE), range(y * TILE, (y + 1) * TILE), TILE << z)


def web_tile(source: TileSource, z: int, x: int, y: int) -> bytes:
    if not (0 <= z <= _DEEPEST_ZOOM and 0 <= x < 2**z and 0 <= y < 2**z):
        return empty()
    tile = tile_patch(z, x, y)
    if (drawing := source.draw(tile)) is None:
        return empty()
    return png(drawing.rgba, drawing.patch.place_in(tile))


def world_box(border: list[tuple[float, float]]) -> Floats:
    """Left, top, right and bottom of some (lat, lon), as parts of the world's width."""
    lat, lon = np.radians(border).T
    places = np.array([lon, -np.arctanh(np.sin(lat))]) / math.tau + 0.5
    return np.concatenate([places.min(axis=1), places.max(axis=1)])


def png(rgba: Bytes, place: tuple[slice, slice]) -> bytes:
    """A tile that is clear but for some premultiplied pixels."""
    tile = np.zeros((TILE, TILE, 4), np.uint8)
    tile[place] = rgba
    image = Image.frombytes("RGBa", (TILE, TILE), tile.tobytes()).convert("RGBA")
    image.save(file := io.BytesIO(), "PNG", compress_level=1)
    return file.getvalue()


@cache
def empty() -> bytes:
    return png(np.zeros(4, np.uint8), np.s_[:, :])
