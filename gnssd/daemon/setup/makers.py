"""What each maker's board is told, and how it answers. A power cycle undoes all of it.

Source: the makers' interface descriptions and examples. No hardware was tried.
"""

import re
from collections.abc import Callable, Iterable
from struct import pack
from typing import NamedTuple

from gnssd.daemon.protocols.framer import UBX_SYNC
from gnssd.text.nmea import checksum


class Command(NamedTuple):
    name: str
    data: bytes
    accepted: bytes  # a pattern, as is the next
    refused: bytes

    def answer_in(self, heard: bytes) -> bool | None:
        """Whether it was accepted. None while there is no answer."""
        if re.search(self.accepted, heard):
            return True
        return False if re.search(self.refused, heard) else None


class Maker(NamedTuple):
    baud: int  # as shipped
    own_protocol: bytes  # a pattern for the start of a message that no other maker's board sends
    commands: list[Command]
    suffices: Callable[[Iterable[bool]], bool] = all  # of the commands, when accepted


def _ubx(kind: bytes, payload: bytes) -> bytes:
    body = kind + pack("<H", len(payload)) + payload
    first = second = 0
    for byte in body:
        first = (first + byte) % 256
        second = (second + first) % 256
    return UBX_SYNC + body + bytes([first, second])


_VALSET, _ACK, _NAK = b"\x06\x8a", b"\x05\x01", b"\x05\x00"
_TO_RAM_ONLY = bytes([0, 1, 0, 0])
_SWITCHED_ON = (
    0x10930006,  # high-precision NMEA
    0x209100D6,  # GST on USB
    0x209100D4,  # and on UART1
    0x2091001D,  # NAV-STATUS, which tells of spoofing, on USB
    0x2091001B,  # and on UART1
)
_U_BLOX = Command(
    "CFG-VALSET",
    _ubx(_VALSET, _TO_RAM_ONLY + b"".join(pack("<IB", key, 1) for key in _SWITCHED_ON)),
    re.escape(_ubx(_ACK, _VALSET)),
    re.escape(_ubx(_NAK, _VALSET)),
)


def _unicore(line: str) -> Command:
    echo = rb"(?i)\$command,%b,response: ?" % line.encode()
    return Command(line, line.encode() + b"\r\n", echo + b"OK", echo + rb"[^*\r\n]*[*\r\n]")


def _quectel(body: bytes, accepted: bytes, refused: bytes) -> Command:
    return Command(body.decode(), b"$%b*%02X\r\n" % (body, checksum(body)), accepted, refused)


_UNICORE_LINES = ("MODE ROVER SURVEY", "GPGGA 1", "GPRMC 1", "GPGSA 1", "GPGST 1", "GPGSV 1")
# Both switch GST on, each in some firmware. PAIR's answer 1 means "in progress".
_QUECTEL = [
    _quectel(b"PAIR062,8,1", rb"\$PAIR001,0?62,0\*", rb"\$PAIR001,0?62,[2-9]\*"),
    _quectel(b"PQTMCFGMSGRATE,W,GST,1", rb"\$PQTMCFGMSGRATE,OK", rb"\$PQTMCFGMSGRATE,ERROR"),
]

MAKERS = {
    "u-blox": Maker(38400, UBX_SYNC + rb"|\$PUBX,|\$G.TXT,.*u-blox", [_U_BLOX]),
    "unicore": Maker(115200, rb"\$G.(GGA|RMC)H,|\$CONFIG,", list(map(_unicore, _UNICORE_LINES))),
    "quectel": Maker(115200, rb"\$PQTM|\$PAIR\d", _QUECTEL, suffices=any),
}
