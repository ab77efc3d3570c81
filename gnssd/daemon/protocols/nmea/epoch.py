"""One epoch: the sentences that a receiver sent about one instant, and what they come to."""

from collections.abc import Sequence

from msgspec import Struct

from gnssd.daemon.protocols.nmea.fields import Stamp
from gnssd.daemon.protocols.nmea.sentences import FULL_RANK, RMC_RANK, Deviations, Motion, Position

_NOT_MEASURED = ("estimated", "manual", "simulated")


class Epoch(Struct, gc=False):
    stamp: Stamp | None = None
    day: int | None = None  # as an ordinal
    positions: list[Position] = []
    motion: Motion | None = None
    gsa: list[bytes] = []
    earlier_gsa: Sequence[bytes] = ()  # stands in where the receiver sends GSA less often
    deviations: Deviations | None = None
    foreign_datum: str | None = None

    @property
    def ms(self) -> int | None:
        return self.stamp.ms if self.stamp else None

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

    def rmc_says_invalid(self) -> bool:
        """Whether RMC warns against the position, and not merely because it was not measured."""
        warned = False
        for position in self.positions:
            if position.rank == RMC_RANK:
                if position.place or position.quality in _NOT_MEASURED:
                    return False
                warned = True
        return warned

    def quality(self, best: Position) -> str | None:
        """A sentence that admits the position was not measured outweighs one that keeps quiet."""
        for position in self.positions:
            if position.quality in _NOT_MEASURED and position.rank < FULL_RANK:
                return position.quality
        return best.quality

    def has_height(self, best: Position) -> bool:
        """Whether the altitude was measured. In two dimensions receivers send a placeholder."""
        if best.altitude is None or 0 < (best.sats or 0) < 4:
            return False
        modes = b""
        for sentence in self.gsa or self.earlier_gsa:
            modes += b"".join(sentence.split(b",", 3)[2:3])
            if b"3" in modes:
                return True
        # An earlier epoch's "no fix" says nothing of this one's height.
        return not modes or (not self.gsa and b"2" not in modes)


def _merit(position: Position) -> tuple[int, bool, int]:
    return position.rank, position.place is not None, position.sats or 0
