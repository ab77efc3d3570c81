"""A DXF file as ezdxf's document, and back in the same version, encoding and form."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12, DXF2007
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.codepage import toencoding

from gnssd.errors import OUT_OF_MEMORY, GnssdError
from gnssd.messages import Say, note
from gnssd.text.encodings import guess_code_page, is_mostly_utf8, marked_encoding, telling_sample
from gnssd.text.formats import HEAD_BYTES, Format, damaged, refuse_too_large
from gnssd.vectors.dxf.shortcuts import shortcuts
from gnssd.vectors.dxf.tags import as_r2000, binary_tags, is_after_r12, mended, text_tags

_BINARY_MARK = b"AutoCAD Binary DXF"
_VERSION = re.compile(rb"\$ACADVER[\s\0\x01]+1?\s*(AC\d{4})")
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE[\s\0\x03]+3?\s*(\w+)")
_OFTEN_FALSE = "utf-8", "cp1250", "cp1252"  # programs write these whatever the text is in


class Loaded(NamedTuple):
    document: Any
    version: str  # that the file claims
    is_binary: bool


@contextmanager
def as_damage() -> Iterator[None]:
    """ezdxf trusts its input, so a damaged drawing can raise anything."""
    try:
        yield
    except (GnssdError, OSError):
        raise
    except MemoryError:
        raise GnssdError(OUT_OF_MEMORY) from None
    except Exception as error:
        raise damaged(" ".join(str(error).split())[:120] or type(error).__name__) from None


@contextmanager
def uncollected() -> Iterator[None]:
    """The garbage collector would walk a growing drawing again and again, and find nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def load(path: Path, say: Say) -> Loaded:
    refuse_too_large(path.stat().st_size, Format.DXF)
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    version, page = _in_header(_VERSION, head) or DXF12, _in_header(_CODE_PAGE, head)
    declared = "utf-8" if version >= DXF2007 else toencoding(page)
    is_binary = head.startswith(_BINARY_MARK)
    with as_damage(), uncollected(), shortcuts():
        sample = _binary_sample(path, declared) if is_binary else _text_sample(path)
        marked = None if is_binary else marked_encoding(head)
        encoding = marked or _encoding(sample, declared, say)
        read = partial(binary_tags, path, declared) if is_binary else partial(text_tags, path)
        tags = mended(read(encoding))
        if version <= DXF12 and any(map(is_after_r12, mended(read(encoding)))):
            tags = as_r2000(tags)
        document = Drawing.from_tags(tags)
    if sample.decode(encoding, "replace") != sample.decode(declared, "replace"):
        document.encoding = "cp1251" if encoding == "cp1251" else "cp1250"
    return Loaded(document, version, is_binary)


def save(drawing: Loaded, path: Path, say: Say) -> None:
    document = drawing.document
    # ezdxf would drop an entity that is newer than the version that the header claims.
    entities = chain.from_iterable(document.blocks)
    needed = max((entity.MIN_DXF_VERSION_FOR_EXPORT for entity in entities), default="")
    if needed > document.dxfversion:
        document.dxfversion = needed
    if document.dxfversion != drawing.version:
        say(note("dxf-version", "it is written as DXF {0}", document.acad_release))
    with shortcuts():
        document.saveas(path, fmt="bin" if drawing.is_binary else "asc")


def _in_header(variable: re.Pattern[bytes], head: bytes) -> str:
    found = variable.search(head)
    return found[1].decode() if found else ""


def _encoding(sample: bytes, declared: str, say: Say) -> str:
    if is_mostly_utf8(sample):
        return "utf-8"
    if declared not in _OFTEN_FALSE:
        return declared
    guess = guess_code_page(sample)
    if sample.decode(guess, "replace") != sample.decode(declared, "replace"):
        say(note("vector-encoding", "it does not name its encoding, and is read as {0}", guess))
    return guess


def _text_sample(path: Path) -> bytes:
    with path.open("rb") as file:
        return telling_sample(file)


def _binary_sample(path: Path, declared: str) -> bytes:
    values = (tag.value for tag in binary_tags_loader(path.read_bytes()))
    texts = {value for value in values if isinstance(value, str) and not value.isascii()}
    return "\n".join(texts).encode(declared, "surrogateescape")
