"""One serial port, held exclusively and only ever read."""

import asyncio
import errno
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import serial

from gnssd.daemon.sources import SourceError, ports
from gnssd.errors import cause

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import fcntl
    import termios

    _FAILURES = (OSError, ValueError, termios.error)

_CURES = {
    "gpsd": "stop gpsd, or read through it with `gnssd run gpsd://127.0.0.1:2947`",
    "ModemManager": "it lets go within a minute; the manual's udev rule keeps it away",
    "gnssd": "read that daemon's feed instead",
}


class Port:
    def __init__(self, path: str, baud: int) -> None:
        self.path, self.baud = path, baud
        self.on_data: Callable[[bytes], None] = lambda chunk: None
        self._is_gone = False
        self._woken = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._serial = serial.Serial(baudrate=baud, exclusive=True)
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
        if sys.platform == "win32":
            threading.Thread(target=self._read_blocking, daemon=True).start()
        else:
            self._loop.add_reader(self._serial.fileno(), self._read, self._serial.fileno())

    def set_baud(self, baud: int) -> None:
        with suppress(*_FAILURES):  # an adapter that lacks this rate stays at the last one
            self._serial.baudrate = baud
        self.baud = baud

    async def watch(self, seconds: float) -> None:
        """Wait, or until `wake`. Raises SourceError if the device goes, or another has its name."""
        timer = self._loop.call_later(seconds, self.wake)
        try:
            await self._woken.wait()
        finally:
            timer.cancel()
        self._woken.clear()
        if self._is_gone or ports.identity(self.path) != self._identity:
            raise SourceError(f"{self.path} was unplugged")

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        if sys.platform != "win32" and self._serial.is_open:
            self._loop.remove_reader(self._serial.fileno())
            with suppress(OSError):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCNXCL)
        with suppress(OSError):
            self._serial.close()

    def _abandon(self, opening: "asyncio.Future[None]") -> None:
        if not opening.exception():
            self.close()

    def _open(self) -> None:
        if self._identity and (rival := ports.rival_holding(self.path)):
            raise SourceError(self._held_by(rival))
        try:
            self._serial.port = self.path
            self._serial.open()
            # pyserial's lock binds only programs that ask for it. A pseudo-terminal is spared:
            # there the mark would outlive a killed daemon.
            if sys.platform != "win32" and "/pts/" not in os.path.realpath(self.path):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCEXCL)
        except _FAILURES as error:
            self._serial.close()
            raise SourceError(self._explain(error)) from None

    def _explain(self, error: Exception) -> str:
        number = getattr(error, "errno", None)
        if number == errno.ENOENT:
            return f"{self.path} is not there; is the receiver plugged in?"
        if number in (errno.EBUSY, errno.EAGAIN):
            return self._held_by(ports.likely_holder(self.path))
        if sys.platform != "win32" and number == errno.EACCES:
            group = "dialout"
            with suppress(OSError, KeyError):
                owning_group = Path(self.path).group()
                group = group if owning_group == "root" else owning_group
            return (
                f"no permission to open {self.path}: you are not in group {group}; "
                f"run `sudo usermod -aG {group} $USER` and log in again"
            )
        if "Inappropriate ioctl" in str(error):
            return f"{self.path} is not a serial port"
        return f"cannot open {self.path}: {cause(error) if isinstance(error, OSError) else error}"

    def _held_by(self, holder: str) -> str:
        cure = _CURES.get(holder.partition(",")[0], "close it")
        return f"{self.path} is busy, held by {holder}; {cure}"

    def _hang_up(self) -> None:
        self._is_gone = True
        self.wake()

    def _read(self, descriptor: int) -> None:
        try:
            chunk = os.read(descriptor, 4096)
        except BlockingIOError:
            return
        except OSError:
            chunk = b""
        if chunk:
            self.on_data(chunk)
        else:
            self._loop.remove_reader(descriptor)
            self._hang_up()

    def _read_blocking(self) -> None:
        """Where the event loop cannot wait on a port."""
        with suppress(Exception):  # pyserial fails in many ways when its port closes under it
            while chunk := self._serial.read(self._serial.in_waiting or 1):
                self._loop.call_soon_threadsafe(lambda data: self.on_data(data), chunk)
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._hang_up)
