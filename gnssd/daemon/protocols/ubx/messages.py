"""What each of UBX's navigation messages says.

Source: the u-blox interface descriptions, class NAV. Every field is little-endian, and the tests
compare them with pyubx2's. A payload may be longer than its layout here, as newer firmware adds
fields at the end.
"""

from collections.abc import Callable, Collection
from functools import lru_cache
from math import atan2, cos, degrees, hypot, radians, sin
from struct import Struct as Layout
from typing import Any

from msgspec import Struct

from gnssd.daemon.protocols.observation import METRES_A_DEGREE, Place
from gnssd.daemon.protocols.ubx import clock
from gnssd.geodesy.ellipsoid import WGS84_ELLIPSOID, degrees_of
from gnssd.geodesy.numeric import FLOAT

NAV = 0x01
POSECEF, POSLLH, STATUS, DOP, SOL, PVT = 0x01, 0x02, 0x03, 0x04, 0x06, 0x07
VELECEF, VELNED, HPPOSLLH, TIMEGPS, TIMEUTC = 0x11, 0x12, 0x14, 0x20, 0x21
SVINFO, SAT, RELPOSNED, EOE = 0x30, 0x35, 0x3C, 0x61

# The fields that are read of each; `x` skips a byte.
LAYOUTS = {
    POSECEF: Layout("<4x3iI"),
    POSLLH: Layout("<4x4i2I"),
    STATUS: Layout("<4x2BxB8x"),
    DOP: Layout("<6xH2x2H4x"),
    SOL: Layout("<Iih2B3iI3i7xB4x"),
    PVT: Layout("<4xH6B4xi2BxB4i2I12x2i4xI2xH4x"),
    VELECEF: Layout("<4x3i4x"),
    VELNED: Layout("<20xIi4xI"),
    HPPOSLLH: Layout("<3xB4x4i4b2I"),
    TIMEGPS: Layout("<IihbB4x"),
    TIMEUTC: Layout("<8xiH6B"),
    SVINFO: Layout("<8x"),
    SAT: Layout("<8x"),
    RELPOSNED: Layout("<2xH36x"),
    EOE: Layout("<4x"),
}
TIME_OF_WEEK_AT = {HPPOSLLH: 4, RELPOSNED: 4}  # all other payloads begin with it


_DEAD_RECKONING, _FIX_2D, _TIMING = 1, 2, 5  # of the fix types; 3 is 3-D and 4 is aided by sensors
_CARRIER_QUALITY = {1: "rtk-float", 2: "rtk-fixed"}
# PVT tells the age of corrections as a range: these are the upper ends, and the last has none.
_CORRECTION_AGE_S = (None, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0, 120.0)
_HEIGHTS_M = -12_000, 99_000
_UNKNOWN_DOP = 9999
_HALF_TURN = 18_000_000  # a heading's unit is 1e-5°


class FixStatus(Struct, gc=False):
    quality: str | None  # None without a fix
    is_3d: bool
    sats: int | None = None
    correction_age: float | None = None


class StatedPosition(Struct, gc=False):
    place: Place
    resolution: float
    h_ellipsoid: float
    h_msl: float | None
    accuracy: float
    accuracy_vertical: float | None

    def is_possible(self) -> bool:
        lat, lon = self.place
        lowest, highest = _HEIGHTS_M
        on_the_globe = abs(lat) <= 90 and abs(lon) <= 180 and self.place != (0, 0)
        return on_the_globe and lowest <= self.h_ellipsoid <= highest


class Solution(Struct, gc=False):
    """All that an epoch's messages have said."""

    status: FixStatus | None = None
    coordinates: StatedPosition | None = None
    is_position_invalid: bool = False
    ground_velocity: tuple[float, float | None] | None = None  # speed and track
    geocentric_velocity: tuple[float, float, float] | None = None
    utc: tuple[int, int | None] | None = None  # time of day, and date
    is_time_invalid: bool = False
    gps_ms: int | None = None  # since GPS time began
    leap_seconds: int | None = None
    dops: tuple[float | None, float | None, float | None] = (None, None, None)
    station: int | None = None

    def motion(self, place: Place) -> tuple[float | None, float | None]:
        if self.ground_velocity or not self.geocentric_velocity:
            return self.ground_velocity or (None, None)
        # The velocity's components along the local east and north.
        (x, y, z), lat, lon = self.geocentric_velocity, radians(place[0]), radians(place[1])
        east = y * cos(lon) - x * sin(lon)
        north = z * cos(lat) - (x * cos(lon) + y * sin(lon)) * sin(lat)
        speed = hypot(east, north)
        return speed, round(degrees(atan2(east, north)), 2) % 360 if speed else None


def _status(fix_type: int, flags: int, carrier: int) -> FixStatus:
    is_within_limits, is_corrected = flags & 1, flags & 2
    if not (is_within_limits and _DEAD_RECKONING <= fix_type <= _TIMING):
        return FixStatus(None, False)
    if fix_type in (_DEAD_RECKONING, _TIMING):
        return FixStatus("estimated" if fix_type == _DEAD_RECKONING else "manual", True)
    quality = _CARRIER_QUALITY.get(carrier) or ("dgps" if is_corrected else "gps")
    return FixStatus(quality, fix_type != _FIX_2D)


def _nav_status(solution: Solution, fix_type: int, flags: int, more_flags: int) -> None:
    solution.status = _status(fix_type, flags, more_flags >> 6)


