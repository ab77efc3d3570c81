"""Noticing a position that the receiver cannot have reached, as under jamming or spoofing."""

from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.reach import is_reachable

_DAY_S = 86_400

_Sighting = tuple[Triple, float | None, bool]  # normal, seconds, whether those count from day 0


class JumpDetector:
    """A position is a jump unless it agrees with the one before, or with the last sound one."""

    def __init__(self) -> None:
        self._last: _Sighting | None = None
        self._last_sound: _Sighting | None = None

    def is_jump(self, normal: Triple, day: int | None, ms: int | None, speed: float | None) -> bool:
        seconds = None if ms is None else (day or 0) * _DAY_S + ms / 1000
        new = normal, seconds, day is not None
        sound = _agrees(self._last, new, speed) or _agrees(self._last_sound, new, speed)
        self._last = new
        if sound:
            self._last_sound = new
        return not sound


def _agrees(old: _Sighting | None, new: _Sighting, speed: float | None) -> bool:
    if old is None:
        return True
    seconds = 1.0
    if old[1] is not None and new[1] is not None:
        seconds = new[1] - old[1]
        if not (old[2] and new[2]):
            seconds = (seconds + 60) % _DAY_S - 60
    return is_reachable(old[0], new[0], seconds, speed)
