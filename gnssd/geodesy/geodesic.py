"""The shortest line between two points of an ellipsoid.

Source: Bessel's auxiliary sphere, in the form and symbols of Karney, "Algorithms for geodesics"
(2013). With the points in his standard order, the longitude that a line reaches grows with its
first azimuth. Bisection therefore finds the line for any pair of points, antipodes included.
Symbols: β reduced latitude; α azimuth, α0 at the equator; σ arc and ω longitude on the sphere.
Error: under 0.01 mm at any distance.
"""

import math
from collections.abc import Callable

from gnssd.geodesy.ellipsoid import Ellipsoid
from gnssd.geodesy.numeric import RADIAN

# Gauss-Legendre's five nodes on -1..1, each with its weight.
_QUADRATURE = [(0.0, 128 / 225)] + [
    (side * math.sqrt(5 - sign * 2 * math.sqrt(10 / 7)) / 3, (322 + sign * 13 * 70**0.5) / 900)
    for sign in (1, -1)
    for side in (1, -1)
]


def between(
    ellipsoid: Ellipsoid, lat1: float, lon1: float, lat2: float, lon2: float
) -> tuple[float, float, float]:
    """Metres, and the direction of travel at each end in degrees from north, 0 to 360."""
    lon = math.remainder(lon2 - lon1, 360)
    if lat1 == lat2 and lon == 0:
        return 0.0, 0.0, 0.0
    # The standard order: start south of the equator, at the point further from it, and go east.
    backwards = abs(lat1) < abs(lat2)
    if backwards:
        lat1, lat2, lon = lat2, lat1, -lon
    mirrored = lat1 >= 0
    metres, *azimuths = _solve(ellipsoid, -abs(lat1), -lat2 if mirrored else lat2, abs(lon))
    if mirrored:
        azimuths = [180 - azimuth for azimuth in azimuths]
    if lon < 0:
        azimuths = [-azimuth for azimuth in azimuths]
    if backwards:
        azimuths = [azimuth + 180 for azimuth in reversed(azimuths)]
    return metres, full_circle(azimuths[0]), full_circle(azimuths[1])


def full_circle(degrees: float) -> float:
    """From 0 up to, but never, 360."""
    return round(degrees, 12) % 360


def _solve(
    ellipsoid: Ellipsoid, lat1: float, lat2: float, lon: float
) -> tuple[float, float, float]:
    axis_ratio = ellipsoid.b / ellipsoid.a
    # Rounding takes latitudes too small to square, far under a nanometre, for the equator.
    beta1, beta2 = (
        math.atan(axis_ratio * math.tan(round(lat, 17) * RADIAN)) for lat in (lat1, lat2)
    )
    if beta1 == 0 and lon <= 180 * axis_ratio:
        return ellipsoid.a * lon * RADIAN, 90.0, 90.0
    # Counted from due east, where lines near the equator need every digit.
    low, high = -math.pi / 2, math.pi / 2
    for _ in range(160):
        turn = (low + high) / 2
        line = _Line(ellipsoid, beta1, beta2, turn)
        if turn in (low, high):
            break
        low, high = (turn, high) if line.longitude() < lon * RADIAN else (low, turn)
    return line.metres(), 90 + turn / RADIAN, line.alpha2 / RADIAN


class _Line:
    """Leaves β1 at `turn` radians to the right of east, and ends where it crosses β2 northward."""

    def __init__(self, ellipsoid: Ellipsoid, beta1: float, beta2: float, turn: float) -> None:
        self._ellipsoid = ellipsoid
        sin1, sin2 = -abs(math.sin(beta1)), math.sin(beta2)
        self._sin_alpha0 = east = math.cos(turn) * math.cos(beta1)
        north1 = -math.sin(turn) * math.cos(beta1)
        widening = math.sin(beta1 + beta2) * math.sin(beta1 - beta2)  # cos²β2 − cos²β1
        north2 = math.sqrt(north1 * north1 + max(widening, 0.0))
        self.alpha2 = math.atan2(east, north2)
        self._sigmas = math.atan2(sin1, north1), math.atan2(sin2, north2)
        self._omega = math.atan2(east * sin2, north2) - math.atan2(east * sin1, north1)
        self._k2 = ellipsoid.e2 / (1 - ellipsoid.e2) * (1 - east * east)

    def metres(self) -> float:
        return self._ellipsoid.b * abs(self._integral(lambda stretch: stretch))

    def longitude(self) -> float:
        axis_ratio = self._ellipsoid.b / self._ellipsoid.a
        lag = self._integral(lambda stretch: 1 / (1 + axis_ratio * stretch))
        return self._omega - self._ellipsoid.e2 * self._sin_alpha0 * lag

    def _integral(self, integrand: Callable[[float], float]) -> float:
        """Of a function of √(1 + k² sin²σ), along the line."""
        start, end = self._sigmas
        panels = 1 + int(abs(end - start) * 1.5)
        half = (end - start) / panels / 2
        return half * sum(
            weight * integrand(math.sqrt(1 + self._k2 * math.sin(start + half * (odd + node)) ** 2))
            for odd in range(1, 2 * panels, 2)
            for node, weight in _QUADRATURE
        )
