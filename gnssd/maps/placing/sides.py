"""One side of the frame, straightened, and the lines along it at which the map may begin.

A frame is several nested lines, with labels between them. The map's edge is the innermost, and it
is often the faintest. What marks it is that no blank band lies further in. So each line is judged
by how much the *least* ink from there inwards rises at it. A line with bare paper behind it makes
no such rise, however heavy it is.

Lengths in capitals are parts of the frame's size; 0.002 is about 1 mm of paper.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.arrays import Floats, Integers, Mask
from gnssd.maps.placing.picture import Picture, peaks, ridges, running, sampled

_OUTWARDS, _INWARDS = 0.07, 0.13  # the strip that is searched, from the rough line
_LOOK_AHEAD = 0.035  # a blank band this much further in shows that a line is not the edge
_LOOK_BEHIND = 0.008
_WIDEST_FRAME = 0.05
_THICK_LINE, _THIN_LINE = 0.008, 0.003
_MOST_BEND = 0.003  # parallels curve, and paper warps
_PIECES = 32
_SHORT_PIECES = 3  # in each piece
_PIECE_MIDDLES = np.arange(_PIECES) + 0.5
_MIDDLE = slice(2, _PIECES - 2)  # the pieces that lie beside the map, wherever its corners are
_FRAME_LINE_SHARE = 0.3  # of the darkest line's contrast
_LINE_CAP = 80  # grey levels
_TEXTURE_CAP = 24  # grey levels; so that a town counts for no more than a field with paths
_LEAST_INK = 1.5  # grey levels by which a map must differ from its margin
_ECHO = 0.25  # sharpening and JPEG put lines up to this much as strong beside a true one
_LINE_SIGMAS = 3, 8  # above the map's own clutter: the least that is a line, and a certain one


class Edge(NamedTuple):
    """A line along a side."""

    depth: int  # pixels inwards from the rough line
    ends: Floats  # two points of it
    width: float  # that its ink would have in solid black, as a part of the frame's size
    clarity: float  # from 0 for a doubtful line to 1 for a certain one, with no plainer neighbour
    onset: float  # the part of the map's ink, over the margin's, that begins at it
    insets: tuple[int, ...]  # pixels from each of the frame's lines further out
    texture_outside: float  # of the barest band just outside
    texture_inside: float
    filling: float  # of the barest band inside: 0 if as bare as the paper, 1 if like the map
    room: int  # pixels from where the scan cuts the side


class Side:
    def __init__(self, picture: Picture, start: Floats, end: Floats, size: float) -> None:
        """`start` and `end` are corners of a rough box, taken clockwise."""
        self._picture, self._start, self._span, self._size = picture, start, end - start, size
        length = float(np.hypot(*self._span))
        self._inward = np.array([-self._span[1], self._span[0]]) / length
        samples = max(2, int(length) // (_PIECES * _SHORT_PIECES))
        self._along = np.linspace(0, 1, _PIECES * _SHORT_PIECES * samples)
        self._bend: Floats = np.zeros(3)  # depth against distance along, as a parabola
        self._bend = self._sharpest_bend()

        self._depths = np.arange(-self._pixels(_OUTWARDS), self._pixels(_INWARDS))
        x, y = self._points(self._along, self._depths[:, None])
        ink = sampled(picture.ink, x, y)
        texture = np.minimum(abs(np.roll(ink, 2, axis=1) - ink), _TEXTURE_CAP)
        self._ink, self._texture = (_by_piece(a)[:, _MIDDLE].mean(axis=1) for a in (ink, texture))
        # In pieces this short, a row of labels is missing from most, and so is no line.
        darkness = sampled(picture.darkness, x, y).reshape(len(x), _PIECES, _SHORT_PIECES, -1)
        darkness = darkness[:, _MIDDLE].mean(axis=3).reshape(len(x), -1)
        self._thin, self._thick = (
            np.median(ridges(darkness, self._pixels(width / 2, least=2)), axis=1)
            for width in (_THIN_LINE, _THICK_LINE)
        )
        self.contrast = float(self._thick.max())  # of the darkest line, in grey levels
        self._first_whole = int(self._is_on_scan(self._depths).argmax())

    @cached_property
    def edges(self) -> list[Edge]:
        clutter = self._thin[len(self._thin) // 2 :]
        usual = np.median(clutter)
        sigmas = (self._thin - usual) / max(1.5 * np.median(abs(clutter - usual)), 0.3)
        least, certain = _LINE_SIGMAS
        nearby = running(np.maximum, sigmas, self._pixels(_LOOK_BEHIND))
        clarities = (sigmas - least) / np.maximum(nearby - least, certain - least)
        gap = self._pixels(_THIN_LINE / 3, least=2)
        flank = self._pixels(_THIN_LINE / 2, least=2)
        lines = [at for at in peaks(self._thin) if sigmas[at] >= max(least, _ECHO * nearby[at])]
        outer = peaks(self._thick)
        outer = outer[self._thick[outer] >= _FRAME_LINE_SHARE * self.contrast]
        widest, ahead = self._pixels(_WIDEST_FRAME), self._pixels(_LOOK_AHEAD)

        def edge(at: int) -> Edge:
            paper = float(self._texture[max(at - ahead, 0) : at - gap].min())
            inside = self._texture[at : at + ahead]
            usual = float(np.median(inside))
            # A line is ink itself, but has no texture along it, so that must be read beyond it.
            onsets = self._onset(self._ink, at, gap, 0), self._onset(self._texture, at, gap, gap)
            return Edge(
                depth=int(self._depths[at]),
                ends=np.column_stack(self._points(np.array([0.0, 1.0]), self._depths[at])),
                width=float(self._thick[at - flank : at + flank + 1].sum()) / 255 / self._size,
                clarity=float(clarities[at]),
                # Either will do: a lake has no texture, and a stain spoils the ink.
                onset=0.75 * max(onsets) + 0.25 * min(onsets),
                insets=tuple(int(inset) for inset in at - outer if 2 * gap < inset <= widest),
                texture_outside=paper,
                texture_inside=usual,
                filling=(float(inside[gap:].min()) - paper) / max(usual - paper, _LEAST_INK),
                room=int(at) - self._first_whole,
            )

        first, last = gap + self._pixels(_LOOK_BEHIND), len(self._depths) - ahead - gap
        return [edge(at) for at in lines if first < at <= last]

    def tangents(self, edge: Edge, corners: Floats) -> Floats:
        """The edge's tangents at its two rough corners, each as two points."""
        first, last = (corners - self._start) @ self._span / (self._span @ self._span)
        curve = self._traced(edge.depth, first, last)
        along = np.array([first, first + 0.01, last, last - 0.01])
        points = self._points(along, np.polyval(curve, along))
        return np.column_stack(points).reshape(2, 2, 2)

    def _pixels(self, part: float, least: int = 1) -> int:
        return max(least, round(part * self._size))

    def _points(self, along: Floats, depth: Floats | Integers) -> tuple[Floats, Floats]:
        depth = depth + np.polyval(self._bend, along)
        x, y = (self._start[i] + along * self._span[i] + depth * self._inward[i] for i in (0, 1))
        return x, y

    def _is_on_scan(self, depths: Integers) -> Mask:
        """For each depth, whether the scan holds all of the side."""
        x, y = self._points(np.array([0.04, 0.96]), depths[:, None])
        height, width = self._picture.darkness.shape
        return np.asarray(np.all((x > 0) & (x < width) & (y > 0) & (y < height), axis=1))

    def _onset(self, profile: Floats, at: int, gap: int, skip: int) -> float:
        """`Edge.onset` by one measure of ink."""
        ahead, behind = self._pixels(_LOOK_AHEAD), self._pixels(_LOOK_BEHIND)
        windows = np.lib.stride_tricks.sliding_window_view(profile, ahead)
        least = windows.min(axis=1)
        rise = least[at + skip] - least[at - gap - behind : at - gap + 1].mean()
        usual, deepest = np.median(windows[[at + gap, -1]], axis=1)
        noise = 1.5 * np.median(abs(windows[at + gap] - usual))
        map_ink = max(usual, (usual + deepest) / 2) - profile[max(at - ahead, 0) : at].min()
        return max(0.0, float(rise / max(map_ink, 4 * noise, _LEAST_INK)))

    def _strength(self, along: Floats, depths: Integers, width: float) -> Floats:
        """How plainly a line up to `width` runs at each depth, in each piece of the side."""
        x, y = self._points(along, depths[:, None])
        darkness = _by_piece(sampled(self._picture.darkness, x, y))
        return ridges(darkness, self._pixels(width / 2, least=2))

    def _sharpest_bend(self) -> Floats:
        """The parabola along which the frame's lines, all together, add up most sharply."""
        depths = np.arange(-self._pixels(_LOOK_AHEAD), self._pixels(_LOOK_AHEAD))
        strength = np.minimum(self._strength(self._along, depths, _THICK_LINE), _LINE_CAP)
        # A line that runs off the scan would be joined to its neighbour, which goes on.
        strength *= self._is_on_scan(depths)[:, None]
        curves = _parabolas(max(2.0, _MOST_BEND * self._size))
        rows = np.arange(len(depths))[:, None] + 0.5 + curves[:, None]
        profiles = sampled(strength, _PIECE_MIDDLES, rows).mean(axis=2)
        best = curves[((np.diff(profiles) ** 2).sum(axis=1) * _plausibility(curves)).argmax()]
        return np.polyfit(_PIECE_MIDDLES / _PIECES, best, 2)

    def _traced(self, depth: int, first: float, last: float) -> Floats:
        """The parabola that follows the thin line at `depth`, between two distances along."""
        slack = max(1.5, _MOST_BEND * self._size / 2)
        margin = round(2 * slack) + self._pixels(_THIN_LINE, least=4)
        depths = depth + np.arange(-margin, margin + 1)
        along = first + self._along * (last - first)
        strength = self._strength(along, depths, _THIN_LINE)
        # The root keeps one dark town from outweighing a faint line.
        curves = np.vstack([_parabolas(slack) + margin + shift for shift in (0, -0.5, 0.5)])
        scores = sampled(np.sqrt(strength), _PIECE_MIDDLES, curves + 0.5).sum(axis=1)
        rough = curves[(scores * _plausibility(curves)).argmax()] + depths[0]

        near = strength**2 * (abs(depths[:, None] - rough) <= 1.5)
        weights = near.sum(axis=0) + 1e-6
        centres = (depths @ near + 1e-6 * rough) / weights
        trust = np.sqrt(np.minimum(weights, np.median(weights)))
        return np.polyfit(_by_piece(along[None])[0], centres, 2, w=trust)


def _parabolas(slack: float) -> Floats:
    """Curves through the pieces, of every tilt and bow up to `slack`, with a mean of zero."""
    steps = np.linspace(-slack, slack, 13)
    tilt, bow = (grid.reshape(-1, 1) for grid in np.meshgrid(steps, steps))
    centred = np.linspace(-1, 1, _PIECES)
    return tilt * centred + bow * (centred**2 - 1 / 3)


def _plausibility(curves: Floats) -> Floats:
    """Penalise curvature by up to 10%."""
    spread = np.ptp(curves, axis=1)
    return np.asarray(1 - 0.1 * spread / spread.max())


def _by_piece(strip: Floats) -> Floats:
    return np.asarray(strip.reshape(len(strip), _PIECES, -1).mean(axis=2))
