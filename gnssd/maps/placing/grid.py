"""The kilometre grid, as a check: does it lie where the sheet's name and its frame say?

The map is read along the lines that a grid would have. If it is printed, the ink across them is a
comb. The comb's pitch and phase are measured, and compared with what the corners predict. A wrong
name shifts or turns the comb, and a wrong frame stretches it.
"""

from functools import cached_property
from typing import Literal

import numpy as np

from gnssd.geodesy.arrays import Floats, Integers
from gnssd.maps.placing.picture import Picture, ridges, running, sampled
from gnssd.maps.placing.slant import Slants

Verdict = Literal["agrees", "differs", "absent"]

_SPACINGS_M = 50, 100, 200, 250, 500, 1000, 2000, 4000, 5000, 10_000, 20_000
_LAST_SCALE_WITH_1_KM = 50_000
_FEWEST_LINES, _MOST_LINES = 3, 70  # across the sheet
_PIECES, _SAMPLES_A_PIECE = 12, 24
_CLEARANCE = 0.012  # of the sheet's size: this near the frame, the frame itself would count
_MOST_RESCALE = 0.06
_LINE_SIGMAS = 4  # above the map's own clutter
_LEAST_DRAWN = 0.7  # the part of a comb's teeth that must be lines
_TOLERANCE = 0.002  # of the sheet's size, about 1 mm
_TURN_TOLERANCE = 0.0015  # radians; neighbours at 1:50 000 differ by twice as much
_SAME_LINES = 0.015  # radians: lines this near to a comb's angle are its own


class PrintedGrid:
    """Whatever grid lies within one frame."""

    def __init__(self, picture: Picture, corners: Floats, at_any_angle: bool) -> None:
        """Without `at_any_angle`, which takes time, a grid at another angle counts as absent."""
        self._picture, self._corners, self._at_any_angle = picture, corners, at_any_angle

    @cached_property
    def _slants(self) -> Slants:
        return Slants(self._picture, self._corners)

    def check(self, on_grid: Floats, scale: int, slack_m: float = 0) -> Verdict:
        """`on_grid` has the corners as (east, north). `slack_m` is a shift to be forgiven."""
        east, north, _ = self._to_pixels(on_grid)
        metres_a_pixel = 1 / np.sqrt(np.hypot(*east) * np.hypot(*north))
        size = np.sqrt(np.prod(np.diff(_box_within(on_grid), axis=0)))
        if misses := self._misses(on_grid, scale, metres_a_pixel):
            turn = self._slants.turn_from(east, north, _SAME_LINES)
        elif self._at_any_angle:
            turn = self._slants.turn_from(east, north)
            misses = self._misses(_turned(on_grid, turn), scale, metres_a_pixel)
        if not misses:
            return "absent"
        tolerance = _TOLERANCE * size + 2 * metres_a_pixel
        is_turned = abs(turn) > _TURN_TOLERANCE + metres_a_pixel / size
        is_stretched = max(np.ptp(errors) for errors in misses) > 2 * tolerance
        is_shifted = max(abs(errors.mean()) for errors in misses) > tolerance + slack_m
        return "differs" if is_turned or is_stretched or is_shifted else "agrees"

    def _to_pixels(self, on_grid: Floats) -> Floats:
        """The steps of a metre east and north, and the pixel of the sheet's middle."""
        design = np.column_stack([on_grid - on_grid.mean(axis=0), np.ones(4)])
        return np.asarray(np.linalg.lstsq(design, self._corners, rcond=None)[0])

    def _misses(self, on_grid: Floats, scale: int, metres_a_pixel: float) -> list[Floats]:
        """`_comb_miss` along both axes, or nothing unless both have a comb."""
        origin, to_pixels = on_grid.mean(axis=0), self._to_pixels(on_grid)
        low, high = _box_within(on_grid) - origin
        clearance = _CLEARANCE * np.sqrt(np.prod(high - low))
        low, high = low + clearance, high - clearance
        # Else every other line of a faint grid could pass for a wider grid that lies 1 km off.
        spacings = [m for m in _SPACINGS_M if m <= 1000 or scale > _LAST_SCALE_WITH_1_KM]
        misses = []
        for axis in (0, 1):
            across = np.arange(low[axis], high[axis], metres_a_pixel)
            along = np.linspace(low[1 - axis], high[1 - axis], _PIECES * _SAMPLES_A_PIECE)
            east, north = (across[:, None], along) if axis == 0 else (along, across[:, None])
            x, y = (east * a + north * b + c for a, b, c in to_pixels.T)
            lines = _lines(sampled(self._picture.darkness, x, y))
            if (miss := _comb_miss(lines, across + origin[axis], spacings)) is None:
                return []
            misses.append(miss)
        return misses


