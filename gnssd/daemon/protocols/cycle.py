"""Learning what a receiver sends in an epoch, so that its fix need not wait for the next one.

Receivers have no common last message, and may send some only every few seconds. So what is learnt
is not an order, but the rhythm of each *part*: a bit that stands for something that adds to a fix.
"""

from typing import NamedTuple

from msgspec import Struct

from gnssd.daemon.protocols.observation import DAY_MS

_EPOCHS_TO_LEARN = 2  # the first may have been joined halfway
_MISSES_ALLOWED = 5
_WAIT_FOR_SECOND_SIGHTING = 30  # epochs
_JITTER_MS = 20


class Expectation(NamedTuple):
    due: int  # the parts whose turn it is
    possible: int  # those, and the parts that have no known rhythm


class _Rhythm(Struct, gc=False):
    """When a part last came, and how long after the time before."""

    epoch: int
    ms: int | None
    gap_epochs: int = 0
    gap_ms: int | None = None
    is_steady: bool = False

    def repeat(self, epoch: int, ms: int | None) -> None:
        gap_ms = self.age_ms(ms)
        self.is_steady = bool(gap_ms and self.gap_ms and abs(gap_ms - self.gap_ms) <= _JITTER_MS)
        self.gap_epochs, self.gap_ms = epoch - self.epoch, gap_ms
        self.epoch, self.ms = epoch, ms

    def age_ms(self, ms: int | None) -> int | None:
        return None if ms is None or self.ms is None else (ms - self.ms) % DAY_MS

    def has_stopped(self, epoch: int) -> bool:
        if not self.gap_epochs:
            return epoch - self.epoch >= _WAIT_FOR_SECOND_SIGHTING
        return epoch - self.epoch >= 2 * (self.gap_epochs - 1) + _MISSES_ALLOWED


class Cycle:
    def __init__(self) -> None:
        self._rhythms: dict[int, _Rhythm] = {}
        self._epochs = 0
        self._ms: int | None = None

    def learn(self, ms: int | None, parts: int) -> None:
        """Count an epoch that had these parts."""
        self._epochs += 1
        self._ms = ms
        self.amend(parts)

    def amend(self, parts: int) -> None:
        """The epoch last counted had these parts too."""
        while parts:
            part = parts & -parts
            parts ^= part
            if (rhythm := self._rhythms.get(part)) is None:
                self._rhythms[part] = _Rhythm(self._epochs, self._ms)
            elif rhythm.epoch != self._epochs:
                rhythm.repeat(self._epochs, self._ms)

    def expect(self, ms: int | None) -> Expectation | None:
        """For the next epoch, which has this time. None until enough epochs have been seen."""
        if self._epochs < _EPOCHS_TO_LEARN:
            return None
        due = irregular = 0
        for part, rhythm in self._rhythms.items():
            if rhythm.has_stopped(self._epochs):
                continue
            if rhythm.gap_epochs == 1:
                due |= part
            elif not rhythm.is_steady or (age_ms := rhythm.age_ms(ms)) is None:
                irregular |= part
            elif age_ms + _JITTER_MS >= (rhythm.gap_ms or 0):
                due |= part
        return Expectation(due, due | irregular)

    def is_met(self, ms: int | None, parts: int) -> bool:
        """Whether the next epoch, with these parts, has all that it may get."""
        expected = self.expect(ms)
        return expected is not None and not expected.possible & ~parts
