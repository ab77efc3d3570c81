"""Arcs and circles as lines of short segments. Either axis may come first."""

import math

import numpy as np

from gnssd.vectors.shapes import Floats

_STEP = math.radians(1)
_FLATTEST = 1e-9  # the sine of an angle below which three points lie in line


def arcs_through(points: Floats) -> Floats:
    """Each arc goes through three points, and begins where the last one ended."""
    arcs = (_arc(points[at : at + 3]) for at in range(0, len(points) - 2, 2))
    return np.vstack([points[:1], *(arc[1:] for arc in arcs)])


def circle_through(points: Floats) -> Floats:
    return _arc(np.vstack([points, points[:1]]))


def arc_about(centre: Floats, radius: float, start: float, end: float) -> Floats:
    """The angles are in radians, from the first axis towards the second."""
    angles = np.linspace(start, end, max(1, math.ceil(abs(end - start) / _STEP)) + 1)
    line = np.tile(centre, (len(angles), 1))
    line[:, :2] += radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return line


def _arc(points: Floats) -> Floats:
    """On the circle of the first three points. The points themselves stay vertices."""
    places = points[:, 0] + 1j * points[:, 1]
    b, c = places[1:3] - places[0]
    cross = (b.conjugate() * c).imag
    if c == 0:  # a whole circle, by its diameter
        centre, turn = places[0] + b / 2, 1.0
    elif abs(cross) <= _FLATTEST * abs(b) * abs(c):
        return points
    else:
        centre = places[0] + (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * cross)
        turn = math.copysign(1, cross)
    angles, radius, pieces = np.angle(places - centre), abs(places[0] - centre), [points[:1]]
    for at in range(len(points) - 1):
        end = angles[at] + turn * (turn * (angles[at + 1] - angles[at]) % math.tau)
        own_centre = np.array([centre.real, centre.imag, *points[at, 2:]])
        piece = arc_about(own_centre, radius, angles[at], end)
        piece[:, 2:] = np.linspace(points[at, 2:], points[at + 1, 2:], len(piece))
        pieces += [piece[1:-1], points[at + 1 : at + 2]]
    return np.vstack(pieces)
