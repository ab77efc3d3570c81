"""What a receiver says of one instant, in terms that belong to no protocol."""

from math import cos, hypot, radians
from typing import Protocol

from msgspec import Struct

from gnssd.records import Satellite

DAY_MS = 86_400_000
GGA_COUNTS_UP_TO = 12  # satellites, by the standard
METRES_A_DEGREE = 111_200
SAME_INSTANT_MS = 10  # NMEA prints hundredths
PAUSE_S = 0.2  # a silence this long ends an epoch

_ONE_RECEIVER_M = 5.0  # its messages round one position differently, but by less than this

Place = tuple[float, float]  # latitude and longitude, in degrees


class Deviations(Struct, gc=False):
    """Standard deviations in metres, and the error ellipse's orientation in degrees."""

    rms: float | None = None
    major: float | None = None
    minor: float | None = None
    orientation: float | None = None
    lat: float | None = None
    lon: float | None = None
    alt: float | None = None

    @property
    def horizontal(self) -> float | None:
        pair = (self.lat, self.lon) if self.lat and self.lon else (self.major, self.minor)
        return hypot(pair[0], pair[1]) if pair[0] and pair[1] else None


class Observation(Struct, gc=False):
    """One epoch, in metres, seconds and degrees. What the receiver did not say is None."""

    ms: int | None = None  # UTC time of day; a leap second runs past 24 h
    day: int | None = None  # as an ordinal
    place: Place | None = None
    quality: str | None = None  # a place without one may only refine another protocol's fix
    resolution: float = 0.0  # the last digit of the coordinates
    altitude: float | None = None  # what the receiver calls height above the sea
    separation: float | None = None  # of the receiver's geoid
    h_ellipsoid: float | None = None  # only where the protocol states it outright
    is_height_doubtful: bool = False
    speed: float | None = None
    track: float | None = None
    sats: int | None = None
    sats_listed: int = 0  # as used, where the count is GGA_COUNTS_UP_TO
    hdop: float | None = None
    accuracy: float | None = None
    accuracy_vertical: float | None = None
    deviations: Deviations | None = None
    correction_age: float | None = None
    station: int | None = None
    foreign_datum: str | None = None
    has_interference: bool = False  # by the receiver's own word


class SkyView(Struct, gc=False):
    satellites: list[Satellite]
    pdop: float | None = None
    hdop: float | None = None
    vdop: float | None = None


class Assembler(Protocol):
    """Gathers one protocol's messages into epochs. It calls back just before it begins one."""

    is_waiting: bool  # an epoch has begun, and has not been released

    def add(self, message: bytes) -> None: ...

    def observe(self) -> Observation:
        """What the epoch comes to so far."""

    def release(self) -> Observation:
        """The same, for the last time."""

    def is_complete(self) -> bool:
        """Whether all that is expected to add to the epoch is in."""

    def take_sky(self) -> SkyView | None:
        """The satellites if there is news of them, and the dilutions of precision if known."""

    def interrupt(self) -> None:
        """Unknown time has passed: drop the epoch, and the date."""


def ms_between(earlier: int, later: int) -> int:
    """The step between two times of day, the short way round midnight. It may be negative."""
    return (later - earlier + DAY_MS // 2) % DAY_MS - DAY_MS // 2


def is_same_place(one: Place, other: Place) -> bool:
    """Whether two messages of one instant can come from one receiver."""
    north, east = one[0] - other[0], (one[1] - other[1]) * cos(radians(one[0]))
    return hypot(north, east) * METRES_A_DEGREE <= _ONE_RECEIVER_M
