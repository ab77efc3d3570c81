"""The area of a polygon on an ellipsoid, with the shortest lines as its sides.

Source: Karney, "Algorithms for geodesics" (2013), section 6. Each side adds the area between it
and the equator; a polygon that winds round a pole needs half the globe added as well.
Error: under 0.1 m² for a polygon of a few sides.
"""

import math
from collections.abc import Sequence
from itertools import combinations

from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import Ellipsoid, normal_at
from gnssd.geodesy.numeric import FLOAT, Triple

Corner = tuple[float, float]  # latitude and longitude


def polygon_area(ellipsoid: Ellipsoid, corners: Sequence[Corner]) -> float:
    """Square metres on the smaller side of the outline, whichever way round it runs."""
    sides = list(zip(corners, [*corners[1:], *corners[:1]], strict=True))
    globe = 4 * math.pi * geodesic.authalic_radius_squared(ellipsoid)
    area = math.fsum(geodesic.area_to_equator(ellipsoid, *start, *end) for start, end in sides)
    turns = round(sum(math.remainder(end[1] - start[1], 360) for start, end in sides) / 360)
    return abs(math.remainder(area + turns * globe / 2, globe))


def crosses_itself(corners: Sequence[Corner]) -> bool:
    """Whether two sides cross. The loops of such an outline would cancel each other's area."""
    normals = [normal_at(FLOAT, *corner) for corner in corners]
    sides = zip(normals, [*normals[1:], *normals[:1]], strict=True)
    return any(_cross(*first, *second) for first, second in combinations(sides, 2))


def _cross(a: Triple, b: Triple, c: Triple, d: Triple) -> bool:
    """Whether the arcs ab and cd cross, which they do if these four triangles all turn one way."""
    if {a, b} & {c, d}:
        return False
    turns = _turn(a, c, b), _turn(c, b, d), _turn(b, d, a), _turn(d, a, c)
    return min(turns) > 0 or max(turns) < 0


def _turn(a: Triple, b: Triple, c: Triple) -> float:
    """a · ((b − a) × (c − a)): positive for a left turn. The differences keep small sides exact."""
    u = [end - start for start, end in zip(a, b, strict=True)]
    v = [end - start for start, end in zip(a, c, strict=True)]
    return sum(a[i] * (u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2]) for i in range(3))
