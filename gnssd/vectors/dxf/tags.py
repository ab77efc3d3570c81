"""A drawing's tags, each a group code and a value, on their way to ezdxf."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import dropwhile, islice, takewhile
from pathlib import Path
from typing import Any

from ezdxf.lldxf.const import DXF2000
from ezdxf.lldxf.tagger import binary_tags_loader, tag_compiler
from ezdxf.lldxf.types import BINARY_DATA, POINT_CODES, TYPE_TABLE, DXFBinaryTag, DXFTag, DXFVertex

from gnssd.errors import failure
from gnssd.text.formats import Format, damaged, not_this_format

MOST_ENTITIES = 400_000  # attributes and the vertices of a 3-D polyline count too
MOST_VERTICES = 2_000_000  # a file within its size could hold more than fit in memory

_COMMENT, _SUBCLASS = 999, 100
# Simple programs leave out the markers without which ezdxf does not load these.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "MTEXT": "AcDbMText", "SPLINE": "AcDbSpline"}
_HANDLE_CODES, _COMMON_CODES = (5, 330), (6, 8, 48, 60, 62, 67, 370, 420)


class _Tag(DXFTag):  # type: ignore[misc]
    """ezdxf's own has these as properties, which it calls dozens of times for each entity."""

    __slots__ = ()
    code: Any = vars(DXFTag)["_code"]
    value: Any = vars(DXFTag)["_value"]


class _Vertex(_Tag, DXFVertex):  # type: ignore[misc]
    __slots__ = ()
    __init__ = DXFTag.__init__  # its value is a tuple already


def text_tags(path: Path, encoding: str) -> Iterator[DXFTag]:
    """A tag is two lines. A point is two or three tags, whose codes rise by 10."""
    point_code, point = 0, list[float]()
    with path.open(encoding=encoding, errors="replace") as file:
        lines = dropwhile(str.isspace, file)
        for index, (code_line, value) in enumerate(zip(lines, lines, strict=False)):
            try:
                code = int(code_line)
                if point and len(point) < 3 and code == point_code + 10 * len(point):
                    point.append(float(value))
                    continue
                if point:
                    if len(point) == 1:
                        raise ValueError
                    yield _Vertex(point_code, tuple(point))
                    point = []
                if code in POINT_CODES:
                    point_code, point = code, [float(value)]
                elif code != _COMMENT:
                    yield _tag(code, value)
            except (ValueError, OverflowError):
                if not index:
                    raise not_this_format(Format.DXF) from None
                if code_line.strip("\x1a\0 \n"):
                    raise damaged(f"a number is wrong or missing at line {2 * index + 2}") from None
                return


@lru_cache(maxsize=1024)  # most tags recur, and none is ever changed
def _tag(code: int, text: str) -> DXFTag:
    if code in BINARY_DATA:
        return DXFBinaryTag(code, bytes.fromhex(text))
    if kind := TYPE_TABLE.get(code):
        return _Tag(code, kind(float(text) if "." in text else text))
    return _Tag(code, text.rstrip("\n") if code else text.strip())


def binary_tags(path: Path, declared: str, encoding: str) -> Iterator[DXFTag]:
    for tag in tag_compiler(binary_tags_loader(path.read_bytes())):
        if isinstance(tag.value, str) and not tag.value.isascii():
            text = tag.value.encode(declared, "surrogateescape").decode(encoding, "replace")
            tag = DXFTag(tag.code, text)
        yield tag


def is_after_r12(tag: DXFTag) -> bool:
    return bool(tag.value == "AcDbEntity" or (tag.code == 0 and tag.value in _SUBCLASSES))


def as_r2000(tags: Iterator[DXFTag]) -> Iterator[DXFTag]:
    """In what passes for R12, ezdxf would overlook the layers and much else of newer entities."""
    start = list(islice(tags, 2))
    yield from (DXFTag(0, "SECTION"), DXFTag(2, "HEADER"))
    if start[-1].value == "HEADER":
        yield from takewhile(lambda tag: tag.code != 0, tags)
        start = []
    yield from (DXFTag(9, "$ACADVER"), DXFTag(1, DXF2000), DXFTag(0, "ENDSEC"), *start)
    yield from tags


def mended(tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
    """Stops at the limits before ezdxf builds any entity. A missing end mark loses nothing."""
    count, vertices, missing, held = 0, 0, None, list[DXFTag]()
    for tag in tags:
        vertices += tag.code in POINT_CODES
        if count > MOST_ENTITIES or vertices > MOST_VERTICES:
            text = "a drawing may have at most {0} entities and {1} vertices; cut out a part"
            raise failure("dxf-many-entities", text, MOST_ENTITIES, MOST_VERTICES)
        if tag.code == 0:
            if missing:
                yield from _with_subclasses(held, missing)
            if tag.value == "EOF":
                break
            count, missing, held = count + 1, _SUBCLASSES.get(tag.value), []
        elif missing:
            if tag.code != _SUBCLASS:
                held.append(tag)
                continue
            yield from held
            missing = None
        yield tag
    if not count:
        raise not_this_format(Format.DXF)
    yield DXFTag(0, "EOF")


def _with_subclasses(tags: list[DXFTag], subclass: str) -> Iterator[DXFTag]:
    yield from (tag for tag in tags if tag.code in _HANDLE_CODES)
    yield DXFTag(_SUBCLASS, "AcDbEntity")
    yield from (tag for tag in tags if tag.code in _COMMON_CODES)
    yield DXFTag(_SUBCLASS, subclass)
    yield from (tag for tag in tags if tag.code not in _HANDLE_CODES + _COMMON_CODES)
