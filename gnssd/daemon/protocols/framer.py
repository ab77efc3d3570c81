"""Finding checked messages in a byte stream, whatever lies between them and however it is cut.

A message is an NMEA sentence, a UBX frame or one of gpsd's reports. Its first byte tells which.
"""

import re
from zlib import adler32

from gnssd.errors import Reason
from gnssd.text.nmea import checksum

MAX_SENTENCE = 1024  # bytes between `$` and `*`; the standard's 82 is often exceeded
MAX_UBX_PAYLOAD = 8192  # raw measurements of 255 signals, the longest message, are just under it
MAX_REPORT = 32_768

UBX_SYNC = b"\xb5\x62"
_UBX_HEADER, _UBX_CHECKSUM = 6, 2  # bytes
_ADLER_PIECE = 21  # bytes; the second sum is then at most 255·(1 + 21 + 21·22/2) = 64515
_REPORT_START = b'{"class"'

_TEXT = rb"[ \"#%-)+-~]"  # printable, less the delimiters ! $ *
_JSON = rb"[^\n$!]"
_SENTENCE = rb"[$!]([A-Z]%b{2,%d}+)(?:\*([0-9A-Fa-f]{2})|(?=[\r\n]))" % (_TEXT, MAX_SENTENCE - 1)
_REPORT = rb'\{"class": ?"(?:TPV|SKY|GST)"%b{1,%d}+(?=\n)' % (_JSON, MAX_REPORT)
_TEXT_MESSAGE = re.compile(rb"(%b|%b)" % (_SENTENCE, _REPORT))
_BEGINNING = re.compile(rb"[$!](?:[A-Z]%b{0,%d}+(?:\*[0-9A-Fa-f]?)?)?" % (_TEXT, MAX_SENTENCE - 1))


class Framer:
    """Noise can look like the header of a long UBX frame.

    In a file the framer reads on to that frame's checksum. Live it cannot wait, so a good message
    behind the header shows it to be false.
    """

    def __init__(self, require_checksum: bool = True, is_live: bool = False) -> None:
        self._require_checksum, self._is_live = require_checksum, is_live
        self.unfinished = b""
        self.accepted = 0
        self.corrupt = 0
        self.without_checksum = 0

    def feed(self, chunk: bytes) -> list[bytes]:
        """The messages that this chunk completes, without their line ends."""
        return self._scan(self.unfinished + chunk, looks_past_headers=self._is_live)

    def finish(self) -> list[bytes]:
        """The messages that were held back in case more bytes came."""
        messages = self._scan(self.unfinished + b"\n", looks_past_headers=True)
        self.unfinished = b""
        return messages

    def complaint(self) -> Reason:
        """Why nothing was accepted, as far as the stream shows."""
        if self.without_checksum > self.corrupt:
            return Reason(
                "no-checksums",
                "its sentences have no checksum; set require_checksum = false to admit them",
            )
        if self.corrupt:
            return Reason("wrong-checksums", "its sentences have wrong checksums")
        return Reason("no-messages", "no NMEA sentences or UBX messages")

    def _scan(self, data: bytes, looks_past_headers: bool) -> list[bytes]:
        messages: list[bytes] = []
        size, text_at, search_at = len(data), 0, 0
        open_frame_at: int | None = None  # a header whose frame has not come whole
        before_open_frame = 0  # messages
        while (at := data.find(UBX_SYNC, search_at)) >= 0:
            if at > text_at:
                self._add_text(data[text_at:at], messages)
            length = data[at + 4] | data[at + 5] << 8 if at + _UBX_HEADER <= size else 0
            end = at + _UBX_HEADER + length + _UBX_CHECKSUM
            text_at = search_at = at + 2
            if length > MAX_UBX_PAYLOAD:
                continue
            if end > size:
                if open_frame_at is None or len(messages) > before_open_frame:
                    open_frame_at, before_open_frame = at, len(messages)
                if not looks_past_headers:
                    text_at = size
                    break
            elif _has_right_checksum(frame := data[at:end]):
                messages.append(frame)
                text_at = search_at = end
            elif open_frame_at is None:
                self.corrupt += 1
        text = data[text_at:]
        self._add_text(text, messages)
        if open_frame_at is not None and len(messages) == before_open_frame:
            self.unfinished = data[open_frame_at:]
        else:
            self.unfinished = _unfinished(text)
        self.accepted += len(messages)
        return messages

    def _add_text(self, text: bytes, messages: list[bytes]) -> None:
        for message, body, stated in _TEXT_MESSAGE.findall(text):
            if stated:
                if checksum(body) == int(stated, 16):
                    messages.append(message)
                else:
                    self.corrupt += 1
            elif not body:
                messages.append(message.rstrip())
            elif body[5:6] == b"," and body[:5].isalpha():  # else noise that happens to have a `$`
                self.without_checksum += 1
                if not self._require_checksum:
                    messages.append(message)


def _has_right_checksum(frame: bytes) -> bool:
    """Fletcher's two sums, modulo 256, over all that follows the sync bytes.

    Adler-32 (RFC 1950) keeps the same sums in its two halves, but modulo 65521. So zlib adds up
    pieces too short to reach that, which is faster than adding in Python.
    """
    body, sums = frame[2:-2], 0
    for at in range(0, len(body), _ADLER_PIECE):
        sums = adler32(body[at : at + _ADLER_PIECE], sums) & 0x00FF_00FF
    return sums == frame[-1] << 16 | frame[-2]


def _unfinished(text: bytes) -> bytes:
    """The end of `text` that may be the beginning of a message."""
    line = text[text.rfind(b"\n") + 1 :]
    if not line:
        return b""
    tail = line[max(line.rfind(b"$"), line.rfind(b"!"), 0) :]
    if _BEGINNING.fullmatch(tail):
        return tail
    tail = tail[-MAX_REPORT:]
    if (at := tail.find(_REPORT_START)) >= 0:
        return tail[at:]
    if tail.endswith(UBX_SYNC[:1]):
        return tail[-1:]
    brace = tail[max(tail.rfind(b"{"), 0) :]
    return brace if _REPORT_START.startswith(brace) else b""
