"""A calibrated image as a tile source."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gnssd.geodesy.arrays import Bytes, Floats, Integers
from gnssd.maps.calibration.georeference import Placement
from gnssd.maps.drawing.levels import Levels
from gnssd.maps.drawing.tiles import Drawing, Patch, world_box
from gnssd.maps.images.outline import Outline

# The geodesy runs on a mesh of so many points a side, and is interpolated between them. From
# zoom 5 on that is within 0.05 of a tile's pixel, and each zoom halves it.
_MESH = 17
_BULGE = 0.01  # of its size, by which a sheet may reach beyond the points of its border
_FINER_LEVEL_BIAS = 0.25  # a level serves until its pixel is 1.7 times smaller than the tile's
_BLUR_PX = 1.5  # of a level: how far a margin's colour would reach into the map
_OVERLAP_PX = 0.5  # of a tile, in a mosaic: rounding then leaves no pixel between two sheets
_BORDER_ERROR_PX = 1  # of the image: no border is known better


@dataclass(eq=False)
class PlacedImage:
    levels: Levels
    placement: Placement

    def __post_init__(self) -> None:
        box = world_box(self.placement.fit.border)
        # Far from the sheet its projection and its polynomial mean nothing, so stay near it.
        self.box = box + _BULGE * np.concatenate([box[:2] - box[2:], box[2:] - box[:2]])
        self._is_face_known = self.placement.has_border
        self.is_face_wanted = False

    @cached_property
    def outline(self) -> Outline:
        """Its border, or failing that its face, once `read_face` has found that."""
        self.is_face_wanted = True
        return Outline(self.placement.outline, self.levels.size)

    def read_face(self) -> None:
        """From the cache, where it is put when the image's pixels are first read."""
        if not self._is_face_known and (face := self.levels.face()) is not None:
            if face:
                self.outline = Outline(face, self.levels.size)
            self._is_face_known = True

    def depth_at(self, lat: float, lon: float) -> float:
        """Metres from a position to the edge of the map's face; negative if it is off the face.

        It reads no file, as the page asks on its event loop for each fix.
        """
        pixel = self.placement.georeference.pixels(np.array([lat], float), np.array([lon], float))
        depth = self.outline.depth(*np.nan_to_num(pixel, nan=-1))
        return float(depth[0]) * self.placement.fit.metres_per_pixel

    def draw(self, patch: Patch, in_mosaic: bool = False) -> Drawing | None:
        """In a mosaic it makes do with the pixels that are ready, and does not wait for any."""
        if not (part := patch.within(self.box)):
            return None
        column, row, step = source_pixels(part, self.placement.georeference.pixels)
        self.read_face()
        outline, overlap = self.outline, 0.0
        if in_mosaic:
            overlap = max(_OVERLAP_PX * step, _BORDER_ERROR_PX if outline.has_margins else 0)
        depth = outline.depth(column, row)
        if not depth.max() > -overlap:
            return None
        best_level = max(0, math.floor(math.log2(step) + _FINER_LEVEL_BIAS))
        level = self.levels.ready(best_level, wait=not in_mosaic)
        self.read_face()
        if outline is not self.outline:  # its face has just been found
            return self.draw(patch, in_mosaic)
        is_shown = depth > -overlap
        inset = min(_BLUR_PX * 2**level, min(self.levels.size) / 4)
        rgba = np.zeros((*depth.shape, 4), np.uint8)
        shown = outline.drawn_in(column[is_shown], row[is_shown], inset)
        rgba.view(np.uint32)[is_shown, 0] = self._sampled(level, *shown).view(np.uint32)[:, 0]
        return Drawing(part, rgba, depth * self.placement.fit.metres_per_pixel, level > best_level)

    def _sampled(self, level: int, column: Floats, row: Floats) -> Bytes:
        """Rows of RGBA, interpolated between the four nearest pixels of a level."""
        # A last pixel that the image fills only in part is half clear, and would show as a seam.
        width, height = (max(1, side >> level) for side in self.levels.size)
        x, across = _between(np.clip(column / (1 << level) - 0.5, 0, width - 1))
        y, down = _between(np.clip(row / (1 << level) - 0.5, 0, height - 1))
        left, right = int(x.min()), min(int(x.max()) + 2, width)
        top, bottom = int(y.min()), min(int(y.max()) + 2, height)
        window = np.ascontiguousarray(self.levels.read(level, (top, bottom), (left, right)))
        return _blended(window, (x - left, across), (y - top, down))


def source_pixels(
    patch: Patch, pixels_at: Callable[[Floats, Floats], tuple[Floats, Floats]]
) -> tuple[Floats, Floats, float]:
    """An image's column and row at the centre of each pixel, and how far apart those lie."""
    east, south = (
        (np.linspace(span.start, span.stop, _MESH) / patch.world - 0.5) * math.tau
        for span in (patch.columns, patch.rows)
    )
    lat, lon = np.degrees(np.arctan(np.sinh(-south))), np.degrees(east)
    pixels = pixels_at(np.repeat(lat, _MESH), np.tile(lon, _MESH))
    mesh = np.reshape(pixels, (2, _MESH, _MESH))
    down, across = (np.hypot(*np.diff(mesh, axis=axis)) * (_MESH - 1) for axis in (1, 2))
    steps = np.append(down / len(patch.rows), across / len(patch.columns))
    step = float(np.fmax.reduce(steps, initial=1e-9))
    mesh[np.isnan(mesh)] = -1e12  # far off the image
    column, row = _stretched(_stretched(mesh, 2, len(patch.columns)), 1, len(patch.rows))
    return column, row, step


def interpolated(image: Bytes, column: Floats, row: Floats) -> Bytes:
    """RGBA at places that lie within the centres of an image's outer pixels."""
    return _blended(image, _between(column - 0.5), _between(row - 0.5))


def _blended(
    window: Bytes, columns: tuple[Integers, Floats], rows: tuple[Integers, Floats]
) -> Bytes:
    (x, across), (y, down) = columns, rows
    pixels, stride = window.view(np.uint32).ravel(), window.shape[1]
    at = y * stride + x
    # Beyond the last column or row the weight is 0, so any pixel will do there.
    a, b, c, d = (
        pixels.take(at + step, mode="clip").view(np.uint8).reshape(-1, 4).astype(np.float32)
        for step in (0, 1, stride, stride + 1)
    )
    across, down = (np.repeat(w.astype(np.float32), 4).reshape(-1, 4) for w in (across, down))
    upper, lower = a + (b - a) * across, c + (d - c) * across
    return np.asarray(upper + (lower - upper) * down + 0.5, np.uint8)


def _stretched(mesh: Floats, axis: int, count: int) -> Floats:
    """Values at the centres of `count` pixels between the mesh's ends."""
    index, weight = _between((np.arange(count) + 0.5) * (_MESH - 1) / count)
    before, after = mesh.take(index, axis), mesh.take(index + 1, axis)
    return before + (after - before) * (weight[:, None] if axis == 1 else weight)


def _between(places: Floats) -> tuple[Integers, Floats]:
    index = places.astype(np.intp)
    return index, places - index
