"""Finding the map in an image that was turned into a grid, and so has wedges of plain fill.

The face is the convex hull of all that is not fill, so nothing else is ever cut off.
"""

import numpy as np

from gnssd.geodesy.arrays import Bytes
from gnssd.geodesy.local import convex_hull
from gnssd.maps.images.outline import Outline, signed_area
from gnssd.maps.model import Pixel

_CLEAR, _BLACK, _WHITE = (0, 0, 0, 0), (0, 0, 0, 255), (255, 255, 255, 255)
# What JPEG leaves in a fill. Paper is nearly white, so white has less.
_NOISE: dict[tuple[int, ...], int] = {_CLEAR: 0, _BLACK: 24, _WHITE: 4}
_STRAIGHT_PX = 1.5  # a corner that stands out less than this is a step of a slanted side
_LEAST_WEDGE_PX = 8  # less may be a black line of the map itself
_MOST_CORNERS = 24
_MOST_CORNERS_IN_WHITE = 6  # white may be the map's own paper, so only a turned sheet counts
_LEAST_FACE = 0.3  # of the image


class CollarFinder:
    """Takes an image's strips from the top, as bands of premultiplied RGBA."""

    def __init__(self) -> None:
        self._fill: tuple[int, ...] | None = None
        self._ends: list[complex] = []  # of each row's run of map, as column + row·i
        self._width = self._height = 0

    def add(self, strip: Bytes) -> None:
        if self._height == 0:
            corner = strip[:, 0, 0].astype(int)
            alike = (fill for fill, noise in _NOISE.items() if abs(corner - fill).max() <= noise)
            self._fill = next(alike, None)
        top, self._width = self._height, strip.shape[2]
        self._height += strip.shape[1]
        if self._fill is None:
            return
        noise = _NOISE[self._fill]
        is_map = np.zeros(strip.shape[1:], bool)
        for band, level in zip(strip, self._fill, strict=True):
            is_map |= band < level - noise if level else band > noise
        rows = np.flatnonzero(is_map.any(axis=1))
        firsts = is_map.argmax(axis=1)[rows]
        lasts = self._width - is_map[:, ::-1].argmax(axis=1)[rows]
        for row, first, last in zip(rows.tolist(), firsts.tolist(), lasts.tolist(), strict=True):
            self._ends += [complex(end, top + row + 0.5) for end in (first, last)]

    def face(self) -> list[Pixel]:
        """The corners of the map, or none if the image has no collar."""
        corners = _straightened(list(convex_hull(self._ends)))
        most = _MOST_CORNERS_IN_WHITE if self._fill == _WHITE else _MOST_CORNERS
        width, height = self._width, self._height
        if not 3 <= len(corners) <= most:
            return []
        if abs(signed_area(np.array(corners))) < _LEAST_FACE * width * height:
            return []
        image_corners = np.array([[0, width, width, 0], [0, 0, height, height]])
        wedges = (Outline(corners, (width, height)).depth(*image_corners) < -_LEAST_WEDGE_PX).sum()
        return corners if wedges >= (4 if self._fill == _WHITE else 1) else []


def _straightened(corners: list[complex]) -> list[Pixel]:
    def standing_out(at: int) -> float:
        before, after = corners[at - 1], corners[(at + 1) % len(corners)]
        return abs(((corners[at] - before) / (after - before)).imag * abs(after - before))

    while len(corners) > 3:
        flattest = min(range(len(corners)), key=standing_out)
        if standing_out(flattest) >= _STRAIGHT_PX:
            break
        del corners[flattest]
    return [(corner.real, corner.imag) for corner in corners]
