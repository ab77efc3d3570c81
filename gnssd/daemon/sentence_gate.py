"""Keeping suspect positions from the clients that read NMEA, which has no flag for them.

A sentence comes before its epoch can be judged, so from the first that tells of the position,
all wait for the verdict, in their order.
"""

import re

# A maker's own sentence may hold anything, and VDO is AIS's report of this very vessel.
_TELLS_OF_POSITION = re.compile(
    rb"\$P|.{3}(?:GGA|GNS|RMC|RMA|RMB|GLL|GGK|GMP|LLQ|LLK|VTG|ZDA|GSA|GST|VDO)"
).match


class SentenceGate:
    def __init__(self) -> None:
        self._held: list[bytes] = []
        self._judged = 0  # so many of those held came before the last verdict
        self._is_suspect = False
        self.is_shut = False  # a suspect fix may be among the sentences that come now

    def note_verdict(self, is_suspect: bool) -> None:
        self._judged, self._is_suspect = len(self._held), is_suspect
        self.is_shut |= is_suspect

    def let_through(self, sentences: list[bytes], is_epoch_open: bool) -> list[bytes]:
        """What may go out now, of these sentences and of those before them."""
        held, judged = self._held + sentences, self._judged
        self._held, self._judged = [], 0
        if self.is_shut:
            self.is_shut = self._is_suspect
            return [each for each in held if not _TELLS_OF_POSITION(each)]
        if is_epoch_open:
            for index in range(judged, len(held)):
                if _TELLS_OF_POSITION(held[index]):
                    self._held = held[index:]
                    return held[:index]
        return held

    def abandon(self) -> list[bytes]:
        """The open epoch will never be judged. Returns what else was waiting behind it."""
        held, self._held, self._judged = self._held, [], 0
        return [each for each in held if not _TELLS_OF_POSITION(each)]
