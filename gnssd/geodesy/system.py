"""What a coordinate system is made of. The systems themselves are rows in `catalog`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from gnssd.errors import Reason
from gnssd.geodesy.datum import WGS84, Datum
from gnssd.geodesy.ellipsoid import Ellipsoid, degrees_of, normal_at
from gnssd.geodesy.numeric import FLOAT, RADIAN, Ops, Pair, Real, Triple

Kind = Literal["geographic", "geocentric", "grid", "mgrs"]
AXES: dict[Kind, tuple[str, ...]] = {
    "geographic": ("latitude", "longitude"),
    "grid": ("X (north)", "Y (east)"),
    "geocentric": ("x", "y", "z"),
    "mgrs": ("MGRS",),
}


class Projection(Protocol):
    ellipsoid: Ellipsoid

    def forward(self, ops: Ops, normal: Triple) -> Pair: ...
    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple: ...


class Refinement(Protocol):
    """A step from plane to plane, after the projection."""

    @property
    def conformal(self) -> bool: ...
    def forward(self, ops: Ops, northing: Real, easting: Real) -> Pair: ...
    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Pair: ...


class Area:
    """Where a grid may be used: a box in degrees, less than 180° wide."""

    # The box is the same for every datum, and datums differ by up to this much.
    _SLACK = 0.005

    def __init__(self, south: float, west: float, north: float, east: float) -> None:
        self.south, self.west, self.north, self.east = south, west, north, east
        self._lowest = math.sin(max(south - self._SLACK, -90) * RADIAN)
        self._highest = math.sin(min(north + self._SLACK, 90) * RADIAN)
        left, right = (west - self._SLACK) * RADIAN, (east + self._SLACK) * RADIAN
        self._sides = math.sin(left), math.cos(left), math.sin(right), math.cos(right)

    def holds(self, normal: Triple) -> Real:
        x, y, z = normal
        sin_west, cos_west, sin_east, cos_east = self._sides
        return (
            (z >= self._lowest)
            & (z <= self._highest)
            & (y * cos_west >= x * sin_west)
            & (y * cos_east <= x * sin_east)
        )

    def holds_at(self, lat: float, lon: float) -> bool:
        return bool(self.holds(normal_at(FLOAT, lat, lon)))

    def has(self, lat: Real, lon: Real) -> Real:
        """Whether degrees lie within the box itself."""
        return (lat >= self.south) & (lat <= self.north) & (lon >= self.west) & (lon <= self.east)

    def __str__(self) -> str:
        return (
            f"latitude {self.south:g}° to {self.north:g}°, "
            f"longitude {self.west:g}° to {self.east:g}°"
        )


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    """A system with no projection: degrees, geocentric metres, or MGRS."""

    name: str
    kind: Kind
    datum: Datum

    @property
    def label(self) -> str:
        return self.name


class Grid:
    """One plane. `name` has no zone (`1965`); `label` has (`1965/1`)."""

    kind: Kind = "grid"

    def __init__(
        self,
        name: str,
        datum: Datum,
        projection: Projection,
        area: Area,
        zone: int | None = None,
        hemisphere: str | None = None,
        refinements: tuple[Refinement, ...] = (),
    ) -> None:
        self.name, self.zone, self.hemisphere = name, zone, hemisphere
        self.label = name if zone is None else f"{name}/{zone}{'s' if hemisphere == 'S' else ''}"
        self.datum, self.projection, self.refinements = datum, projection, refinements
        self.area = area
        self.key = -(zone or 0) if hemisphere == "S" else zone or 0  # as in `Zoned`
        template = "the point lies outside the area of {0} ({1})"
        self._outside = Reason("outside-area", template, self.label, area)

    def forward(self, ops: Ops, normal: Triple) -> Pair:
        """Northing and easting of a normal on this grid's datum."""
        plane = self.projection.forward(ops, self._inside(ops, normal))
        for refinement in self.refinements:
            plane = refinement.forward(ops, *plane)
        return plane

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Triple:
        for refinement in reversed(self.refinements):
            northing, easting = refinement.inverse(ops, northing, easting)
        return self._inside(ops, self.projection.inverse(ops, northing, easting))

    def factors(self, ops: Ops, normal: Triple) -> Pair:
        """Scale, and convergence in degrees, from the image of 130 m of the meridian.

        Every grid is conformal, so one direction tells both. The error is under 1e-10.
        """
        half_step = 1e-5
        lat, lon = degrees_of(ops, normal)
        ends = []
        for step in (-half_step, half_step):
            plane = self.projection.forward(ops, normal_at(ops, lat + step / RADIAN, lon))
            for refinement in self.refinements:
                if refinement.conformal:
                    plane = refinement.forward(ops, *plane)
            ends.append(plane)
        north, east = ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]
        along_meridian, _ = self.projection.ellipsoid.radii(normal[2])
        scale = ops.sqrt(north * north + east * east) / (2 * half_step * along_meridian)
        return scale, ops.atan2(-east, north) / RADIAN

    def _inside(self, ops: Ops, normal: Triple) -> Triple:
        x, y, z = normal
        return x, y, ops.require(self.area.holds(normal), z, self._outside)


@dataclass(frozen=True, slots=True, eq=False)
class Zoned:
    """A bare name: grids in zones, and the rules that pick one.

    A zone's key is its number, negated in UTM's south. Both rules always give a key that is in
    `zones`; `key_of` also gives the northing back, refused where the coordinates tell no zone.
    """

    name: str
    datum: Datum
    zones: Mapping[int, Grid]
    key_at: Callable[[Ops, Real, Real], Real]  # from latitude and longitude on `border_datum`
    key_of: Callable[[Ops, Real, Real], Pair] | None  # from northing and easting
    border_datum: Datum = WGS84
    kind: Kind = "grid"

    @property
    def label(self) -> str:
        return self.name


System = Frame | Grid | Zoned
