"""The map's inner frame: one line on each side, chosen so that together they are believable."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.maps.placing.boxes import find_boxes
from gnssd.maps.placing.picture import Picture
from gnssd.maps.placing.sides import Edge, Side

_MOST_STRETCH = 0.012  # paper shrinks more one way than the other, and scanners are not square
_MOST_WARP = 0.003  # of the frame's size: how far a corner may lie from the best affine fit
_LEAST_CONTRAST = 10  # grey levels, of the frame's darkest line
_SURE_CONTRAST = 30  # print that shows through a sheet's back is fainter
_FAINT_ONSET, _CLEAR_ONSET, _STRONG_ONSET = 0.1, 0.18, 0.5  # outer lines stay below the first
_CHOICES_A_SIDE = 5
_CLARITY_WORTH = 0.4  # as against an onset of 1
_LEAST_LEAD = 0.15  # in worth, over the next best frame
_SAME_INSET = 0.003  # of the frame's size
_SAME_LINE = 0.0025  # a double line, or the two flanks of one
_NESTED_WITHIN = 0.035


class Frame(NamedTuple):
    corners: Real  # NW, NE, SE, SW, in the picture's pixels
    is_sure: bool  # False where other lines could be the edge, so that only a grid can tell


def find_frame(picture: Picture, outline: Real) -> Frame | None:
    """The inner frame of a map whose corners on paper are `outline`."""
    width, height = _dimensions(outline)
    taper = (np.ptp(outline[2:, 0]) - np.ptp(outline[:2, 0])) / height
    doubtful = None
    for box in find_boxes(picture, width / height, taper):
        frame = _frame_near(picture, box, outline)
        if frame and frame.is_sure:
            return frame
        doubtful = doubtful or frame
    return doubtful


def has_shape(corners: Real, outline: Real, leniency: float = 1) -> bool:
    """Whether the corners are the outline, but for a turn, a scale and what paper does."""
    design = np.column_stack([outline, np.ones(4)])
    fit = np.linalg.lstsq(design, corners, rcond=None)[0]
    longest, shortest = np.linalg.svd(fit[:2], compute_uv=False)
    warp = np.hypot(*(design @ fit - corners).T).max() / max(_size(corners), 1)
    is_mirrored = np.linalg.det(fit[:2]) <= 0
    is_stretched = longest >= (1 + leniency * _MOST_STRETCH) * shortest
    return not (is_mirrored or is_stretched or warp >= leniency * _MOST_WARP)


def _frame_near(picture: Picture, box: Real, outline: Real) -> Frame | None:
    size = _size(box)
    sides = [Side(picture, box[at], box[(at + 1) % 4], size) for at in range(4)]
    contrast = max(side.contrast for side in sides)
    if contrast < _LEAST_CONTRAST:
        return None
    lines = [side.edges() for side in sides]
    choices = [_likeliest(edges) for edges in lines]
    ends = [{e: side.ends(e.depth) for e in own} for side, own in zip(sides, choices, strict=True)]

    def rough_corners(edges: Sequence[Edge]) -> Real:
        return np.array(
            [_crossing(ends[at - 1][edges[at - 1]], ends[at][edges[at]]) for at in range(4)]
        )

    believable = (
        edges
        for edges in sorted(product(*choices), key=_worth, reverse=True)
        if _bounds_a_map(edges, size) and has_shape(rough_corners(edges), outline)
    )
    if not (best := next(believable, None)):
        return None
    rough = rough_corners(best)
    tangents = [sides[at].exact(best[at], rough[[at, (at + 1) % 4]]) for at in range(4)]
    corners = np.array([_crossing(tangents[at - 1][1], tangents[at][0]) for at in range(4)])
    height, width = picture.darkness.shape
    if (
        not has_shape(corners, outline)
        or np.any(corners < -2)
        or np.any(corners > (width + 2, height + 2))
    ):
        return None
    rival = next((edges for edges in believable if _is_apart(edges, best, size)), None)
    is_sure = (
        contrast >= _SURE_CONTRAST
        and _onset(best) >= _CLEAR_ONSET
        and (rival is None or _worth(best) - _worth(rival) >= _LEAST_LEAD)
        and not any(_is_bettered(edge, own) for edge, own in zip(best, lines, strict=True))
        and not _has_frame_inside(best, lines, size)
    )
    return Frame(corners, bool(is_sure))


def _likeliest(edges: list[Edge]) -> list[Edge]:
    """On a tie, as along an empty sea, the lines nearest to the rough box."""
    ranked = sorted(edges, key=lambda edge: (-round(_worth([edge]), 1), abs(edge.depth)))
    return ranked[: _CHOICES_A_SIDE * (1 if ranked and ranked[0].onset > _STRONG_ONSET else 2)]


def _worth(edges: Sequence[Edge]) -> float:
    return sum(edge.onset + _CLARITY_WORTH * edge.clarity for edge in edges)


def _onset(edges: Sequence[Edge]) -> float:
    return sum(edge.onset for edge in edges) / len(edges)


def _bounds_a_map(edges: Sequence[Edge], size: float) -> bool:
    """Either the map plainly begins at all four, or faintly and the frame is as wide all round."""
    is_plain = min(edge.onset for edge in edges) >= _STRONG_ONSET
    return is_plain or (_onset(edges) >= _FAINT_ONSET and _is_even(edges, size))


def _is_even(edges: Sequence[Edge], size: float) -> bool:
    """Whether an outer line lies as far from all four, where the scan has room to show it."""
    slack = max(2, _SAME_INSET * size)

    def has(edge: Edge, inset: int) -> bool:
        is_cut_off = edge.room < inset + slack and edge.onset >= _FAINT_ONSET
        return is_cut_off or any(abs(own - inset) <= slack for own in edge.insets)

    framed = [edge for edge in edges if edge.insets]
    if len(framed) < 2:  # a single line is all the frame; beside it may lie a legend's box
        return all(edge.onset >= _CLEAR_ONSET for edge in framed)
    return any(all(has(edge, inset) for edge in edges) for own in framed for inset in own.insets)


def _is_apart(first: Sequence[Edge], second: Sequence[Edge], size: float) -> bool:
    gap = max(abs(one.depth - other.depth) for one, other in zip(first, second, strict=True))
    return gap > max(2, _SAME_LINE * size)


def _is_bettered(edge: Edge, others: list[Edge]) -> bool:
    """Whether the map seems to begin at another line, which did not suit the sheet's shape."""
    return any(other.onset > max(edge.onset + _LEAST_LEAD, _STRONG_ONSET) for other in others)


def _has_frame_inside(best: Sequence[Edge], lines: list[list[Edge]], size: float) -> bool:
    """Lines just inside, and as far in on every side: what was taken for map may be ornament."""
    gaps = [
        [other.depth - edge.depth for other in own if other.clarity > 0.5]
        for edge, own in zip(best, lines, strict=True)
    ]
    slack = max(1.5, _SAME_INSET * size / 2)
    return any(
        _SAME_LINE * size < gap < _NESTED_WITHIN * size
        and all(any(abs(other - gap) <= slack for other in own) for own in gaps[1:])
        for gap in gaps[0]
    )


def _dimensions(corners: Real) -> tuple[float, float]:
    top, right, bottom, left = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    return (top + bottom) / 2, (left + right) / 2


def _size(corners: Real) -> float:
    return float(np.sqrt(np.prod(_dimensions(corners))))


def _crossing(first: Real, second: Real) -> Real:
    """Where two lines meet, each given by two points."""
    (ax, ay), (bx, by), (dx, dy) = first[1] - first[0], second[1] - second[0], second[0] - first[0]
    return first[0] + (first[1] - first[0]) * (dx * by - dy * bx) / (ax * by - ay * bx)
