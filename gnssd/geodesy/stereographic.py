"""The quasi-stereographic (Roussilhe) projection of 1965 zones 1-4 and GUGiK-80.

Source: Kadaj (2000), part 2, (14) to (16):

    (X − X0) + i(Y − Y0) = m0 · 2R · tan(((x − s0) + iy) / 2R)

Symbols: x, y Gauss-Krüger coordinates about the principal point's meridian; s0 the meridian arc
to that point; R = √(M·N) there.
Error: the tangent is closed, so only that of Gauss-Krüger.
"""

import math

from gnssd.geodesy.ellipsoid import Ellipsoid, normal_at
from gnssd.geodesy.gauss_kruger import FAR_OUTSIDE, GaussKruger
from gnssd.geodesy.numeric import FLOAT, Ops, Pair, Real, Triple


class QuasiStereographic:
    def __init__(
        self, ellipsoid: Ellipsoid, lat0: float, lon0: float, m0: float, x0: float, y0: float
    ) -> None:
        principal = normal_at(FLOAT, lat0, lon0)
        self.ellipsoid, self.lat0, self.lon0, self.m0 = ellipsoid, lat0, lon0, m0
        self.radius = math.sqrt(math.prod(ellipsoid.radii(principal[2])))
        self.arc, _ = GaussKruger(ellipsoid, lon0).forward(FLOAT, principal)
        diameter = 2 * self.radius
        self._to_argument = GaussKruger(ellipsoid, lon0, m0=1 / diameter, x0=-self.arc / diameter)
        self._size = m0 * diameter
        self.x0, self.y0 = float(x0), float(y0)

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        u, v = self._to_argument.forward(ops, normal)
        tan, tanh = ops.tan(u), ops.tanh(v)
        product = tan * tanh
        size = self._size / (1.0 + product * product)
        northing, easting = tan - product * tanh, tanh + product * tan
        northing *= size
        northing += self.x0
        easting *= size
        easting += self.y0
        return northing, easting

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        u, v = (northing - self.x0) / self._size, (easting - self.y0) / self._size
        square = u * u + v * v
        u = ops.require(square < 0.5, u, FAR_OUTSIDE)  # the arctangent has poles at ±i
        return self._to_argument.inverse(
            ops, ops.atan2(2 * u, 1 - square) / 2, ops.atanh(2 * v / (1 + square)) / 2
        )
