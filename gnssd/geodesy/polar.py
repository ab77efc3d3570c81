"""The Universal Polar Stereographic projection, on which MGRS stands beyond UTM's latitudes.

Source: Snyder, "Map Projections: A Working Manual" (1987), chapter 21, the polar aspect:

    ρ = 2·a·k0 / √((1 + e)^(1+e) · (1 − e)^(1−e)) · tan(θ/2) · ((1 + e·cos θ)/(1 − e·cos θ))^(e/2)

Symbols: e eccentricity; k0 the scale at the pole; θ colatitude; ρ metres from the nearer pole.
Error: the way there is closed; the way back is iterated to under 0.001 mm.
"""

import math

from gnssd.geodesy.ellipsoid import WGS84_ELLIPSOID
from gnssd.geodesy.numeric import RADIAN

POLE_M = 2_000_000  # the pole's northing and easting

_E = math.sqrt(WGS84_ELLIPSOID.e2)
_K0 = 0.994
_STEPS = 5
_SIZE = _K0 * 2 * WGS84_ELLIPSOID.a / math.sqrt((1 + _E) ** (1 + _E) * (1 - _E) ** (1 - _E))


def _ellipsoid_factor(colatitude: float) -> float:
    """How much further from the pole the ellipsoid puts a point than a sphere would."""
    return math.exp(_E * math.atanh(_E * math.cos(colatitude)))


def forward(lat: float, lon: float) -> tuple[float, float]:
    """Northing and easting about the nearer pole."""
    colatitude = (90 - abs(lat)) * RADIAN
    rho = _SIZE * math.tan(colatitude / 2) * _ellipsoid_factor(colatitude)
    return (
        POLE_M - math.copysign(rho, lat) * math.cos(lon * RADIAN),
        POLE_M + rho * math.sin(lon * RADIAN),
    )


def inverse(north_pole: bool, northing: float, easting: float) -> tuple[float, float]:
    toward_greenwich = POLE_M - northing if north_pole else northing - POLE_M
    rho = math.hypot(toward_greenwich, easting - POLE_M)
    colatitude = 0.0
    for _ in range(_STEPS):
        colatitude = 2 * math.atan(rho / _SIZE / _ellipsoid_factor(colatitude))
    lat = 90 - colatitude / RADIAN
    return lat if north_pole else -lat, math.atan2(easting - POLE_M, toward_greenwich) / RADIAN
