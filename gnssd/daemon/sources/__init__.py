"""Where the bytes come from: a serial port, the network, or a file."""

from typing import Protocol

from gnssd.errors import GnssdError


class SourceError(GnssdError):
    """Why there is no data just now. The daemon reports it and tries again."""


class Sink(Protocol):
    def waiting(self, reason: str) -> None:
        """No receiver yet, and why."""

    def opened(self, device: str, baud: int | None = None) -> None:
        """The data that follows comes from this device."""

    def data(self, chunk: bytes) -> None: ...


class Source(Protocol):
    is_live: bool
    is_writable: bool

    async def stream(self, sink: Sink) -> None:
        """Serve one connection until it is cancelled or raises SourceError.

        It returns only when there will never be any more data.
        """

    def write(self, data: bytes) -> int:
        """Send corrections to the receiver without waiting. Returns how many bytes it took."""


class ReadOnlySource:
    is_writable = False

    def write(self, data: bytes) -> int:
        return 0
