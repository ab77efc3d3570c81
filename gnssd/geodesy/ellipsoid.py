"""Ellipsoids, and the step between geodetic and geocentric coordinates.

Source: Kadaj (2000), part 3, (5); the way back is Bowring's formula as Muszyński (2011) gives it.
Symbols: a, b semi-axes; e² first eccentricity squared; h metres above the ellipsoid.
Error: under 0.01 mm within 20 km of the surface.

Between steps, latitude φ and longitude λ travel as the *normal*, the unit vector
(cos φ cos λ, cos φ sin λ, sin φ). That spares most of the trigonometry, and has no poles.
"""

from gnssd.errors import Reason
from gnssd.geodesy.numeric import RADIAN, Ops, Pair, Real, Triple

_NO_LATITUDE = Reason("latitude-range", "latitude must lie between -90° and 90°")
_NO_LONGITUDE = Reason("longitude-range", "longitude must lie between -360° and 360°")


def on_the_globe(ops: Ops, lat: Real, lon: Real) -> Real:
    """The latitude, refused unless both angles are possible."""
    lat = ops.require(abs(lat) <= 90, lat, _NO_LATITUDE)
    return ops.require(abs(lon) <= 360, lat, _NO_LONGITUDE)


def normal_at(ops: Ops, lat: Real, lon: Real) -> Triple:
    sin_lat, cos_lat = ops.sincos(lat * RADIAN)
    sin_lon, cos_lon = ops.sincos(lon * RADIAN)
    return cos_lat * cos_lon, cos_lat * sin_lon, sin_lat


def degrees_of(ops: Ops, normal: Triple) -> Pair:
    x, y, z = normal
    return ops.atan2(z, ops.sqrt(x * x + y * y)) / RADIAN, ops.atan2(y, x) / RADIAN


class Ellipsoid:
    def __init__(self, a: float, inverse_flattening: float) -> None:
        flattening = 1 / inverse_flattening
        self.a = float(a)
        self.b = a * (1 - flattening)
        self.e2 = flattening * (2 - flattening)
        self.n = flattening / (2 - flattening)
        self._a2_by_b2 = (self.a / self.b) ** 2

    def radii(self, sin_lat: Real) -> Pair:
        """Radii of curvature: M along the meridian, N across it."""
        w2 = 1 - self.e2 * sin_lat * sin_lat
        across = self.a / w2**0.5
        return across * (1 - self.e2) / w2, across

    def geocentric(self, ops: Ops, normal: Triple, h: Real) -> Triple:
        """X, Y = (N + h)·cos φ·(cos λ, sin λ), and Z = (N + h − e²·N)·sin φ."""
        x, y, z = normal
        across = self.a / ops.sqrt(1.0 - self.e2 * z * z)
        from_axis = across + h
        return from_axis * x, from_axis * y, (from_axis - self.e2 * across) * z

    def geodetic(self, ops: Ops, point: Triple) -> tuple[Triple, Real]:
        """The normal through a geocentric point, and the height along it, by Bowring's formula:

            tan φ = (z + e²·(a²/b)·sin³u) / (p − e²·a·cos³u)
            h = p·cos φ + z·sin φ − a·√(1 − e²·sin²φ)

        Here p² = x² + y², and the reduced latitude u has cos u = p/r and sin u = z·a/(b·r).
        """
        x, y, z = point
        a, e2, a2_by_b2 = self.a, self.e2, self._a2_by_b2
        p2 = x * x
        p2 += y * y
        z2 = z * z
        r3 = z2 * a2_by_b2  # r³ = (p² + z²·a²/b²)^(3/2)
        r3 += p2
        r3 *= ops.sqrt(r3)
        e2a_by_r3 = e2 * a / r3
        run = 1.0 - p2 * e2a_by_r3  # the denominator of tan φ, over p
        rise = z2 * e2a_by_r3  # its numerator
        rise *= a2_by_b2 * a2_by_b2
        rise += 1.0
        rise *= z
        length = ops.sqrt(rise * rise + run * run * p2)
        sin_lat, cos_by_p = rise / length, run / length
        h = p2 * cos_by_p
        h += z * sin_lat
        h -= a * ops.sqrt(1.0 - e2 * sin_lat * sin_lat)
        return (x * cos_by_p, y * cos_by_p, sin_lat), h


GRS80 = Ellipsoid(6378137, 298.257222101)
WGS84_ELLIPSOID = Ellipsoid(6378137, 298.257223563)
KRASOWSKI_ELLIPSOID = Ellipsoid(6378245, 298.3)
