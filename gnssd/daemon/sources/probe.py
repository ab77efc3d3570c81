"""Listening to a port until a valid checksum shows what it speaks, and at what rate."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import cycle

from gnssd.daemon.protocols.decoder import Decoder, cannot_be_noise
from gnssd.daemon.protocols.observation import Observation
from gnssd.daemon.sources.serial_port import Port
from gnssd.errors import Reason
from gnssd.settings.config import Config

_BAUD_RATES = (9600, 4800, 115200, 38400, 57600, 19200, 230400, 460800, 921600)
TRIAL_S = 1.1  # a little over one cycle of most receivers

_SILENCE_WORTH_TELLING_S = 3.0
_KEPT_BYTES = 1 << 14
_UNCHECKED_THAT_SHOW_THE_RATE = 3  # sentences without a checksum


class Offer(IntEnum):
    """The best that a port has been heard to send."""

    NOTHING = 0
    MESSAGES = 1  # an echo sounder
    EPOCHS = 2  # a receiver without a fix
    POSITIONS = 3


def rates_to_try(config: Config) -> list[int]:
    return list(_BAUD_RATES) if config.baud == "auto" else [config.baud]


class Probe:
    """`heard` keeps the latest bytes, so that the first fix is not lost."""

    def __init__(self, path: str, rates: Sequence[int], require_checksum: bool) -> None:
        self._rates = cycle(rates)
        self.port = Port(path, next(self._rates))
        self.heard = b""
        self.offer = Offer.NOTHING
        self.on_better_offer: Callable[[], None] = lambda: None
        self.on_silence: Callable[[Port], None] = lambda port: None  # each second without a byte
        self._decoder = Decoder(require_checksum, is_live=True, wants_sky=False)
        self._noise_at_this_rate = False
        self.port.on_data = self.hear

    @property
    def protocols(self) -> list[str]:
        return self._decoder.protocols

    @property
    def may_be_another_protocol(self) -> bool:
        framer = self._decoder.framer
        return bool(self.heard) and framer.without_checksum < _UNCHECKED_THAT_SHOW_THE_RATE

    async def listen(self, silence_s: float, on_progress: Callable[[str], None]) -> bool:
        """True once there is an offer, False after `silence_s` without a byte. It stays open."""
        await self.port.open()
        on_progress(Reason("listening", "listening to {0}", self.port.path))
        silent_s = 0.0
        while silent_s < silence_s:
            # Only noise speaks against a rate: a receiver that is silent may come back at this one.
            is_trial = self._noise_at_this_rate
            await self.port.watch(TRIAL_S if is_trial else 1.0)
            if self.offer:
                return True
            silent_s = 0.0 if self._noise_at_this_rate else silent_s + 1.0
            if not self.heard:
                self.on_silence(self.port)
                if silent_s == _SILENCE_WORTH_TELLING_S:
                    on_progress(self._why_silent())
            if is_trial:
                self._noise_at_this_rate = False
                if self._decoder.framer.without_checksum < _UNCHECKED_THAT_SHOW_THE_RATE:
                    self.port.set_baud(next(self._rates))
                on_progress(self.verdict())
        return False

    def verdict(self) -> Reason:
        """Why there is no offer."""
        if not self.heard:
            return Reason("sends-nothing", "{0} sends nothing, so no NMEA", self.port.path)
        complaint = self._decoder.framer.complaint()
        return Reason("sends-noise", "{0} sends data, but {1}", self.port.path, complaint)

    def _why_silent(self) -> Reason:
        text = "{0}; a new RTK board may need --receiver-setup, with its port named"
        return Reason("may-need-setup", text, self.verdict())

    def hear(self, chunk: bytes) -> None:
        is_about_to_be_served = self.offer is Offer.POSITIONS
        self.heard = (self.heard if is_about_to_be_served else self.heard[-_KEPT_BYTES:]) + chunk
        offer = self._offer_in(chunk)
        if offer > self.offer:
            self.offer = offer
            self.port.wake()
            self.on_better_offer()
        elif not self._noise_at_this_rate:
            self.port.wake()
        self._noise_at_this_rate = True

    def _offer_in(self, chunk: bytes) -> Offer:
        messages = self._decoder.framer.feed(chunk)
        epochs = [*self._decoder.decode(messages), self._decoder.preview()]
        if observations := [each for each in epochs if isinstance(each, Observation)]:
            return Offer.POSITIONS if any(each.place for each in observations) else Offer.EPOCHS
        return Offer.MESSAGES if any(map(cannot_be_noise, messages)) else Offer.NOTHING
