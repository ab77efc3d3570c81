"""An image's pixels at every level, wherever each level is kept.

Level k has a pixel of exactly 2**k of the image's. A container gives its finest levels itself.
The middle ones are in the tiled copy. The top level fits one tile; it and all coarser ones come
from the thumbnail, so that a view over hundreds of sheets opens none of their copies.
"""

import numpy as np
from PIL import Image

from gnssd.errors import GnssdError, Reason
from gnssd.geodesy.arrays import Bytes
from gnssd.maps.drawing import pyramid, tiles
from gnssd.maps.drawing.copies import TileCache
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import TILE, MapError, NotReady, Pixel, Progress, Span, level_size, top_level
from gnssd.maps.naming import in_file

_TILE_WAIT_S = 1.0
_ONE_PIXEL = 8  # so many halvings make a pixel of a tile


class Levels:
    def __init__(self, image: ImageHeader, name: str, cache: TileCache, key: str) -> None:
        self.size, self.top = image.size, top_level(image.size)
        self._image, self._name, self._cache, self._key = image, name, cache, key
        self._copy_level = image.container.copy_level if image.container else 0
        self.copy_size = level_size(self.size, self._copy_level)

    def prepare(self, wait: float = 0) -> Progress:
        return self._cache.want(self._key, self._image, wait)

    def has(self, level: int) -> bool:
        """Whether a level can be read now."""
        if level >= self.top:
            return self._cache.has_thumbnail(self._key)
        return level < self._copy_level or self._cache.has_copy(self._key)

    def ready(self, level: int, wait: bool) -> int:
        """The level to read in place of `level`. If there is none, this raises NotReady.

        With `wait` it asks for a missing copy; without, the thumbnail may stand in for it.
        """
        if self.has(level):
            return min(level, self.top + _ONE_PIXEL)
        if not wait:
            if self.has(self.top):
                return self.top
        elif (progress := self.prepare(_TILE_WAIT_S)).state == "ready":
            return min(level, self.top + _ONE_PIXEL)
        elif progress.state == "failed":
            problem = in_file(self._name, progress.problem)
            fault = self._cache.faults().get(self._key)
            raise MapError(fault.fault, problem) if fault else GnssdError(problem)
        raise self._not_ready()

    def read(self, level: int, rows: Span, columns: Span) -> Bytes:
        """A window within a level that is ready, as rows of premultiplied RGBA."""
        if self._image.container and level < self._copy_level:
            return self._image.container.read(level, rows, columns)
        try:
            if level >= self.top:
                return self._from_thumbnail(level)[slice(*rows), slice(*columns)]
            path = self._cache.path(self._key)
            return pyramid.read(path, self.copy_size, level - self._copy_level, rows, columns)
        except (OSError, ValueError):  # damaged or removed since it was made
            self._cache.discard(self._key)
            self.prepare()
            raise self._not_ready() from None

    def face(self) -> list[Pixel] | None:
        """The map within the image's collar, if it has one. None until the copy has been made."""
        try:
            return self._cache.thumbnail(self._key).face
        except (OSError, ValueError):
            return None

    def pixel_tile(self, z: int, x: int, y: int) -> bytes:
        """A tile of the image as it lies."""
        level = self.top - z
        if min(level, z, x, y) < 0:
            return tiles.empty()
        width, height = level_size(self.size, level)
        if x * TILE >= width or y * TILE >= height:
            return tiles.empty()
        rows = y * TILE, min((y + 1) * TILE, height)
        columns = x * TILE, min((x + 1) * TILE, width)
        rgba = self.read(self.ready(level, wait=True), rows, columns)
        return tiles.png(rgba, np.s_[: rgba.shape[0], : rgba.shape[1]])

    def _from_thumbnail(self, level: int) -> Bytes:
        pixels, size = self._cache.thumbnail(self._key).pixels, level_size(self.size, self.top)
        if level > self.top:
            width, height = (max(1, side >> self.top) for side in self.size)
            whole = 0, 0, width, height
            reduced = Image.frombytes("RGBa", size, pixels).reduce(1 << level - self.top, whole)
            pixels, size = reduced.tobytes(), reduced.size
        return np.frombuffer(pixels, np.uint8).reshape(size[1], size[0], 4)

    def _not_ready(self) -> NotReady:
        return NotReady(Reason("being-prepared", "{0} is being prepared", self._name))
