"""A DXF file as ezdxf's document, and back in the same version, encoding and form."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, dropwhile, islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2007
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DXFTag
from ezdxf.tools.codepage import toencoding

from gnssd.errors import GnssdError, Reason
from gnssd.messages import Say, note
from gnssd.text.encodings import guess_code_page, is_mostly_utf8, marked_encoding, telling_sample
from gnssd.text.formats import HEAD_BYTES, Format, damaged, not_this_format

MOST_MB = 60
MOST_ENTITIES = 400_000  # the vertices of a 3-D polyline are entities too

_BINARY_MARK = b"AutoCAD Binary DXF"
_VERSION = re.compile(rb"\$ACADVER[\s\0\x01]+1?\s*(AC\d{4})")
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE[\s\0\x03]+3?\s*(\w+)")
_OFTEN_FALSE = "utf-8", "cp1250", "cp1252"  # programs write these whatever the text is in
_COMMENT, _SUBCLASS = 999, 100
# Simple programs leave out the markers without which ezdxf does not load these.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "MTEXT": "AcDbMText", "SPLINE": "AcDbSpline"}
_COMMON_CODES = 5, 6, 8, 48, 60, 62, 67, 330, 370, 420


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
        raise GnssdError(Reason("dxf-no-memory", "there is too little memory for it")) from None
    except Exception as error:
        raise damaged(" ".join(str(error).split())[:120] or type(error).__name__) from None


def load(path: Path, say: Say) -> Loaded:
    if path.stat().st_size > MOST_MB * 1e6:
        text = "a {0} file may have at most {1} MB"
        raise GnssdError(Reason("vector-too-large", text, Format.DXF.value, MOST_MB))
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    version, page = _in_header(_VERSION, head) or DXF12, _in_header(_CODE_PAGE, head)
    declared = "utf-8" if version >= DXF2007 else toencoding(page)
    is_binary = head.startswith(_BINARY_MARK)
    with as_damage():
        sample = _binary_sample(path, declared) if is_binary else _text_sample(path)
        marked = None if is_binary else marked_encoding(head)
        encoding = marked or _encoding(sample, declared, say)
        read = partial(_binary_tags, path, declared) if is_binary else partial(_text_tags, path)
        tags = _with_subclasses(_within_limit(read(encoding)))
        if version <= DXF12 and any(map(_is_after_r12, _within_limit(read(encoding)))):
            tags = _as_r2000(tags)
        document = Drawing.load(tags)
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


def _text_tags(path: Path, encoding: str) -> Iterator[DXFTag]:
    """A drawing is pairs of lines: a group code and its value."""
    with path.open(encoding=encoding, errors="replace") as file:
        lines = dropwhile(str.isspace, file)
        for index, (code_line, value) in enumerate(zip(lines, lines, strict=False)):
            try:
                code = int(code_line)
            except ValueError:
                if not index:
                    raise not_this_format(Format.DXF) from None
                if code_line.strip("\x1a\0 \n"):
                    raise damaged(f"line {2 * index + 1} is no group code") from None
                return
            if code != _COMMENT:
                yield DXFTag(code, value.rstrip("\n") if code else value.strip())


def _binary_tags(path: Path, declared: str, encoding: str) -> Iterator[DXFTag]:
    for tag in binary_tags_loader(path.read_bytes()):
        if isinstance(tag.value, str) and not tag.value.isascii():
            text = tag.value.encode(declared, "surrogateescape").decode(encoding, "replace")
            tag = DXFTag(tag.code, text)
        yield tag


def _within_limit(tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
    """ezdxf builds no entity until it has all the tags. A missing end mark loses nothing."""
    count = 0
    for tag in tags:
        if tag.code == 0:
            if tag.value == "EOF":
                break
            count += 1
            if count > MOST_ENTITIES:
                text = "a drawing may have at most {0} entities; cut out a part"
                raise GnssdError(Reason("dxf-many-entities", text, MOST_ENTITIES))
        yield tag
    if not count:
        raise not_this_format(Format.DXF)
    yield DXFTag(0, "EOF")


def _is_after_r12(tag: DXFTag) -> bool:
    return bool(tag.value == "AcDbEntity" or (tag.code == 0 and tag.value in _SUBCLASSES))


def _as_r2000(tags: Iterator[DXFTag]) -> Iterator[DXFTag]:
    """In what passes for R12, ezdxf would overlook the layers and much else of newer entities."""
    start = list(islice(tags, 2))
    yield from (DXFTag(0, "SECTION"), DXFTag(2, "HEADER"))
    if start[-1].value == "HEADER":
        yield from takewhile(lambda tag: tag.code != 0, tags)
        start = []
    yield from (DXFTag(9, "$ACADVER"), DXFTag(1, DXF2000), DXFTag(0, "ENDSEC"), *start)
    yield from tags


def _with_subclasses(tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
    missing, held = None, list[DXFTag]()
    for tag in tags:
        if missing and tag.code not in (0, _SUBCLASS):
            held.append(tag)
            continue
        if missing and tag.code == 0:
            yield DXFTag(_SUBCLASS, "AcDbEntity")
            yield from (each for each in held if each.code in _COMMON_CODES)
            yield DXFTag(_SUBCLASS, missing)
            yield from (each for each in held if each.code not in _COMMON_CODES)
        elif missing:
            yield from held
        held.clear()
        missing = _SUBCLASSES.get(tag.value) if tag.code == 0 else None
        yield tag