def _posecef(solution: Solution, x_cm: int, y_cm: int, z_cm: int, accuracy_cm: int) -> None:
    """Its accuracy is in three dimensions, and so an upper bound of the horizontal one."""
    if x_cm or y_cm:
        normal, h = WGS84_ELLIPSOID.geodetic(FLOAT, (x_cm / 100, y_cm / 100, z_cm / 100))
        place = degrees_of(FLOAT, normal)
        solution.coordinates = StatedPosition(place, 0.01, h, None, accuracy_cm / 100, None)


def _velecef(solution: Solution, x_cm_s: int, y_cm_s: int, z_cm_s: int) -> None:
    solution.geocentric_velocity = x_cm_s / 100, y_cm_s / 100, z_cm_s / 100


def _sol(solution: Solution, *fields: int) -> None:
    week_ms, nanoseconds, week, fix_type, flags = fields[:5]
    solution.status = _status(fix_type, flags, 0)
    solution.status.sats = fields[12]
    _posecef(solution, *fields[5:9])
    _velecef(solution, *fields[9:12])
    if flags & 0b1100 == 0b1100:  # the week and the time of week are known
        solution.gps_ms = clock.gps_ms(week, week_ms, nanoseconds)


def _posllh(solution: Solution, lon: int, lat: int, *millimetres: int) -> None:
    h, h_msl, horizontal, vertical = millimetres
    solution.coordinates = StatedPosition(
        (lat / 1e7, lon / 1e7),
        METRES_A_DEGREE / 1e7,
        h / 1000,
        h_msl / 1000,
        horizontal / 1000,
        vertical / 1000,
    )


def _hpposllh(solution: Solution, flags: int, *fields: int) -> None:
    if flags & 1:
        solution.is_position_invalid = True
        return
    lon, lat, h, h_msl, fine_lon, fine_lat, fine_h, fine_h_msl, horizontal, vertical = fields
    solution.coordinates = StatedPosition(
        ((lat * 100 + fine_lat) / 1e9, (lon * 100 + fine_lon) / 1e9),
        METRES_A_DEGREE / 1e9,
        (h * 10 + fine_h) / 1e4,
        (h_msl * 10 + fine_h_msl) / 1e4,
        horizontal / 1e4,
        vertical / 1e4,
    )


def _track(heading: int, accuracy: int) -> float | None:
    """A heading that may be half a turn off is a placeholder."""
    return heading % (2 * _HALF_TURN) / 1e5 if accuracy < _HALF_TURN else None


def _velned(solution: Solution, speed_cm_s: int, heading: int, heading_accuracy: int) -> None:
    solution.ground_velocity = speed_cm_s / 100, _track(heading, heading_accuracy)


def _pvt(solution: Solution, *fields: int) -> None:
    validity, nanoseconds, fix_type, flags, sats = fields[6:11]
    speed_mm_s, heading, heading_accuracy, more_flags = fields[17:]
    status = solution.status = _status(fix_type, flags, flags >> 6)
    status.sats = sats
    if (age := more_flags >> 1 & 0xF) < len(_CORRECTION_AGE_S):
        status.correction_age = _CORRECTION_AGE_S[age]
    solution.is_position_invalid = bool(more_flags & 1)
    _posllh(solution, *fields[11:17])
    solution.ground_velocity = abs(speed_mm_s) / 1000, _track(heading, heading_accuracy)
    has_date, has_time, is_resolved = bool(validity & 1), validity & 2, validity & 4
    is_known = has_time and (has_date or is_resolved)  # resolving may take 12 minutes
    solution.utc = clock.utc(fields[:6], nanoseconds, has_date) if is_known else None
    solution.is_time_invalid = solution.utc is None


def _timegps(solution: Solution, *fields: int) -> None:
    week_ms, nanoseconds, week, leap_seconds, validity = fields
    if validity & 0b11 == 0b11:
        solution.gps_ms = clock.gps_ms(week, week_ms, nanoseconds)
    if validity & 0b100:
        solution.leap_seconds = leap_seconds


def _timeutc(solution: Solution, nanoseconds: int, *fields: int) -> None:
    if fields[6] & 0b111 == 0b111:
        solution.utc = clock.utc(fields[:6], nanoseconds, has_date=True)


def _dop(solution: Solution, *hundredths: int) -> None:
    pdop, vdop, hdop = [each / 100 if 0 < each < _UNKNOWN_DOP else None for each in hundredths]
    solution.dops = pdop, hdop, vdop


def _relposned(solution: Solution, station: int) -> None:
    solution.station = station


# In this order, so that the better message overwrites the poorer.
READERS: dict[int, Callable[..., Any]] = {
    STATUS: _nav_status,
    POSECEF: _posecef,
    VELECEF: _velecef,
    SOL: _sol,
    POSLLH: _posllh,
    VELNED: _velned,
    TIMEGPS: _timegps,
    TIMEUTC: _timeutc,
    PVT: _pvt,
    HPPOSLLH: _hpposllh,
    DOP: _dop,
    RELPOSNED: _relposned,
}
_SUPERSEDED_BY = {
    STATUS: (PVT,),
    POSECEF: (PVT, SOL, POSLLH),
    VELECEF: (PVT, SOL, VELNED),
    SOL: (PVT,),
    POSLLH: (PVT,),
    VELNED: (PVT,),
    TIMEGPS: (PVT,),
    TIMEUTC: (PVT,),
}


def superseded(kinds: Collection[int]) -> set[int]:
    """The messages that would add nothing to these."""
    return {kind for kind, better in _SUPERSEDED_BY.items() if any(k in kinds for k in better)}


@lru_cache(maxsize=16)
def useful(kinds: tuple[int, ...]) -> list[int]:
    """Those of an epoch's messages that add to it, in the order to read them."""
    return [kind for kind in READERS if kind in set(kinds) - superseded(kinds)]
