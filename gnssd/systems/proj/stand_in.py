"""The oblique stereographic projection, which EPSG and PROJ use in place of Roussilhe's.

Source: IOGP Guidance Note 7-2, method 9809. The ellipsoid goes conformally onto a sphere, which is
projected from the point opposite the origin.
Symbols: ψ isometric latitude; χ, Λ latitude and longitude on the sphere; R its radius.
"""

import math

import numpy as np

from gnssd.geodesy.arrays import ARRAY, Floats
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Projection


def as_proj_projects(projection: Projection, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Northing and easting."""
    if not isinstance(projection, QuasiStereographic):
        return projection.forward(ARRAY, normal_at(ARRAY, lat, lon))
    e2, phi0 = projection.ellipsoid.e2, math.radians(projection.lat0)
    n = math.sqrt(1 + e2 * math.cos(phi0) ** 4 / (1 - e2))
    chi0 = math.asin(math.sin(phi0) / n)
    psi, psi0 = _isometric(e2, np.radians(lat)), _isometric(e2, np.array(phi0))
    chi = np.arcsin(np.tanh(n * (psi - psi0) + math.atanh(math.sin(chi0))))
    turn = n * np.radians(lon - projection.lon0)
    sin, level = np.sin(chi), np.cos(chi) * np.cos(turn)
    size = 2 * projection.radius * projection.m0
    size_here = size / (1 + sin * math.sin(chi0) + level * math.cos(chi0))
    return (
        projection.x0 + size_here * (sin * math.cos(chi0) - level * math.sin(chi0)),
        projection.y0 + size_here * np.cos(chi) * np.sin(turn),
    )


def _isometric(e2: float, phi: Floats) -> Floats:
    e = math.sqrt(e2)
    return np.asarray(np.arctanh(np.sin(phi)) - e * np.arctanh(e * np.sin(phi)))
