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
# The coefficients of x, x², … in Karney's t(x). On the Earth x is under 0.007.
_T_SERIES = (4 / 3, -2 / 15, 8 / 105, -16 / 315, 128 / 3465, -256 / 9009, 1024 / 45045)


def between(
    ellipsoid: Ellipsoid, lat1: float, lon1: float, lat2: float, lon2: float
) -> tuple[float, float, float]:
    """Metres, and the direction of travel at each end in degrees from north, 0 to 360."""
    lon = math.remainder(lon2 - lon1, 360)
    if lat1 == lat2 and lon == 0:
        return 0.0, 0.0, 0.0
    start, end, backwards, mirrored, westward = _in_standard_order(lat1, lat2, lon)
    line = _solve(ellipsoid, start, end, abs(lon))
    if line is None:
        metres, azimuths = ellipsoid.a * abs(lon) * RADIAN, [90.0, 90.0]
    else:
        metres, azimuths = line.metres(), [90 + line.turn / RADIAN, line.alpha2 / RADIAN]
    if mirrored:
        azimuths = [180 - azimuth for azimuth in azimuths]
    if westward:
        azimuths = [-azimuth for azimuth in azimuths]
    if backwards:
        azimuths = [azimuth + 180 for azimuth in reversed(azimuths)]
    return metres, full_circle(azimuths[0]), full_circle(azimuths[1])


def short_distance(
    ellipsoid: Ellipsoid, lat1: float, lon1: float, lat2: float, lon2: float
) -> float:
    """Metres by the radii of curvature midway, for the many steps of a track.

    It is far faster than `between`, and in Poland within 3 mm of it up to 10 km.
    """
    return math.hypot(*north_east(ellipsoid, lat1, lon1, lat2, lon2))


def north_east(
    ellipsoid: Ellipsoid, lat1: float, lon1: float, lat2: float, lon2: float
) -> tuple[float, float]:
    """Metres from a point to a nearby one: M·Δφ and N·cos φ·Δλ, at their mean latitude."""
    middle = (lat1 + lat2) / 2 * RADIAN
    along, across = ellipsoid.radii(math.sin(middle))
    east = math.remainder(lon2 - lon1, 360) * across * math.cos(middle)
    return (lat2 - lat1) * along * RADIAN, east * RADIAN


def area_to_equator(
    ellipsoid: Ellipsoid, lat1: float, lon1: float, lat2: float, lon2: float
) -> float:
    """Square metres between the line and the equator: positive going east in the north."""
    lon = math.remainder(lon2 - lon1, 360)
    start, end, *reflections = _in_standard_order(lat1, lat2, lon)
    line = _solve(ellipsoid, start, end, abs(lon)) if lon else None
    return 0.0 if line is None else line.area_to_equator() * (-1.0) ** sum(reflections)


def authalic_radius_squared(ellipsoid: Ellipsoid) -> float:
    """Karney's c²: a sphere of radius c has the ellipsoid's area."""
    e = math.sqrt(ellipsoid.e2)
    return (ellipsoid.a**2 + ellipsoid.b**2 * math.atanh(e) / e) / 2


def full_circle(degrees: float) -> float:
    """From 0 up to, but never, 360."""
    return round(degrees, 12) % 360


def _in_standard_order(
    lat1: float, lat2: float, lon: float
) -> tuple[float, float, bool, bool, bool]:
    """Start south of the equator, at the point further from it, and go east.

    Gives the two latitudes, and whether the line was reversed, mirrored in the equator, and
    mirrored in a meridian.
    """
    backwards = abs(lat1) < abs(lat2)
    if backwards:
        lat1, lat2, lon = lat2, lat1, -lon
    mirrored = lat1 >= 0
    return -abs(lat1), -lat2 if mirrored else lat2, backwards, mirrored, lon < 0


