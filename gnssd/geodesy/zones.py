"""The rules that pick a zone, from a position or from grid coordinates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

from gnssd.errors import Reason
from gnssd.geodesy import outlines
from gnssd.geodesy.ellipsoid import GRS80, degrees_of
from gnssd.geodesy.numeric import FLOAT, RADIAN, Ops, Pair, Real
from gnssd.geodesy.system import Grid, Zoned

HYSTERESIS_M = 200

_FAR_FROM_ZONE_DIGIT = Reason(
    "far-from-zone-digit",
    "Y (east) lies far outside the zone of its first digit; if it is right, name the zone",
)
_NO_1965_ZONE = Reason(
    "no-1965-zone", "the coordinates fall within no zone of 1965; name one, as in 1965/1"
)
_TWO_1965_ZONES = Reason(
    "two-1965-zones", "the coordinates fit two zones of 1965; name one, as in 1965/1"
)


@cache
def _no_zone_digit(first: int, last: int) -> Reason:
    template = "Y (east) does not begin with a zone digit from {0} to {1}"
    return Reason("no-zone-digit", template, first, last)


@dataclass(frozen=True, slots=True)
class Belts:
    """Zones `first` to `last` around meridians `width` degrees apart."""

    first: int
    last: int
    width: int
    first_meridian: int = 15
    overrun_m: int = 150_000  # how far past its belt a zone may be in use

    def meridian(self, zone: int) -> int:
        return self.first_meridian + (zone - self.first) * self.width

    def key_at(self, ops: Ops, lat: Real, lon: Real) -> Real:
        zone = ops.floor((lon - self.first_meridian) / self.width + 0.5) + self.first
        return ops.clip(zone, self.first, self.last)

    def key_of(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        digit = ops.floor(easting / 1e6)
        zone = ops.clip(digit, self.first, self.last)
        reason = _no_zone_digit(self.first, self.last)
        northing = ops.require(zone == digit, northing, reason)
        # Much further out, the digit may be a neighbour's easting that ran over its million.
        plausible = abs(easting - zone * 1e6 - 500_000) < self.overrun_m + self.width * 35_000
        return zone, ops.require(plausible, northing, _FAR_FROM_ZONE_DIGIT)


@dataclass(frozen=True, slots=True, eq=False)
class ZonedByCounty(Zoned):
    """2000 as the law has it: a whole county uses one zone."""

    @property
    def label(self) -> str:
        return f"{self.name}/county"


def utm_key_at(ops: Ops, lat: Real, lon: Real) -> Real:
    zone = (ops.floor(lon / 6.0) + 30) % 60 + 1
    if ops is not FLOAT or lat >= 56:  # the exceptions, which a live fix in Poland need not pay for
        norway = (lat >= 56) & (lat < 64) & (zone == 31) & (lon % 6 >= 3)
        svalbard = (lat >= 72) & (zone >= 31) & (zone <= 37)
        zone = ops.where(svalbard, 31 + 2 * ops.floor((lon + 3) % 360 / 12), zone + norway)
    return ops.where(lat < 0, -zone, zone)


def key_of_1965(zones: Mapping[int, Grid], ops: Ops, northing: Real, easting: Real) -> Pair:
    """The one zone in which the coordinates fall within, or near, that zone's own outline."""

    def place(grid: Grid, northing: Real, easting: Real) -> tuple[Real, Real, Real]:
        normal = grid.projection.inverse(ops, northing, easting)
        return *degrees_of(ops, normal), grid.area.holds(normal)

    def fits(zone: int, northing: Real, easting: Real) -> Real:
        lat, lon, in_area = ops.in_blocks(partial(place, zones[zone]), northing, easting)
        belongs = outlines.zone_at(ops, lat, lon) == zone
        return in_area & (belongs | outlines.is_near(ops, zone, lat, lon))

    key, count = ops.floor(easting) * 0 + 1, 0
    for zone, (south, west, north, east) in _BOXES_1965_KM.items():
        in_box = (northing > south * 1e3) & (northing < north * 1e3)
        in_box &= (easting > west * 1e3) & (easting < east * 1e3)
        fit = ops.amend(False, in_box, partial(fits, zone), northing, easting)
        key, count = ops.where(fit, zone, key), count + fit
    northing = ops.require(count > 0, northing, _NO_1965_ZONE)
    return key, ops.require(count < 2, northing, _TWO_1965_ZONES)


# South, west, north and east of all that lies nearest to a zone. They only spare hopeless trials.
_BOXES_1965_KM = {
    1: (5100, 4200, 5800, 5000),
    2: (5600, 4300, 6200, 4900),
    3: (5700, 3200, 6300, 3800),
    4: (5100, 3400, 5900, 4000),
    5: (600, 0, 1100, 400),
}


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
            key = self._system.key_at(FLOAT, lat + north * lat_step, lon + east * lon_step)
            if key == self._key:
                # The border will most likely lie the same way next time.
                self._bearings.insert(0, self._bearings.pop(index))
                return True
        return False
