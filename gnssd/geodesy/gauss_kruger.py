"""The Gauss-Krüger (transverse Mercator) projection.

Source: Kadaj (2000), part 2, Table 2. The ellipsoid goes conformally onto a sphere (Lagrange), the
sphere onto the transverse Mercator plane, and Krüger's (1912) series in n corrects that plane.
Symbols: n third flattening; χ conformal latitude; ξ + iη the plane in radians, north and east.
Error: the series stop at n⁴, which leaves under 0.01 mm within 20° of the central meridian.
"""

import math

from gnssd.geodesy.ellipsoid import Ellipsoid
from gnssd.geodesy.numeric import RADIAN, Ops, Pair, Real, Triple, polynomial

FAR_OUTSIDE = "the coordinates lie far outside the grid"

# Row j has the factors of n, n², n³ and n⁴ in the amplitude of sin 2jζ.
_TO_GAUSS_KRUGER = (
    (1 / 2, -2 / 3, 5 / 16, 41 / 180),
    (0, 13 / 48, -3 / 5, 557 / 1440),
    (0, 0, 61 / 240, -103 / 140),
    (0, 0, 0, 49561 / 161280),
)
_TO_MERCATOR = (
    (-1 / 2, 2 / 3, -37 / 96, 1 / 360),
    (0, -1 / 48, -1 / 15, 437 / 1440),
    (0, 0, -17 / 480, 37 / 840),
    (0, 0, 0, -4397 / 161280),
)
_TO_LATITUDE = (
    (2, -2 / 3, -2, 116 / 45),
    (0, 7 / 3, -8 / 5, -227 / 45),
    (0, 0, 56 / 15, -136 / 35),
    (0, 0, 0, 4279 / 630),
)

_Cubic = tuple[float, float, float, float]


def _as_cubic(series: tuple[_Cubic, ...], n: float) -> _Cubic:
    """The cubic P for which the series equals sin 2ζ · P(cos 2ζ)."""
    a1, a2, a3, a4 = (n * polynomial(row, n) for row in series)
    return a1 - a3, 2 * a2 - 4 * a4, 4 * a3, 8 * a4


def _sum(cubic: _Cubic, sin2: Real, cos2: Real) -> Real:
    c0, c1, c2, c3 = cubic
    total = cos2 * c3
    total += c2
    total *= cos2
    total += c1
    total *= cos2
    total += c0
    total *= sin2
    return total


class GaussKruger:
    """X = m0·x + x0 and Y = m0·y + y0, with x from the equator and y from the meridian `lon0`."""

    def __init__(
        self, ellipsoid: Ellipsoid, lon0: float, m0: float = 1.0, x0: float = 0.0, y0: float = 0.0
    ) -> None:
        n = ellipsoid.n
        self.ellipsoid = ellipsoid
        self.lon0 = lon0
        self._e = math.sqrt(ellipsoid.e2)
        self._meridian = math.sin(lon0 * RADIAN), math.cos(lon0 * RADIAN)
        self._radius = m0 * ellipsoid.a / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
        self._x0, self._y0 = float(x0), float(y0)
        self._to_gauss_kruger = _as_cubic(_TO_GAUSS_KRUGER, n)
        self._to_mercator = _as_cubic(_TO_MERCATOR, n)
        self._to_latitude = _as_cubic(_TO_LATITUDE, n)

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        x, y, sin_lat = normal
        sin0, cos0 = self._meridian
        # The point's direction on the sphere: out through the meridian's foot, east and north.
        out, east = x * cos0 + y * sin0, y * cos0 - x * sin0
        sigma = ops.sinh(self._e * ops.atanh(self._e * sin_lat))
        north = ops.sqrt(1.0 + sigma * sigma)
        north *= sin_lat
        north -= sigma

        north2, east2 = north * north, east * east
        in_plane = out * out
        in_plane += north2
        length = ops.sqrt(in_plane + east2)
        xi, eta = ops.atan2(north, out), ops.atanh(east / length)

        twice = 2.0 / in_plane
        sin2, cos2 = twice * north * out, 1.0 - twice * north2
        sinh2, cosh2 = twice * east * length, 1.0 + twice * east2
        step = _sum(
            self._to_gauss_kruger,
            ops.complex(sin2 * cosh2, cos2 * sinh2),
            ops.complex(cos2 * cosh2, -sin2 * sinh2),
        )
        xi += step.real
        eta += step.imag
        return xi * self._radius + self._x0, eta * self._radius + self._y0

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        xi, eta = (northing - self._x0) / self._radius, (easting - self._y0) / self._radius
        # Further out the sines would come round again, and give a plausible wrong place.
        on_earth = (abs(xi) < math.pi / 2) & (abs(eta) < 1)
        xi = ops.require(on_earth, xi, FAR_OUTSIDE)

        sin2, cos2 = ops.sincos(2 * xi)
        sinh2 = ops.sinh(2 * eta)
        cosh2 = ops.sqrt(1 + sinh2 * sinh2)
        step = _sum(
            self._to_mercator,
            ops.complex(sin2 * cosh2, cos2 * sinh2),
            ops.complex(cos2 * cosh2, -sin2 * sinh2),
        )
        north, out = ops.sincos(xi + step.real)
        east = ops.sinh(eta + step.imag)

        length, level = ops.sqrt(1 + east * east), ops.sqrt(out * out + east * east)
        sin_chi, cos_chi = north / length, level / length
        sin_step, cos_step = ops.sincos(
            _sum(self._to_latitude, 2 * sin_chi * cos_chi, 1 - 2 * sin_chi * sin_chi)
        )
        cos_lat_by_level = (cos_chi * cos_step - sin_chi * sin_step) / level
        sin0, cos0 = self._meridian
        return (
            (out * cos0 - east * sin0) * cos_lat_by_level,
            (out * sin0 + east * cos0) * cos_lat_by_level,
            sin_chi * cos_step + cos_chi * sin_step,
        )
