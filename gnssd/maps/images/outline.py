"""The edge of a map's face on its image, and how far inside it pixels lie."""

import numpy as np

from gnssd.geodesy.arrays import Floats, Mask
from gnssd.maps.model import Pixel

_MOST_SIDES = 32  # to measure from; a border with more is measured from its box


class Outline:
    """A polygon of pixels, cut to the image. Arrays of columns and rows have any one shape."""

    def __init__(self, corners: list[Pixel], size: tuple[int, int]) -> None:
        own, image = np.array(corners, float), _box_sides((0, 0), size)
        sides = _sides(own)
        is_convex = len(own) <= _MOST_SIDES and _distances(sides, *own.T).min() > -0.5
        self._concave = None if is_convex else corners
        if not is_convex:
            sides = _box_sides(own.min(axis=0), own.max(axis=0))
        is_image_side = np.any(np.isclose(sides[:, None], image).all(axis=2), axis=1)
        self._cuts = sides[~is_image_side]  # these have margins beyond them
        self.has_margins = len(self._cuts) > 0
        self._sides = np.vstack([self._cuts, image])

    def depth(self, column: Floats, row: Floats) -> Floats:
        """The distance in pixels to the nearest side, which is negative outside."""
        least, most = _ranges(self._sides, column, row)
        depth = _distances(self._sides[least <= most.min()], column, row).min(axis=0)
        if self._concave:
            depth[~_inside(self._concave, column, row)] = -np.inf
        return np.asarray(depth)

    def drawn_in(self, column: Floats, row: Floats, inset: float) -> tuple[Floats, Floats]:
        """The pixels, with those that are nearer than `inset` to a margin moved away from it."""
        for a, b, c in self._cuts[_ranges(self._cuts, column, row)[0] < inset]:
            push = np.maximum(inset - (a * column + b * row + c), 0)
            column, row = column + a * push, row + b * push
        return column, row


def signed_area(corners: Floats) -> float:
    """By the shoelace formula. It is positive for a polygon that runs clockwise on the image."""
    (x, y), (next_x, next_y) = corners.T, np.roll(corners, -1, axis=0).T
    return float(np.sum(x * next_y - next_x * y)) / 2


def _sides(corners: Floats) -> Floats:
    """Rows of (a, b, c), where a·column + b·row + c is the distance inwards from a side."""
    along = (np.roll(corners, -1, axis=0) - corners) * np.copysign(1, signed_area(corners))
    inwards = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    return np.column_stack([inwards, -(inwards * corners).sum(axis=1)])


def _box_sides(first: Pixel | Floats, last: Pixel | Floats) -> Floats:
    (left, top), (right, bottom) = first, last
    return np.array([(1, 0, -left), (0, 1, -top), (-1, 0, right), (0, -1, bottom)], float)


def _distances(sides: Floats, column: Floats, row: Floats) -> Floats:
    a, b, c = sides.T.reshape(3, -1, *[1] * column.ndim)
    return np.asarray(a * column + b * row + c)


def _ranges(sides: Floats, column: Floats, row: Floats) -> tuple[Floats, Floats]:
    """Bounds of each side's distances, from the corners of the box around the pixels."""
    left, right, top, bottom = column.min(), column.max(), row.min(), row.max()
    distances = sides @ [[left, right, right, left], [top, top, bottom, bottom], [1, 1, 1, 1]]
    return distances.min(axis=1), distances.max(axis=1)


def _inside(corners: list[Pixel], column: Floats, row: Floats) -> Mask:
    """Which pixels lie within the polygon, by the even-odd rule.

    For a tile this is ten times as fast as shapely.
    """
    result = np.zeros(column.shape, bool)
    highest, lowest = row.min(), row.max()
    for (x1, y1), (x2, y2) in zip(corners, corners[1:] + corners[:1], strict=True):
        if y1 != y2 and not (max(y1, y2) < highest or min(y1, y2) > lowest):
            crossing = x1 + (row - y1) * (x2 - x1) / (y2 - y1)
            result ^= ((row < y1) != (row < y2)) & (column < crossing)
    return result
