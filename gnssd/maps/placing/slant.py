"""At what angle long straight lines cross the map, whatever the sheet's name may be."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gnssd.geodesy.arrays import Floats, Integers
from gnssd.maps.placing.picture import Picture, ridges, sampled

_MOST_DEGREES = 7  # between a grid and the frame; WIG's reaches 5°
_SEARCHED = 0.92  # of the frame's width and height, so that the frame itself does not count
_SLABS, _SAMPLES_A_SLAB = 64, 6
_FULL_CONTRAST = 30  # grey levels; so that one road does not outweigh a faint grid
_STEP = 1 / 2000  # radians


class Slants:
    """How plain the lines are at each slope, counted from the frame's rows and its columns."""

    def __init__(self, picture: Picture, corners: Floats) -> None:
        nw, ne, se, sw = corners
        sides = np.array([ne - nw + se - sw, sw - nw + se - ne]) / 2
        lengths = np.hypot(*sides.T)
        self._axes = sides / lengths[:, None]
        most = np.radians(_MOST_DEGREES)
        self._slopes = np.arange(-most, most, _STEP)
        self._plainness = []
        for axis in (0, 1):
            length, breadth = _SEARCHED * lengths[[axis, 1 - axis]]
            along = np.linspace(-length / 2, length / 2, _SLABS * _SAMPLES_A_SLAB)
            across = np.arange(-breadth / 2, breadth / 2)[:, None]
            x, y = (
                middle + along * self._axes[axis, i] + across * self._axes[1 - axis, i]
                for i, middle in enumerate(corners.mean(axis=0))
            )
            slabs = sampled(picture.darkness, x, y).reshape(len(across), _SLABS, -1).mean(axis=2)
            drifts = np.outer(self._slopes, along.reshape(_SLABS, -1).mean(axis=1))
            self._plainness.append(_plainness(slabs, np.rint(drifts).astype(int)))

    def turn_from(self, east: Floats, north: Floats, within: float = np.pi) -> float:
        """Radians clockwise from a grid with these directions on the picture to the plainest."""
        (right, down), (aside, up) = np.array([east, north]) @ np.linalg.inv(self._axes)
        turns = self._slopes - down / right
        upright = np.interp(aside / up - turns, self._slopes, self._plainness[1])
        return float(turns[((self._plainness[0] + upright) * (abs(turns) <= within)).argmax()])


def _plainness(slabs: Floats, shifts: Integers) -> Floats:
    """For each row of `shifts`, how sharply the slabs' lines add up once they are so shifted."""
    strength = np.minimum(ridges(slabs, max(2, len(slabs) // 700)), _FULL_CONTRAST)
    reach = int(abs(shifts).max())
    padded = np.pad((strength - strength.mean(axis=0)).T, ((0, 0), (reach, reach)))
    shifted = sliding_window_view(padded, len(slabs), axis=1)
    sums = np.array([shifted[np.arange(_SLABS), reach + shift].mean(axis=0) for shift in shifts])
    return np.asarray((np.maximum(sums, 0) ** 3).mean(axis=1))
