"""The first, rough step: four long straight lines that enclose about the sheet's shape.

Any of the frame's nested lines will do, as `sides` then looks inwards and outwards from them.
Lines are found with a Hough transform over the slopes that a careless scan can have.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gnssd.geodesy.arrays import Bytes, Floats, Integers
from gnssd.maps.placing.picture import Picture, ridges, running, sampled, shrunk

MAX_TURN_DEGREES = 6

_SEARCH_SIDE = 1200  # pixels
_SLAB = 8  # columns that are summed before they are sheared
_FULL_CONTRAST = 40  # grey levels by which a line must stand out to count in full
_FAINTEST_LINE = 5  # grey levels
_MOST_LINES = 80
_LEAST_SIZE = 0.35  # of the image's width or height
_SLOPE_SLACK = 0.008  # about half a degree
_ASPECT_SLACK = 0.06  # an outer frame is squarer than the map in it
_ARM = 3  # slabs past a corner, in which a side is seen to go on
_ARM_COST = 0.4  # of the side's worth; less than half, as an inner frame may go on to the outer
_MOST_BOXES = 4
_DISTINCT = 0.03  # boxes whose corners are nearer than this part of their size are one
_BEYOND = np.linspace(0.05, 0.12, 200)  # of a side: past its corner, and past any outer frame


class _Lines(NamedTuple):
    """row = middle + slope × (column − the image's middle column)"""

    middle: Floats
    slope: Floats
    covered: Floats  # for each line, its running sum of line-like pixels, slab by slab


class Rulings(NamedTuple):
    """A picture's long straight lines, found on a copy that is `factor` times smaller."""

    level: _Lines
    upright: _Lines
    size: tuple[int, int]
    factor: int


def find_rulings(picture: Picture) -> Rulings | None:
    """None if the picture is too small to hold a map."""
    factor = max(1, round(max(picture.darkness.shape) / _SEARCH_SIDE))
    darkness = shrunk(picture.darkness, factor)
    height, width = darkness.shape
    if min(height, width) < 20 * _SLAB:
        return None
    level, upright = _find_lines(darkness), _find_lines(np.ascontiguousarray(darkness.T))
    return Rulings(level, upright, (width, height), factor)


def find_boxes(rulings: Rulings, outline: Floats) -> list[Floats]:
    """The likeliest boxes first. They and the outline go clockwise from the top left corner."""
    level, upright, (width, height), factor = rulings
    upper, right_side, lower, left_side = side_lengths(outline)
    aspect = (upper + lower) / (left_side + right_side)
    top, bottom = _opposite(level, height * _LEAST_SIZE / 2, (right_side - left_side) / upper)
    left, right = _opposite(upright, width * _LEAST_SIZE / 2, (lower - upper) / left_side)
    tall = (level.middle[bottom] - level.middle[top])[:, None]
    wide = upright.middle[right] - upright.middle[left]
    turn = (level.slope[top] + level.slope[bottom])[:, None] / 2
    is_square = abs(turn + (upright.slope[left] + upright.slope[right]) / 2) < _SLOPE_SLACK
    is_large = (tall > height * _LEAST_SIZE) | (wide > width * _LEAST_SIZE)
    rows, columns = np.nonzero(
        is_square & is_large & (abs(wide / tall / aspect - 1) < _ASPECT_SLACK)
    )
    top, bottom, left, right = top[rows], bottom[rows], left[columns], right[columns]

    def crossing(row: Integers, column: Integers) -> Floats:
        a, b = level.middle[row] - level.slope[row] * width / 2, level.slope[row]
        c, d = upright.middle[column] - upright.slope[column] * height / 2, upright.slope[column]
        x = (c + d * a) / (1 - d * b)
        return np.stack([x, a + b * x], axis=-1)

    nw, ne = crossing(top, left), crossing(top, right)
    sw, se = crossing(bottom, left), crossing(bottom, right)
    worths = np.array(
        [
            _worth(level, top, nw[:, 0], ne[:, 0]),
            _worth(level, bottom, sw[:, 0], se[:, 0]),
            _worth(upright, left, nw[:, 1], sw[:, 1]),
            _worth(upright, right, ne[:, 1], se[:, 1]),
        ]
    )
    sizes = np.hypot(*(se - nw).T)
    boxes = np.stack([nw, ne, se, sw], axis=1)
    return [box * factor for box in _best_distinct(boxes, worths.mean(axis=0) * sizes, sizes)]


def side_lengths(corners: Floats) -> Floats:
    return np.asarray(np.hypot(*(np.roll(corners, -1, axis=0) - corners).T))


def lines_run_on(picture: Picture, corners: Floats) -> bool:
    """Whether two opposite sides go on past the same end, as only kilometre lines do."""

    def runs_on(start: Floats, end: Floats) -> bool:
        beyond = _line_strength(picture, start, end, 1 + _BEYOND)
        within = _line_strength(picture, start, end, np.linspace(0.1, 0.9, 1000))
        return beyond > max(within / 2, _FAINTEST_LINE)

    turns = (np.roll(corners, turn, axis=0) for turn in range(4))
    return any(runs_on(a, b) and runs_on(d, c) for a, b, c, d in turns)


def _line_strength(picture: Picture, start: Floats, end: Floats, along: Floats) -> float:
    """How dark a thin line is, over most of a stretch of the way from `start` to `end`."""
    span = end - start
    across = np.arange(-6, 7)[:, None] / np.hypot(*span)
    x, y = (
        start[0] + along * span[0] - across * span[1],
        start[1] + along * span[1] + across * span[0],
    )
    height, width = picture.darkness.shape
    if not np.all((x > 0) & (x < width) & (y > 0) & (y < height)) and along[0] > 1:
        return 0
    pieces = sampled(picture.darkness, x, y).reshape(len(x), -1, 10).mean(axis=2)
    # In one and the same row throughout, which the text of a legend is not.
    return float(np.quantile(running(np.maximum, ridges(pieces, 3), 1), 0.2, axis=1)[4:-4].max())


def _find_lines(darkness: Bytes) -> _Lines:
    """The strongest lines that run roughly along the rows."""
    height, width = darkness.shape
    strength = np.minimum(ridges(darkness, max(3, height // 200)), _FULL_CONTRAST)
    count = width // _SLAB
    slabs = strength[:, : count * _SLAB].reshape(height, count, _SLAB).mean(axis=2, dtype="f4")
    slabs = (slabs / _FULL_CONTRAST) ** 2  # a line fills its slab; a crossing stroke does not
    reach = int(np.tan(np.radians(MAX_TURN_DEGREES)) * width / 2) + 1
    # Each slab's profile at every shift, so that shearing is mere indexing.
    shifted = sliding_window_view(np.pad(slabs.T, ((0, 0), (reach, reach))), height, axis=1)
    slopes = np.arange(-reach + 1, reach, 0.5) / (width / 2)
    slab = np.arange(count)
    shifts = reach + np.rint(np.outer(slopes, (slab + 0.5) * _SLAB - width / 2)).astype(int)
    votes = np.array([shifted[slab, shift].sum(axis=0) for shift in shifts])
    votes = ridges(votes.T, 8).T  # what rises above the clutter of the map itself
    strongest = running(np.maximum, running(np.maximum, votes, 8).T, 2).T
    slope_at, row = np.nonzero((votes >= strongest) & (votes > 0.04 * count))
    best = np.argsort(-votes[slope_at, row])[:_MOST_LINES]
    slope_at, row = slope_at[best], row[best]
    along = shifted[slab, shifts[slope_at], row[:, None]]
    return _Lines(row + 0.5, slopes[slope_at], np.pad(along.cumsum(axis=1), ((0, 0), (1, 0))))


def _opposite(lines: _Lines, least_gap: float, spread: float) -> tuple[Integers, Integers]:
    """Pairs of lines that can be opposite sides."""
    is_apart = lines.middle - lines.middle[:, None] > least_gap
    is_parallel = abs(lines.slope - lines.slope[:, None] - spread) < _SLOPE_SLACK
    first, second = np.nonzero(is_apart & is_parallel)
    return first, second


def _worth(lines: _Lines, line: Integers, start: Floats, end: Floats) -> Floats:
    """A frame's lines end at its corners. A grid's go on, and would crowd out a thin frame."""
    within, arm = _share(lines, line, start, end), _ARM * _SLAB
    before = _share(lines, line, start - _SLAB - arm, start - _SLAB)
    after = _share(lines, line, end + _SLAB, end + _SLAB + arm)
    return np.asarray(within - _ARM_COST * np.minimum([before, after], within).sum(axis=0))


def _share(lines: _Lines, line: Integers, start: Floats, end: Floats) -> Floats:
    """How much of each line is drawn between two columns."""
    last = lines.covered.shape[1] - 1
    first, final = (np.clip(np.rint(at / _SLAB).astype(int), 0, last) for at in (start, end))
    return np.asarray(
        (lines.covered[line, final] - lines.covered[line, first]) * _SLAB / (end - start)
    )


def _best_distinct(boxes: Floats, scores: Floats, sizes: Floats) -> list[Floats]:
    chosen: list[Floats] = []
    while len(chosen) < _MOST_BOXES and np.any(scores > 0):
        best = scores.argmax()
        chosen.append(boxes[best])
        scores = scores * (abs(boxes - boxes[best]).max(axis=(1, 2)) > _DISTINCT * sizes[best])
    return chosen
