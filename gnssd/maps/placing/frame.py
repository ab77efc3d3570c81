"""The map's inner frame: one line on each side, chosen so that together they are believable."""

from collections.abc import Sequence
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.arrays import Floats
from gnssd.maps.placing.boxes import find_boxes, find_rulings, lines_run_on, side_lengths
from gnssd.maps.placing.picture import Picture
from gnssd.maps.placing.sides import Edge, Side

_MOST_STRETCH = 0.012  # paper shrinks more one way than the other, and scanners are not square
_MOST_WARP = 0.003  # of the frame's size: how far a corner may lie from the best affine fit
_LEAST_CONTRAST = 10  # grey levels, of the frame's darkest line
_SURE_CONTRAST = 30  # print that shows through a sheet's back is fainter
_FAINT_ONSET, _CLEAR_ONSET, _STRONG_ONSET = 0.1, 0.18, 0.5  # outer lines stay below the first
_CLEAR_LINE = 0.4  # in clarity
_FILLED = 0.5
_CHOICES_A_SIDE = 5
_MOST_FRAMES = 4
_CLARITY_WORTH = 0.4  # as against an onset of 1
_LEAST_LEAD = 0.15  # in worth, over the next best frame
_SAME_INSET = 0.003  # of the frame's size
_HEAVY_LINE = 0.0005  # about 0.25 mm of solid black
_SAME_LINE = 0.0025
_DOUBLE_LINE = 0.005
_FAR_FROM_BOX = 0.045
_NESTED_WITHIN = 0.035


class InnerFrame(NamedTuple):
    corners: Floats  # NW, NE, SE, SW, in the picture's pixels
    is_sure: bool  # False where other lines could be the edge, so that only a grid can tell


