"""Datums, and the Helmert transformation between their geocentric frames.

Source: Kadaj (2000), part 3, (10) and (14): K = C·G + T with the full matrix C of guideline G-1.10.
As in that paper, WGS-84 coordinates are taken as GRS-80 (ETRF) ones.
Error: against the old control network 0.3 m on average and 1 m at worst (Jaworski 2000).
The sources of the two pre-war datums stand beside them.
"""

from dataclasses import dataclass
from typing import Self

from gnssd.errors import Reason
from gnssd.geodesy.ellipsoid import GRS80, KRASOWSKI_ELLIPSOID, Ellipsoid
from gnssd.geodesy.numeric import RADIAN, Ops, Real, Triple

Vector = tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class Helmert:
    matrix: tuple[Vector, Vector, Vector]
    shift: Vector

    @classmethod
    def position_vector(cls, shift: Vector, arcseconds: Vector = (0, 0, 0), ppm: float = 0) -> Self:
        """Seven parameters. The coordinate-frame convention has the rotations' signs reversed."""
        m = 1 + ppm * 1e-6
        rx, ry, rz = (m * angle * RADIAN / 3600 for angle in arcseconds)
        return cls(((m, -rz, ry), (rz, m, -rx), (-ry, rx, m)), shift)

    def apply(self, point: Triple) -> Triple:
        x, y, z = point
        (a, b, c), (d, e, f), (g, h, i) = self.matrix
        tx, ty, tz = self.shift
        u, v, w = a * x, d * x, g * x
        u += b * y
        u += c * z
        u += tx
        v += e * y
        v += f * z
        v += ty
        w += h * y
        w += i * z
        w += tz
        return u, v, w

    def inverse(self) -> "Helmert":
        (a, b, c), (d, e, f), (g, h, i) = self.matrix
        k = 1 / (a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g))
        matrix = (
            (k * (e * i - f * h), k * (c * h - b * i), k * (b * f - c * e)),
            (k * (f * g - d * i), k * (a * i - c * g), k * (c * d - a * f)),
            (k * (d * h - e * g), k * (b * g - a * h), k * (a * e - b * d)),
        )
        x, y, z = Helmert(matrix, (0, 0, 0)).apply(self.shift)
        return Helmert(matrix, (-x, -y, -z))


class Datum:
    """An ellipsoid and where it lies. `sea_level` is the height taken for a point without one.

    `caution` is set where the shift to WGS-84 is too rough to use without telling the user.
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        to_wgs84: Helmert | None = None,
        sea_level: float = 0.0,
        caution: Reason | None = None,
    ) -> None:
        self.ellipsoid = ellipsoid
        self.caution = caution
        self.sea_level = sea_level
        self.to_wgs84 = to_wgs84
        self._from_wgs84 = to_wgs84 and to_wgs84.inverse()

    def shift_point(self, point: Triple, target: "Datum") -> Triple:
        """A geocentric point of this frame, in the target's."""
        if target is not self:
            if self.to_wgs84:
                point = self.to_wgs84.apply(point)
            if target._from_wgs84:
                point = target._from_wgs84.apply(point)
        return point

    def shift(self, ops: Ops, normal: Triple, h: Real, target: "Datum") -> tuple[Triple, Real]:
        """A normal and a height on this datum, on the target."""
        if target is self:
            return normal, h
        point = self.shift_point(self.ellipsoid.geocentric(ops, normal, h), target)
        return target.ellipsoid.geodetic(ops, point)


_GRS80_TO_KRASOWSKI = Helmert(
    matrix=(
        (1 + 0.84076440e-6, 4.08960694e-6, 0.25613907e-6),
        (-4.08960650e-6, 1 + 0.84076292e-6, -1.73888787e-6),
        (-0.25614618e-6, 1.73888682e-6, 1 + 0.84077125e-6),
    ),
    shift=(-33.4297, 146.5746, 76.2865),
)

# Kadaj's (18): in Poland the sea lies about 34 m above GRS-80, and about on Krasowski.
WGS84 = Datum(GRS80, sea_level=34.0)
KRASOWSKI = Datum(KRASOWSKI_ELLIPSOID, _GRS80_TO_KRASOWSKI.inverse())

_BESSEL = Ellipsoid(6377397.155, 299.1528128)
# Also called Rauenberg and DHDN. The parameters are EPSG's "DHDN to WGS 84 (2)", code 1777.
POTSDAM = Datum(
    _BESSEL,
    Helmert.position_vector((598.1, 73.7, 418.2), (0.202, 0.045, -2.455), 6.7),
    caution=Reason(
        "potsdam-accuracy",
        "the Potsdam datum is good to about 3 m in western Germany; "
        "its accuracy east of the Oder is unknown",
    ),
)
# Syryjczyk's shift. It is within 1.6 m of four values credited to Cisak and Sas (2004).
BOROWA_GORA = Datum(
    _BESSEL,
    Helmert.position_vector((569, 34, 502)),
    caution=Reason(
        "borowa-gora-accuracy",
        "the shift of the Borowa Góra datum is unofficial, and WIG sheets can be up to 250 m off",
    ),
)
