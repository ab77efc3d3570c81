"""The invented country on the demo's sheets. Both draw the same, so it runs on across them."""

import math
import random
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gnssd.demo.route import ROUTE
from gnssd.demo.sheets_canvas import Canvas, Colour, Point
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.numeric import Pair, Real

PAPER: Colour = 250, 246, 232
INK: Colour = 38, 36, 40
_FOREST, _TREES, _GARDEN = (196, 222, 168), (104, 150, 92), (226, 232, 192)
_WATER, _SHORE, _CONTOUR = (178, 216, 236), (52, 124, 184), (196, 140, 88)
_MAIN_ROAD, _SIDE_ROAD = (232, 120, 62), (250, 222, 120)

_COARSE = 8  # smooth fields are worked out at every so many pixels
# Each lies at a point of the route, and has its name so many pixels away.
_VILLAGES = {
    "PRZYKŁADOWO": (0, -20, 48),
    "WOLA TESTOWA": (3, 118, -58),
    "MAKIETY": (6, 90, -44),
    "ATRAPY": (9, -84, 26),
    "FIKCYJNA": (12, -20, -52),
}
_SIDE_ROADS = (
    (ROUTE[0], (51.357, 18.083), (51.362, 18.094), (51.375, 18.101)),
    (ROUTE[3], (51.359, 18.039), (51.364, 18.030), (51.375, 18.027)),
    (ROUTE[3], (51.346, 18.047), (51.341, 18.045), ROUTE[11], (51.328, 18.052), (51.31, 18.049)),
    (ROUTE[12], (51.329, 18.079), (51.324, 18.094), (51.315, 18.11)),
    (ROUTE[13], (51.339, 18.103), (51.342, 18.12)),
    (ROUTE[6], (51.360, 17.993), (51.364, 17.981), (51.375, 17.975)),
    (ROUTE[7], (51.351, 17.972), (51.347, 17.945)),
    (ROUTE[9], (51.327, 17.997), (51.323, 17.983), (51.31, 17.976)),
)
_LAKES = (51.3432, 18.066, 330), (51.3440, 17.999, 240), (51.3605, 18.060, 170)  # radius in m

ToPixels = Callable[[Real, Real], Pair]


def _metres(lat: Real, lon: Real) -> Pair:
    return (lat - 51.34) * 111_250, (lon - 18.04) * 69_650


def _waves(north: Floats, east: Floats, seed: int, longest: float) -> Floats:
    """A smooth field of about ±1."""
    chance, total = random.Random(seed), np.zeros(np.broadcast(north, east).shape)
    for step in range(14):
        length, turn = longest * 0.83**step, chance.uniform(0, math.tau)
        phase = (north * math.cos(turn) + east * math.sin(turn)) * math.tau / length
        total += 0.5 * 0.83**step * np.sin(phase + chance.uniform(0, math.tau))
    return total


def _fine(coarse: Floats, shape: tuple[int, ...]) -> Floats:
    weights = np.arange(_COARSE, dtype=np.float32) / _COARSE
    field: Floats = coarse.astype(np.float32)
    field = field[:, :-1, None] + np.diff(field, axis=1)[:, :, None] * weights
    field = field.reshape(len(coarse), -1)[:, : shape[1]]
    field = field[:-1, None] + np.diff(field, axis=0)[:, None] * weights[:, None]
    return field.reshape(-1, shape[1])[: shape[0]]


def _slope(coarse: Floats) -> Floats:
    return np.asarray(np.hypot(*np.gradient(coarse)) / _COARSE + 1e-9)


