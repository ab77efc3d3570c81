"""A local grid as a conformal polynomial of another plane.

Source: Kadaj (2000), part 2, which writes its conformal mappings in the same complex form:

    X + iY = c0 + c1·u + c2·u² + …,    u = ((x + iy) − centre) / radius

Symbols: x, y on the base plane; X, Y local; the radius makes |u| ≤ 1 at the control points.
Error: the way back solves the same polynomial by Newton's method, so a round trip closes to 1e-8 m.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from gnssd.errors import Reason
from gnssd.geodesy.numeric import Ops, Pair, Real, polynomial
from gnssd.geodesy.system import Grid, System

MAX_DEGREE = 9
MAX_BEND = 0.1  # under this the polynomial is one-to-one, and Newton's method cannot stray

_NEWTON_STEPS = 5
_OUTLINE_MARGIN = 0.01  # of the radius, so that the control points themselves are inside


@dataclass(frozen=True, slots=True)
class LocalPolynomial:
    centre: complex
    radius: float
    coefficients: tuple[complex, ...]
    reach: float  # metres from the centre, past which a point is refused
    outline: tuple[complex, ...]  # of the control points, local, as `convex_hull` gives it
    conformal = True

    def forward(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        u = (ops.complex(northing, easting) - self.centre) / self.radius
        local = polynomial(self.coefficients, self._within_reach(ops, u))
        return local.real, local.imag

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        local = ops.complex(northing, easting)
        u = (local - self.coefficients[0]) / self.coefficients[1]
        if len(self.coefficients) > 2:
            u = self._within_reach(ops, u, slack=MAX_BEND)
            slopes = [power * c for power, c in enumerate(self.coefficients)][1:]
            for _ in range(_NEWTON_STEPS):
                u = u - (polynomial(self.coefficients, u) - local) * polynomial(slopes, u) ** -1
        base = self._within_reach(ops, u) * self.radius + self.centre
        return base.real, base.imag

    def at(self, base: complex) -> complex:
        """The bare polynomial, wherever the point lies."""
        return complex(polynomial(self.coefficients, (base - self.centre) / self.radius))

    @property
    def bend(self) -> float:
        """A bound on how far scale and rotation stray from the centre's, anywhere within reach."""
        _, linear, *higher = map(abs, self.coefficients)
        u = self.reach / self.radius
        return sum(power * c * u ** (power - 1) for power, c in enumerate(higher, 2)) / linear

    def extrapolates(self, northing: Real, easting: Real) -> Real:
        """Whether local coordinates lie outside the outline of the control points."""
        margin = _OUTLINE_MARGIN * abs(self.coefficients[1])
        point = northing + 1j * easting
        # The circle closes the ends of an outline that is only a line.
        middle = sum(self.outline) / len(self.outline)
        outside = abs(point - middle) > max(abs(c - middle) for c in self.outline) + margin
        for start, end in zip(self.outline, self.outline[1:] + self.outline[:1], strict=True):
            outside = outside | (_turn(start, end, point) < -margin * abs(end - start))
        return outside

    def _within_reach(self, ops: Ops, u: Real, slack: float = 0.0) -> Real:
        holds = abs(u) * self.radius <= self.reach * (1 + slack)
        return u * ops.require(holds, 1.0, _beyond(self.reach))


@cache
def _beyond(reach: float) -> Reason:
    template = (
        "the point lies more than {0} km from the middle of the local system's control points, "
        "where the fit means nothing"
    )
    return Reason("beyond-reach", template, f"{reach / 1000:.3g}")


def extrapolates(grid: System, northing: Real, easting: Real) -> Real:
    """True outside a fitted system's control points, and plain False for any other system."""
    if isinstance(grid, Grid):
        for refinement in grid.refinements:
            if isinstance(refinement, LocalPolynomial):
                return refinement.extrapolates(northing, easting)
    return False


def convex_hull(points: Sequence[complex]) -> tuple[complex, ...]:
    """The corners of the tightest convex outline, by Andrew's monotone chain."""
    ordered = sorted(set(points), key=lambda point: (point.real, point.imag))
    corners: list[complex] = []
    for sweep in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for point in sweep:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return tuple(corners)


def _turn(start: complex, end: complex, point: Real) -> Real:
    """Twice the triangle's area: positive with the point on the inner side of a hull's edge."""
    return ((point - start) * (end - start).conjugate()).imag
