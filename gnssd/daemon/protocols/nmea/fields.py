"""Raw fields to checked values. A field that is empty or out of range is None, never zero."""

import re
from datetime import date
from functools import lru_cache

from msgspec import Struct

_ANGLE = re.compile(rb"(\d{1,3})([0-5]\d(?:\.\d*)?)").fullmatch
_TIME = re.compile(rb"([01]\d|2[0-3])([0-5]\d)([0-5]\d|60)(?:\.(\d{0,3})\d*)?").fullmatch
_STEP_MS = (1000, 100, 10, 1)


class Stamp(Struct, frozen=True, gc=False):
    """A time of day, and the value of its last printed digit. A leap second runs past 24 h."""

    ms: int
    step_ms: int

    def agrees(self, other: "Stamp") -> bool:
        """Whether both can be one instant, printed with different numbers of digits."""
        fine, coarse = (self, other) if self.step_ms <= other.step_ms else (other, self)
        rounded_up = 0 if coarse.step_ms == 1000 else coarse.step_ms // 2
        return -rounded_up <= fine.ms - coarse.ms < coarse.step_ms


def number(field: bytes, lowest: float, highest: float) -> float | None:
    if not field:
        return None
    try:
        value = float(field)
    except ValueError:
        return None
    return value if lowest <= value <= highest else None


def last_digit(field: bytes) -> float:
    """The value of one unit in a number's last place."""
    return 0.1 ** len(field.partition(b".")[2])


def count(field: bytes) -> int | None:
    return int(field) if field.isdigit() and len(field) < 5 else None


@lru_cache(maxsize=4)  # most sentences of an epoch repeat it
def place(lat: bytes, ns: bytes, lon: bytes, ew: bytes) -> tuple[float, float] | None:
    """Degrees from `ddmm.mmm,N,dddmm.mmm,E`. Exactly 0° 0° is a placeholder."""
    lat_parts, lon_parts = _ANGLE(lat), _ANGLE(lon)
    if not (lat_parts and lon_parts and ns in (b"N", b"S") and ew in (b"E", b"W")):
        return None
    north = float(lat_parts[1]) + float(lat_parts[2]) / 60
    east = float(lon_parts[1]) + float(lon_parts[2]) / 60
    if north > 90 or east > 180 or north == east == 0:
        return None
    return north if ns == b"N" else -north, east if ew == b"E" else -east


@lru_cache(maxsize=4)
def stamp(field: bytes) -> Stamp | None:
    if not (parts := _TIME(field)):
        return None
    hours, minutes, seconds, fraction = parts.groups(b"")
    step_ms = _STEP_MS[len(fraction)]
    whole = int(hours) * 3600 + int(minutes) * 60 + int(seconds)
    return Stamp(whole * 1000 + int(fraction or 0) * step_ms, step_ms)


@lru_cache(maxsize=4)
def day(dd: bytes, mm: bytes, year: bytes) -> int | None:
    """The date as an ordinal. 1980, where GPS time begins, is what a cold receiver claims."""
    if not (dd.isdigit() and mm.isdigit() and year.isdigit() and len(year) in (2, 4)):
        return None
    full_year = int(year) if len(year) == 4 else 1980 + (int(year) - 80) % 100
    try:
        return date(full_year, int(mm), int(dd)).toordinal() if 1980 < full_year < 2200 else None
    except (ValueError, OverflowError):
        return None
