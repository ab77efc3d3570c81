"""Keeping other devices' sentences out of the fixes of a receiver that speaks UBX.

It is the rule of `talkers`, for a lead that has no talker.
"""

from collections.abc import Callable

from gnssd.daemon.protocols.nmea.sentences import Position
from gnssd.daemon.protocols.nmea.talkers import CLOCK_RESET_MS, GNSS_TALKERS, allowed_silence_ms
from gnssd.daemon.protocols.observation import Observation, ms_between
from gnssd.records import UNMEASURED


class Rival:
    """`observe` tells the receiver's latest epoch."""

    def __init__(self, observe: Callable[[], Observation]) -> None:
        self._observe = observe
        self._fix_ms: int | None = None
        self._step_ms = 0
        self._first_ms: dict[bytes, int] = {}  # by each stranger's clock, since that fix

    def outranks(self, new: Position) -> bool:
        """Whether this is another device's position, while the receiver's fixes keep coming."""
        if not new.stamp or (new.talker in GNSS_TALKERS and new.place):
            return False
        self._note(self._observe())
        if self._fix_ms is None:
            return False
        shares_clock = abs(ms_between(self._fix_ms, new.stamp.ms)) <= CLOCK_RESET_MS
        if new.talker in GNSS_TALKERS and shares_clock:
            return False
        first_ms = self._first_ms.setdefault(new.talker, new.stamp.ms)
        return abs(ms_between(first_ms, new.stamp.ms)) <= allowed_silence_ms(self._step_ms)

    def _note(self, seen: Observation) -> None:
        is_measured = seen.quality is not None and seen.quality not in UNMEASURED
        if is_measured and seen.ms is not None and seen.ms != self._fix_ms:
            step_ms = 0 if self._fix_ms is None else ms_between(self._fix_ms, seen.ms)
            self._step_ms = step_ms if step_ms <= CLOCK_RESET_MS else 0
            self._fix_ms, self._first_ms = seen.ms, {}
