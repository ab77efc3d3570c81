"""One epoch: the sentences that a receiver sent about one instant, and what they come to."""

from collections.abc import Sequence

from msgspec import Struct

from gnssd.daemon.protocols.nmea.fields import Stamp
from gnssd.daemon.protocols.nmea.sentences import FULL_RANK, RMC_RANK, Motion, Position
from gnssd.daemon.protocols.nmea.sky import gsa_hdop, gsa_mode, used_in
from gnssd.daemon.protocols.observation import Deviations, Observation, ms_between
from gnssd.records import UNMEASURED

_HDOP_ROUNDING = 0.051
_SATS_FOR_A_HEIGHT = 4
_SATS_THAT_BELIE_2D = 6  # LTE modems say "2-D" whatever they see


class Epoch(Struct, gc=False):
    stamp: Stamp | None = None
    positions: list[Position] = []
    deviations: Deviations | None = None
    foreign_datum: str | None = None
    names_datum: bool = False
    has_blank_gst: bool = False

    def ms_until(self, position: Position) -> int:
        """0 if the sentence can be of this epoch, and negative if it is of an earlier one."""
        if not (self.stamp and position.stamp) or position.stamp.agrees(self.stamp):
            return 0
        return ms_between(self.stamp.ms, position.stamp.ms)

    def sentence_from(self, address: bytes) -> Position | None:
        for position in self.positions:
            if position.address == address:
                return position
        return None

    def best(self) -> Position:
        """The sentence that gives the position, or that says there is none.

        GGA and GNS come before RMC, and RMC before GLL. One constellation may have no fix while
        another has; the combined solution is the one with most satellites.
        """
        best = self.positions[0]
        for other in self.positions:
            if other is not best and other.rank >= best.rank and _merit(other) > _merit(best):
                best = other
        return best

    def rmc_day(self, lead: bytes | None) -> int | None:
        day = None
        for position in self.positions:
            if position.day and (not day or position.talker == lead):
                day = position.day
        return day

    def motion(self, vtg: Sequence[Motion]) -> Motion | None:
        """RMC's, which has a time to vouch for it, or else VTG's."""
        found = None
        for motion in (*(position.motion for position in self.positions), *vtg):
            if motion and motion.speed is not None:
                return motion
            found = found or motion
        return found

    def fits(self, gsa: Sequence[bytes]) -> bool:
        own, stated = self.best().hdop, gsa_hdop(gsa)
        return bool(own and stated and abs(own - stated) <= _HDOP_ROUNDING)

    def observe(
        self, day: int | None, vtg: Sequence[Motion], gsa: Sequence[bytes], is_gsa_old: bool
    ) -> Observation:
        best = self.best()
        seen = Observation(self.stamp.ms if self.stamp else None, day, sats=best.sats)
        if best.place is None or self._rmc_says_invalid():
            return seen
        seen.place, seen.quality, seen.resolution = best.place, self._quality(best), best.resolution
        seen.hdop, seen.foreign_datum = best.hdop, self.foreign_datum
        seen.correction_age, seen.station = best.correction_age, best.station
        if best.altitude is not None:
            _add_height(seen, best, gsa, is_gsa_old)
        if motion := self.motion(vtg):
            seen.speed, seen.track = motion.speed, motion.track
        if deviations := self.deviations:
            seen.deviations, seen.accuracy = deviations, deviations.horizontal
            seen.accuracy_vertical = deviations.alt
        return seen

    def _rmc_says_invalid(self) -> bool:
        """Whether RMC warns against the position, and not merely because it was not measured."""
        warned = False
        for position in self.positions:
            if position.rank == RMC_RANK:
                if position.place or position.quality in UNMEASURED:
                    return False
                warned = True
        return warned

    def _quality(self, best: Position) -> str | None:
        """A sentence that admits the position was not measured outweighs one that keeps quiet."""
        for position in self.positions:
            if position.quality in UNMEASURED and position.rank < FULL_RANK:
                return position.quality
        return best.quality


def _add_height(seen: Observation, best: Position, gsa: Sequence[bytes], is_gsa_old: bool) -> None:
    """Only if it was measured: in two dimensions receivers send a placeholder."""
    if 0 < (best.sats or 0) < _SATS_FOR_A_HEIGHT:
        return
    modes = set(map(gsa_mode, gsa))
    if b"3" not in modes:
        if b"2" in modes:
            is_forced = any(sentence[7:8] == b"M" for sentence in gsa)
            if is_forced or (best.sats or len(used_in(gsa))) < _SATS_THAT_BELIE_2D:
                return
            seen.is_height_doubtful = True
        elif any(modes) and not is_gsa_old:  # an earlier epoch's "no fix" says nothing of this one
            return
    seen.altitude, seen.separation = best.altitude, best.separation


def _merit(position: Position) -> tuple[int, bool, int]:
    return position.rank, position.place is not None, position.sats or 0