def _turned(on_grid: Floats, turn: float) -> Floats:
    """The corners on a grid that is turned clockwise about the sheet's middle."""
    cos, sin, middle = np.cos(turn), np.sin(turn), on_grid.mean(axis=0)
    return np.asarray(middle + (on_grid - middle) @ np.array([[cos, sin], [-sin, cos]]))


def _box_within(on_grid: Floats) -> Floats:
    """Two corners of the largest box along the grid that lies within the frame."""
    return np.sort(on_grid, axis=0)[1:3]


def _lines(darkness: Floats) -> Floats:
    """For each row, how surely a line runs along it, from 0 to 1."""
    reach = max(2, len(darkness) // 700)
    pieces = ridges(darkness.reshape(len(darkness), _PIECES, -1).mean(axis=2), reach)
    # Paper is not flat, so a line may stray by a pixel from piece to piece.
    strength = np.median(running(np.maximum, pieces, 1), axis=1)
    usual = np.median(strength)
    sigmas = (strength - usual) / max(1.5 * np.median(abs(strength - usual)), 0.5)
    return np.asarray(
        running(np.maximum, np.clip(sigmas / _LINE_SIGMAS, 0, 1) ** 2, max(1, reach // 2))
    )


def _comb_miss(lines: Floats, metres: Floats, spacings: list[int]) -> Floats | None:
    """How far each printed line is from its place, in metres; None if there is no grid."""
    count, best_evidence, best_miss = len(lines), 0.0, None
    for spacing in spacings:
        pitch = spacing / (metres[1] - metres[0])
        if not _FEWEST_LINES <= count / pitch <= _MOST_LINES:
            continue
        # Every comb near this pitch, with its middle tooth anywhere in one period.
        pitches = pitch * (1 + np.arange(-_MOST_RESCALE, _MOST_RESCALE, 3 / count))
        teeth = np.arange(-int(count / pitch / 2) - 2, int(count / pitch / 2) + 3)
        middles = count // 2 + np.arange(-int(pitch / 2) - 1, int(pitch / 2) + 2)
        rows = np.rint(middles[:, None, None] + pitches[:, None] * teeth).astype(np.intp)
        is_within = (rows >= 0) & (rows < count)
        number = is_within.sum(axis=2)
        drawn = (lines.take(rows, mode="clip") * is_within).sum(axis=2) / np.maximum(number, 1)
        evidence = (drawn - lines.mean()) * np.sqrt(number) * (drawn >= _LEAST_DRAWN)
        at = np.unravel_index(evidence.argmax(), evidence.shape)
        if evidence[at] > best_evidence and number[at] >= _FEWEST_LINES:
            places = _middles(lines, metres, rows[at][is_within[at]])
            expected = spacing * np.arange(len(places))
            expected = expected + spacing * np.rint((places - expected).mean() / spacing)
            best_evidence, best_miss = evidence[at], places - expected
    return best_miss


def _middles(lines: Floats, metres: Floats, teeth: Integers) -> Floats:
    """Where the lines under a comb's teeth are, as a tooth may rest on a line's flank."""
    reach = max(5, len(lines) // 250)
    rows = np.clip(teeth[:, None] + np.arange(-reach, reach + 1), 0, len(lines) - 1)
    weights = lines[rows] ** 2 + 1e-3
    return np.asarray((metres[rows] * weights).sum(axis=1) / weights.sum(axis=1))
