"""The latest of the feed, and the browsers that wait to hear of it."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable
from itertools import islice, pairwise

from gnssd import records
from gnssd.daemon.outputs.page_process import CODED_STATUS
from gnssd.errors import GnssdError, Reason
from gnssd.messages import Message
from gnssd.page.trail import Trail
from gnssd.records import Fix, Record

_OLD_AFTER_S = 5.0, 30.0  # at the least and at the most
_JUMP_SHOWS_S = 5.0  # only one fix has the flag, and a driver only glances
_RECENT_FIXES = 256


def has_position(fix: Fix) -> bool:
    """Whether the fix can be put on a map."""
    return fix.lat is not None and fix.lon is not None and "foreign_datum" not in fix.flags


class Live:
    def __init__(self) -> None:
        self.lines: dict[str, bytes] = {}  # the last record of each class, as the feed had it
        self.fix: Fix | None = None
        self.placed: Fix | None = None  # the last fix that had a position
        self.trail = Trail()
        self._jumped_at = -math.inf
        self.editions = {"sheets": 0, "waypoints": 0, "settings": 0}
        self.failures: dict[str, Message] = {}  # of the jobs that are failing now
        self.listeners: set[asyncio.Event] = set()
        self.observers: list[Callable[[Record], None]] = []  # unlike a browser, these miss none
        self._recent: deque[tuple[Fix, float]] = deque(maxlen=_RECENT_FIXES)

    def take(self, line: bytes) -> None:
        record = records.decode(line)
        if record is None and not line.startswith(CODED_STATUS):
            return
        self.lines[type(record).__name__ if record else "CodedStatus"] = line.rstrip()
        if isinstance(record, Fix):
            self.fix = record
            if has_position(record):
                self.placed = record
                self._recent.append((record, time.time()))
                self.trail.extend(record, time.monotonic())
                if "jump" in record.flags:
                    self._jumped_at = time.monotonic()
            else:
                self.trail.cut()
        if record:
            for observe in self.observers:
                observe(record)
        self.announce()

    def announce(self, changed: str | None = None) -> None:
        """Wake every browser; each then fetches what has `changed`."""
        if changed:
            self.editions[changed] += 1
        for listener in self.listeners:
            listener.set()

    def age(self) -> float | None:
        """Seconds since the last position, by the wall clock: it counts a laptop's sleep too."""
        return abs(time.time() - self._recent[-1][1]) if self._recent else None

    def old_after(self) -> float:
        """The daemon withdraws a fix by itself. This age is for a daemon that has frozen."""
        times = [came_at for _, came_at in islice(reversed(self._recent), 4)]
        step = min((later - earlier for later, earlier in pairwise(times)), default=0)
        return min(max(2.5 * step, _OLD_AFTER_S[0]), _OLD_AFTER_S[1])

    def has_jumped(self) -> bool:
        return time.monotonic() - self._jumped_at < _JUMP_SHOWS_S

    def fix_to_mark(self, seq: int) -> Fix:
        """The fix that a browser showed when its user tapped."""
        for fix, came_at in reversed(self._recent):
            if fix.seq == seq and abs(time.time() - came_at) <= self.old_after():
                return fix
        raise GnssdError(Reason("nothing-to-mark", "there is no position to mark; wait for a fix"))
