"""Least squares for a local grid's polynomial, and the tests that tell a bad control point.

Points are complex: X (north) + i·Y (east). With n points, m coefficients, residuals v, leverages h
and S = Σ|v|², leaving point i out lowers S by q = |v|²/(1 − h). For sound points with normal
errors, a drop that large has the probability (1 − q/S)^(n − m − 1): the F test of the externally
studentised residual, which has a closed form in two dimensions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gnssd.errors import GnssdError
from gnssd.geodesy.local import LocalPolynomial, convex_hull

FALSE_ALARMS = 0.01  # how often one round of the test may accuse a sound set of points

_Points = NDArray[np.complex128]

_REACH_GROWTH = 10  # a fit is refused where its highest term has grown this many times
_LEAST_MISS_M = 0.005  # coordinates are rarely given more finely
_MOST_OUTLIERS = 50
_WORST_CONDITION = 1e7
_FULL_LEVERAGE = 0.99
_THIN = 0.02  # width against length, under which points are taken to lie on a line


@dataclass(frozen=True, slots=True)
class Fit:
    polynomial: LocalPolynomial
    points: int
    rms: float
    leave_one_out_rms: float | None  # of each point against the fit of the others
    spare_points: int
    outliers: dict[int, float]  # each one's index, and its distance from the fit of the rest
    unchecked: list[int]  # the fit follows these wherever they lie, so an error would not show
    on_a_line: bool
    mirrored: bool


def fit(base: Sequence[complex], local: Sequence[complex], degree: int) -> Fit:
    """The polynomial that takes the `base` points nearest to the `local` ones."""
    needed, different = degree + 1, min(len(set(base)), len(set(local)))
    if different < needed:
        raise GnssdError(
            f"degree {degree} needs at least {needed} different points, and there are {different}"
        )
    points, targets = np.array(base), np.array(local)
    centre = complex(points.mean().round(3))
    radius = math.ceil(abs(points - centre).max())
    design = np.vander((points - centre) / radius, needed, increasing=True)
    if np.linalg.cond(design) > _WORST_CONDITION:
        raise GnssdError(f"the points lie too close together to determine degree {degree}")

    coefficients, residuals, leverages = _solve(design, targets)
    rounded = tuple(map(complex, coefficients.round(6)))  # as they will be written
    reach = math.ceil(radius * _REACH_GROWTH ** (1 / degree))
    spare_points = len(points) - needed
    can_leave_out = leverages.max() < 1 - 1e-9
    outliers = _outliers(design, targets)
    # An outlier must not stretch the area that counts as covered.
    outline = convex_hull([point for index, point in enumerate(local) if index not in outliers])
    width, length = np.linalg.eigvalsh(np.cov(points.real, points.imag))
    return Fit(
        polynomial=LocalPolynomial(centre, radius, rounded, reach, outline),
        points=len(points),
        rms=_rms(residuals),
        leave_one_out_rms=_rms(residuals / (1 - leverages)) if can_leave_out else None,
        spare_points=spare_points,
        outliers=outliers,
        unchecked=[int(index) for index in np.flatnonzero(leverages > _FULL_LEVERAGE)],
        on_a_line=bool(width < _THIN**2 * length),
        mirrored=_is_mirrored(design[:, :2], targets),
    )


def _solve(design: _Points, targets: _Points) -> tuple[_Points, _Points, NDArray[np.float64]]:
    """Coefficients, residuals and leverages."""
    origin = targets.mean()  # millions of metres would cost the residuals their last digits
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ (targets - origin)
    residuals = targets - origin - design @ coefficients
    coefficients[0] += origin
    return coefficients, residuals, np.einsum("ij,ji->i", design, inverse).real


def _rms(residuals: _Points) -> float:
    return math.sqrt(np.mean(abs(residuals) ** 2))


def _outliers(design: _Points, targets: _Points) -> dict[int, float]:
    """The worst points are taken out one by one, and those up to the last guilty one are named.

    Going on past an innocent-looking point finds two errors that would hide each other.
    """
    count, needed = design.shape
    kept = np.arange(count)
    suspects: list[int] = []
    guilty = 0
    for _ in range(min((count - needed + 1) // 3, _MOST_OUTLIERS)):
        _, residuals, leverages = _solve(design[kept], targets[kept])
        freedom = np.maximum(1 - leverages, 1e-12)
        drops = abs(residuals) ** 2 / freedom
        worst = int(drops.argmax())
        if abs(residuals[worst]) / freedom[worst] < _LEAST_MISS_M:
            break
        suspects.append(int(kept[worst]))
        kept = np.delete(kept, worst)
        _, remaining, _ = _solve(design[kept], targets[kept])
        share = np.sum(abs(remaining) ** 2) / np.sum(abs(residuals) ** 2)
        if (len(kept) + 1) * share ** (len(kept) - needed) < FALSE_ALARMS:
            guilty = len(suspects)
    named = suspects[:guilty]
    coefficients, _, _ = _solve(np.delete(design, named, 0), np.delete(targets, named))
    return {index: float(abs(targets[index] - design[index] @ coefficients)) for index in named}


def _is_mirrored(linear_design: _Points, targets: _Points) -> bool:
    """Whether a similarity fits badly, and its mirror image far better."""
    plain = _rms(_solve(linear_design, targets)[1])
    mirror = _rms(_solve(linear_design.conj(), targets)[1])
    return plain > _THIN * _rms(targets - targets.mean()) and mirror < plain / 3
