"""The Gauss-Krüger (transverse Mercator) projection.

Source: Kadaj (2000), part 2, Table 2. The ellipsoid goes conformally onto a sphere (Lagrange), the
sphere onto the transverse Mercator plane, and Krüger's (1912) series in n corrects that plane.
Symbols: n third flattening; φ latitude; χ conformal latitude; ζ = ξ + iη the plane in radians.
Error: the series stop at n⁴, which leaves under 0.01 mm within 20° of the central meridian.
"""

import math

from gnssd.errors import Reason
from gnssd.geodesy.ellipsoid import Ellipsoid, normal_at
from gnssd.geodesy.numeric import FLOAT, RADIAN, Ops, Pair, Real, Triple, polynomial

FAR_OUTSIDE = Reason("far-outside-grid", "the coordinates lie far outside the grid")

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


def _in_squares(series: tuple[tuple[float, ...], ...], n: float) -> tuple[float, ...]:
    """The cubic P for which a series in sin 2jζ equals sin ζ · cos ζ · P(sin²ζ)."""
    a1, a2, a3, a4 = (n * polynomial(row, n) for row in series)
    return (
        2 * a1 + 4 * a2 + 6 * a3 + 8 * a4,
        -8 * a2 - 32 * a3 - 80 * a4,
        32 * a3 + 192 * a4,
        -128 * a4,
    )


def _to_sphere(e2: float) -> tuple[float, ...]:
    """The quartic P for which cos φ · tan χ = sin φ · P(sin²φ). The next term is under 1e-14.

    It is the Taylor series of sin φ · cosh q − sinh q, where q = e · artanh(e · sin φ).
    """
    terms = 1, e2**2 / 6, e2**3 * (2 / 15 + e2 / 120), e2**4 * (71 + 8 * e2) / 630, e2**5 * 31 / 315
    return tuple((1 - e2) * term for term in terms)


def _series(cubic: tuple[float, ...], sin: Real, cos: Real) -> Real:
    """sin ζ · cos ζ · P(sin²ζ), by Horner's rule."""
    c0, c1, c2, c3 = cubic
    square = sin * sin
    total = square * c3
    total += c2
    total *= square
    total += c1
    total *= square
    total += c0
    total *= sin
    total *= cos
    return total


class GaussKruger:
    """X = m0·x + x0 and Y = m0·y + y0, with x from the equator and y from the meridian `lon0`."""

    def __init__(
        self, ellipsoid: Ellipsoid, lon0: float, m0: float = 1.0, x0: float = 0.0, y0: float = 0.0
    ) -> None:
        n = ellipsoid.n
        self.ellipsoid = ellipsoid
        self.lon0, self.m0 = lon0, m0
        self._meridian = math.sin(lon0 * RADIAN), math.cos(lon0 * RADIAN)
        self._radius = m0 * ellipsoid.a / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
        self.x0, self.y0 = float(x0), float(y0)
        self._to_sphere = _to_sphere(ellipsoid.e2)
        self._to_gauss_kruger = _in_squares(_TO_GAUSS_KRUGER, n)
        self._to_mercator = _in_squares(_TO_MERCATOR, n)
        self._to_latitude = _in_squares(_TO_LATITUDE, n)

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        x, y, sin_lat = normal
        sin0, cos0 = self._meridian
        # The point as a vector on the sphere. `out` points to where the central meridian meets
        # the equator; then tan ξ = north / out, and tanh η = east / length.
        out, east = x * cos0, y * cos0
        out += y * sin0
        east -= x * sin0
        c0, c1, c2, c3, c4 = self._to_sphere
        square = sin_lat * sin_lat
        north = sin_lat * (c0 + square * (c1 + square * (c2 + square * (c3 + square * c4))))

        in_plane = north * north
        in_plane += out * out
        length = east * east
        length += in_plane
        length = ops.sqrt(length)
        xi, eta = ops.atan2(north, out), ops.atanh(east / length)

        # sin ζ and cos ζ follow from the same vector. X + iY is the radius times ζ + the series.
        length /= in_plane
        east /= in_plane
        step = _series(
            self._to_gauss_kruger,
            ops.complex(north * length, out * east),
            ops.complex(out * length, -north * east),
        )
        xi += step.real
        xi *= self._radius
        xi += self.x0
        eta += step.imag
        eta *= self._radius
        eta += self.y0
        return xi, eta

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        xi, eta = (northing - self.x0) / self._radius, (easting - self.y0) / self._radius
        # Sines are periodic, so coordinates further out would give a plausible but wrong place.
        on_earth = (abs(xi) < math.pi / 2) & (abs(eta) < 1)
        xi = ops.require(on_earth, xi, FAR_OUTSIDE)

        sin, cos = ops.sincos(xi)
        sinh = ops.sinh(eta)
        cosh = ops.sqrt(1.0 + sinh * sinh)
        step = _series(
            self._to_mercator,
            ops.complex(sin * cosh, cos * sinh),
            ops.complex(cos * cosh, -sin * sinh),
        )
        north, out = ops.sincos(xi + step.real)
        east = ops.sinh(eta + step.imag)

        length, level = ops.sqrt(1 + east * east), ops.sqrt(out * out + east * east)
        sin_chi, cos_chi = north / length, level / length
        sin_step, cos_step = ops.sincos(_series(self._to_latitude, sin_chi, cos_chi))
        cos_lat_by_level = (cos_chi * cos_step - sin_chi * sin_step) / level
        sin0, cos0 = self._meridian
        return (
            (out * cos0 - east * sin0) * cos_lat_by_level,
            (out * sin0 + east * cos0) * cos_lat_by_level,
            sin_chi * cos_step + cos_chi * sin_step,
        )


def transverse_mercator(
    ellipsoid: Ellipsoid, lat0: float, lon0: float, m0: float, x0: float, y0: float
) -> GaussKruger:
    """Gauss-Krüger with its northings counted from the parallel `lat0`."""
    arc, _ = GaussKruger(ellipsoid, lon0, m0).forward(FLOAT, normal_at(FLOAT, lat0, lon0))
    return GaussKruger(ellipsoid, lon0, m0, x0 - arc, y0)
