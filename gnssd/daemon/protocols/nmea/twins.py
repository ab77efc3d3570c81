"""Following one of two receivers that use the same talker on one line.

A receiver tells each instant once, in order. So a sentence that tells an instant again, or an
earlier one, and differently, is a second receiver's. From then on each position is put down to
the receiver that it resembles, and only the better one's pass, until either falls silent.
"""

import re
from math import dist

from gnssd.daemon.protocols.nmea.sentences import Position
from gnssd.daemon.protocols.nmea.talkers import (
    CLOCK_RESET_MS,
    USUAL_STEP_MS,
    Verdict,
    allowed_silence_ms,
    grade,
)
from gnssd.daemon.protocols.observation import is_same_place, ms_between

_LATITUDE_DECIMALS = re.compile(rb"\.(\d*),[NS],")
_CLEARLY_BETTER_HDOP = 2  # times; a closer contest would change receivers to and fro
_DOUBT_LASTS_MS = 10_000


class _Receiver:
    """What one of them has said."""

    def __init__(self) -> None:
        self.last: dict[bytes, Position] = {}  # by address
        self.latest: Position | None = None
        self.sentence = b""  # that told `latest`
        self.earlier: Position | None = None  # of the instant before
        self.alone_ms: dict[bytes, int] = {}  # by address, since the other receiver spoke

    def note(self, new: Position, sentence: bytes) -> None:
        if self.latest and self.latest.stamp is not new.stamp and _step_ms(self.latest, new):
            self.earlier = self.latest
        self.last[new.address] = self.latest = new
        self.sentence = sentence

    @property
    def interval_ms(self) -> int:
        return _step_ms(self.earlier, self.latest) or USUAL_STEP_MS

    def unlikeness(self, new: Position, sentence: bytes) -> tuple[bool, bool, bool, bool, float]:
        """The reasons to doubt that this receiver sent it, the weightiest first."""
        last = self.last.get(new.address)
        step_ms = _step_ms(last, new)
        like = last or self.latest or new
        return (
            step_ms is not None and step_ms <= 0,
            _differ_in_digits(self.sentence, sentence),
            (like.place is None) != (new.place is None),
            like.quality != new.quality,
            self._miss(new),
        )

    def _miss(self, new: Position) -> float:
        """How far it is from where this receiver was heading, in degrees."""
        if not (new.place and self.latest and (here := self.latest.place)):
            return 0.0
        before = (self.earlier and self.earlier.place) or here
        steps = (_step_ms(self.latest, new) or 0) / self.interval_ms
        return dist(new.place, [h + (h - b) * steps for h, b in zip(here, before, strict=True)])


class Twins:
    def __init__(self) -> None:
        self.is_other_speaking = False  # so the sentences without a position are its too
        self._talker = b""
        self._followed = _Receiver()
        self._other: _Receiver | None = None
        self._is_certain = False  # that the other is not the followed one, having lost its fix
        self._doubted: dict[bytes, Position] = {}  # by address: the last that was contradicted

    def judge(self, new: Position, sentence: bytes) -> Verdict:
        """A position from the lead talker."""
        if new.talker != self._talker:
            self._talker, self._followed, self._other = new.talker, _Receiver(), None
        if self._other:
            verdict = self._choose(self._other, new, sentence)
        elif self._shows_a_second(new, sentence):
            self._other = other = _Receiver()
            other.note(new, sentence)
            is_better = _is_better(new, self._followed.last[new.address])
            verdict = self._follow(other) if is_better else Verdict.IGNORE
        else:
            self._followed.note(new, sentence)
            verdict = Verdict.JOIN
        self.is_other_speaking = verdict is Verdict.IGNORE
        return verdict

    def _shows_a_second(self, new: Position, sentence: bytes) -> bool:
        if not (last := self._followed.last.get(new.address)):
            return False
        step_ms = _step_ms(last, new)
        if step_ms is None:
            if not (last.place and last.stamp and not new.place):
                return False
            is_plain = False  # a lost fix may take the clock with it
        elif not -CLOCK_RESET_MS <= step_ms <= 0:
            return False
        else:
            is_unlike = _is_better(new, last) or _is_better(last, new)
            is_unlike = is_unlike or _differ_in_digits(self._followed.sentence, sentence)
            if step_ms == 0 and not (is_unlike or _are_apart(last, new)):
                return False
            # A clock may step back, above all with the first fix; but not twice.
            is_plain = step_ms == 0 or (is_unlike and last.place is not None)
        since_ms = _step_ms(self._doubted.get(new.address), last)
        is_again = since_ms is not None and 0 < since_ms <= _DOUBT_LASTS_MS
        self._doubted[new.address] = last
        self._is_certain = is_again or new.place is not None
        return is_plain or is_again

    def _choose(self, other: _Receiver, new: Position, sentence: bytes) -> Verdict:
        followed = self._followed
        is_others = other.unlikeness(new, sentence) < followed.unlikeness(new, sentence)
        speaker, listener = (other, followed) if is_others else (followed, other)
        if not self._is_certain and is_others and new.address in other.last:
            self._followed, self._other = other, None  # it was one receiver all along
            other.note(new, sentence)
            return Verdict.JOIN
        self._is_certain |= not is_others
        is_alone = _has_outlasted(speaker, listener, new)
        speaker.note(new, sentence)
        verdict = Verdict.JOIN
        if is_others:
            verdict = self._follow(other) if is_alone or self._outdoes(new) else Verdict.IGNORE
        if is_alone:
            self._other = None
        return verdict

    def _outdoes(self, new: Position) -> bool:
        """Only the fullest sentence decides, as RMC and GGA may disagree on which is better."""
        last = self._followed.last
        is_fullest = all(new.rank >= each.rank for each in last.values())
        rival = last.get(new.address) or self._followed.latest
        return is_fullest and rival is not None and _is_better(new, rival)

    def _follow(self, other: _Receiver) -> Verdict:
        self._followed, self._other = other, self._followed
        return Verdict.TAKE_OVER


def _has_outlasted(speaker: _Receiver, listener: _Receiver, new: Position) -> bool:
    """Count this sentence, and tell whether the listener has been silent for too long."""
    listener.alone_ms.clear()
    alone_ms = 0
    if new.address in speaker.alone_ms:
        step_ms = _step_ms(speaker.last[new.address], new) or USUAL_STEP_MS
        alone_ms = speaker.alone_ms[new.address] + abs(step_ms)
    speaker.alone_ms[new.address] = alone_ms
    return alone_ms > allowed_silence_ms(listener.interval_ms)


def _step_ms(old: Position | None, new: Position | None) -> int | None:
    if not (old and new and old.stamp and new.stamp):
        return None
    return ms_between(old.stamp.ms, new.stamp.ms)


def _is_better(one: Position, other: Position) -> bool:
    if not (one.place and other.place):
        return one.place is not None
    if grade(one) != grade(other):
        return grade(one) > grade(other)
    return bool(one.hdop and other.hdop and one.hdop * _CLEARLY_BETTER_HDOP < other.hdop)


def _are_apart(one: Position, other: Position) -> bool:
    """A fast receiver that prints whole seconds tells several places for each."""
    has_fraction = one.stamp and one.stamp.step_ms < 1000
    return bool(
        has_fraction and one.place and other.place and not is_same_place(one.place, other.place)
    )


def _differ_in_digits(one: bytes, other: bytes) -> bool:
    decimals = {len(found[1]) for found in map(_LATITUDE_DECIMALS.search, (one, other)) if found}
    return len(decimals) > 1
