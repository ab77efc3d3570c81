"""Smooth lines, areas and lettering on an array of pixels, for the demo's sheets."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from gnssd.geodesy.arrays import Floats

Colour = tuple[int, int, int]
Point = tuple[float, float]  # column, row

# Each glyph is strokes through points "xy" of a box 4 wide and 6 high, with y upwards.
_RING = "100105163645413010"
_GLYPHS = {
    "0": _RING, "1": "152620", "2": "05163645440040", "3": "05163645443323 334241301001",
    "4": "30360242", "5": "460604344341301001", "6": "36160501103041423303", "7": "064610",
    "8": "13040516364544331302011030414233", "9": "10304145361605041343", "A": "002640 1232",
    "B": "00063645443303 3342413000", "C": "4536160501103041", "D": "00063645413000",
    "E": "46060040 0333", "F": "460600 0333", "G": "45361605011030414323", "H": "0006 4046 0343",
    "I": "2026 1030 1636", "K": "0006 4602 1340", "L": "060040", "M": "0006234640",
    "N": "00064046", "O": _RING, "P": "00063645443303", "R": "00063645443303 2340",
    "S": "453616050413334241301001", "T": "0646 2620", "U": "060110304146", "V": "062046",
    "W": "0610243046", "Y": "062346 2320", "Z": "06460040", ":": "2121 2424", "-": "1333",
    "J": "4641301001", "Ł": "161040 0234", " ": "",
}  # fmt: skip
_ADVANCE = 5.8
_PIECE = 48  # a long line is drawn in pieces, so that each touches few pixels


class Canvas:
    def __init__(self, width: int, height: int, paper: Colour) -> None:
        self.bands = np.empty((3, height, width), np.uint8)
        self.bands[:] = np.reshape(paper, (3, 1, 1))

    def fill(self, cover: Floats, colour: Colour, left: int = 0, top: int = 0) -> None:
        """Lay on a colour, as thickly as `cover` says: not at all to 0, and wholly from 1."""
        part = self.bands[:, top : top + cover.shape[0], left : left + cover.shape[1]]
        touched = cover > 0
        amount = np.minimum(cover[touched], 1)
        for band, value in zip(part, colour, strict=True):
            under = band[touched].astype(np.float32)
            band[touched] = under + (value - under) * amount + 0.5

    def line(self, points: Iterable[Point], width: float, colour: Colour) -> None:
        for start, end in pairwise(points):
            count = 1 + int(math.dist(start, end) / _PIECE)
            is_slanted = start[0] != end[0] and start[1] != end[1]
            for piece in pairwise(np.linspace(start, end, count + 1 if is_slanted else 2)):
                self._strokes(np.array([piece]), width, colour)

    def block(self, centre: Point, length: float, width: float, turn: float, ink: Colour) -> None:
        """A rectangle, turned by an angle in radians."""
        x, y, left, top = self._window(np.array([centre]), length)
        x, y = x - centre[0], y - centre[1]
        along = x * math.cos(turn) + y * math.sin(turn)
        across = y * math.cos(turn) - x * math.sin(turn)
        self.fill(
            np.minimum(length / 2 - abs(along), width / 2 - abs(across)) + 0.5, ink, left, top
        )

    def text(
        self, words: str, centre: Point, height: float, ink: Colour, halo: Colour | None = None
    ) -> None:
        unit = height / 6
        left = centre[0] - (len(words) * _ADVANCE - 1.8) * unit / 2
        glyphs = []
        for at, letter in enumerate(words):
            strokes = [np.reshape([*map(int, s)], (-1, 2)) for s in _GLYPHS[letter].split()]
            if segments := [pair for stroke in strokes for pair in pairwise(stroke)]:
                corner = left + at * _ADVANCE * unit, centre[1] + height / 2
                glyphs.append(np.array(segments) * (unit, -unit) + corner)
        for colour, extra in ((halo, 4), (ink, 0)):
            for glyph in glyphs if colour else ():
                self._strokes(glyph, 0.7 + height / 13 + extra, colour or ink)

    def _strokes(self, segments: Floats, width: float, colour: Colour) -> None:
        x, y, left, top = self._window(segments.reshape(-1, 2), width)
        x1, y1, x2, y2 = segments.reshape(-1, 4).T[:, :, None, None]
        x, y, run, rise = x - x1, y - y1, x2 - x1, y2 - y1
        along = np.clip((x * run + y * rise) / (run * run + rise * rise + 1e-9), 0, 1)
        distance = np.sqrt(((x - along * run) ** 2 + (y - along * rise) ** 2).min(axis=0))
        self.fill(width / 2 + 0.5 - distance, colour, left, top)

    def _window(self, points: Floats, reach: float) -> tuple[Floats, Floats, int, int]:
        """The centres of the pixels near some points, and the first of them."""
        size = self.bands.shape[:0:-1]
        left, top = np.clip(points.min(axis=0) - reach, 0, size).astype(int).tolist()
        right, bottom = np.clip(points.max(axis=0) + reach + 1, 0, size).astype(int).tolist()
        return np.arange(left, right) + 0.5, np.arange(top, bottom)[:, None] + 0.5, left, top
