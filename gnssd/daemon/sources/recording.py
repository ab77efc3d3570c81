"""Reading a recording, however it was saved."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from io import BufferedReader
from itertools import chain

from gnssd.daemon.protocols.decoder import Decoded, Decoder
from gnssd.errors import GnssdError
from gnssd.text.encodings import marked_encoding

_CHUNK = 1 << 16


def decoded(file: BufferedReader, name: str, decoder: Decoder) -> Iterator[list[Decoded]]:
    """All that the file holds, a portion at a time. Raises GnssdError if it has no message."""
    try:
        yield from map(decoder.feed, chunks(file, name))
    except GnssdError:
        yield decoder.finish()
        raise
    yield decoder.finish()
    if not decoder.framer.accepted:
        raise GnssdError(f"{name}: {decoder.framer.complaint()}")


def chunks(file: BufferedReader, name: str) -> Iterator[bytes]:
    """Pieces of the file as they become readable: unpacked, and as ASCII if it was UTF-16."""
    stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
    pieces: Iterator[bytes] = iter(lambda: stream.read1(_CHUNK), b"")
    try:
        first = next(pieces, b"")
        pieces = chain([first], pieces)
        if encoding := marked_encoding(first):
            pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
        yield from pieces
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise GnssdError(f"{name} is damaged, and was read only in part: {error}") from None
