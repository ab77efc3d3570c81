"""The geodesy of a list: a route, with heights, plate drift and scale factors around it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np

from gnssd.errors import CoordinateError, Reason, UsageError, bad_usage
from gnssd.geodesy import catalog, drift, measures
from gnssd.geodesy.arrays import ARRAY, Floats, Integers, Mask
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import Real
from gnssd.geodesy.route import Route, explained
from gnssd.geodesy.system import Grid, System, Zoned

Heights = Literal["ellipsoidal", "normal"]

_Figure = TypeVar("_Figure")
_Key = TypeVar("_Key")
_OTHER_ORDER = "give another order with --columns"


class Points(NamedTuple):
    a: Floats
    b: Floats
    c: Floats  # z or a height, NaN where there is none
    key: Integers  # of a zone, or else 0


class _Results(NamedTuple, Generic[_Figure, _Key]):
    """NaN where there is no value."""

    a: _Figure
    b: _Figure
    c: _Figure  # z, or else the ellipsoidal height
    key: _Key
    h_normal: _Figure
    scale: _Figure
    convergence: _Figure
    extrapolated: _Figure


Results = _Results[Floats, Integers]
Result = _Results[float, int]  # of one point


def usual_heights(system: System) -> Heights:
    return "ellipsoidal" if system.kind in ("geographic", "geocentric") else "normal"


def reason_of(error: CoordinateError) -> Reason:
    cause = str(error)
    return cause if isinstance(cause, Reason) else Reason("bad-point", "{0}", cause)


@dataclass(frozen=True, slots=True)
class Conversion:
    source: System
    target: System
    heights: Heights  # of the input
    geoid: Geoid | None = None
    epoch: float | None = None
    factors: bool = False
    from_geoid: Geoid | None = None  # the input's heights are above this, and go above `geoid`

    def __post_init__(self) -> None:
        source, target = self.source, self.target
        if self.factors and "grid" not in (source.kind, target.kind):
            raise UsageError("--factors needs a grid as --from or --to")
        if self.heights == "normal" and source.kind == "geocentric":
            template = "--heights normal does not apply: {0} has no heights"
            raise bad_usage("has-no-heights", template, source.name)
        if self.from_geoid and not self.geoid:
            raise UsageError("--from-geoid needs --geoid, the model that the heights go to")
        if self.from_geoid and self.heights != "normal":
            raise UsageError("--from-geoid needs normal heights, but these are ellipsoidal")
        if self.epoch is not None and source.name not in drift.WORLDWIDE:
            raise UsageError(
                f"--epoch does not apply: {source.name} is fixed to the ground and does not drift"
            )

    @property
    def heights_out(self) -> Heights:
        """What the height column holds afterwards."""
        if not self.geoid:
            return self.heights
        is_reduced = self.heights == "ellipsoidal" or self.from_geoid
        return "normal" if is_reduced else usual_heights(self.target)

    @property
    def keeps_heights(self) -> bool:
        """Whether normal heights pass through untouched."""
        return self.heights == self.heights_out == "normal" and not self.from_geoid

    @property
    def height_field(self) -> str:
        """The field of `Results` that has the third figure to be written."""
        is_normal = self.heights_out == "normal" and self.target.kind != "geocentric"
        return "h_normal" if is_normal else "c"

    @property
    def needs_geoid(self) -> bool:
        return self.target.kind == "geocentric" and self.heights == "normal" and not self.geoid

    def run(self, points: Points) -> Results:
        with np.errstate(all="ignore"):
            if not points.key.any():
                return Results(*self._run(0, *points[:3]))
            return Results(*ARRAY.by_key(self._run, points.key, *points[:3]))

    def fits(self, a: Floats, b: Floats, c: Floats, target: System | None = None) -> Mask:
        """Which points the source can hold, and `target` too if one is given."""
        source = self._source(0)
        with np.errstate(all="ignore"):
            end = target if target and source is self.source else catalog.LAT_LON
            x, y, *_ = Route(source, end).run(ARRAY, a, b, c)
            fits: Mask = np.isfinite(x + y)
        return fits

    def are_ashore(self, a: Floats, b: Floats) -> Iterator[bool]:
        """Whether each point of the source is within Poland's borders, or near them."""
        route = Route(self._source(0), catalog.LAT_LON)
        with np.errstate(all="ignore"):
            lat, lon, *_ = route.run(ARRAY, a, b, np.zeros(len(a)))
        # One at a time, because the first usually settles the question.
        return map(measures.is_in_poland, lat.tolist(), lon.tolist())

    def likelier_zone(self, a: Floats, b: Floats) -> Grid | None:
        """The zone of 1965 that the points lie in, if they all lie far from the one named."""
        if not (isinstance(self.source, Grid) and self.source.name in ("1965", "1965-emp")):
            return None
        system = catalog.find(self.source.name)
        assert isinstance(system, Zoned) and system.key_of
        with np.errstate(all="ignore"):
            keys, told = system.key_of(ARRAY, a, b)
        is_elsewhere = np.isfinite(told) & (keys != self.source.zone)
        return system.zones[keys[0]] if len(a) and is_elsewhere.all() else None

    def cause(self, a: float, b: float, c: float, key: int, cure: str = _OTHER_ORDER) -> Reason:
        """Why a point has no result. The `cure` is for axes that look swapped."""
        route = Route(self._source(key), self.target)
        h = route.source.datum.sea_level if np.isnan(c) else c
        try:
            explained(route.run, route.source, a, b, h, cure)
        except CoordinateError as error:
            return reason_of(error)
        if self.geoid:
            return self.no_height
        return Reason("unconvertible", "the point cannot be converted")

    @property
    def no_height(self) -> Reason:
        assert self.geoid
        models = " or ".join(model.name for model in (self.from_geoid, self.geoid) if model)
        template = "no height: the point lies outside the geoid model {0}"
        return Reason("outside-geoid", template, models)

    def _source(self, key: int) -> System:
        source = self.source
        if not isinstance(source, Zoned) or (source.key_of and not key):
            return source
        return source.zones[key or 31]  # without a zone, any will do to judge UTM's figures

    def _run(self, key: int, a: Real, b: Real, c: Real) -> tuple[Real, ...]:
        source, target = self._source(key), self.target
        nothing, absent = np.full(len(a), np.nan), np.isnan(c)
        sea_level, is_normal = source.datum.sea_level, self.heights == "normal"
        point = a, b, np.where(absent, sea_level, c + sea_level if is_normal else c)
        route = Route(source if self.epoch is None else drift.at_epoch(source, self.epoch), target)

        h_normal = c if is_normal else nothing
        lacks_h = np.ones_like(absent) if is_normal else absent
        if self.geoid and is_normal:
            model = self.from_geoid or self.geoid
            rise = c - measures.normal_height(route, model, ARRAY, *point)[0]
            point, lacks_h = (*point[:2], point[2] + np.nan_to_num(rise)), np.isnan(rise)
        if self.geoid and (self.from_geoid or not is_normal):
            (above_geoid,) = measures.normal_height(route, self.geoid, ARRAY, *point)
            h_normal = np.where(lacks_h, np.nan, above_geoid)

        x, y, z, keys = route.run(ARRAY, *point)
        keys = np.broadcast_to(keys, len(a))
        if target.kind == "geocentric":
            x = np.where(lacks_h & ~absent, np.nan, x)
        else:
            z = np.where(lacks_h, np.nan, z)

        factors = measures.factors(route, ARRAY, *point) if self.factors else (nothing, nothing)
        outside = np.zeros(len(a), bool) | extrapolates(source, a, b) | extrapolates(target, x, y)
        return x, y, z, keys, h_normal, *factors, outside
