"""Finding checked sentences in a byte stream, whatever lies between them and however it is cut."""

import re

MAX_SENTENCE = 1024  # bytes between `$` and `*`; the standard's 82 is often exceeded

_TEXT = rb"[ \"#%-)+-~]"  # printable, less the delimiters ! $ *
_SENTENCE = re.compile(
    rb"([$!]([A-Z]%b{2,%d}+)(?:\*([0-9A-Fa-f]{2})|(?=[\r\n])))" % (_TEXT, MAX_SENTENCE - 1)
)
_BEGINNING = re.compile(rb"[$!](?:[A-Z]%b{0,%d}+(?:\*[0-9A-Fa-f]?)?)?" % (_TEXT, MAX_SENTENCE - 1))
_LOW_64_BYTES = (1 << 512) - 1


def checksum(body: bytes) -> int:
    """The XOR of all bytes. Folding one big integer is three times faster than a loop."""
    bits = int.from_bytes(body)
    while bits > _LOW_64_BYTES:
        bits = bits >> 512 ^ bits & _LOW_64_BYTES
    bits ^= bits >> 256
    bits ^= bits >> 128
    bits ^= bits >> 64
    bits ^= bits >> 32
    bits ^= bits >> 16
    return (bits ^ bits >> 8) & 0xFF


def _unfinished(data: bytes) -> bytes:
    tail = data[max(data.rfind(b"$"), data.rfind(b"!"), 0) :]
    return tail if _BEGINNING.fullmatch(tail) else b""


class Framer:
    def __init__(self, require_checksum: bool = True) -> None:
        self._require_checksum = require_checksum
        self.unfinished = b""
        self.accepted = 0
        self.corrupt = 0
        self.without_checksum = 0

    def feed(self, chunk: bytes) -> list[bytes]:
        """The sentences that this chunk completes, from `$` or `!` to the checksum."""
        data = self.unfinished + chunk
        sentences = []
        for sentence, body, stated in _SENTENCE.findall(data):
            if stated:
                if checksum(body) == int(stated, 16):
                    sentences.append(sentence)
                else:
                    self.corrupt += 1
            elif body[5:6] == b"," and body[:5].isalpha():  # else noise that happens to have a `$`
                self.without_checksum += 1
                if not self._require_checksum:
                    sentences.append(sentence)
        self.accepted += len(sentences)
        self.unfinished = b"" if data[-1:] == b"\n" else _unfinished(data)
        return sentences

    def complaint(self) -> str:
        """Why nothing was accepted, as far as the stream shows."""
        if self.without_checksum > self.corrupt:
            return "its sentences have no checksum; set require_checksum = false to admit them"
        if self.corrupt:
            return "its sentences have wrong checksums"
        return "no NMEA sentences"
