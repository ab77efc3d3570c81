"""Telling which epoch a sentence without a time belongs to, such as VTG or GSA.

Between two epochs it may trail the one or lead the other. A receiver keeps to its habit, and shows
it by sending the sentence closer to its own epoch. A file has no pauses, so there its beginning
tells, and which neighbour the sentence agrees with.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from gnssd.daemon.protocols.observation import PAUSE_S

_MOST_AN_EPOCH = 16
_JITTER_S = 0.02
_FIRM_HABIT = 3  # votes; one odd pause, as on Bluetooth, does not overturn it

Said = TypeVar("Said")


class Untimed(Generic[Said]):
    """The sentences of one kind.

    `may_open` takes one that opens the stream to lead, and not to be the tail of a cut epoch.
    """

    def __init__(self, may_open: bool) -> None:
        self._own: list[Said] = []
        self._before: list[Said] = []  # between the last epoch and this one
        self._since_position: list[Said] = []
        self._votes_for_leading = 0
        self._gap_before_s, self._gap_after_s = PAUSE_S if may_open else 0.0, 0.0
        self._has_epoch = False

    @property
    def leads(self) -> bool:
        return self._votes_for_leading > 0

    def of_epoch(self) -> list[Said]:
        if self._since_position and not self.leads:
            return self._own + self._since_position
        return self._own

    def add(self, said: Said) -> None:
        if len(self._since_position) < _MOST_AN_EPOCH:
            self._since_position.append(said)

    def note_gap(self, seconds: float) -> None:
        if self._since_position:
            self._gap_after_s = max(self._gap_after_s, seconds)
        elif self._has_epoch:
            self._gap_before_s = max(self._gap_before_s, seconds)

    def continue_epoch(self) -> None:
        """Another position of the same epoch has come, so what came before it is the epoch's."""
        if self._since_position:
            self._own, self._since_position = self._own + self._since_position, []
            self._before = []
            self._votes_for_leading = min(self._votes_for_leading, 0)
        self._gap_before_s = self._gap_after_s = 0.0

    def weigh_gaps(self) -> None:
        """A position of the next epoch has come."""
        if not self._since_position:
            return
        shorter_s, longer_s = sorted((self._gap_before_s, self._gap_after_s))
        if longer_s > 2 * shorter_s + _JITTER_S:
            votes = self._votes_for_leading + (1 if longer_s == self._gap_before_s else -1)
            self._votes_for_leading = max(-_FIRM_HABIT, min(votes, _FIRM_HABIT))

    def weigh_contents(self, fits: Callable[[list[Said]], bool]) -> None:
        """The epoch is over. If only those before it fit it, or only those after, they are its."""
        before, after = self._before, self._since_position
        if before and after and before != after and (leads := fits(before)) != fits(after):
            self._own, self._votes_for_leading = (before, 1) if leads else ([], 0)

    def begin_epoch(self) -> None:
        self._before = self._since_position
        self._own = self._since_position if self.leads else []
        self._since_position, self._has_epoch = [], True
        self._gap_before_s = self._gap_after_s = 0.0
