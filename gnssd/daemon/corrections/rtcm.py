"""Cutting a stream into whole RTCM 3 frames.

A frame (RTCM 10403, the transport layer) is the byte 0xD3, six zero bits, the message's length in
ten bits, the message, and a CRC-24Q of all that.
"""

import re

from gnssd.daemon.corrections import CasterError
from gnssd.errors import Reason

_HEADER = re.compile(rb"\xd3[\x00-\x03].", re.DOTALL)
_HEADER_BYTES = _CRC_BYTES = 3
_CRC_POLYNOMIAL = 0x1864CFB
# Each false start costs a CRC, so a stream of them would hold up the fixes.
_MAX_BYTES_CHECKED_IN_VAIN = 64 * 1024
_MOST_BYTES_BUT_NO_FRAME = 2048
# RTCM 2 puts six bits in each byte, under the bits 01. Its preamble reads `f`, or `Y` inverted.
_RTCM_2 = re.compile(rb"[fY][\x40-\x7f\r\n]{59}")


def _crc_of_byte(byte: int) -> int:
    crc = byte << 16
    for _ in range(8):
        crc <<= 1
        if crc >> 24:
            crc ^= _CRC_POLYNOMIAL
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc24q(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc = (crc << 8 & 0xFFFFFF) ^ _CRC_TABLE[crc >> 16 ^ byte]
    return crc


def framed(message: bytes) -> bytes:
    start = b"\xd3" + len(message).to_bytes(2) + message
    return start + crc24q(start).to_bytes(_CRC_BYTES)


def _not_rtcm() -> Reason:
    return Reason("not-rtcm", "the stream is not RTCM 3; choose another mountpoint")


class Unframed:
    """The bytes since the last frame, which may show that the stream is in another format."""

    def __init__(self) -> None:
        self._latest = b""

    def add(self, chunk: bytes) -> None:
        self._latest = (self._latest + chunk)[-_MOST_BYTES_BUT_NO_FRAME:]

    def fault(self) -> Reason | None:
        if _RTCM_2.search(self._latest):
            return Reason("rtcm-2", "the stream is RTCM 2; choose a mountpoint with RTCM 3")
        return _not_rtcm() if len(self._latest) == _MOST_BYTES_BUT_NO_FRAME else None


class RtcmFramer:
    """Whatever lies between frames is skipped, and so is a damaged frame."""

    def __init__(self) -> None:
        self._unfinished = b""
        self._checked_in_vain = 0

    def feed(self, chunk: bytes) -> list[bytes]:
        data, position = self._unfinished + chunk, 0
        frames: list[bytes] = []
        while header := _HEADER.search(data, position):
            start = header.start()
            end = header.end() + int.from_bytes(header[0][1:]) + _CRC_BYTES
            if end > len(data):
                self._unfinished = data[start:]
                return frames
            frame = data[start:end]
            if crc24q(frame) == 0:  # as it is for any data that ends with its own CRC
                frames.append(frame)
                position = end
                self._checked_in_vain = max(0, self._checked_in_vain - len(frame))
            else:
                position = start + 1
                self._checked_in_vain += len(frame)
                if self._checked_in_vain > _MAX_BYTES_CHECKED_IN_VAIN:
                    raise CasterError(_not_rtcm())
        self._unfinished = data[position:][1 - _HEADER_BYTES :]  # a header may be cut short
        return frames
