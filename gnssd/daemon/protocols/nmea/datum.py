"""Noticing a receiver that is set to another datum than WGS-84, by DTM or Garmin's PGRMM."""

import re
from collections.abc import Callable
from math import hypot

from gnssd.daemon.protocols.nmea.fields import number

# WGS-84, and the frames that agree with it as well as a receiver can tell.
_LIKE_WGS84 = re.compile(r"W(GS)?84|PZ?90(11)?|[EI]TR[SF]\d*|C(GCS20)?00").fullmatch
_USER_DEFINED = "999"
_METRES_A_MINUTE = 1852
_HARMLESS_SHIFT_M = 1.0
_HARMLESS_LIFT_M = 2.0  # PZ-90's ellipsoid is a metre smaller, and phones state that as an offset
_INHERITED_EPOCHS = 10
_LONGEST_NAME = 40


def foreign_name(name: str) -> str | None:
    """None for a name that means WGS-84."""
    is_wgs84 = not name or _LIKE_WGS84(re.sub("[-. ]", "", name.upper()))
    return None if is_wgs84 else name[:_LONGEST_NAME]


def foreign_by_dtm(fields: list[bytes]) -> str | None:
    """By the datum's name, and by its stated offset from the reference datum."""
    name = fields[1].decode()[:_LONGEST_NAME]
    north, east, up = (number(fields[at], -1e6, 1e6) for at in (3, 5, 7))
    if north is None or east is None:
        return foreign_name(name)
    shift_m = hypot(north, east) * _METRES_A_MINUTE
    if shift_m > _HARMLESS_SHIFT_M or abs(up or 0) > _HARMLESS_LIFT_M:
        return name
    # Zeros beside a datum's own name are only placeholders.
    is_stated = shift_m > 0 or name == _USER_DEFINED
    is_near_wgs84 = is_stated and not foreign_name(fields[8].decode())
    return None if is_near_wgs84 else foreign_name(name)


class DatumWatch:
    """The datum that each talker last named."""

    def __init__(self) -> None:
        self._foreign: dict[bytes, str] = {}
        self._epochs_left = 0  # while those were named on an earlier connection

    def name(
        self, talker: bytes, foreign: str | None, is_followed: Callable[[bytes], bool]
    ) -> None:
        if self._epochs_left:
            self._foreign, self._epochs_left = {}, 0
        if is_followed(talker):  # these are all one receiver
            self._foreign = {t: name for t, name in self._foreign.items() if not is_followed(t)}
        if foreign:
            self._foreign[talker] = foreign
        else:
            self._foreign.pop(talker, None)

    def foreign(self, is_followed: Callable[[bytes], bool]) -> str | None:
        if not self._foreign:
            return None
        return next((name for talker, name in self._foreign.items() if is_followed(talker)), None)

    def inherit(self) -> None:
        """On a new connection a foreign datum holds until one is named, or for some epochs."""
        self._epochs_left = self._epochs_left or _INHERITED_EPOCHS

    def count_epoch(self) -> None:
        if self._epochs_left:
            self._epochs_left -= 1
            if not self._epochs_left:
                self._foreign = {}
