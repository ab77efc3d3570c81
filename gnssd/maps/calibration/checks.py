"""Whether a fitted calibration is believable: warnings, and reasons not to use it."""

import math
from collections.abc import Iterator

import numpy as np

from gnssd.errors import Reason
from gnssd.geodesy.catalog import POLAND
from gnssd.maps.calibration.mapping import Mapping
from gnssd.maps.calibration.reading import Georeferencing
from gnssd.maps.model import MapError, Residual, bad_points
from gnssd.systems.planes import Plane

# A residual is doubtful, or rules the calibration out, above both so many pixels and such a part
# of the distance across the points. Paper and a careful hand stay well within the first.
_DOUBTFUL = 3, 0.0015
_RULED_OUT = 10, 0.01
_MOST_TURN = 30  # degrees, for a fit on two points, which swapped axes would turn and not mirror
_MOST_STRETCH = 1.1
_SIZE_SLACK = 1  # pixels; programs round the size of an image in different ways
_MOST_OVERHANG = 0.1  # of its side, by which a point may lie off the image


def about_points(
    reading: Georeferencing, mapping: Mapping, used: list[Residual], stretch: float | None
) -> Iterator[Reason]:
    """Warnings. `stretch` is a pixel's length on the ground over its width; None in degrees."""
    if 0 < len(used) <= len(mapping.coefficients):
        template = "{0} points fit whether right or wrong; one more would check them"
        yield Reason("unchecked", template, len(used))
    if reading.quadratic and not mapping.is_quadratic:
        template = "too few well-spread points for a second-order fit; it is of the first"
        yield Reason("not-quadratic", template)
    if doubt := _disagreement(used, *_DOUBTFUL):
        yield doubt
    if used and stretch and stretch > _MOST_STRETCH:
        yield Reason("stretched", "it stretches the scan one way by {0}", f"{stretch - 1:.0%}")


def about_place(
    reading: Georeferencing, plane: Plane, centre: tuple[float, float], size: tuple[int, int] | None
) -> Iterator[Reason]:
    """Warnings."""
    if plane.is_polish and not POLAND.holds_at(*centre):
        lat, lon = (f"{angle:.1f}" for angle in centre)
        yield Reason("outside-poland", "it lies outside Poland, at {0}° N, {1}° E", lat, lon)
    if size and reading.size and 0 < _size_difference(reading.size, size) <= _SIZE_SLACK:
        yield _wrong_size(reading.size, size)
    datums = [plane.datum, *(tie.plane.datum for tie in reading.ties if tie.used)]
    yield from dict.fromkeys(filter(None, (datum.in_poland.caution for datum in datums)))


def _disagreement(used: list[Residual], pixels: float, part: float) -> Reason | None:
    if not used:
        return None
    worst = max(used, key=lambda residual: residual.pixels)
    across = math.hypot(*np.ptp([(residual.column, residual.row) for residual in used], axis=0))
    if worst.pixels <= max(pixels, part * across):
        return None
    miss = f"{worst.metres:.0f} m ({worst.pixels:.1f} px)"
    template = "its points disagree by up to {0}, at point {1}; check them"
    return Reason("points-disagree", template, miss, worst.name)


def objection(
    reading: Georeferencing, mapping: Mapping, used: list[Residual], size: tuple[int, int] | None
) -> MapError | None:
    if size:
        if reading.size and _size_difference(reading.size, size) > _SIZE_SLACK:
            return MapError("wrong-size", _wrong_size(reading.size, size))
        for point in used:
            from_middle = max(abs(point.column / size[0] - 0.5), abs(point.row / size[1] - 0.5))
            if from_middle > 0.5 + _MOST_OVERHANG:
                template = "point {0} is at ({1}), but the image is {2} × {3}"
                pixel = f"{point.column:g}, {point.row:g}"
                reason = Reason("point-off-image", template, point.name, pixel, *size)
                return MapError("wrong-size", reason)
    if disagreement := _disagreement(used, *_RULED_OUT):
        return MapError("bad-points", disagreement)
    if mapping.is_mirrored:
        return bad_points("mirrored", "it mirrors the map; are X (north) and Y (east) swapped?")
    if len(used) == 2 and mapping.turn_degrees > _MOST_TURN:
        template = (
            "its two points turn the map by {0}°; are X (north) and Y (east) swapped? "
            "If not, add a third point"
        )
        return bad_points("turned", template, f"{mapping.turn_degrees:.0f}")
    return None


def _size_difference(expected: tuple[int, int], actual: tuple[int, int]) -> int:
    return max(abs(expected[0] - actual[0]), abs(expected[1] - actual[1]))


def _wrong_size(expected: tuple[int, int], actual: tuple[int, int]) -> Reason:
    template = "it was made for {0} × {1} pixels, but the image is {2} × {3}"
    return Reason("other-size", template, *expected, *actual)