def _solve(ellipsoid: Ellipsoid, lat1: float, lat2: float, lon: float) -> "_Line | None":
    """The line in standard order, or None if it is the equator."""
    axis_ratio = ellipsoid.b / ellipsoid.a
    # Rounding takes latitudes too small to square, far under a nanometre, for the equator.
    beta1, beta2 = (
        math.atan(axis_ratio * math.tan(round(lat, 17) * RADIAN)) for lat in (lat1, lat2)
    )
    if beta1 == 0 and lon <= 180 * axis_ratio:
        return None
    # Counted from due east, where lines near the equator need every digit.
    low, high = -math.pi / 2, math.pi / 2
    for _ in range(160):
        turn = (low + high) / 2
        line = _Line(ellipsoid, beta1, beta2, turn)
        if turn in (low, high):
            break
        low, high = (turn, high) if line.longitude() < lon * RADIAN else (low, turn)
    return line


class _Line:
    """Leaves β1 at `turn` radians to the right of east, and ends where it crosses β2 northward."""

    def __init__(self, ellipsoid: Ellipsoid, beta1: float, beta2: float, turn: float) -> None:
        self._ellipsoid, self.turn = ellipsoid, turn
        sin1, sin2 = -abs(math.sin(beta1)), math.sin(beta2)
        self._sin_alpha0 = east = math.cos(turn) * math.cos(beta1)
        self._cos_alpha0 = math.hypot(math.sin(turn), math.cos(turn) * sin1)
        north1 = -math.sin(turn) * math.cos(beta1)
        widening = math.sin(beta1 + beta2) * math.sin(beta1 - beta2)  # cos²β2 − cos²β1
        north2 = math.sqrt(north1 * north1 + max(widening, 0.0))
        self.alpha2 = math.atan2(east, north2)
        self._sigmas = math.atan2(sin1, north1), math.atan2(sin2, north2)
        self._omega = math.atan2(east * sin2, north2) - math.atan2(east * sin1, north1)
        self._k2 = ellipsoid.e2 / (1 - ellipsoid.e2) * (1 - east * east)

    def metres(self) -> float:
        return self._ellipsoid.b * abs(self._integral(self._stretch))

    def longitude(self) -> float:
        axis_ratio = self._ellipsoid.b / self._ellipsoid.a
        lag = self._integral(lambda sigma: 1 / (1 + axis_ratio * self._stretch(sigma)))
        return self._omega - self._ellipsoid.e2 * self._sin_alpha0 * lag

    def area_to_equator(self) -> float:
        """S = c² (α2 − α1) + e² a² cos α0 sin α0 [I4(σ2) − I4(σ1)]."""
        a, e2 = self._ellipsoid.a, self._ellipsoid.e2
        second_e2 = e2 / (1 - e2)

        def slope_of_i4(sigma: float) -> float:
            x = self._k2 * math.sin(sigma) ** 2
            return -_slope_of_t(second_e2, x) * math.sin(sigma) / 2

        on_sphere = authalic_radius_squared(self._ellipsoid) * (
            self.alpha2 - math.pi / 2 - self.turn
        )
        scale = e2 * a * a * self._cos_alpha0 * self._sin_alpha0
        return on_sphere + scale * self._integral(slope_of_i4)

    def _stretch(self, sigma: float) -> float:
        return math.sqrt(1 + self._k2 * math.sin(sigma) ** 2)

    def _integral(self, integrand: Callable[[float], float]) -> float:
        """Of a function of σ, along the line."""
        start, end = self._sigmas
        panels = 1 + int(abs(end - start) * 1.5)
        half = (end - start) / panels / 2
        return half * sum(
            weight * integrand(start + half * (odd + node))
            for odd in range(1, 2 * panels, 2)
            for node, weight in _QUADRATURE
        )


def _slope_of_t(x: float, y: float) -> float:
    """(t(x) − t(y)) / (x − y), where t(x) = x + √(1/x + 1) asinh √x.

    It is summed from t's power series, which loses no digits where x and y are close.
    """
    return sum(
        coefficient * sum(x**i * y ** (power - 1 - i) for i in range(power))
        for power, coefficient in enumerate(_T_SERIES, start=1)
    )
