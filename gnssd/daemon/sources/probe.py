"""Listening to a port until a valid checksum shows that it speaks NMEA, and at what rate."""

from collections.abc import Callable, Sequence
from itertools import cycle

from gnssd.daemon.protocols.nmea.framer import Framer
from gnssd.daemon.sources.serial_port import Port
from gnssd.settings.config import Config

_BAUD_RATES = (9600, 4800, 115200, 38400, 57600, 19200, 230400, 460800, 921600)
TRIAL_S = 1.1  # a little over one cycle of most receivers

_KEPT_BYTES = 1 << 14


def rates_to_try(config: Config) -> list[int]:
    return list(_BAUD_RATES) if config.baud == "auto" else [config.baud]


class Probe:
    """`heard` keeps the bytes that it listened to, so that the first fix is not lost."""

    def __init__(self, path: str, rates: Sequence[int], require_checksum: bool) -> None:
        self._rates = cycle(rates)
        self.port = Port(path, next(self._rates))
        self.heard = b""
        self._framer = Framer(require_checksum)
        self._noise_at_this_rate = False
        self._is_found = False
        self.port.on_data = self._hear

    async def listen(self, silence_s: float, on_progress: Callable[[str], None]) -> bool:
        """True once there is NMEA, False after `silence_s` without a byte. The port stays open."""
        await self.port.open()
        on_progress(f"listening to {self.port.path}")
        silent_s = 0.0
        while silent_s < silence_s:
            # Only noise speaks against a rate: a receiver that is silent may come back at this one.
            is_trial = self._noise_at_this_rate
            await self.port.watch(TRIAL_S if is_trial else 1.0)
            if self._is_found:
                return True
            silent_s = 0.0 if self._noise_at_this_rate else silent_s + 1.0
            if is_trial:
                self._noise_at_this_rate = False
                if self._framer.without_checksum < 3:  # else the rate is evidently right
                    self.port.set_baud(next(self._rates))
                on_progress(self.verdict())
        return False

    def verdict(self) -> str:
        if not self.heard:
            return f"{self.port.path} sends nothing, so no NMEA"
        return f"{self.port.path} sends data, but {self._framer.complaint()}"

    def _hear(self, chunk: bytes) -> None:
        self.heard = (self.heard if self._is_found else self.heard[-_KEPT_BYTES:]) + chunk
        # One noisy fragment in 256 has a right checksum; hardly any has a whole address too.
        if any(s[1:5].isalnum() and b"," in s[5:10] for s in self._framer.feed(chunk)):
            self._is_found = True
        if self._is_found or not self._noise_at_this_rate:
            self.port.wake()
        self._noise_at_this_rate = True
