"""The Hausbrandt correction, by which a fitted grid's control points keep their coordinates.

Polish practice applies it after a Helmert fit. A point gets the control points' mean residual:

    v(z) = Σ wᵢ·vᵢ / Σ wᵢ,    wᵢ = 1 / |z − zᵢ|²

Symbols: z = X + iY on the local grid; zᵢ a control point; vᵢ its given less its fitted place.
Error: the way from the local grid is closed. The way there is iterated, and each step shrinks its
error by the ratio of the residuals to the distances between control points.
"""

from dataclasses import dataclass

from gnssd.geodesy.numeric import Ops, Pair, Real

_STEPS = 3
_NEAREST_M2 = 1e-18  # keeps the weight finite on a control point itself


@dataclass(frozen=True, slots=True)
class HausbrandtCorrection:
    points: tuple[complex, ...]  # local, as given
    residuals: tuple[complex, ...]
    conformal = False

    def forward(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        fitted = ops.complex(northing, easting)
        # Starting from the fitted places makes the control points exact from the first step.
        places = tuple(z - v for z, v in zip(self.points, self.residuals, strict=True))
        local = fitted + self._residual(fitted, places)
        for _ in range(_STEPS):
            local = fitted + self._residual(local, self.points)
        return local.real, local.imag

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        local = ops.complex(northing, easting)
        fitted = local - self._residual(local, self.points)
        return fitted.real, fitted.imag

    def _residual(self, point: Real, places: tuple[complex, ...]) -> Real:
        total, weights = 0j, 0.0
        for place, residual in zip(places, self.residuals, strict=True):
            offset = point - place
            weight = 1.0 / (offset.real * offset.real + offset.imag * offset.imag + _NEAREST_M2)
            total, weights = total + weight * residual, weights + weight
        return total / weights
