"""Which serial ports there are, and what they are called."""

import re
from collections.abc import Sequence
from glob import escape, glob

from gnssd.host import ports as host_ports
from gnssd.host.ports import is_wireless as is_wireless

_COM_NAME = re.compile(r"(\\\\\.\\)?COM\d+:?", re.IGNORECASE)
_COM_IN_BRACKETS = re.compile(r" \(COM\d+\)$")


def is_port_name(text: str) -> bool:
    """Whether this is a COM port, which must not be examined as a file: that would open it."""
    return bool(_COM_NAME.fullmatch(text))


def candidates(patterns: Sequence[str] = ()) -> list[str]:
    """The ports that match `patterns`, or else this computer's; each once, whatever its names."""
    paths = [path for pattern in patterns for path in _matching(pattern)]
    ports: dict[str, str] = {}
    for path in paths if patterns else host_ports.fitted():
        ports.setdefault(host_ports.real_name(path), path)
    return list(ports.values())


def _matching(pattern: str) -> list[str]:
    return [pattern] if is_port_name(pattern) else sorted(glob(pattern))  # noqa: PTH207


def siblings(path: str) -> list[str]:
    """The ports whose names differ from this one's only in the number."""
    stem = path.rstrip("0123456789")
    is_a_terminal = stem in ("/dev/pts/", "/dev/ttys")  # its siblings are other people's
    if stem == path or is_a_terminal or is_port_name(path):  # a COM port keeps its number
        return []
    return sorted(glob(f"{escape(stem)}[0-9]*"))  # noqa: PTH207


def products() -> dict[str, str]:
    """What the devices call themselves, by the real names of their ports."""
    try:
        from serial.tools.list_ports import comports

        listed = comports()
    except (OSError, AttributeError):  # wine lacks a system call that the list needs
        return {}
    # On Windows pyserial fills only `description`; elsewhere that may just repeat the port's name.
    return {
        host_ports.real_name(port.device): name
        for port in listed
        if (name := port.product or _COM_IN_BRACKETS.sub("", port.description))
        not in ("n/a", port.name)
    }


def product(path: str) -> str | None:
    return products().get(host_ports.real_name(path))
