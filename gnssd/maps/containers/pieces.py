"""A map in many small images, seen as one large image with its halvings."""

import io
import math
from abc import abstractmethod
from collections.abc import Callable, Generator, Hashable, Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from gnssd.geodesy.arrays import Bytes, Floats
from gnssd.maps.calibration.reading import SelfPlacing
from gnssd.maps.model import TILE, Span, level_size

MOST_PIECE_PIXELS = 80_000_000
UNIT_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)

_FORMATS = "JPEG", "PNG", "WEBP", "GIF", "BMP", "TIFF"
_MOST_KEPT_PIXELS = 100_000_000

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Piece(NamedTuple):
    key: Hashable
    corners: Floats  # of its image from the top left, clockwise, as the container's (column, row)
    decode: Callable[[], Image.Image | None]


class Container(SelfPlacing):
    size: tuple[int, int]
    copy_level: int  # this level and the coarser ones are read from a tiled copy
    is_layered = False  # whether a piece shows through the clear parts of the next

    @abstractmethod
    def pieces(self, level: int, box: Box) -> Iterator[Piece]:
        """Those that suit the level and touch a box of the container's pixels, the lowest first."""

    def read(self, level: int, rows: Span, columns: Span) -> Bytes:
        """A window within one level, as rows of premultiplied RGBA."""
        return self._painted(level, rows, columns, {})

    def strips(self) -> Generator[Bytes, None, None]:
        """The level of the tiled copy, as `raster.strips` gives an image."""
        width, height = level_size(self.size, self.copy_level)
        decoded: dict[Hashable, Image.Image] = {}
        for top in range(0, height, TILE):
            rows = top, min(top + TILE, height)
            yield self._painted(self.copy_level, rows, (0, width), decoded).transpose(2, 0, 1)

    def _painted(
        self, level: int, rows: Span, columns: Span, decoded: dict[Hashable, Image.Image]
    ) -> Bytes:
        """`decoded` passes on the images that reach below this window."""
        canvas = np.zeros((rows[1] - rows[0], columns[1] - columns[0], 4), np.uint8)
        left, top, right, bottom = (v << level for v in (columns[0], rows[0], columns[1], rows[1]))
        for piece in self.pieces(level, (left, top, right, bottom)):
            corners = (piece.corners - (left, top)) / (1 << level)
            image = decoded.pop(piece.key, None) or _reduced(piece.decode(), corners)
            if image is None:
                continue
            _paint(canvas, image, corners, self.is_layered)
            kept_pixels = sum(math.prod(kept.size) for kept in (image, *decoded.values()))
            if corners[:, 1].max() > len(canvas) and kept_pixels <= _MOST_KEPT_PIXELS:
                decoded[piece.key] = image
        return canvas


def open_piece(data: bytes) -> Image.Image:
    """An image whose header alone has been read. Any fault is a ValueError."""
    try:
        return Image.open(io.BytesIO(data), formats=_FORMATS)
    except Exception as error:  # Pillow's readers have no common error
        raise ValueError from error


def decode_piece(data: bytes, most_pixels: int = MOST_PIECE_PIXELS) -> Image.Image:
    """An image in premultiplied RGBA. Any fault is a ValueError."""
    image = open_piece(data)
    if math.prod(image.size) > most_pixels:
        raise ValueError
    try:
        return image.convert("RGBA").convert("RGBa")
    except Exception as error:
        raise ValueError from error


def _reduced(image: Image.Image | None, corners: Floats) -> Image.Image | None:
    """Averaged down to about its size on the canvas, which interpolation alone would not do."""
    if image is None:
        return None
    width, height = (max(1, round(math.dist(corners[0], corners[end]))) for end in (1, 3))
    if image.width < 1.5 * width or image.height < 1.5 * height:
        return image
    return image.resize((width, height), Image.Resampling.BOX)


def _paint(canvas: Bytes, image: Image.Image, corners: Floats, is_layered: bool) -> None:
    """Paint the pixels whose centres the corners enclose, so that neighbours leave no seam."""
    box = np.clip([corners.min(axis=0), corners.max(axis=0)], 0, canvas.shape[1::-1])
    (left, top), (right, bottom) = np.ceil(box - 0.5).astype(int).tolist()
    if left == right or top == bottom:
        return
    warped = _warped(image, corners - (left, top), (right - left, bottom - top))
    pixels = np.frombuffer(warped.tobytes(), np.uint8).reshape(bottom - top, right - left, 4)
    below = canvas[top:bottom, left:right]
    below[:] = over(pixels, below) if is_layered else pixels


def _warped(image: Image.Image, corners: Floats, size: tuple[int, int]) -> Image.Image:
    first, last = corners[0], corners[2]
    if (last > first).all() and np.allclose(
        corners[[1, 3]], [(last[0], first[1]), (first[0], last[1])], 0, 0.05
    ):
        part = np.clip((np.array([(0, 0), size]) - first) / (last - first), 0, 1) * image.size
        return image.resize(size, Image.Resampling.BILINEAR, tuple(part.ravel().tolist()))
    coefficients = _perspective(corners, UNIT_SQUARE * image.size)
    method = Image.Transform.PERSPECTIVE
    return image.transform(size, method, coefficients, Image.Resampling.BILINEAR)


def over(upper: Bytes, lower: Bytes) -> Bytes:
    """One premultiplied RGBA image laid on another (Porter and Duff, 1984)."""
    clearness = 255 - upper[..., 3:].astype(np.uint16)
    return upper + (lower * clearness // 255).astype(np.uint8)


def _perspective(sources: Floats, targets: Floats) -> list[float]:
    """a to h of u = (ax + by + c) / w and v = (dx + ey + f) / w, where w = gx + hy + 1."""
    equations = []
    for (x, y), (u, v) in zip(sources.tolist(), targets.tolist(), strict=True):
        equations += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    return list(np.linalg.solve(equations, targets.ravel()))
