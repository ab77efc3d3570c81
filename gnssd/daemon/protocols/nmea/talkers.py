"""Following one source where several share a line, as on a boat.

One receiver may use several talkers (GPGGA beside GNRMC), and two receivers may use two. So:

- One talker is the *lead*.
- Another GNSS talker is part of the same receiver until it contradicts the lead in time or place.
- Any other is a *stranger*, and nothing that it says is used. It becomes the lead only if it has a
  fix, and the lead has none, has fallen silent, or is a poorer source.
"""

from enum import Enum, auto

from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.sentences import Position
from gnssd.daemon.protocols.observation import is_same_place, ms_between
from gnssd.records import UNMEASURED

# PQ and PG are makers' own.
GNSS_TALKERS = frozenset(b"GN GP GL GA GB BD GQ QZ GI PQ PG".split())
_QUALITY_GRADE = {"rtk-fixed": 2, "rtk-float": 2, "dgps": 1}
_SHORTEST_SILENCE_MS = 2500
_SILENT_EPOCHS = 2.5
USUAL_STEP_MS = 1000
CLOCK_RESET_MS = 30_000  # more than any lag, or GPS time mistaken for UTC


class Verdict(Enum):
    JOIN = auto()
    IGNORE = auto()
    TAKE_OVER = auto()


class Talkers:
    def __init__(self) -> None:
        self.lead: bytes | None = None
        self.is_shared = False  # whether a second talker has sent a position
        self._has_had_fix = False
        self._companions: set[bytes] = set()
        self._strangers: dict[bytes, Position] = {}  # with the last that each said
        self._waited_ms: dict[bytes, int] = {}  # by each stranger's clock, since the lead's fix
        self._openers: dict[bytes, bytes] = {}  # without a clock, this address counts its cycles

    def is_followed(self, talker: bytes) -> bool:
        if talker == self.lead or self.lead is None:
            return True
        return self._may_be_same_receiver(talker) and talker not in self._strangers

    def judge(self, new: Position, epoch: Epoch, previous: Epoch) -> Verdict:
        """A position from another talker than the lead."""
        talker = new.talker
        if self.lead is None:
            return self._hand_over(talker)
        self.is_shared = True
        if self._may_be_same_receiver(talker) and self._fits(new, epoch, previous):
            self._strangers.pop(talker, None)
            self._companions.add(talker)
            self.note_followed(new)
            return Verdict.JOIN
        last = self._strangers.get(talker)
        self._strangers[talker] = new
        if last and talker in self._waited_ms:
            if last.stamp and new.stamp:
                self._waited_ms[talker] += max(ms_between(last.stamp.ms, new.stamp.ms), 0)
            elif new.address == self._openers[talker]:
                self._waited_ms[talker] += USUAL_STEP_MS
        else:
            self._waited_ms[talker], self._openers[talker] = 0, new.address
        return self._hand_over(talker) if self._outdoes(new, epoch, previous) else Verdict.IGNORE

    def note_followed(self, new: Position) -> None:
        if new.place:
            self._has_had_fix = True
            self._waited_ms.clear()

    def is_led_astray(self, new: Position, epoch: Epoch) -> bool:
        """Whether the lead's position shows that others began this epoch too soon."""
        is_theirs = all(each.talker != self.lead for each in epoch.positions)
        if not (is_theirs and epoch.ms_until(new) < 0):
            return False
        self._strangers |= {each.talker: each for each in epoch.positions}
        return True

    def reconcile(self, new: Position, epoch: Epoch) -> None:
        """The lead's position has joined the epoch. Keep in it only the talkers that agree."""
        others = [p for p in epoch.positions if p.talker != self.lead and not _agree(p, new)]
        if not new.place and (fixed := next((each for each in others if each.place), None)):
            self._hand_over(fixed.talker)
            self.reconcile(fixed, epoch)
            return
        self._strangers |= {each.talker: each for each in others}
        epoch.positions = [each for each in epoch.positions if each not in others]
        for talker, said in list(self._strangers.items()):
            may_return = self._may_be_same_receiver(talker) and said not in others
            if may_return and said.stamp and epoch.ms_until(said) == 0 and _agree(said, new):
                self._companions.add(talker)
                epoch.positions.append(self._strangers.pop(talker))

    def _may_be_same_receiver(self, talker: bytes) -> bool:
        return talker in GNSS_TALKERS and self.lead in GNSS_TALKERS

    def _fits(self, new: Position, epoch: Epoch, previous: Epoch) -> bool:
        step_ms = epoch.ms_until(new)
        if step_ms == 0:
            return all(_agree(new, each) for each in epoch.positions if each.talker != new.talker)
        if new.talker in self._strangers:
            return False
        if step_ms < 0:  # just after the start, the receiver may have set its clock
            is_reset = step_ms < -CLOCK_RESET_MS and not _fixes_in(previous)
            return is_reset and new.place is not None and _agree(new, epoch.best())
        # Some receivers change their talker with the constellations in use.
        is_on_the_beat = 0.9 <= step_ms / _step_ms(previous, epoch) <= 1.5
        return new.talker in self._companions or (is_on_the_beat and new.place is not None)

    def _outdoes(self, new: Position, epoch: Epoch, previous: Epoch) -> bool:
        if not new.place:
            return False
        if not self._has_had_fix or (not _fixes_in(epoch) and epoch.ms_until(new) >= 0):
            return True
        if self._waited_ms[new.talker] > allowed_silence_ms(_step_ms(previous, epoch)):
            return True
        fixes = _fixes_in(previous) + _fixes_in(epoch)
        return bool(fixes) and _merit(new) > max(map(_merit, fixes))

    def _hand_over(self, talker: bytes) -> Verdict:
        if self.lead:
            self._strangers[self.lead] = Position(self.lead, 0, None, None, None, None)
        self._strangers.pop(talker, None)
        self.lead, self._companions, self._waited_ms = talker, set(), {}
        return Verdict.TAKE_OVER


def allowed_silence_ms(step_ms: int) -> float:
    """How long a source with this interval may be silent before another takes over."""
    return max(_SHORTEST_SILENCE_MS, _SILENT_EPOCHS * step_ms)


def _fixes_in(epoch: Epoch) -> list[Position]:
    return [each for each in epoch.positions if each.place]


def _step_ms(previous: Epoch, epoch: Epoch) -> int:
    step_ms = ms_between(previous.stamp.ms, epoch.stamp.ms) if previous.stamp and epoch.stamp else 0
    return step_ms if step_ms > 0 else USUAL_STEP_MS


def _agree(one: Position, other: Position) -> bool:
    """A warning that repeats the other's coordinates is about that same position."""
    if one.stated and other.stated:
        return is_same_place(one.stated, other.stated)
    return not (one.place or other.place)


def grade(position: Position) -> tuple[bool, int]:
    """Whether it was measured, and how well corrected."""
    quality = position.quality or ""
    return quality not in UNMEASURED, _QUALITY_GRADE.get(quality, 0)


def _merit(position: Position) -> tuple[bool, bool, int, int]:
    is_measured, correction = grade(position)
    is_receiver = position.talker in GNSS_TALKERS  # and not an instrument that repeats one
    return is_measured, is_receiver, correction, position.rank
