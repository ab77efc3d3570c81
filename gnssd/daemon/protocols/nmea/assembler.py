"""Gathering sentences into epochs.

                 a position                    release
        IDLE ------------------> WAITING -------------------> RELEASED
          ^                      |     ^                       |    |
          |                      +-----+-----------------------+    |
          |                      a position with a new time         |
          +---------------------------------------------------------+
                                 interrupt, or forget_time

A waiting epoch gathers sentences. The decoder releases it when it is complete, when the line falls
silent, or when we call back because the next begins. What comes for a released epoch only teaches
the cycle, so that the next one waits for it.
"""

from collections.abc import Callable

from gnssd.daemon.protocols.cycle import Cycle, Expectation
from gnssd.daemon.protocols.nmea.calendar import Calendar
from gnssd.daemon.protocols.nmea.datum import DatumWatch
from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.rival import Rival
from gnssd.daemon.protocols.nmea.sentences import (
    GLL_RANK,
    Accuracy,
    Date,
    DatumName,
    ErrorEstimate,
    Motion,
    Position,
    kind_of,
    read,
)
from gnssd.daemon.protocols.nmea.sky import SatellitePages, gsa_mode, used_in
from gnssd.daemon.protocols.nmea.talkers import Talkers, Verdict
from gnssd.daemon.protocols.nmea.twins import Twins
from gnssd.daemon.protocols.nmea.untimed import Untimed
from gnssd.daemon.protocols.observation import (
    GGA_COUNTS_UP_TO,
    PAUSE_S,
    Observation,
    SkyView,
    ms_between,
)
from gnssd.records import UNMEASURED

# The cycle's parts. Each address that gives a position, such as GNGGA, gets a further bit.
_MOTION, _DEVIATIONS, _DATUM, _GSA, _ACCURACY, _FIRST_ADDRESS = 1, 2, 4, 8, 16, 32
_CARRIED = _DATUM | _GSA  # these still hold from an earlier epoch, so are awaited only when due
_MAX_ADDRESSES = 16

_GSA_LIFE_EPOCHS = 20
_LONGEST_LAG_MS = 10_000  # of a repeated position, or of one source behind another
_PATIENCE_FOR_DUE_S = 0.6
_PATIENCE_AFTER_GLL_S = 1.2  # a lone GLL may run a second ahead of the rest of its epoch


