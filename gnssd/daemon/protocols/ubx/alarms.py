"""UBX's reports of jamming and spoofing, laid out as in the u-blox interface descriptions.

Every detector's state is 0 for unknown, 1 for all clear, and higher for an alarm.
"""

from collections.abc import Callable

from gnssd.daemon.protocols.interference import Report
from gnssd.daemon.protocols.ubx import clock

_ALL_CLEAR = 1
_RF_BLOCK = 24  # bytes for each band


def _nav_status(payload: bytes) -> list[int]:
    return [payload[7] >> 3 & 3]


def _sec_sig(payload: bytes) -> list[int]:
    if payload[0] != 1:  # the version
        return [payload[1] >> 1 & 3, payload[1] >> 4 & 7]
    return [payload[4] >> 1 & 3, payload[8] >> 1 & 7] if len(payload) >= 12 else []


def _mon_rf(payload: bytes) -> list[int]:
    return [flags & 3 for flags in payload[5::_RF_BLOCK]]


def _mon_hw(payload: bytes) -> list[int]:
    return [payload[22] >> 2 & 3]


# By class and id: the name, the shortest payload, and the reader of its states.
_MESSAGES: dict[bytes, tuple[str, int, Callable[[bytes], list[int]]]] = {
    b"\x01\x03": ("NAV-STATUS", 16, _nav_status),
    b"\x27\x09": ("SEC-SIG", 4, _sec_sig),
    b"\x0a\x38": ("MON-RF", 4 + _RF_BLOCK, _mon_rf),
    b"\x0a\x09": ("MON-HW", 60, _mon_hw),
}


def report_in(frame: bytes, leap_seconds: int | None) -> Report | None:
    if not (known := _MESSAGES.get(frame[2:4])):
        return None
    (name, shortest, read_states), payload = known, frame[6:-2]
    if len(payload) < shortest or not (states := read_states(payload)):
        return None
    ms = None
    if name == "NAV-STATUS":
        ms = clock.from_time_of_week(int.from_bytes(payload[:4], "little"), leap_seconds)
    return Report(name, max(states) > _ALL_CLEAR, ms)
