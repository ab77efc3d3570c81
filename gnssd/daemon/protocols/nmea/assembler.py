"""Gathering sentences into epochs, and letting each go as soon as its data is in.

An epoch goes out once: when it has the parts that the cycle leads us to expect, or else when a new
time begins or the receiver falls silent. What comes for it later only teaches the cycle.
"""

from collections.abc import Hashable, Iterable, Iterator

from gnssd.daemon.protocols.nmea import cycle
from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.fields import Stamp
from gnssd.daemon.protocols.nmea.sentences import (
    GLL_RANK,
    Date,
    DatumName,
    Deviations,
    Motion,
    Position,
    kind_of,
    read,
)
from gnssd.daemon.protocols.nmea.sky import SkyView

DAY_MS = 86_400_000

_GSA_LIFE_EPOCHS = 20
_INHERITED_DATUM_EPOCHS = 10


class Assembler:
    def __init__(self) -> None:
        self.sky = SkyView()
        self.gsa: list[bytes] = []  # the latest set
        self._cycle = cycle.Cycle()
        self._foreign_datum: str | None = None
        self._datum_life = 0  # epochs for which an inherited datum still holds
        self.interrupt()

    def successor(self) -> "Assembler":
        """For the next connection. It may be the same receiver, yet to name its datum again."""
        fresh = Assembler()
        fresh._foreign_datum = self._foreign_datum
        fresh._datum_life = self._datum_life or _INHERITED_DATUM_EPOCHS
        return fresh

    def interrupt(self) -> None:
        """Unknown time has passed: drop the half-built epoch, and the date."""
        self._epoch = Epoch()
        self._previous: Epoch | None = None
        self._shape: Hashable = None  # epochs that begin alike are expected to have the same parts
        self._parts = 0  # those that this epoch has so far, as the cycle's bits
        self._expected: int | None = None
        self._sent = False
        self._early: Epoch | None = None  # takes what has no time of its own, after a silence
        self._deviations: Deviations | None = None  # a GST that came before its epoch
        self._dated_ms: int | None = None  # the last time with a date, from day 0
        self.gsa, self._gsa_age = [], 0

    def forget_time(self) -> None:
        """After a long pause, the time of the epoch last sent is no longer taken for an echo."""
        if self._sent:
            self._epoch, self._previous, self._parts, self._expected = Epoch(), None, 0, None
            self._early, self._sent = None, False

    def feed(self, sentences: Iterable[bytes]) -> Iterator[Epoch | Deviations]:
        for sentence in sentences:
            kind = kind_of(sentence)
            if kind == b"GSV":
                self.sky.add(sentence)
                continue
            if kind == b"GSA":
                self._add_gsa(sentence)
            elif said := read(sentence, kind):
                if isinstance(said, Position):
                    if self._begins_epoch(said):
                        if finished := self._release():
                            yield finished
                        self._begin(said)
                    self._add_position(said)
                elif isinstance(said, Deviations):
                    self._deviations = said
                    self._match_deviations()
                    yield said
                else:
                    self._add_detail(said)
            else:
                continue
            expected = self._expected
            if expected and not expected & ~self._parts and (finished := self._release()):
                yield finished

    def fall_silent(self) -> Epoch | None:
        """The receiver has paused for `patience_s`: the epoch that was waiting, if any."""
        finished = self._release()
        if self._epoch.positions:
            self._early = self._early or Epoch()
        return finished

    @property
    def waiting(self) -> Epoch | None:
        """The epoch that has begun and has not gone out yet."""
        return self._epoch if self._epoch.positions and not self._sent else None

    @property
    def patience_s(self) -> float:
        """How long a pause shows that the epoch is over: longer while more is surely to come."""
        if self._sent or not (self._expected or 0) & ~self._parts & ~cycle.CARRIED:
            return 0.2
        # A lone GLL may run a second ahead of the rest of its epoch.
        return 1.2 if all(p.rank == GLL_RANK for p in self._epoch.positions) else 0.6

    def _begins_epoch(self, new: Position) -> bool:
        epoch = self._epoch
        if not epoch.positions:
            return True
        repeats = self._parts & self._cycle.bit(new.address)
        if new.stamp is None or epoch.stamp is None:
            # With no time to go by: a repeat, a pause, or a fix won or lost.
            differs = (new.place is None) != (epoch.best().place is None)
            is_news = differs and (self._sent or epoch.stamp is None)
            return bool(repeats) or is_news or self._early is not None
        if repeats:
            old = next((p for p in epoch.positions if p.address == new.address), new)
            if new.stamp == (old.stamp or epoch.stamp):
                # An echo, unless the clock stopped when the fix was lost.
                return new.place is None and old.place is not None
        elif new.stamp is epoch.stamp or new.stamp.agrees(epoch.stamp):
            return False
        return not self._is_straggler(new.address, new.stamp)

    def _is_straggler(self, address: bytes, stamp: Stamp) -> bool:
        """Whether the previous epoch lacked this sentence, which comes too late for it."""
        if self._previous is None or self._previous.stamp != stamp:
            return False
        return all(position.address != address for position in self._previous.positions)

    def _begin(self, first: Position) -> None:
        if self._epoch.positions:
            self._cycle.learn(self._shape, self._parts)
            self._previous = self._epoch
            self._epoch = self._early or Epoch()
        self._early, self._parts, self._sent = None, 0, False
        self._epoch.stamp = first.stamp
        # Sentences that a fast receiver sends less often come on the whole second.
        # And what it sends without a fix does not show what it sends with one.
        whole_second = first.stamp is None or first.stamp.ms % 1000 == 0
        self._shape = self._cycle.bit(first.address), whole_second, first.place is None
        self._expected = self._cycle.expected.get(self._shape)
        self._gsa_age += 1
        if self._deviations:
            self._match_deviations()

    def _add_position(self, new: Position) -> None:
        epoch, bit = self._epoch, self._cycle.bit(new.address)
        if self._parts & bit:
            return
        if new.stamp and new.stamp is not epoch.stamp:
            if epoch.stamp and not new.stamp.agrees(epoch.stamp):
                return
            has_fraction = new.stamp.step_ms < 1000
            if not epoch.stamp or epoch.stamp.step_ms == 1000 or (has_fraction and new.rank):
                epoch.stamp = new.stamp
        self._early = None  # the pause was within the epoch after all
        self._parts |= bit
        epoch.positions.append(new)
        if self._foreign_datum:  # a change back to WGS-84 may be meant for the next epoch
            epoch.foreign_datum = self._foreign_datum
        if new.motion:
            self._parts |= cycle.MOTION
            if new.motion.speed is not None or not epoch.motion:
                epoch.motion = new.motion
        if new.day and new.stamp:
            self._dated_ms = new.day * DAY_MS + new.stamp.ms

    def _add_gsa(self, sentence: bytes) -> None:
        gsa = (self._early or self._epoch).gsa
        if len(gsa) < cycle.MAX_GSA:
            if not self._early:
                self._parts |= cycle.FIRST_GSA << len(gsa)
            gsa.append(sentence)
            self.gsa, self._gsa_age = gsa, 0

    def _add_detail(self, said: Motion | Date | DatumName) -> None:
        part = 0
        if isinstance(said, Motion):
            epoch, part = self._early or self._epoch, cycle.MOTION
            if not epoch.motion or epoch.motion.speed is None:
                epoch.motion = said
        elif isinstance(said, DatumName):
            self._foreign_datum, self._datum_life, part = said.foreign, 0, cycle.DATUM
        elif said.day and said.stamp:  # ZDA may tell the next second, so it begins no epoch
            self._dated_ms = said.day * DAY_MS + said.stamp.ms
        if not self._early:
            self._parts |= part

    def _match_deviations(self) -> None:
        deviations, stamp = self._deviations, self._epoch.stamp
        if deviations and deviations.stamp and stamp and deviations.stamp.agrees(stamp):
            self._epoch.deviations, self._deviations = deviations, None
            self._parts |= cycle.DEVIATIONS

    def _release(self) -> Epoch | None:
        if not (epoch := self.waiting):
            return None
        self._sent = True
        epoch.foreign_datum = epoch.foreign_datum or self._foreign_datum
        if self._datum_life:
            self._datum_life -= 1
            if not self._datum_life:
                self._foreign_datum = None
        epoch.day = self._day_at(epoch.stamp.ms) if epoch.stamp else None
        if not epoch.gsa and self._gsa_age <= _GSA_LIFE_EPOCHS:
            epoch.earlier_gsa = self.gsa
        return epoch

    def _day_at(self, ms: int) -> int | None:
        """The date, carried from the last known one: past midnight, or up to a minute back."""
        if self._dated_ms is None:
            return None
        step_ms = (ms - self._dated_ms + 60_000) % DAY_MS - 60_000
        if step_ms > DAY_MS // 2:
            self._dated_ms = None
            return None
        self._dated_ms += step_ms
        return (self._dated_ms - ms) // DAY_MS
