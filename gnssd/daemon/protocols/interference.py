"""Whether the receiver says that it is jammed or spoofed.

Its reports may be in another protocol than its fixes, and rarer. So each stands until the next of
its kind, or until that is long overdue. No fix waits for one.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from msgspec import Struct

from gnssd.daemon.protocols.observation import SAME_INSTANT_MS, ms_between

_FIRST_LIFE_MS = 15_000  # until a second report shows how often they come
_SHORTEST_LIFE_MS, _LONGEST_LIFE_MS = 5000, 150_000
_LIFE_IN_INTERVALS = 2.5
_LONGEST_LEAD_MS = 10_000  # of a report before the fix that it is about
_USUAL_STEP_MS = 1000
_MOST_UNREAD = 64


class Report(NamedTuple):
    kind: str
    is_alarm: bool
    ms: int | None = None  # the time of day, if it tells one


class _Standing(Struct, gc=False):
    is_alarm: bool
    life_ms: float
    age_ms: int = 0


class InterferenceWatch:
    """`waiting_ms` tells the time of the epoch that has begun, if one has."""

    def __init__(self, waiting_ms: Callable[[], int | None]) -> None:
        self._waiting_ms = waiting_ms
        self._unread: deque[Report] = deque(maxlen=_MOST_UNREAD)
        self._standing: dict[str, _Standing] = {}
        self._leading: set[str] = set()  # the kinds that opened the stream, so precede their fix
        self._last_ms: int | None = None

    def add(self, report: Report) -> None:
        if report.ms is None and (self._last_ms is None or report.kind in self._leading):
            if (waiting_ms := self._waiting_ms()) is None:
                self._leading.add(report.kind)
            elif report.kind in self._leading:
                report = report._replace(ms=waiting_ms + SAME_INSTANT_MS + 1)
        self._unread.append(report)

    def count_epoch(self, ms: int | None) -> bool:
        """Whether an alarm stands at the next epoch, which has this time."""
        last_ms, self._last_ms = self._last_ms, ms
        if not (self._unread or self._standing):
            return False
        step_ms = _USUAL_STEP_MS if ms is None or last_ms is None else abs(ms_between(last_ms, ms))
        for standing in self._standing.values():
            standing.age_ms += step_ms
        for _ in range(len(self._unread)):
            report = self._unread.popleft()
            if _is_about_a_later_epoch(report, ms):
                self._unread.append(report)
            else:
                life_ms = _life_ms(self._standing.get(report.kind))
                self._standing[report.kind] = _Standing(report.is_alarm, life_ms)
        return any(s.is_alarm and s.age_ms <= s.life_ms for s in self._standing.values())


def _is_about_a_later_epoch(report: Report, ms: int | None) -> bool:
    if report.ms is None or ms is None:
        return False
    return SAME_INSTANT_MS < ms_between(ms, report.ms) <= _LONGEST_LEAD_MS


def _life_ms(previous: _Standing | None) -> float:
    if not previous:
        return _FIRST_LIFE_MS
    if not previous.age_ms:  # a repeat within one epoch
        return previous.life_ms
    return min(max(_LIFE_IN_INTERVALS * previous.age_ms, _SHORTEST_LIFE_MS), _LONGEST_LIFE_MS)
