"""Learning what a receiver sends in an epoch, so that its fix need not wait for the next one.

Receivers have no common last sentence, and one receiver's may vary. So what is learnt is not an
order but the set of parts, as bits, that recent epochs of the same shape had.
"""

from collections import deque
from collections.abc import Hashable
from functools import reduce
from operator import and_, or_

MOTION, DEVIATIONS, DATUM = 1, 2, 4
FIRST_GSA, MAX_GSA = 8, 8
FIRST_POSITION = FIRST_GSA << MAX_GSA

# These still hold from the last epoch, so they are awaited only if they come every time.
CARRIED = DATUM | (FIRST_POSITION - FIRST_GSA)

_MEMORY = 5  # epochs
_MAX_ADDRESSES = 16


class Cycle:
    def __init__(self) -> None:
        self._bits: dict[bytes, int] = {}
        self._recent: dict[Hashable, deque[int]] = {}
        self.expected: dict[Hashable, int] = {}

    def bit(self, address: bytes) -> int:
        """The part that stands for one talker's GGA, GNS, RMC or GLL."""
        if address not in self._bits:
            if len(self._bits) == _MAX_ADDRESSES:  # noise, not a receiver: bound the memory
                return FIRST_POSITION << _MAX_ADDRESSES
            self._bits[address] = FIRST_POSITION << len(self._bits)
        return self._bits[address]

    def learn(self, shape: Hashable, parts: int) -> None:
        recent = self._recent.get(shape)
        if recent is None:
            recent = self._recent[shape] = deque(maxlen=_MEMORY)
        elif recent.count(parts) == _MEMORY:
            return
        recent.append(parts)
        self.expected[shape] = reduce(or_, recent) & ~CARRIED | reduce(and_, recent)
