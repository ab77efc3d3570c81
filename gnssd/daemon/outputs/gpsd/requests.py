"""Reading requests as real clients write them, whatever their terminator, or with none."""

import re
from dataclasses import dataclass
from typing import Any

import msgspec

from gnssd.daemon.outputs.subscribers import MAX_REQUEST

_COMMAND = re.compile(r"\?([A-Z]+)\s*(?:=\s*(.*))?", re.DOTALL)
_BARE_PATH = re.compile(r'("device"\s*:\s*)([^"\s,}][^,}]*)')  # QGIS does not quote it


@dataclass(frozen=True)
class GpsdRequest:
    command: str
    argument: dict[str, Any] | None = None


@dataclass(frozen=True)
class BadRequest:
    message: str
    is_fatal: bool = False


class RequestParser:
    def __init__(self) -> None:
        self._pending = bytearray()
        self._in_string = self._escaped = self._overflowed = False

    def feed(self, data: bytes) -> list[GpsdRequest | BadRequest]:
        """A request ends at a line's end, or outside a string at a semicolon or closing brace."""
        requests: list[GpsdRequest | BadRequest] = []
        for byte in data:
            if self._overflowed:
                break
            if byte == ord("\n") or (not self._in_string and byte in b";}"):
                text = (self._pending + (b"}" if byte == ord("}") else b"")).strip(b" \t\r\0")
                self._pending.clear()
                self._in_string = self._escaped = False
                if text:
                    requests.append(_parse(text.decode(errors="replace")))
            elif len(self._pending) < MAX_REQUEST:
                self._pending.append(byte)
                if byte == ord('"') and not self._escaped:
                    self._in_string = not self._in_string
                self._escaped = self._in_string and byte == ord("\\") and not self._escaped
            else:
                self._overflowed = True
                message = f"request too long: the limit is {MAX_REQUEST} bytes"
                requests.append(BadRequest(message, is_fatal=True))
        return requests


def _parse(text: str) -> GpsdRequest | BadRequest:
    if not (parts := _COMMAND.fullmatch(text)):
        return unrecognized(text)
    command, argument = parts.groups()
    if argument is None:
        return GpsdRequest(command)
    try:
        quoted = _BARE_PATH.sub(r'\1""', argument)  # there is only one device to choose
        return GpsdRequest(command, msgspec.json.decode(quoted, type=dict[str, Any]))
    except (msgspec.DecodeError, RecursionError):
        return BadRequest(f"Invalid {command}: its argument is not a JSON object")


def unrecognized(text: str) -> BadRequest:
    # gpsd's own client library reads neither long strings nor all escapes.
    shown = re.sub(r"[^\w ?=.-]", "", text[:40], flags=re.ASCII)
    return BadRequest(f"Unrecognized request '{shown}'")