class FrameFinder:
    """Searches one picture for any shapes and turns, and reads each of its lines only once."""

    def __init__(self, picture: Picture) -> None:
        self.picture, self._rulings = picture, find_rulings(picture)
        self._sides: dict[bytes, list[Side]] = {}  # by their box

    def frames(self, outline: Floats, turn: int) -> list[InnerFrame]:
        """One sure frame, or a few doubtful ones. `outline` has the sheet's corners on paper.

        `turn` is the degrees clockwise that would bring the picture upright.
        """
        for _ in range(turn // 90):
            outline = np.roll(np.fliplr(outline) * (1, -1), -1, axis=0)
        return [
            InnerFrame(np.roll(corners, turn // 90, axis=0), is_sure)
            for corners, is_sure in self._as_they_lie(outline)
        ]

    def _as_they_lie(self, outline: Floats) -> list[InnerFrame]:
        doubtful: list[InnerFrame] = []
        for box in find_boxes(self._rulings, outline) if self._rulings else ():
            frames = self._near(box, outline)
            if frames and abs(frames[0].corners - box).max() > _FAR_FROM_BOX * _size(box):
                # The box was something else, such as the paper's edge, and may lie askew.
                frames = self._near(frames[0].corners, outline)
            # A later box is a worse one, so what it finds cannot overrule an earlier doubt.
            if frames and frames[0].is_sure and not doubtful:
                return frames[:1]
            doubtful += [frame._replace(is_sure=False) for frame in frames]
            if len(doubtful) >= _MOST_FRAMES:
                break
        return doubtful

    def _near(self, box: Floats, outline: Floats) -> list[InnerFrame]:
        key, size = box.tobytes(), _size(box)
        if key not in self._sides:
            self._sides[key] = [
                Side(self.picture, box[at], box[(at + 1) % 4], size) for at in range(4)
            ]
        return _frames_along(self.picture, self._sides[key], outline, size)


def has_shape(corners: Floats, outline: Floats, leniency: float = 1) -> bool:
    """Whether the corners are the outline, but for a turn, a scale and what paper does."""
    design = np.column_stack([outline, np.ones(4)])
    fit = np.linalg.lstsq(design, corners, rcond=None)[0]
    longest, shortest = np.linalg.svd(fit[:2], compute_uv=False)
    warp = np.hypot(*(design @ fit - corners).T).max() / max(_size(corners), 1)
    is_mirrored = np.linalg.det(fit[:2]) <= 0
    is_stretched = longest >= (1 + leniency * _MOST_STRETCH) * shortest
    return not (is_mirrored or is_stretched or warp >= leniency * _MOST_WARP)


def _frames_along(
    picture: Picture, sides: list[Side], outline: Floats, size: float
) -> list[InnerFrame]:
    contrast = max(side.contrast for side in sides)
    if contrast < _LEAST_CONTRAST:
        return []
    lines = [side.edges for side in sides]
    ranked = _believable(lines, outline, size)
    is_sure = _stands_out(ranked, lines, size)
    if not is_sure and (innermost := _innermost(lines, outline, size)):
        ranked = [innermost, *(edges for edges in ranked if _is_apart(edges, innermost, size))]
        is_sure = not any(chain(*_gaps_inside(innermost, lines, size, clarity=0)))
    is_sure = is_sure and contrast >= _SURE_CONTRAST and not _may_be_outer(ranked[0])
    frames = []
    for edges in ranked[: 1 if is_sure else _MOST_FRAMES]:
        corners = _exact_corners(sides, _inner_of_double_lines(edges, lines, size))
        is_on_scan = np.all((corners > -2) & (corners < np.flip(picture.darkness.shape) + 2))
        is_weak = min(edge.onset for edge in edges) < _CLEAR_ONSET
        is_inside_map = is_weak and lines_run_on(picture, corners)
        if is_on_scan and has_shape(corners, outline) and not is_inside_map:
            frames.append(InnerFrame(corners, is_sure))
    return frames


def _believable(lines: list[list[Edge]], outline: Floats, size: float) -> list[Sequence[Edge]]:
    """The best few sets of four lines that differ, bound a map and have the sheet's shape."""
    found: list[Sequence[Edge]] = []
    for edges in sorted(product(*map(_likeliest, lines)), key=_worth, reverse=True):
        if len(found) == _MOST_FRAMES:
            break
        is_new = all(_is_apart(edges, other, size) for other in found)
        if is_new and _bounds_a_map(edges, size) and has_shape(_rough_corners(edges), outline):
            found.append(edges)
    return found


def _stands_out(ranked: list[Sequence[Edge]], lines: list[list[Edge]], size: float) -> bool:
    """Whether the map clearly begins at the best four lines, and at no others."""
    if not ranked:
        return False
    best, *rivals = ranked
    return (
        _onset(best) >= _CLEAR_ONSET
        and all(_worth(best) - _worth(rival) >= _LEAST_LEAD for rival in rivals)
        and not any(_is_bettered(edge, own) for edge, own in zip(best, lines, strict=True))
        and not _has_frame_inside(best, lines, size)
    )


def _innermost(lines: list[list[Edge]], outline: Floats, size: float) -> Sequence[Edge]:
    """The only frame, or the last of nested ones, if no band inside it is bare.

    A sparse map has no more ink than the labels around it, so it makes no onset at its edge.
    """

    def stands_alone(edge: Edge) -> bool:
        return edge.clarity > _CLEAR_LINE and all(gap > _DOUBLE_LINE * size for gap in edge.insets)

    choices = [_likeliest([*filter(stands_alone, own)]) for own in lines]
    found = [
        edges
        for edges in product(*choices)
        if np.median([edge.filling for edge in edges]) >= _FILLED
        and len({bool(edge.insets) for edge in edges}) == 1  # all nested, or none
        and _is_even(edges, size)
        and not _cuts_the_map(edges)
        and has_shape(_rough_corners(edges), outline)
        and not _has_frame_inside(edges, lines, size)
    ]
    return found[0] if len(found) == 1 else ()


def _may_be_outer(edges: Sequence[Edge]) -> bool:
    """A heavy frame with none around it, and little onset: the thin one inside may have faded."""
    is_heavy = sum(edge.width for edge in edges) / len(edges) > _HEAVY_LINE
    return is_heavy and not any(edge.insets for edge in edges) and _onset(edges) < _STRONG_ONSET


def _rough_corners(edges: Sequence[Edge]) -> Floats:
    return np.array([_crossing(edges[at - 1].ends, edges[at].ends) for at in range(4)])


def _exact_corners(sides: list[Side], edges: Sequence[Edge]) -> Floats:
    rough = _rough_corners(edges)
    tangents = [sides[at].tangents(edges[at], rough[[at, (at + 1) % 4]]) for at in range(4)]
    return np.array([_crossing(tangents[at - 1][1], tangents[at][0]) for at in range(4)])


def _likeliest(edges: list[Edge]) -> list[Edge]:
    """On a tie, as along an empty sea, the lines nearest to the rough box."""
    ranked = sorted(edges, key=lambda edge: (-round(_worth([edge]), 1), abs(edge.depth)))
    return ranked[: _CHOICES_A_SIDE * (1 if ranked and ranked[0].onset > _STRONG_ONSET else 2)]


def _worth(edges: Sequence[Edge]) -> float:
    return sum(edge.onset + _CLARITY_WORTH * edge.clarity for edge in edges)


def _onset(edges: Sequence[Edge]) -> float:
    return sum(edge.onset for edge in edges) / len(edges)


def _is_plain(edges: Sequence[Edge]) -> bool:
    return min(edge.onset for edge in edges) >= _STRONG_ONSET


def _bounds_a_map(edges: Sequence[Edge], size: float) -> bool:
    """Either the map plainly begins at all four, or faintly and the frame is as wide all round."""
    is_faint = _onset(edges) >= _FAINT_ONSET and _is_even(edges, size)
    return _is_plain(edges) or (is_faint and not _cuts_the_map(edges))


def _cuts_the_map(edges: Sequence[Edge]) -> bool:
    """Whether the map goes on beyond a side, which is then a kilometre line."""
    paper = min(edge.texture_outside for edge in edges)
    halfway = (paper + float(np.median([edge.texture_inside for edge in edges]))) / 2
    return any(edge.onset < _FAINT_ONSET and edge.texture_outside > halfway for edge in edges)


def _is_even(edges: Sequence[Edge], size: float) -> bool:
    """Whether an outer line lies as far from all four, where the scan has room to show it."""
    slack = max(2, _SAME_INSET * size)

    def has(edge: Edge, inset: int) -> bool:
        is_cut_off = edge.room < inset + slack and edge.onset >= _FAINT_ONSET
        return is_cut_off or any(abs(own - inset) <= slack for own in edge.insets)

    framed = [edge for edge in edges if edge.insets]
    if not framed:  # a single line is all the frame
        return True
    return any(all(has(edge, inset) for edge in edges) for own in framed for inset in own.insets)


def _is_apart(first: Sequence[Edge], second: Sequence[Edge], size: float) -> bool:
    gap = max(abs(one.depth - other.depth) for one, other in zip(first, second, strict=True))
    return gap > max(2, _SAME_LINE * size)


def _inner_of_double_lines(
    best: Sequence[Edge], lines: list[list[Edge]], size: float
) -> Sequence[Edge]:
    """Old German sheets have a narrow bar of minutes right at the map's edge."""

    def is_twin(other: Edge, edge: Edge) -> bool:
        return other.clarity > _CLEAR_LINE and abs(other.depth - edge.depth) <= _DOUBLE_LINE * size

    doubles = [
        [other for other in own if other is edge or is_twin(other, edge)]
        for edge, own in zip(best, lines, strict=True)
    ]
    gaps = [pair[1].depth - pair[0].depth for pair in doubles if len(pair) == 2]
    if len(gaps) < 3 or max(gaps) - min(gaps) > 1:
        return best
    return [pair[1] if len(pair) == 2 else edge for edge, pair in zip(best, doubles, strict=True)]


def _is_bettered(edge: Edge, others: list[Edge]) -> bool:
    """Whether the map seems to begin at another line, which did not suit the sheet's shape."""
    return any(other.onset > max(edge.onset + _LEAST_LEAD, _STRONG_ONSET) for other in others)


def _has_frame_inside(best: Sequence[Edge], lines: list[list[Edge]], size: float) -> bool:
    """Lines as far in on three sides or four: what was taken for map may be labels or ornament."""
    gaps = _gaps_inside(best, lines, size, _CLEAR_LINE)
    slack = max(2, _SAME_INSET * size / 2)
    return any(
        sum(any(0 <= other - gap <= slack for other in own) for own in gaps) >= 3
        for gap in chain(*gaps)
    )


def _gaps_inside(
    edges: Sequence[Edge], lines: list[list[Edge]], size: float, clarity: float
) -> list[list[int]]:
    """For each side, how far in from its edge lie lines that could be another frame's."""
    gaps = (
        [other.depth - edge.depth for other in own if other.clarity > clarity]
        for edge, own in zip(edges, lines, strict=True)
    )
    return [[g for g in own if _DOUBLE_LINE * size < g < _NESTED_WITHIN * size] for own in gaps]


def _size(corners: Floats) -> float:
    top, right, bottom, left = side_lengths(corners)
    return float(np.sqrt((top + bottom) * (left + right)) / 2)


def _crossing(first: Floats, second: Floats) -> Floats:
    """Where two lines meet, each given by two points."""
    (ax, ay), (bx, by), (dx, dy) = first[1] - first[0], second[1] - second[0], second[0] - first[0]
    return np.asarray(first[0] + (first[1] - first[0]) * (dx * by - dy * bx) / (ax * by - ay * bx))