class NmeaAssembler:
    def __init__(self, on_epoch_end: Callable[[], None], is_live: bool) -> None:
        self.datum = DatumWatch()
        self.epochs = 0
        self.rival: Rival | None = None  # once UBX is heard on the line
        self._on_epoch_end, self._is_live = on_epoch_end, is_live
        self._talkers = Talkers()
        self._pages = SatellitePages()
        # What a receiver sends without a fix does not show what it sends with one.
        self._cycle_by_fix = {True: Cycle(), False: Cycle()}
        self._address_bits: dict[bytes, int] = {}
        self._parts_ever_seen = 0
        self.interrupt()

    def interrupt(self) -> None:
        self.is_waiting = False
        self.forget_time()
        self._forget_source()

    def forget_time(self) -> None:
        if not self.is_waiting:
            self._epoch, self._previous, self._twins = Epoch(), Epoch(), Twins()
            self._expected: Expectation | None = None
            self._released_ms: int | None = None
            self._is_catching_up = self._has_paused = False

    def _forget_source(self) -> None:
        self._calendar = Calendar()
        self._vtg: Untimed[Motion] = Untimed(may_open=True)
        self._gsa: Untimed[bytes] = Untimed(may_open=True)
        self._accuracy: Untimed[Accuracy] = Untimed(may_open=False)  # it nearly always trails
        self._untimed = self._vtg, self._gsa, self._accuracy
        self._earlier_accuracy: list[Accuracy] = []  # live, stands in for one that is not awaited
        self._earlier_gsa: list[bytes] = []  # stands in where GSA comes less often
        self._earlier_gsa_epoch = 0
        self._estimate: ErrorEstimate | None = None  # a GST that came before its epoch
        self._informants: set[bytes] = set()  # the talkers of all these

    def add(self, message: bytes) -> None:
        kind = kind_of(message)
        if kind == b"GSV":
            if not self._twins.is_other_speaking:
                self._pages.add(message)
            return
        said = message if kind == b"GSA" else read(message, kind)
        if isinstance(said, Position):
            if self._passes_twins(said, message):
                self._route(said)
        elif said and not self._twins.is_other_speaking:
            self._add_detail(message[1:3], said)

    def note_gap(self, seconds: float) -> None:
        if seconds >= PAUSE_S and not self.is_waiting:
            self._has_paused = True
        for untimed in self._untimed:
            untimed.note_gap(seconds)

    def observe(self) -> Observation:
        epoch, day = self._epoch, None
        if epoch.stamp:
            day = self._calendar.day_of(epoch.rmc_day(self._talkers.lead), epoch.stamp.ms)
        vtg, own_gsa = self._vtg.of_epoch(), self._gsa.of_epoch()
        gsa = own_gsa or self._recent_gsa()
        seen = epoch.observe(day, vtg[::-1] if self._vtg.leads else vtg, gsa, not own_gsa)
        seen.foreign_datum = seen.foreign_datum or self.foreign_datum
        if seen.place and seen.sats == GGA_COUNTS_UP_TO:
            # Live, the last epoch's GSAs stand in for those that are still on the wire.
            to_come = self._recent_gsa()[len(gsa) :] if self._is_live else []
            seen.sats_listed = len(used_in(gsa + to_come))
        stated = self._accuracy.of_epoch() or self._earlier_accuracy
        if stated and seen.place and not seen.accuracy:
            seen.accuracy, seen.accuracy_vertical = stated[0].horizontal, stated[0].vertical
        return seen

    def release(self) -> Observation:
        seen = self.observe()
        self.is_waiting, self._released_ms = False, seen.ms
        self.datum.count_epoch()
        return seen

    def is_complete(self) -> bool:
        if not self._expected:
            return False
        due, possible = self._expected
        return not (due | possible & ~_CARRIED) & ~self._parts(is_over=False)

    def take_sky(self) -> SkyView | None:
        return self._pages.take_view(self._gsa.of_epoch() or self._recent_gsa())

    @property
    def foreign_datum(self) -> str | None:
        return self.datum.foreign(self._talkers.is_followed)

    @property
    def patience_s(self) -> float:
        """How long a pause shows that the epoch is over: longer while more is due."""
        due = self._expected.due & ~_CARRIED if self._expected and self.is_waiting else 0
        if not due or not due & ~self._parts(is_over=False):
            return PAUSE_S
        is_lone_gll = all(each.rank == GLL_RANK for each in self._epoch.positions)
        return _PATIENCE_AFTER_GLL_S if is_lone_gll else _PATIENCE_FOR_DUE_S

    def _passes_twins(self, new: Position, sentence: bytes) -> bool:
        if new.talker != (self._talkers.lead or new.talker):
            return True
        verdict = self._twins.judge(new, sentence)
        if verdict is Verdict.TAKE_OVER:
            self._change_source(new)
        return verdict is not Verdict.IGNORE

    def _route(self, new: Position) -> None:
        talkers = self._talkers
        if self.rival and self.rival.outranks(new):
            self._give_way(new.talker)
        elif new.talker != talkers.lead or talkers.is_shared or self._is_catching_up:
            self._add_from_shared_line(new)
        else:
            talkers.note_followed(new)
            self._add_position(new)

    def _give_way(self, outranked: bytes) -> None:
        if self.is_waiting and outranked == self._talkers.lead:
            if self._previous.positions:  # it was not merely first to speak
                self._on_epoch_end()
            self.interrupt()

    def _add_from_shared_line(self, new: Position) -> None:
        talkers = self._talkers
        if new.talker != talkers.lead:
            verdict = talkers.judge(new, self._epoch, self._previous)
            if verdict is Verdict.IGNORE:
                return
            if verdict is Verdict.TAKE_OVER:
                self._change_source(new)
        elif talkers.is_led_astray(new, self._epoch):
            self._epoch, self._previous, self.is_waiting = self._previous, Epoch(), False
        talkers.note_followed(new)
        if self._is_catching_up:  # time never runs backwards at a change of source
            if new.stamp and self._released_ms is not None:  # noqa: SIM102
                if 0 <= ms_between(new.stamp.ms, self._released_ms) <= _LONGEST_LAG_MS:
                    return
            self._is_catching_up = False
        self._add_position(new)
        if new.talker == talkers.lead and self._epoch.ms_until(new) == 0:
            talkers.reconcile(new, self._epoch)

    def _change_source(self, first: Position) -> None:
        was_established = self.is_waiting and self._previous.positions  # not merely first to speak
        if was_established and 0 < self._epoch.ms_until(first) <= _LONGEST_LAG_MS:
            self._on_epoch_end()
        self._epoch, self._previous, self.is_waiting = Epoch(), Epoch(), False
        self._is_catching_up = True
        if self.epochs:
            self._cycle_by_fix = {True: Cycle(), False: Cycle()}
        if self.epochs or not all(map(self._talkers.is_followed, self._informants)):
            self._forget_source()

    def _add_position(self, new: Position) -> None:
        epoch = self._epoch
        repeated = epoch.sentence_from(new.address)
        if self._begins_epoch(new, repeated):
            epoch = self._begin(new)
        elif repeated or (new.stamp is not epoch.stamp and epoch.ms_until(new)):
            return
        else:
            for untimed in self._untimed:
                untimed.continue_epoch()
            if new.stamp and new.stamp is not epoch.stamp:
                has_fraction = new.stamp.step_ms < 1000 and new.rank > GLL_RANK
                if not epoch.stamp or epoch.stamp.step_ms == 1000 or has_fraction:
                    epoch.stamp = new.stamp
        self._has_paused = False
        epoch.positions.append(new)
        # A change back to WGS-84 may be meant for the next epoch, so this one keeps the flag.
        epoch.foreign_datum = self.foreign_datum or epoch.foreign_datum

    def _begins_epoch(self, new: Position, repeated: Position | None) -> bool:
        epoch = self._epoch
        if not epoch.positions:
            return True
        if new.stamp is None or epoch.stamp is None:
            # With no time to go by: a repeat, a pause, or a fix won or lost.
            differs = (new.place is None) != (epoch.best().place is None)
            is_news = differs and (not self.is_waiting or epoch.stamp is None)
            return repeated is not None or is_news or self._has_paused
        if repeated:
            is_echo = new.stamp == (repeated.stamp or epoch.stamp)
            # The clock may have stopped when the fix was lost.
            return not is_echo or (new.place is None and repeated.place is not None)
        if new.stamp is epoch.stamp:
            return False
        step_ms = epoch.ms_until(new)
        # An earlier time is a late sentence, unless a better one shows that the clock stepped back.
        may_be_late = self._previous.stamp == new.stamp or new.rank <= epoch.best().rank
        return step_ms != 0 and not (may_be_late and -_LONGEST_LAG_MS <= step_ms < 0)

    def _begin(self, first: Position) -> Epoch:
        for untimed in self._untimed:
            untimed.weigh_gaps()
        if (ended := self._epoch).positions:
            if not self._is_live:
                self._gsa.weigh_contents(ended.fits)
            self._on_epoch_end()
            self._learn_from(ended)
            self._previous = ended
        for untimed in self._untimed:
            untimed.begin_epoch()
        self._epoch, self.is_waiting = Epoch(first.stamp), True
        self.epochs += 1
        if self._is_live:
            cycle = self._cycle_by_fix[first.place is not None]
            self._expected = cycle.expect(first.stamp.ms if first.stamp else None)
        if self._estimate:
            self._match_estimate()
        return self._epoch

    def _learn_from(self, ended: Epoch) -> None:
        if ended.stamp:
            self._calendar.note_epoch(ended.rmc_day(self._talkers.lead), ended.stamp.ms)
        if self._is_live:
            cycle = self._cycle_by_fix[ended.positions[0].place is not None]
            parts = self._parts(is_over=True)
            cycle.learn(ended.stamp.ms if ended.stamp else None, parts)
            self._parts_ever_seen |= parts
            self._earlier_accuracy = [a for a in self._accuracy.of_epoch() if not a.is_awaited]
        if gsa := self._gsa.of_epoch():
            self._earlier_gsa, self._earlier_gsa_epoch = gsa, self.epochs

    def _add_detail(
        self, talker: bytes, said: bytes | Motion | Date | ErrorEstimate | Accuracy | DatumName
    ) -> None:
        if isinstance(said, DatumName):
            self.datum.name(talker, said.foreign, self._talkers.is_followed)
        if not self._talkers.is_followed(talker):
            return
        if not self.epochs:
            self._informants.add(talker)
        if isinstance(said, bytes):
            self._gsa.add(said)
        elif isinstance(said, Motion):
            self._vtg.add(said)
        elif isinstance(said, Accuracy):
            self._accuracy.add(said)
        elif isinstance(said, ErrorEstimate):
            self._epoch.has_blank_gst |= not (said.stamp or self._has_paused)
            self._estimate = said
            self._match_estimate()
        elif isinstance(said, DatumName):
            self._epoch.names_datum |= not self._has_paused
        elif said.day and said.stamp:  # ZDA may tell the next second, so it begins no epoch
            self._calendar.note_zda(said.day, said.stamp.ms, talker == self._talkers.lead)

    def _match_estimate(self) -> None:
        estimate, stamp = self._estimate, self._epoch.stamp
        if estimate and estimate.stamp and stamp and estimate.stamp.agrees(stamp):
            self._epoch.deviations, self._estimate = estimate.deviations, None

    def _recent_gsa(self) -> list[bytes]:
        is_recent = self.epochs - self._earlier_gsa_epoch <= _GSA_LIFE_EPOCHS
        return self._earlier_gsa if is_recent else []

    def _parts(self, is_over: bool) -> int:
        """What has added to the epoch, as the cycle's bits."""
        epoch, gsa, parts = self._epoch, self._gsa.of_epoch(), 0
        for each in epoch.positions:
            # GLL has nothing that the others lack, unless it admits to a position not measured.
            if each.rank > GLL_RANK or each.quality in UNMEASURED:
                parts |= self._bit(each.address)
        # A sentence that has gone blank is still awaited, as its values may return in any epoch.
        if (motion := epoch.motion(vtg := self._vtg.of_epoch())) and motion.speed is not None:
            parts |= _MOTION
        elif vtg:
            parts |= _MOTION & self._parts_ever_seen
        if epoch.deviations and epoch.deviations.horizontal:
            parts |= _DEVIATIONS
        else:
            if epoch.deviations or epoch.has_blank_gst:
                parts |= _DEVIATIONS & self._parts_ever_seen
            if (stated := self._accuracy.of_epoch()) and stated[0].is_awaited:
                parts |= _ACCURACY if stated[0].horizontal else _ACCURACY & self._parts_ever_seen
        # There is a GSA for each constellation, and the first to say "3-D" settles the height.
        if gsa and (is_over or len(gsa) >= len(self._earlier_gsa) or b"3" in map(gsa_mode, gsa)):
            parts |= _GSA
        return (parts | _DATUM) if epoch.names_datum else parts

    def _bit(self, address: bytes) -> int:
        bits = self._address_bits
        if address not in bits and len(bits) < _MAX_ADDRESSES:  # more are noise: bound the memory
            bits[address] = _FIRST_ADDRESS << len(bits)
        return bits.get(address, 0)
