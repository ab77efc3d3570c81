"""Noticing a position that the receiver cannot have reached, as under jamming or spoofing."""

from msgspec import Struct

from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.reach import is_reachable
from gnssd.records import DAY_S


class _Sighting(Struct, gc=False):
    normal: Triple
    seconds: float | None
    is_dated: bool  # the seconds count from day 0, and not from midnight


class JumpDetector:
    """A position is a jump unless it agrees with the one before, or with the last sound one."""

    def __init__(self) -> None:
        self._last: _Sighting | None = None
        self._last_sound: _Sighting | None = None

    def is_jump(self, normal: Triple, day: int | None, ms: int | None, speed: float | None) -> bool:
        seconds = None if ms is None else (day or 0) * DAY_S + ms / 1000
        new = _Sighting(normal, seconds, day is not None)
        sound = _agrees(self._last, new, speed) or _agrees(self._last_sound, new, speed)
        self._last = new
        if sound:
            self._last_sound = new
        return not sound


def _agrees(old: _Sighting | None, new: _Sighting, speed: float | None) -> bool:
    if old is None:
        return True
    seconds = 1.0
    if old.seconds is not None and new.seconds is not None:
        seconds = new.seconds - old.seconds
        if not (old.is_dated and new.is_dated):
            seconds = (seconds + 60) % DAY_S - 60
    return is_reachable(old.normal, new.normal, seconds, speed)
