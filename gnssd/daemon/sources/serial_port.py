"""One serial port, held exclusively. Only corrections and a requested set-up are written to it."""

import asyncio
import errno
from collections.abc import Callable

from gnssd.daemon.sources import SourceError
from gnssd.errors import Reason, cause
from gnssd.host import ports

_CURES = {
    "gpsd": Reason(
        "stop-gpsd", "stop gpsd, or read through it with `gnssd run gpsd://127.0.0.1:2947`"
    ),
    "ModemManager": Reason(
        "wait-for-modem-manager", "it lets go within a minute; the manual's udev rule keeps it away"
    ),
    "gnssd": Reason("read-other-feed", "read that daemon's feed instead"),
}


class Port:
    def __init__(self, path: str, baud: int) -> None:
        self.path, self.baud = path, baud
        self.on_data: Callable[[bytes], None] = lambda chunk: None
        self._is_gone = False
        self._woken = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._line = ports.Line(path, baud)
        self._identity = ports.identity(path)

    async def open(self) -> None:
        """Raises SourceError with the cause and the cure."""
        # A Bluetooth port can take many seconds to open, or to fail.
        opening = self._loop.run_in_executor(None, self._open)
        try:
            await asyncio.shield(opening)
        except asyncio.CancelledError:
            opening.add_done_callback(self._abandon)
            raise
        self._line.start(lambda chunk: self.on_data(chunk), self._hang_up)

    def set_baud(self, baud: int) -> None:
        self._line.set_baud(baud)
        self.baud = baud

    def write(self, data: bytes) -> int:
        """How many bytes the port took, without waiting: none if it is full, closed or gone."""
        return self._line.write(data)

    async def watch(self, seconds: float) -> None:
        """Wait, or until `wake`. Raises SourceError if the device goes, or another has its name."""
        timer = self._loop.call_later(seconds, self.wake)
        try:
            await self._woken.wait()
        finally:
            timer.cancel()
        self._woken.clear()
        if self._is_gone or ports.identity(self.path) != self._identity:
            raise SourceError(Reason("unplugged", "{0} was unplugged", self.path))

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        self._line.close()

    def _open(self) -> None:
        try:
            self._line.open()
        except OSError as error:
            raise SourceError(_why_not_opened(self.path, error)) from None

    def _abandon(self, opening: "asyncio.Future[None]") -> None:
        if not opening.exception():
            self.close()

    def _hang_up(self) -> None:
        self._is_gone = True
        self.wake()


def _why_not_opened(path: str, error: OSError) -> Reason:
    match error.errno:
        case errno.ENOENT:
            return Reason("port-missing", "{0} is not there; is the receiver plugged in?", path)
        case errno.EBUSY:
            return _busy(path)
        case errno.EACCES if group := ports.owning_group(path):
            template = (
                "no permission to open {0}: you are not in group {1}; "
                "run `sudo usermod -aG {1} $USER` and log in again"
            )
            return Reason("port-forbidden", template, path, group)
        case errno.ENOTTY:
            return Reason("not-a-port", "{0} is not a serial port", path)
        case errno.EHOSTUNREACH:
            template = "{0} does not answer; is the receiver on, and in range?"
            return Reason("port-out-of-range", template, path)
    return Reason("cannot-open-port", "cannot open {0}: {1}", path, cause(error))


def _busy(path: str) -> Reason:
    if program := ports.holder(path):
        holder = program
    elif program := ports.running_rival():
        holder = Reason("likely-holder", "{0}, most likely", program)
    else:
        holder = Reason("another-program", "another program")
    cure = _CURES.get(program or "") or Reason("close-holder", "close it")
    return Reason("port-busy", "{0} is busy, held by {1}; {2}", path, holder, cure)
