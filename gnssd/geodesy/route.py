"""The way from one system to another: out of the source, across the datums, into the target."""

from dataclasses import dataclass
from functools import partial

from gnssd.errors import UsageError
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import Ops, Real, Triple
from gnssd.geodesy.system import Frame, Grid, System, Zoned

_HEIGHT_LIMIT_M = 100_000


@dataclass(frozen=True, slots=True)
class Route:
    """Each side has three coordinates: two and an ellipsoidal height, or geocentric x, y, z."""

    source: System
    target: System

    def __post_init__(self) -> None:
        if isinstance(self.source, Zoned) and self.source.key_of is None:
            name = self.source.name
            raise UsageError(f"coordinates do not tell their {name} zone; name it, as in {name}/34")

    def run(self, ops: Ops, a: Real, b: Real, c: Real) -> tuple[Real, ...]:
        """The target's three coordinates, then its zone's key (0 where it has no zones).

        A point that cannot be converted raises CoordinateError as floats, and is NaN in arrays.
        """
        source, target = self.source, self.target
        if isinstance(source, Zoned):
            assert source.key_of is not None
            keys, a = source.key_of(ops, a, b)
            return ops.by_key(
                lambda key, *point: Route(source.zones[key], target).run(ops, *point), keys, a, b, c
            )
        if isinstance(target, Zoned):
            borders = Frame("borders", "geographic", target.border_datum)
            lat, lon, *_ = Route(source, borders).run(ops, a, b, c)
            keys = target.key_at(ops, lat, lon)
            return ops.by_key(
                lambda key, *point: Route(source, target.zones[key]).run(ops, *point), keys, a, b, c
            )
        return (*ops.in_blocks(partial(_convert, ops, source, target), a, b, c), _key(target))


def _key(system: Frame | Grid) -> int:
    if isinstance(system, Frame) or system.zone is None:
        return 0
    return -system.zone if system.hemisphere == "S" else system.zone


def _convert(ops: Ops, source: Frame | Grid, target: Frame | Grid, *point: Real) -> Triple:
    a, b, c = point
    if source.kind == "geocentric":
        normal, h = source.datum.ellipsoid.geodetic(ops, (a, b, c))
    elif isinstance(source, Grid):
        normal, h = source.inverse(ops, a, b), c
    else:
        a = ops.require(abs(a) <= 90, a, "latitude must lie between -90° and 90°")
        a = ops.require(abs(b) <= 360, a, "longitude must lie between -360° and 360°")
        normal, h = normal_at(ops, a, b), c
    x, y, z = normal
    z = ops.require(abs(h) <= _HEIGHT_LIMIT_M, z, "the point lies over 100 km from the surface")
    normal = x, y, z

    if source.kind == target.kind == "geographic" and source.datum is target.datum:
        return a + 0 * z, b, c  # untouched, so that a point on a zone's border stays on it
    if target.kind == "geocentric":
        geocentric = source.datum.ellipsoid.geocentric(ops, normal, h)
        return source.datum.shift_point(geocentric, target.datum)
    normal, h = source.datum.shift(ops, normal, h, target.datum)
    if isinstance(target, Grid):
        return (*target.forward(ops, normal), h)
    return (*degrees_of(ops, normal), h)
