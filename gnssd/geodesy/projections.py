"""Projections that other people's map files use, beside those of the Polish grids.

These are the usual closed formulas for the ellipsoid, and take arrays only.
Symbols: ψ isometric latitude; n the cone's constant; ρ the distance from its apex.
"""

import math
from dataclasses import dataclass

import numpy as np

from gnssd.geodesy.ellipsoid import GRS80, Ellipsoid, degrees_of, normal_at
from gnssd.geodesy.numeric import RADIAN, Ops, Pair, Real, Triple

SPHERE = Ellipsoid(GRS80.a, math.inf)


def _isometric(ellipsoid: Ellipsoid, sin_lat: Real) -> Real:
    e = math.sqrt(ellipsoid.e2)
    return np.arctanh(sin_lat) - e * np.arctanh(e * sin_lat)


def _latitude(ellipsoid: Ellipsoid, psi: Real) -> Real:
    e = math.sqrt(ellipsoid.e2)
    sin_lat = np.tanh(psi)
    for _ in range(6):  # each round gains a factor of e²
        sin_lat = np.tanh(psi + e * np.arctanh(e * sin_lat))
    return np.arcsin(sin_lat) / RADIAN


def _east_of(lon0: float, lon: Real) -> Real:
    return ((lon - lon0 + 180) % 360 - 180) * RADIAN


def parallel_scale(ellipsoid: Ellipsoid, lat: float) -> float:
    """The radius of a parallel, as a part of the equator's."""
    _, across = ellipsoid.radii(math.sin(lat * RADIAN))
    return float(across * math.cos(lat * RADIAN) / ellipsoid.a)


@dataclass
class Degrees:
    """Latitude and longitude themselves, as northing and easting."""

    ellipsoid: Ellipsoid

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        return degrees_of(ops, normal)

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        are_degrees = (abs(northing) <= 90) & (abs(easting) <= 360)
        return normal_at(ops, ops.require(are_degrees, northing, "not degrees"), easting)


@dataclass
class Mercator:
    """On `SPHERE` this is the web's Mercator."""

    ellipsoid: Ellipsoid
    lon0: float = 0
    m0: float = 1
    x0: float = 0
    y0: float = 0

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        radius = self.m0 * self.ellipsoid.a
        east = _east_of(self.lon0, degrees_of(ops, normal)[1])
        return radius * _isometric(self.ellipsoid, normal[2]) + self.x0, radius * east + self.y0

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        radius = self.m0 * self.ellipsoid.a
        psi, east = (northing - self.x0) / radius, (easting - self.y0) / radius
        psi = ops.require(abs(east) <= math.pi, psi, "beyond the edge of the world")
        return normal_at(ops, _latitude(self.ellipsoid, psi), self.lon0 + east / RADIAN)


class LambertConic:
    """The conformal cone that has the scale `m0` along both `parallels`."""

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        lat0: float,
        lon0: float,
        m0: float,
        x0: float,
        y0: float,
        parallels: tuple[float, float],
    ) -> None:
        psi0, psi1, psi2 = _isometric(ellipsoid, np.sin(np.radians([lat0, *parallels])))
        m1, m2 = (parallel_scale(ellipsoid, lat) for lat in parallels)
        tangent = parallels[0] == parallels[1]
        self._n = np.sin(parallels[0] * RADIAN) if tangent else np.log(m1 / m2) / (psi2 - psi1)
        self._equator = m0 * ellipsoid.a * m1 * np.exp(self._n * psi1) / self._n  # its ρ
        self._apex = x0 + self._equator * np.exp(-self._n * psi0), y0
        self.ellipsoid, self._lon0 = ellipsoid, lon0

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        rho = self._equator * np.exp(-self._n * _isometric(self.ellipsoid, normal[2]))
        turn = self._n * _east_of(self._lon0, degrees_of(ops, normal)[1])
        return self._apex[0] - rho * np.cos(turn), self._apex[1] + rho * np.sin(turn)

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        down = (self._apex[0] - northing) / self._equator
        across = (easting - self._apex[1]) / self._equator
        lat = _latitude(self.ellipsoid, -np.log(np.hypot(down, across)) / self._n)
        return normal_at(ops, lat, self._lon0 + np.arctan2(across, down) / self._n / RADIAN)
