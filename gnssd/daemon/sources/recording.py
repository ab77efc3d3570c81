"""Reading a recording, however it was saved."""

import codecs
import gzip
import select
import zlib
from collections.abc import Iterator
from io import BufferedReader
from itertools import chain

from msgspec.structs import astuple

from gnssd.daemon.protocols.decoder import Decoded, Decoder
from gnssd.daemon.protocols.observation import PAUSE_S, Observation
from gnssd.errors import GnssdError
from gnssd.text.encodings import marked_encoding

_CHUNK = 1 << 16


def decoded(file: BufferedReader, name: str, decoder: Decoder) -> Iterator[list[Decoded]]:
    """All that the file holds, a portion at a time. Raises GnssdError if it has no message."""
    last: Observation | None = None
    try:
        for chunk in chunks(file, name):
            yield (portion := decoder.feed(chunk))
            last = next((each for each in reversed(portion) if isinstance(each, Observation)), last)
            # A receiver's pipe pauses after each epoch, but a slow one may stall anywhere.
            if last and not decoder.is_cut_short and _pauses(file):  # noqa: SIM102
                if (waiting := decoder.preview()) and _is_as_full(waiting, last):
                    yield decoder.fall_silent()
                    last = waiting
    except GnssdError:
        yield decoder.finish()
        raise
    yield decoder.finish()
    if not decoder.framer.accepted:
        raise GnssdError(f"{name}: {decoder.framer.complaint()}")


def _pauses(file: BufferedReader) -> bool:
    try:
        return not select.select([file], [], [], PAUSE_S)[0]
    except OSError:  # Windows can wait only for sockets
        return False


def _is_as_full(new: Observation, old: Observation) -> bool:
    """Whether an epoch has all that the one before it had, and as many digits."""
    fields = zip(astuple(new), astuple(old), strict=True)
    lacks_a_field = any(now is None and before is not None for now, before in fields)
    return not lacks_a_field and (old.place is None or new.resolution <= old.resolution)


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
