"""The rules that pick a zone, from a position or from grid coordinates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gnssd.geodesy import outlines
from gnssd.geodesy.ellipsoid import GRS80, degrees_of
from gnssd.geodesy.numeric import FLOAT, RADIAN, Ops, Pair, Real
from gnssd.geodesy.system import Grid, Zoned

HYSTERESIS_M = 200


@dataclass(frozen=True, slots=True)
class Belts:
    """Zones `first` to `last` around meridians `width` degrees apart."""

    first: int
    last: int
    width: int

    def meridian(self, zone: int) -> int:
        return 15 + (zone - self.first) * self.width

    def key_at(self, ops: Ops, lat: Real, lon: Real) -> Real:
        return self._clamp(ops, ops.floor((lon - 15) / self.width + 0.5) + self.first)

    def key_of(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        digit = ops.floor(easting / 1e6)
        zone = self._clamp(ops, digit)
        reason = f"Y (east) does not begin with a zone digit from {self.first} to {self.last}"
        return zone, ops.require(zone == digit, northing, reason)

    def _clamp(self, ops: Ops, zone: Real) -> Real:
        return ops.minimum(ops.maximum(zone, self.first), self.last)


def utm_key_at(ops: Ops, lat: Real, lon: Real) -> Real:
    zone = ops.floor((lon + 180) / 6) % 60 + 1
    if ops is not FLOAT or lat >= 56:  # the exceptions, which a live fix in Poland need not pay for
        norway = (lat >= 56) & (lat < 64) & (zone == 31) & (lon % 6 >= 3)
        svalbard = (lat >= 72) & (zone >= 31) & (zone <= 37)
        zone = ops.where(svalbard, 31 + 2 * ops.floor((lon + 3) % 360 / 12), zone + norway)
    return ops.where(lat < 0, -zone, zone)


def key_of_1965(zones: Mapping[int, Grid], ops: Ops, northing: Real, easting: Real) -> Pair:
    """The one zone in which the coordinates fall within, or near, that zone's own outline."""

    def fits(grid: Grid, is_near: bool, northing: Real, easting: Real) -> tuple[Real]:
        if not is_near:
            return (False,)
        assert grid.zone is not None
        normal = grid.projection.inverse(ops, northing, easting)
        lat, lon = degrees_of(ops, normal)
        belongs = outlines.zone_at(ops, lat, lon) == grid.zone
        return (
            grid.area.holds(normal) & (belongs | outlines.within_km(ops, grid.zone, 10, lat, lon)),
        )

    key, count = ops.floor(northing * 0) + 1, 0
    for zone, grid in zones.items():
        lowest, highest = _EASTINGS_1965[zone]
        is_near = (easting > lowest) & (easting < highest) & (northing > 0) & (northing < 7e6)
        (fit,) = ops.by_key(lambda *point, g=grid: fits(g, *point), is_near, northing, easting)
        key, count = ops.where(fit, zone, key), count + fit
    northing = ops.require(
        count > 0, northing, "the coordinates fall within no zone of 1965; name one, as in 1965/1"
    )
    return key, ops.require(
        count < 2, northing, "the coordinates fit two zones of 1965; name one, as in 1965/1"
    )


# Wide enough for all that lies nearest to the zone; they only spare hopeless trials.
_EASTINGS_1965 = {1: (4e6, 5.2e6), 2: (4e6, 5.2e6), 3: (3e6, 4e6), 4: (3e6, 4.2e6), 5: (-1e5, 6e5)}


class ZoneKeeper:
    """The zone of a moving receiver: it changes only 200 m past the border, so never flickers."""

    _BEARINGS = tuple(FLOAT.sincos(step * math.tau / 32) for step in range(32))

    def __init__(self, system: Zoned) -> None:
        self._system = system
        self._key = 0
        self._bearings = list(self._BEARINGS)

    def grid_at(self, lat: float, lon: float) -> Grid:
        """The grid for the next position, in degrees on the system's `border_datum`."""
        key = self._system.key_at(FLOAT, lat, lon)
        if key != self._key and not (self._key and self._is_near(lat, lon)):
            self._key = key
        return self._system.zones[self._key]

    def _is_near(self, lat: float, lon: float) -> bool:
        """Whether the kept zone reaches the circle of 200 m around the position."""
        along, across = GRS80.radii(math.sin(lat * RADIAN))
        lat_step = HYSTERESIS_M / along / RADIAN
        lon_step = HYSTERESIS_M / (across * math.cos(lat * RADIAN)) / RADIAN
        for index, (east, north) in enumerate(self._bearings):
            if (
                self._system.key_at(FLOAT, lat + north * lat_step, lon + east * lon_step)
                == self._key
            ):
                # The border will most likely lie the same way next time.
                self._bearings.insert(0, self._bearings.pop(index))
                return True
        return False
