"""The latest of the feed, and the browsers that wait to hear of it."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable
from itertools import islice, pairwise

from gnssd import records
from gnssd.daemon.outputs.page_process import CODED_STATUS
from gnssd.errors import failure
from gnssd.messages import Message
from gnssd.page.trail import Trail
from gnssd.records import Fix, Record, Suspicion

_OLD_AFTER_S = 5.0, 30.0  # at the least and at the most
_JUMP_SHOWS_S = 5.0  # only one fix has the flag, and a driver only glances
_RECENT_FIXES = 256


def _last_trusted(suspicion: Suspicion) -> Fix:
    """For a page whose process began after that fix."""
    lat, lon = suspicion.trusted_lat, suspicion.trusted_lon
    return Fix(v=records.VERSION, seq=0, mode=2, lat=lat, lon=lon, flags=[])


class Live:
    def __init__(self) -> None:
        self.lines: dict[str, bytes] = {}  # the last record of each class, as the feed had it
        self.fix: Fix | None = None
        self.placed: Fix | None = None  # the last trusted fix
        self.trail = Trail()
        self._jumped_at = -math.inf
        self._placed_at: float | None = None
        self._was_suspect = False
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
            self._take_fix(record)
        if record:
            for observe in self.observers:
                observe(record)
        self.announce()

    def _take_fix(self, fix: Fix) -> None:
        self.fix = fix
        if fix.is_trusted:
            self.placed, self._placed_at = fix, time.time()
            self._recent.append((fix, self._placed_at))
            self.trail.extend(fix, time.monotonic())
            if not fix.is_steady and not self._was_suspect:  # the leap back is good news
                self._jumped_at = time.monotonic()
            self._was_suspect = False
            return
        self.trail.cut()
        if (suspicion := fix.suspicion) and not fix.datum:
            self._was_suspect = True
            self._recent.append((fix, time.time()))
            if self.placed is None:
                self.placed = _last_trusted(suspicion)
                self._placed_at = time.time() - suspicion.duration

    def announce(self, changed: str | None = None) -> None:
        """Wake every browser; each then fetches what has `changed`."""
        if changed:
            self.editions[changed] += 1
        for listener in self.listeners:
            listener.set()

    def age(self) -> float | None:
        """Seconds since the last position, by the wall clock: it counts a laptop's sleep too."""
        return None if self._placed_at is None else abs(time.time() - self._placed_at)

    def old_after(self) -> float:
        """The daemon withdraws a fix by itself. This age is for a daemon that has frozen."""
        times = [came_at for _, came_at in islice(reversed(self._recent), 4)]
        step = min((later - earlier for later, earlier in pairwise(times)), default=0)
        return min(max(2.5 * step, _OLD_AFTER_S[0]), _OLD_AFTER_S[1])

    def has_jumped(self) -> bool:
        return time.monotonic() - self._jumped_at < _JUMP_SHOWS_S

    def fix_to_mark(self, seq: int, even_suspect: bool = False) -> Fix:
        """The fix that a browser showed when its user tapped."""
        for fix, came_at in reversed(self._recent):
            if fix.seq == seq and abs(time.time() - came_at) <= self.old_after():
                if fix.is_suspect and not even_suspect:
                    raise failure("fix-suspect", "this position may be false")
                return fix
        raise failure("nothing-to-mark", "there is no position to mark; wait for a fix")
