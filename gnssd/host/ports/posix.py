"""Serial ports on Linux and macOS: files under /dev, which the event loop can watch."""

import asyncio
import errno
import fcntl
import os
import sys
import termios
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import serial

assert sys.platform != "win32"  # tells mypy to skip the rest there

_DEVICES = Path("/dev")
_LINUX_PORTS = ("ttyUSB*", "ttyACM*", "rfcomm*", "serial/by-id/*", "gps*", "ttyAMA*", "ttyS*")
# Any other /dev/cu.* is a paired Bluetooth device, headphones included, and opening it calls it.
_MACOS_WIRED_PORTS = ("cu.*[Uu][Ss][Bb]*", "cu.PL2303*")
# Sharing a port with one of these would leave each of us half of the bytes.
_RIVALS = ("gpsd", "ModemManager", "agetty", "getty", "pppd", "brltty", "minicom", "picocom")
_FAILURES = (OSError, ValueError, termios.error)
_READ_BYTES = 4096


def fitted() -> list[str]:
    """The ports that `auto` listens to. One port may come under several names."""
    if sys.platform == "linux":
        return [path for path in _matching(_LINUX_PORTS) if _is_spare_hardware(path)]
    if sys.platform == "darwin":
        return _matching(_MACOS_WIRED_PORTS)
    from serial.tools.list_ports import comports

    return [port.device for port in comports()]


def _matching(patterns: tuple[str, ...]) -> list[str]:
    return [str(path) for pattern in patterns for path in sorted(_DEVICES.glob(pattern))]


def _is_spare_hardware(path: str) -> bool:
    """Linux lists serial ports that are not fitted, and one that is may carry the console."""
    name = Path(real_name(path)).name
    return _attribute(f"{name}/type") != "0" and name not in _attribute("console/active").split()


def _attribute(name: str) -> str:
    try:
        return Path("/sys/class/tty", name).read_text().strip()
    except OSError:
        return ""


def real_name(path: str) -> str:
    return os.path.realpath(path)


def identity(path: str) -> object:
    """Changes when the device behind a name is replaced. None while there is none."""
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_ino, status.st_rdev


def is_wireless(path: str) -> bool:
    real = Path(real_name(path))
    if real.match("cu.*"):
        return not any(real.match(pattern) for pattern in _MACOS_WIRED_PORTS)
    return any(word in f"{path} {real}".lower() for word in ("rfcomm", "bluetooth"))


def owning_group(path: str) -> str:
    """The group whose members may open the port."""
    with suppress(OSError, KeyError):
        if (group := Path(path).group()) != "root":
            return group
    return "dialout"


def holder(path: str, among: tuple[str, ...] = ()) -> str | None:
    """A program that has the port open. Other users' open files are hidden."""
    real = real_name(path)
    suspects = ((name, folder) for name, folder in _processes() if not among or name in among)
    return next((name for name, folder in suspects if _holds(folder, real)), None)


def running_rival() -> str | None:
    """A running program that is known to take serial ports."""
    running = {name for name, _ in _processes()}
    return next((name for name in _RIVALS if name in running), None)


def _processes() -> Iterator[tuple[str, Path]]:
    for folder in Path("/proc").glob("[0-9]*"):
        if folder.name != str(os.getpid()):
            with suppress(OSError):
                yield (folder / "comm").read_text(errors="replace").strip(), folder


def _holds(process: Path, real_path: str) -> bool:
    with suppress(OSError):
        for link in (process / "fd").iterdir():
            with suppress(OSError):
                if str(link.readlink()) == real_path:
                    return True
    return False


def pseudo_terminal() -> tuple[int, int, str] | None:
    """A port for a simulated receiver: its master, which never blocks, its slave and its name."""
    master, slave = os.openpty()
    os.set_blocking(master, False)
    return master, slave, os.ttyname(slave)


class PosixLine:
    def __init__(self, path: str, baud: int) -> None:
        self._path = path
        self._serial = serial.Serial(baudrate=baud, exclusive=True)
        self._loop = asyncio.get_running_loop()
        self._descriptor: int | None = None  # while the loop watches it

    def open(self) -> None:
        if identity(self._path) and holder(self._path, among=_RIVALS):
            raise OSError(errno.EBUSY, "a program that takes no lock has the port")
        try:
            self._serial.port = self._path
            self._serial.open()
            # pyserial's lock binds only programs that ask for it. A pseudo-terminal is spared:
            # there the mark would outlive a killed daemon.
            if "/pts/" not in real_name(self._path):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCEXCL)
        except _FAILURES as error:
            self._serial.close()
            raise OSError(_error_number(error), str(error)) from None

    def start(self, on_data: Callable[[bytes], None], on_hang_up: Callable[[], None]) -> None:
        def read() -> None:
            try:
                chunk = os.read(descriptor, _READ_BYTES)
            except BlockingIOError:
                return
            except OSError:
                chunk = b""
            if chunk:
                on_data(chunk)
            else:
                self._stop()
                on_hang_up()

        self._descriptor = descriptor = self._serial.fileno()
        self._loop.add_reader(descriptor, read)

    def set_baud(self, baud: int) -> None:
        with suppress(*_FAILURES):  # an adapter that lacks this rate stays at the last one
            self._serial.baudrate = baud

    def write(self, data: bytes) -> int:
        try:
            return 0 if self._descriptor is None else os.write(self._descriptor, data)
        except OSError:  # full; or unplugged, which the next read will tell
            return 0

    def close(self) -> None:
        self._stop()
        if self._serial.is_open:
            with suppress(*_FAILURES):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCNXCL)
                self._serial.reset_output_buffer()  # or closing would wait until it is sent
        with suppress(OSError):
            self._serial.close()

    def _stop(self) -> None:
        if self._descriptor is not None:
            self._loop.remove_reader(self._descriptor)
            self._descriptor = None


def _error_number(error: Exception) -> int | None:
    if "Inappropriate ioctl" in str(error):  # pyserial keeps only the words of this one
        return errno.ENOTTY
    number: int | None = getattr(error, "errno", None)
    same_as = {errno.EAGAIN: errno.EBUSY, errno.EHOSTDOWN: errno.EHOSTUNREACH}
    return same_as.get(number, number) if number else None
