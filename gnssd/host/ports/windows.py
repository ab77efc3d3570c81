"""Serial ports on Windows: COM names, read and written by threads.

A COM name is never given to `stat` or `realpath`: both open the port, which takes it from others
for a moment and calls a Bluetooth device.
"""

import asyncio
import ctypes
import errno
import re
import sys
import threading
import winreg
from collections.abc import Callable
from contextlib import suppress
from itertools import count

import serial

from gnssd.host.threaded_writer import ThreadedWriter

assert sys.platform == "win32"  # tells mypy to skip the rest elsewhere

_PORT_LIST = r"HARDWARE\DEVICEMAP\SERIALCOMM"
_POSIX_NUMBERS = {
    1: errno.ENOTTY,  # ERROR_INVALID_FUNCTION
    2: errno.ENOENT,  # ERROR_FILE_NOT_FOUND
    3: errno.ENOENT,  # ERROR_PATH_NOT_FOUND
    5: errno.EBUSY,  # ERROR_ACCESS_DENIED: a port has one user at a time
    32: errno.EBUSY,  # ERROR_SHARING_VIOLATION
    121: errno.EHOSTUNREACH,  # ERROR_SEM_TIMEOUT
    170: errno.EBUSY,  # ERROR_BUSY
    433: errno.ENOENT,  # ERROR_NO_SUCH_DEVICE
    1167: errno.ENOENT,  # ERROR_DEVICE_NOT_CONNECTED
    1168: errno.EHOSTUNREACH,  # ERROR_NOT_FOUND
    1256: errno.EHOSTUNREACH,  # ERROR_HOST_DOWN
}
# pyserial keeps only the repr of the system's error, which ends in its number.
_WINDOWS_NUMBER = re.compile(r", None, (\d+)\)$")
_CANCEL_AGAIN_S = 0.05
_CLOSING_S = 5
_MAX_UNSENT = 4096  # bytes; as much as a Linux port takes

_closers: dict[str, threading.Thread] = {}


def fitted() -> list[str]:
    """The ports that `auto` listens to."""
    return sorted(_devices(), key=lambda name: (len(name), name))


def _devices() -> dict[str, str]:
    r"""Each port's device, as in COM4: \Device\BthModem0. Unlike pyserial's list, this is quick."""
    devices = {}
    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _PORT_LIST) as key:
        for index in count():  # past the last one it raises OSError
            device, port, _ = winreg.EnumValue(key, index)
            devices[real_name(str(port))] = device
    return devices


def real_name(path: str) -> str:
    return path.removeprefix("\\\\.\\").removesuffix(":").upper()


def identity(path: str) -> object:
    """Changes when the device behind a name is replaced. None while there is none."""
    return _devices().get(real_name(path))


def is_wireless(path: str) -> bool:
    device = _devices().get(real_name(path), "").lower()
    return any(driver in device for driver in ("bthmodem", "btport", "bluetooth"))


def owning_group(path: str) -> str | None:
    return None


def holder(path: str) -> str | None:
    """Windows does not tell."""
    return None


def running_rival() -> str | None:
    return None


def pseudo_terminal() -> tuple[int, int, str] | None:
    return None


class WindowsLine:
    def __init__(self, path: str, baud: int) -> None:
        self._name = real_name(path)
        self._serial = serial.Serial(baudrate=baud)
        self._loop = asyncio.get_running_loop()
        self._writer: ThreadedWriter | None = None  # once started
        self._reader = threading.Thread()
        self._is_closed = False

    def open(self) -> None:
        if closer := _closers.get(self._name):  # or we would find ourselves holding the port
            closer.join(_CLOSING_S)
        try:
            self._serial.port = rf"\\.\{self._name}"
            self._serial.open()
        except (OSError, ValueError) as error:
            if not (found := _WINDOWS_NUMBER.search(str(error))):
                raise OSError(str(error)) from None
            number = int(found[1])
            raise OSError(_POSIX_NUMBERS.get(number), ctypes.FormatError(number)) from None

    def start(self, on_data: Callable[[bytes], None], on_hang_up: Callable[[], None]) -> None:
        self._writer = ThreadedWriter(self._serial.write, _MAX_UNSENT)

        def deliver(chunk: bytes) -> None:
            if not self._is_closed:
                on_data(chunk)

        def read() -> None:
            with suppress(OSError, RuntimeError):  # unplugged, or the loop has ended
                while not self._is_closed:
                    if chunk := self._serial.read(self._serial.in_waiting or 1):
                        self._loop.call_soon_threadsafe(deliver, chunk)
            with suppress(RuntimeError):
                self._loop.call_soon_threadsafe(on_hang_up)

        self._reader = threading.Thread(target=read, daemon=True)
        self._reader.start()

    def set_baud(self, baud: int) -> None:
        with suppress(OSError, ValueError):  # an adapter that lacks this rate stays at the last one
            self._serial.baudrate = baud

    def write(self, data: bytes) -> int:
        return len(data) if self._writer and self._writer.write(data) else 0

    def close(self) -> None:
        """By a thread, because closing a Bluetooth port takes seconds."""
        if self._serial.is_open and not self._is_closed:
            self._is_closed = True
            _closers[self._name] = closer = threading.Thread(target=self._close, daemon=True)
            closer.start()

    def _close(self) -> None:
        if self._writer:
            self._writer.close()
        while self._reader.is_alive():  # it may have been just about to read
            self._serial.cancel_read()
            self._reader.join(_CANCEL_AGAIN_S)
        self._serial.close()