def draw_land(canvas: Canvas, to_pixels: ToPixels, to_position: ToPixels) -> None:
    shape = canvas.bands.shape[1:]
    rows, columns = np.mgrid[: shape[0] + _COARSE : _COARSE, : shape[1] + _COARSE : _COARSE] + 0.5
    north, east = (
        v.reshape(rows.shape) for v in _metres(*to_position(columns.ravel(), rows.ravel()))
    )

    def distance(lat: float, lon: float) -> Floats:
        y, x = _metres(lat, lon)
        return np.asarray(np.hypot(north - y, (east - x) * 0.7))

    def pixels_inside(field: Floats) -> Floats:
        return _fine(field / _slope(field), shape)

    ripple = _waves(north, east, 3, 1500)
    river = north - 400 - 210 * np.sin(east / 730 + 2.2) - 70 * np.sin(east / 170) - 45 * ripple
    lakes = np.max([size * (0.8 + 0.2 * ripple) - distance(*at) for *at, size in _LAKES], axis=0)
    nearest_village = np.min([distance(*ROUTE[at]) for at, *_ in _VILLAGES.values()], axis=0)
    valley = np.tanh(np.minimum(abs(river), np.maximum(-lakes, 0)) / 700)
    height = 151 + valley * (20 + 13 * _waves(north, east, 1, 5200))

    canvas.fill(_fine((250 + 50 * ripple - nearest_village) / 10, shape), _GARDEN)
    clearing = 2.5 * np.exp(-((nearest_village / 480) ** 2)) + np.exp(-((river / 160) ** 2))
    forest = pixels_inside(_waves(north, east, 8, 3600) - 0.1 - clearing)
    canvas.fill(forest + 0.5, _FOREST)
    canvas.fill(0.9 - abs(forest), _TREES)
    y, x = np.mgrid[:44, :44]
    rings = np.minimum(np.hypot(y - 10, x - 10), np.hypot(y - 32, x - 32))
    trees = np.tile((0.9 - abs(rings - 2.6)).astype(np.float32), np.floor_divide(shape, 44) + 1)
    canvas.fill(np.minimum(trees[: shape[0], : shape[1]], forest - 4), _TREES)

    steps = _fine(height / 2.5, shape)
    nearest = np.rint(steps)
    off = abs(steps - nearest) / _fine(_slope(height / 2.5), shape)
    canvas.fill(0.8 - off + np.float32(0.45) * (nearest.astype(np.int16) & 3 == 0), _CONTOUR)

    water = np.maximum(pixels_inside(lakes), 2.6 - abs(pixels_inside(river)))
    canvas.fill(water + 0.5, _WATER)
    canvas.fill(1.1 - abs(water), _SHORE)
    _draw_roads_and_villages(canvas, to_pixels)


def _draw_roads_and_villages(canvas: Canvas, to_pixels: ToPixels) -> None:
    def path(positions: object) -> list[Point]:
        return list(zip(*to_pixels(*np.array(positions).T), strict=True))

    loop, side_roads = path([*ROUTE, ROUTE[0]]), [path(road) for road in _SIDE_ROADS]
    for roads, width, colour in ((side_roads, 3, _SIDE_ROAD), ([loop], 6, _MAIN_ROAD)):
        for paint, extra in ((INK, 2), (colour, 0)):
            for road in roads:
                canvas.line(road, width + extra, paint)
    for name, (at, right, down) in _VILLAGES.items():
        chance, (x, y) = random.Random(at), loop[at]
        streets = [pair for road in (loop, *side_roads) for pair in pairwise(road)]
        for street in (pair for pair in streets if loop[at] in pair):
            end = street[street[0] == loop[at]]
            turn = math.atan2(end[1] - y, end[0] - x)
            for along in range(28, 105, 12):
                for side in (-1, 1):
                    aside, length = side * chance.uniform(11, 15), chance.uniform(5, 9)
                    if chance.random() < 0.8:
                        dx, dy = math.cos(turn), math.sin(turn)
                        centre = x + along * dx - aside * dy, y + along * dy + aside * dx
                        canvas.block(centre, length, chance.uniform(4, 6), turn, INK)
        canvas.text(name, (x + right, y + down), 17, INK, PAPER)
