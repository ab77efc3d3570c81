"""The polynomial from a plane to a scan's pixels, by least squares."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gnssd.geodesy.arrays import Floats
from gnssd.maps.model import Method, bad_points, unreadable

Transform = tuple[float, float, float, float, float, float]
"""easting = a·column + b·row + c and northing = d·column + e·row + f."""

_THINNEST = 0.01  # points in a strip thinner than this part of its length count as a line


@dataclass(frozen=True)
class Mapping:
    """Column and row as polynomials in the plane's coordinates, counted from `origin` in `unit`."""

    origin: tuple[float, float]  # north, east
    unit: float
    coefficients: Floats  # a row for each of `_terms`; columns for column and row

    @classmethod
    def given(cls, transform: Transform) -> Self:
        a, b, c, d, e, f = transform
        if not (np.all(np.isfinite(transform)) and 0 < abs(a * e - b * d) < np.inf):
            raise unreadable("pixels-no-size", "it gives the pixels no size")
        return cls((f, c), 1, np.vstack([[0, 0], np.linalg.inv([[a, d], [b, e]])]))

    @classmethod
    def fitted(cls, pixels: Floats, places: Floats, quadratic: bool, upright: bool) -> Self:
        """From rows of (column, row) and of (north, east).

        Points on one line fix only a similarity, or with `upright` a scale along each axis.
        """
        origin = places.mean(axis=0)
        unit = abs(places - origin).max()
        if unit == 0 or np.ptp(pixels, axis=0).max() < 1:
            raise bad_points("points-coincide", "its points are all in one place")
        north, east = ((places - origin) / unit).T
        if not (on_a_line(pixels) or on_a_line(places)):
            terms = _terms(north, east, 6)
            if not (quadratic and len(terms) >= 6 and np.linalg.cond(terms) < 1 / _THINNEST):
                terms = terms[:, :3]
            return cls(tuple(origin), unit, np.linalg.lstsq(terms, pixels, rcond=None)[0])
        if len(pixels) > 2:
            template = "its points lie on one line; add one well away from it"
            raise bad_points("points-on-a-line", template)
        span = pixels[1] - pixels[0]
        if upright:
            if not (east[0] and north[0] and span.all()):
                raise bad_points("not-diagonal", "two points in degrees must lie on a diagonal")
            slopes = np.diag(span / [2 * east[1], 2 * north[1]])
        else:
            turn = complex(*span) / complex(2 * east[1], -2 * north[1])
            slopes = np.array([[turn.real, turn.imag], [turn.imag, -turn.real]])
        return cls(tuple(origin), unit, np.vstack([pixels.mean(axis=0), slopes]))

    @property
    def is_quadratic(self) -> bool:
        return len(self.coefficients) == 6

    def method(self, point_count: int) -> Method:
        if point_count <= 2:
            return "similarity" if point_count else "given"
        return "quadratic" if self.is_quadratic else "affine"

    @property
    def is_mirrored(self) -> bool:
        """Rows run down and northings up, so a true map has a negative determinant."""
        return bool(np.linalg.det(self.coefficients[1:3]) > 0)

    @property
    def turn_degrees(self) -> float:
        """How far grid north is from the top of the scan."""
        column, row = self.coefficients[2]
        return abs(float(np.degrees(np.arctan2(column, -row))))

    def to_pixels(self, north: Floats, east: Floats) -> tuple[Floats, Floats]:
        north, east = (north - self.origin[0]) / self.unit, (east - self.origin[1]) / self.unit
        column, row = (_terms(north, east, len(self.coefficients)) @ self.coefficients).T
        return column, row

    def to_plane(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        back = np.linalg.pinv(self.coefficients[1:3]) * self.unit
        north, east = (np.full(len(column), start, float) for start in self.origin)
        for _ in range(12 if self.is_quadratic else 1):  # the square terms are small
            now = self.to_pixels(north, east)
            step_east, step_north = (np.column_stack([column - now[0], row - now[1]]) @ back).T
            north, east = north + step_north, east + step_east
        return north, east


@dataclass(frozen=True)
class Perspective(Mapping):
    """The one view that takes four places exactly to four pixels."""

    divisor: Floats  # of both polynomials, by the same terms

    @classmethod
    def through(cls, pixels: Floats, places: Floats) -> Self | None:
        """None unless the places, in their order, make a convex shape."""
        origin = places.mean(axis=0)
        unit = abs(places - origin).max()
        north, east = ((places - origin) / unit).T
        sides = np.diff(east + 1j * north, append=east[0] + 1j * north[0])
        if abs(np.sign((sides * np.roll(sides, 1).conj()).imag).sum()) < 4:
            return None
        terms = _terms(north, east, 3)
        tilts = -pixels.T.reshape(-1, 1) * np.tile(terms[:, 1:], (2, 1))
        solved = np.linalg.solve(np.hstack([np.kron(np.eye(2), terms), tilts]), pixels.T.ravel())
        return cls(tuple(origin), unit, solved[:6].reshape(2, 3).T, np.array([1, *solved[6:]]))

    def method(self, point_count: int) -> Method:
        return "given"

    def to_pixels(self, north: Floats, east: Floats) -> tuple[Floats, Floats]:
        terms = _terms((north - self.origin[0]) / self.unit, (east - self.origin[1]) / self.unit, 3)
        # Places beyond the horizon must stay far off the image.
        column, row = (terms @ self.coefficients).T / np.maximum(terms @ self.divisor, 1e-3)
        return column, row

    def to_plane(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        back = np.linalg.inv(np.column_stack([self.divisor, self.coefficients]))
        weight, east, north = (_terms(row, column, 3) @ back).T
        scale = self.unit / weight
        return self.origin[0] + north * scale, self.origin[1] + east * scale


def on_a_line(points: Floats) -> bool:
    length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(width <= _THINNEST * length)


def _terms(north: Floats, east: Floats, count: int) -> Floats:
    terms = np.ones_like(east), east, north, east * east, east * north, north * north
    return np.column_stack(terms[:count])
