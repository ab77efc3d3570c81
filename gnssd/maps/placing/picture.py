"""A scan reduced to a size that can be searched, and the few filters that the search needs.

Coordinates are (x, y) from the top-left corner of the top-left pixel, as everywhere in gnssd.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnssd.geodesy.arrays import Bytes, Floats, Integers

LONGEST_SIDE = 3000  # about 0.2 mm a pixel; averaging along a line finds it to a fraction of that

_Levels = NDArray[Any]  # of grey, as bytes or as floats


@dataclass(frozen=True)
class Picture:
    """Both layers are 0 on white. `ink` also counts a pale, pure colour as dark."""

    darkness: Bytes
    ink: Bytes
    factor: int  # the scan's pixels along one of these

    @classmethod
    def of(cls, strips: Iterable[Bytes], size: tuple[int, int]) -> "Picture":
        """From the strips of `raster.strips`, so that the whole scan is never in memory."""
        factor = math.ceil(max(size) / LONGEST_SIDE)
        reduced, left_over = [], np.empty((3, 0, size[0]), np.uint8)
        for rgba in strips:
            rows = np.concatenate([left_over, rgba[:3] + (255 - rgba[3])], axis=1)
            whole = rows.shape[1] // factor * factor
            reduced.append(shrunk(rows[:, :whole], factor))
            left_over = rows[:, whole:]
        red, green, blue = np.concatenate(reduced, axis=1)
        grey = ((red.astype(np.uint16) + green + blue) // 3).astype(np.uint8)
        return cls(255 - grey, 255 - np.minimum(np.minimum(red, green), blue), factor)


def shrunk(image: Bytes, factor: int) -> Bytes:
    """The means of square blocks, over the last two axes."""
    if factor == 1:
        return image
    height, width = (side // factor * factor for side in image.shape[-2:])
    rows: Any = sum(image[..., at:height:factor, :width].astype(np.uint16) for at in range(factor))
    blocks = sum(rows[..., at::factor] for at in range(factor))
    return np.asarray(blocks // factor**2, np.uint8)


def running(extreme: np.ufunc, values: _Levels, reach: int) -> _Levels:
    """np.minimum or np.maximum over the rows within `reach` of each row."""
    padding = [(reach, reach)] + [(0, 0)] * (values.ndim - 1)
    values, covered = np.pad(values, padding, mode="edge"), 1
    while covered < 2 * reach + 1:
        step = min(covered, 2 * reach + 1 - covered)
        values, covered = extreme(values[step:], values[:-step]), covered + step
    return values


def ridges(darkness: _Levels, reach: int) -> _Levels:
    """How much darker each pixel is than the paper above and below it: a top-hat filter.

    Lines that run along the rows remain, if under 2 × `reach` thick. Stains and the bed do not.
    """
    return np.asarray(darkness - running(np.maximum, running(np.minimum, darkness, reach), reach))


def sampled(image: _Levels, x: Floats, y: Floats) -> Floats:
    """Bilinear samples. Beyond the image, its edge goes on."""
    height, width = image.shape
    x = np.clip(x - 0.5, 0, width - 1.001).astype(np.float32)
    y = np.clip(y - 0.5, 0, height - 1.001).astype(np.float32)
    left, top = np.floor(x), np.floor(y)
    across, down = x - left, y - top
    at, flat = top.astype(np.intp) * width + left.astype(np.intp), image.ravel()
    upper = flat[at] * (1 - across) + flat[at + 1] * across
    lower = flat[at + width] * (1 - across) + flat[at + width + 1] * across
    return np.asarray(upper + (lower - upper) * down)


def peaks(profile: Floats, reach: int = 1) -> Integers:
    """The indices of local maxima; of a flat top, the first."""
    is_top = profile >= running(np.maximum, profile, reach)
    return np.flatnonzero(is_top & (np.diff(profile, prepend=np.inf) > 0))
