"""The lines of a log, whether it is plain or compressed, cut short, or saved from an editor."""

import codecs
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from io import BufferedReader
from itertools import chain
from pathlib import Path

from gnssd.text.encodings import marked_encoding

LINE_LIMIT = 1 << 16  # bytes; the longest record is a tenth of it

_BLOCK = 1 << 16
_GZIP_MARK = b"\x1f\x8b"
_GZIP_TRAILER = struct.Struct("<II")  # the content's CRC-32 and size
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
# A power cut leaves zeros where the data did not reach the disk; DOS editors end with Ctrl-Z.
_TO_LINE_ENDS = bytes.maketrans(b"\0\r\x1a", b"\n\n\n")


class CutShortError(Exception):
    """A compressed file ends early. What came before is sound."""


class CorruptError(Exception):
    """A compressed file does not match its checksum."""


def read_lines(stream: BufferedReader) -> Iterator[bytes]:
    """Every line that is not empty, without its end. One over the limit loses its beginning."""
    rest = b""
    for block in _as_utf8(_content(stream)):
        *whole, rest = (rest[-LINE_LIMIT:] + block.translate(_TO_LINE_ENDS)).split(b"\n")
        yield from filter(None, whole)
    if rest:
        yield rest


def is_packed_in(plain: Path, packed: Path) -> bool:
    """Whether the last member of a gzip file holds just the plain file. Its trailer tells."""
    with plain.open("rb") as original, packed.open("rb") as archive:
        archive.seek(max(packed.stat().st_size - _GZIP_TRAILER.size, 0))
        crc, size = _GZIP_TRAILER.unpack(archive.read().rjust(_GZIP_TRAILER.size))
        if size != plain.stat().st_size % 2**32:
            return False
        own_crc = 0
        for block in _blocks(original):
            own_crc = zlib.crc32(block, own_crc)
        return bool(own_crc == crc)


def _blocks(stream: BufferedReader) -> Iterator[bytes]:
    return iter(partial(stream.read1, _BLOCK), b"")


def _content(stream: BufferedReader) -> Iterator[bytes]:
    head = stream.read(256)
    blocks = chain([head], _blocks(stream))
    if not head.startswith(_GZIP_MARK):
        yield from blocks
        return
    sound_size = None
    if stream.seekable():
        # Corrupt data can inflate to plausible wrong digits, and the checksum comes only after it.
        resume = stream.tell()
        sound_size = _size_before_corruption(chain([head], _blocks(stream)))
        stream.seek(resume)
    size = 0
    try:
        for data, _ in _inflated(blocks):
            if size == sound_size:
                raise CorruptError
            size += len(data)
            yield data
    except zlib.error:
        raise CorruptError from None


def _size_before_corruption(blocks: Iterable[bytes]) -> int | None:
    """The inflated size of the members before a corrupt one, or None if there is no such."""
    size = checked_size = 0
    try:
        with suppress(CutShortError):
            for data, ends_member in _inflated(blocks):
                size += len(data)
                checked_size = size if ends_member else checked_size
    except zlib.error:
        return checked_size
    return None


def _inflated(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Pieces of a gzip file's content, each with whether it ends a member."""
    member = None
    for block in blocks:
        while member or (block := block.lstrip(b"\0")):
            member = member or zlib.decompressobj(_GZIP_WINDOW)
            data = member.decompress(block, _BLOCK)
            yield data, member.eof
            if member.eof:
                block, member = member.unused_data, None
            elif not (block := member.unconsumed_tail) and not data:
                break
    if member:
        raise CutShortError


def _as_utf8(blocks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(filter(None, blocks), b"")
    blocks = chain([head], blocks)
    if encoding := marked_encoding(head):
        return (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
    return blocks
