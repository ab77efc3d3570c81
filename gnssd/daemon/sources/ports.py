"""Which serial ports there are, and who is holding one."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from glob import escape, glob
from pathlib import Path

_PATTERNS = {
    "linux": (
        "/dev/ttyUSB*",
        "/dev/ttyACM*",
        "/dev/rfcomm*",
        "/dev/serial/by-id/*",
        "/dev/gps*",
        "/dev/ttyAMA*",
        "/dev/ttyS*",
    ),
    "darwin": ("/dev/cu.*",),
}
# Sharing a port with one of these would leave each of us half of the bytes.
_RIVALS = ("gpsd", "ModemManager", "agetty", "getty", "pppd", "brltty", "minicom", "picocom")


def candidates(patterns: Sequence[str] = ()) -> list[str]:
    """The ports that match `patterns`, or else this platform's; each once, whatever its names."""
    if not patterns and sys.platform not in _PATTERNS:
        from serial.tools.list_ports import comports

        return [port.device for port in comports()]
    ports: dict[str, str] = {}
    for pattern in patterns or _PATTERNS[sys.platform]:
        is_windows_port = re.fullmatch(r"COM\d+", pattern, re.IGNORECASE)
        for path in [pattern] if is_windows_port else sorted(glob(pattern)):  # noqa: PTH207
            ports.setdefault(os.path.realpath(path), path)
    return [path for real, path in ports.items() if patterns or _is_spare_hardware(Path(real).name)]


def _is_spare_hardware(name: str) -> bool:
    """Linux lists serial ports that are not fitted, and one that is may carry the console."""
    return _attribute(f"{name}/type") != "0" and name not in _attribute("console/active").split()


def _attribute(name: str) -> str:
    try:
        return Path("/sys/class/tty", name).read_text().strip()
    except OSError:
        return ""


def siblings(path: str) -> list[str]:
    """The ports whose names differ from this one's only in the number."""
    stem = path.rstrip("0123456789")
    if stem == path or stem in ("/dev/pts/", "/dev/ttys"):  # those are other people's terminals
        return []
    return sorted(glob(f"{escape(stem)}[0-9]*"))  # noqa: PTH207


def identity(path: str) -> tuple[int, int] | None:
    """Changes when the device behind a name is replaced."""
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_ino, getattr(status, "st_rdev", 0)


def rival_holding(path: str) -> str | None:
    """A program known to use serial ports that has this one open."""
    real = os.path.realpath(path)
    return next((name for name, at in _processes() if name in _RIVALS and _holds(at, real)), None)


def likely_holder(path: str) -> str:
    """Who makes the port busy. Other users' open files are hidden, so it may be a guess."""
    real, processes = os.path.realpath(path), list(_processes())
    if holder := next((name for name, folder in processes if _holds(folder, real)), None):
        return holder
    running = {name for name, _ in processes}
    return next((f"{name}, most likely" for name in _RIVALS if name in running), "another program")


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
