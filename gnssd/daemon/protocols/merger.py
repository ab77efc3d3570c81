"""One observation an epoch, where a stream carries each epoch in more than one protocol.

The most exact position wins, and the other protocols fill in what it lacks.
"""

from msgspec.structs import replace

from gnssd.daemon.protocols.cycle import Cycle
from gnssd.daemon.protocols.observation import (
    SAME_INSTANT_MS,
    Assembler,
    Observation,
    is_same_place,
    ms_between,
)

_LONGEST_LAG_MS = 20_000  # of one protocol behind another; covers unknown leap seconds
_LENT = ("speed", "track", "hdop", "accuracy", "accuracy_vertical", "station")

Reports = dict[int, Observation]  # of one epoch, by the bit that stands for their protocol


class Merger:
    def __init__(self) -> None:
        self.assemblers: dict[int, Assembler] = {}  # of the protocols heard so far
        self._cycle = Cycle()  # its parts are the protocols that add something
        self._sent: Reports = {}
        self._sent_ms: int | None = None

    def include(self, assembler: Assembler) -> None:
        self.assemblers[1 << len(self.assemblers)] = assembler

    def forget_time(self) -> None:
        self._sent, self._sent_ms = {}, None

    def release_complete(self) -> list[Observation]:
        """The latest epoch, if every protocol that adds to it is done with it."""
        complete = {bit: each for bit, each in self._waiting().items() if each.is_complete()}
        if not complete:
            return []
        if len(self.assemblers) == 1:
            return self.release_all()
        epochs = _by_epoch({bit: each.observe() for bit, each in complete.items()})
        ms, reports = epochs[-1]
        if self._is_sent(ms, reports) or self._cycle.is_met(ms, sum(reports)):
            return self.release_with(self.assemblers[next(iter(reports))])
        return []

    def release_with(self, ending: Assembler) -> list[Observation]:
        """One assembler's epoch, and what the others have of that instant or an earlier one."""
        if len(self.assemblers) == 1:
            return self.release_all()
        ms = ending.observe().ms
        due = {
            bit: each
            for bit, each in self._waiting().items()
            if each is ending or _ms_after(ms, each.observe().ms) <= SAME_INSTANT_MS
        }
        return self._release(due)

    def release_all(self) -> list[Observation]:
        if len(self.assemblers) > 1:
            return self._release(self._waiting())
        if not (self.assemblers and self.assemblers[1].is_waiting):
            return []
        only = self.assemblers[1].release()
        self._sent, self._sent_ms = {1: only}, only.ms
        return [only] if _stands_alone(only) else []

    def preview(self) -> Observation | None:
        """What the latest epoch would come to if it were released now."""
        reports = {bit: each.observe() for bit, each in self._waiting().items()}
        return _merge(_by_epoch(reports)[-1][1])[0] if reports else None

    def waiting_ms(self) -> int | None:
        reports = {bit: each.observe() for bit, each in self._waiting().items()}
        return _by_epoch(reports)[-1][0] if reports else None

    def _waiting(self) -> dict[int, Assembler]:
        return {bit: each for bit, each in self.assemblers.items() if each.is_waiting}

    def _release(self, assemblers: dict[int, Assembler]) -> list[Observation]:
        released = []
        for ms, reports in _by_epoch({bit: each.release() for bit, each in assemblers.items()}):
            if not self._is_sent(ms, reports):
                merged, adding = _merge(reports)
                if merged:
                    released.append(merged)
                    self._sent, self._sent_ms = reports, ms
                    self._cycle.learn(ms, adding)
            elif abs(_ms_after(self._sent_ms, ms)) <= SAME_INSTANT_MS:
                self._sent |= reports  # too late for this epoch, but awaited in the next
                self._cycle.amend(_merge(self._sent)[1])
        return released

    def _is_sent(self, ms: int | None, reports: Reports) -> bool:
        """Whether this instant has gone out already, as another protocol reported it."""
        is_other_protocol = bool(self._sent) and not self._sent.keys() & reports.keys()
        lag_ms = _ms_after(ms, self._sent_ms)
        return is_other_protocol and -SAME_INSTANT_MS <= lag_ms <= _LONGEST_LAG_MS


def _ms_after(reference: int | None, ms: int | None) -> int:
    """A report without a time belongs with those that came beside it."""
    return 0 if reference is None or ms is None else ms_between(reference, ms)


def _by_epoch(reports: Reports) -> list[tuple[int | None, Reports]]:
    """In order of time."""
    first_ms = next((each.ms for each in reports.values() if each.ms is not None), None)
    epochs: list[tuple[int | None, Reports]] = []
    for bit, report in sorted(reports.items(), key=lambda item: _ms_after(first_ms, item[1].ms)):
        ms = first_ms if report.ms is None else report.ms
        if not epochs or _ms_after(epochs[-1][0], ms) > SAME_INSTANT_MS:
            epochs.append((ms, {}))
        epochs[-1][1][bit] = report
    return epochs


def _stands_alone(report: Observation) -> bool:
    return report.place is None or report.quality is not None


def _merge(reports: Reports) -> tuple[Observation | None, int]:
    """The epoch's observation, and the protocols that added to it."""
    ranked = sorted(reports.items(), key=lambda item: (item[1].place is None, item[1].resolution))
    adding, best = next((item for item in ranked if _stands_alone(item[1])), (0, None))
    if best is None:
        return None, 0
    for bit, other in ranked:
        if not adding & bit and (fuller := _filled_in(best, other)) != best:
            best, adding = fuller, adding | bit
    return best, adding


def _filled_in(best: Observation, other: Observation) -> Observation:
    both_have_a_fix = best.place and other.place and is_same_place(best.place, other.place)
    if not both_have_a_fix and (best.place or other.place):
        return best
    best = replace(best)
    if best.day is None and other.ms is not None and (other.day or best.ms is None):
        best.ms, best.day = other.ms, other.day
    if not both_have_a_fix:
        return best
    if not _stands_alone(other):
        if other.resolution >= best.resolution:
            return best
        best.place, best.resolution = other.place, other.resolution
        if best.altitude is not None:
            best.altitude, best.h_ellipsoid = other.altitude, other.h_ellipsoid
    if (other.altitude, other.separation, other.h_ellipsoid) == (best.altitude, None, None):
        best.separation = None  # the receiver stated none, so it is gpsd's guess
    if best.altitude is None and best.h_ellipsoid is not None and other.separation:
        best.altitude = other.altitude  # geocentric messages know no sea level
    if best.quality == "dgps" and other.quality in ("rtk-fixed", "rtk-float"):
        best.quality = other.quality  # older messages say only that the fix is corrected
    for name in _LENT:
        if getattr(best, name) is None:
            setattr(best, name, getattr(other, name))
    if other.sats and other.sats > (best.sats or 0):  # GGA's count stops at 12
        best.sats = other.sats
    ages = [age for age in (best.correction_age, other.correction_age) if age is not None]
    best.correction_age = min(ages, default=None)  # UBX tells only an upper bound
    best.deviations = best.deviations or other.deviations
    return best
