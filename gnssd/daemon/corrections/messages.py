"""What an RTCM 3 frame says of its base: where that stands, and whether it sees satellites.

The numbers and the fields' places, in bits from the message's start, are those of RTCM 10403.
"""

import math

from gnssd.geodesy.ellipsoid import GRS80, degrees_of
from gnssd.geodesy.numeric import FLOAT

_POSITION_BYTES = {1005: 19, 1006: 21}
_XYZ_STARTS, _XYZ_BITS, _XYZ_UNIT_M = (34, 74, 114), 38, 0.0001
_MOST_OFF_THE_GROUND_M = 50_000  # a base that has yet to find itself sends zeros

# The messages with observations, and the start and width of their satellites' count or mask.
_SATELLITES = (
    (range(1001, 1005), 55, 5),  # GPS
    (range(1009, 1013), 52, 5),  # GLONASS
    (range(1071, 1138), 73, 64),  # MSM, of any system
)
# Orbits and clocks (SSR), and makers' own messages, may correct a receiver without observations.
_OTHER_CORRECTIONS = {*range(1057, 1069), *range(1240, 1271), *range(4001, 4096)}
_UBLOX_BASE_DETAILS = 4072


def base_position(frame: bytes) -> tuple[float, float] | None:
    """Latitude and longitude, if this is a message 1005 or 1006 with a place on the Earth."""
    message = _message(frame)
    if len(message) < _POSITION_BYTES.get(_number(message), math.inf):
        return None
    x, y, z = (_signed(message, start, _XYZ_BITS) * _XYZ_UNIT_M for start in _XYZ_STARTS)
    if abs(math.hypot(x, y, z) - GRS80.a) > _MOST_OFF_THE_GROUND_M:
        return None
    normal, _height = GRS80.geodetic(FLOAT, (x, y, z))
    lat, lon = degrees_of(FLOAT, normal)
    return float(lat), float(lon)


def can_correct(frame: bytes) -> bool:
    message = _message(frame)
    number = _number(message)
    for numbers, start, width in _SATELLITES:
        if number in numbers:
            return _unsigned(message, start, width) != 0
    return number in _OTHER_CORRECTIONS and number != _UBLOX_BASE_DETAILS


def _message(frame: bytes) -> bytes:
    return frame[3:-3]


def _number(message: bytes) -> int:
    return _unsigned(message, 0, 12)


def _unsigned(message: bytes, start: int, width: int) -> int:
    """Zero where the message is too short."""
    bits_after = 8 * len(message) - start - width
    return int.from_bytes(message) >> bits_after & (1 << width) - 1 if bits_after >= 0 else 0


def _signed(message: bytes, start: int, width: int) -> int:
    value = _unsigned(message, start, width)
    return value - (1 << width) if value >> (width - 1) else value
