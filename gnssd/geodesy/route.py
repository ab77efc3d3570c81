"""The way from one system to another: out of the source, across the datums, into the target."""

import math
from dataclasses import dataclass
from functools import partial

from gnssd.errors import CoordinateError, Reason, UsageError, bad_coordinates
from gnssd.geodesy.ellipsoid import degrees_of, normal_at, on_the_globe
from gnssd.geodesy.numeric import FLOAT, Formula, Ops, Real, Triple
from gnssd.geodesy.system import AXES, Frame, Grid, System, Zoned

_HEIGHT_LIMIT_M = 100_000
_TOO_HIGH = Reason("too-high", "the point lies over 100 km from the Earth's surface")
_FITS_NO_GRID = Reason("fits-no-grid", "the coordinates fit no grid")


@dataclass(frozen=True, slots=True)
class Route:
    """Each side has three coordinates: two and an ellipsoidal height, or geocentric x, y, z.

    MGRS counts as latitude and longitude here; `mgrs` turns those into text and back.
    """

    source: System
    target: System

    def __post_init__(self) -> None:
        if isinstance(self.source, Zoned) and self.source.key_of is None:
            name = self.source.name
            raise UsageError(f"coordinates do not tell their {name} zone; name it, as in {name}/34")

    def run(self, ops: Ops, a: Real, b: Real, c: Real) -> tuple[Real, ...]:
        """The target's three coordinates, then its zone's key (0 where it has no zones).

        A point that cannot be converted raises CoordinateError as floats. In arrays, its first
        coordinate is NaN.
        """
        source, target = self.source, self.target
        if isinstance(source, Zoned):
            assert source.key_of is not None
            a = ops.require((abs(a) < 1e9) & (abs(b) < 1e9), a, _FITS_NO_GRID)
            keys, a = source.key_of(ops, a, b)
            return ops.by_key(
                lambda key, *point: Route(source.zones[key], target).run(ops, *point), keys, a, b, c
            )
        if isinstance(target, Zoned):
            borders = Frame("borders", "geographic", target.border_datum)
            lat, lon, _ = ops.in_blocks(partial(_convert, ops, source, borders), a, b, c)
            keys = target.key_at(ops, lat, lon)
            return ops.by_key(
                lambda key, *point: Route(source, target.zones[key]).run(ops, *point), keys, a, b, c
            )
        key = target.key if isinstance(target, Grid) else 0
        return (*ops.in_blocks(partial(_convert, ops, source, target), a, b, c), key)


def explained(
    formula: Formula,
    source: System,
    a: float,
    b: float,
    c: float,
    cure: str = "",
    east_first: bool = False,
) -> tuple[Real, ...]:
    """`formula(FLOAT, a, b, c)`. A refusal also tells if the axes look swapped.

    It then ends with the `cure`, where the user has a way to give their order. `a` is north, even
    if the user gave it `east_first`.
    """
    if not (math.isfinite(a) and math.isfinite(b) and math.isfinite(c)):
        raise CoordinateError(f"({a}, {b}, {c}) are not all finite numbers")
    try:
        return formula(FLOAT, a, b, c)
    except CoordinateError as error:
        refusal = error
    if source.kind == "mgrs":
        raise refusal
    try:
        formula(FLOAT, b, a, c)
    except CoordinateError:
        raise refusal from None
    first = AXES[source.kind][1 if east_first and source.kind != "geocentric" else 0]
    rest = cure or f"as given, {refusal}"
    raise bad_coordinates("axes-swapped", "axes look swapped: {0} comes first; {1}", first, rest)


def _convert(
    ops: Ops, source: Frame | Grid, target: Frame | Grid, a: Real, b: Real, c: Real
) -> Triple:
    if source.kind == "geocentric":
        # The Earth's centre has no normal, so a rough check comes before the exact one.
        a = ops.require(abs(ops.sqrt(a * a + b * b + c * c) - 6.4e6) < 1e6, a, _TOO_HIGH)
        (x, y, z), h = source.datum.ellipsoid.geodetic(ops, (a, b, c))
        near_surface = abs(h) <= _HEIGHT_LIMIT_M
        if target.kind == "geocentric":
            point = ops.require(near_surface, a, _TOO_HIGH), b, c
            return source.datum.shift_point(point, target.datum)
        normal = x, y, ops.require(near_surface, z, _TOO_HIGH)
    else:
        a, h = ops.require(abs(c) <= _HEIGHT_LIMIT_M, a, _TOO_HIGH), c
        if isinstance(source, Grid):
            normal = source.inverse(ops, a, b)
        else:
            lat = on_the_globe(ops, a, b)
            if target.kind in ("geographic", "mgrs") and source.datum is target.datum:
                # Untouched but for a full turn, so that a point on a zone's border stays on it.
                return lat, b - 360.0 * (b > 180.0) + 360.0 * (b < -180.0), h
            normal = normal_at(ops, lat, b)

    if target.kind == "geocentric":
        geocentric = source.datum.ellipsoid.geocentric(ops, normal, h)
        return source.datum.shift_point(geocentric, target.datum)
    normal, h = source.datum.shift(ops, normal, h, target.datum)
    if isinstance(target, Grid):
        return (*target.forward(ops, normal), h)
    return (*degrees_of(ops, normal), h)
