"""What an image's first and last bytes tell: its format, size and resolution, and if it is whole.

This needs no rasterio, gives the resolution of JPEG and PNG, which rasterio does not, and settles
which driver may open the file.
"""

import os
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from gnssd.errors import cause
from gnssd.maps.model import MapError

MOST_PIXELS = 400_000_000
LONGEST_SIDE = 40_000

_TAIL = 1 << 20  # how much foreign data may follow an image's end mark
_TIFF_TYPES = {3: "H", 4: "I", 5: "II", 16: "Q"}
_WIDTH, _HEIGHT, _RESOLUTION, _RESOLUTION_UNIT = 256, 257, 282, 296
_PIECES = (273, 279), (324, 325)  # offsets and lengths of strips, and of tiles
_GEO_TAGS = {33922, 34264}  # tie points, and a transformation


@dataclass(frozen=True)
class ImageHeader:
    path: Path
    driver: str  # GDAL's name for the format
    size: tuple[int, int]
    dpi: float = 0
    is_whole: bool = True
    has_geotags: bool = False

    def check(self) -> None:
        """Refuse an image that cannot be shown."""
        width, height = self.size
        if width * height > MOST_PIXELS or max(self.size) > LONGEST_SIDE:
            raise MapError(
                "too-large",
                f"the image is {width} × {height} pixels; the limit is {MOST_PIXELS // 10**6} "
                f"million, and {LONGEST_SIDE} a side",
            )
        if not self.is_whole:
            raise MapError("bad-image", "the image is cut short; copy it again")


def read_header(path: Path) -> ImageHeader:
    try:
        with path.open("rb") as file:
            magic = file.read(8)
            if magic == b"\x89PNG\r\n\x1a\n":
                header = _png(path, file)
            elif magic.startswith(b"\xff\xd8\xff"):
                header = _jpeg(path, file)
            elif magic[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
                header = _tiff(path, file, magic)
            else:
                raise MapError("bad-image", "the file is not a TIFF, JPEG or PNG image")
        if not all(header.size):
            raise ValueError
    except OSError as error:
        raise MapError("bad-image", f"cannot read the image: {cause(error)}") from None
    except (struct.error, LookupError, ValueError, ArithmeticError):
        raise MapError("bad-image", "the image is damaged or cut short; copy it again") from None
    return header


def _take(file: BinaryIO, layout: str) -> tuple[int, ...]:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def _ends_with(file: BinaryIO, mark: bytes) -> bool:
    start, end = file.tell(), file.seek(0, os.SEEK_END)
    for length in (64, _TAIL):
        file.seek(max(start, end - length))
        if mark in file.read():
            return True
    return False


def _png(path: Path, file: BinaryIO) -> ImageHeader:
    width, height = _take(file, ">8xII9x")
    dpi = 0.0
    for _ in range(1000):
        length, kind = _take(file, ">II")
        if kind.to_bytes(4) == b"IDAT":
            break
        end = file.tell() + length + 4
        if kind.to_bytes(4) == b"pHYs":
            dots, _, is_per_metre = _take(file, ">IIB")
            dpi = dots * 0.0254 * is_per_metre
        file.seek(end)
    return ImageHeader(path, "PNG", (width, height), dpi, _ends_with(file, b"IEND"))


def _jpeg(path: Path, file: BinaryIO) -> ImageHeader:
    file.seek(2)
    dpi = 0.0
    for _ in range(10_000):
        lead, marker, length = _take(file, ">BBH")
        if lead != 0xFF or marker == 0xFF:  # padding
            file.seek(-3, os.SEEK_CUR)
            continue
        end = file.tell() + length - 2
        if 0xC0 <= marker <= 0xCF and marker not in (0xC4, 0xC8, 0xCC):
            height, width = _take(file, ">xHH")
            return ImageHeader(path, "JPEG", (width, height), dpi, _ends_with(file, b"\xff\xd9"))
        if marker == 0xE0 and file.read(5) == b"JFIF\0":
            unit, dots = _take(file, ">2xBH")
            dpi = dots * {1: 1, 2: 2.54}.get(unit, 0)
        file.seek(end)
    raise ValueError


def _tiff(path: Path, file: BinaryIO, magic: bytes) -> ImageHeader:
    order = "<" if magic.startswith(b"II") else ">"
    word, tally, start = ("Q", "Q", 8) if b"+" in magic[:4] else ("I", "H", 4)
    word_size, length = struct.calcsize(order + word), file.seek(0, os.SEEK_END)
    file.seek(start)
    file.seek(_take(file, order + word)[0])
    entries = {}
    for _ in range(min(_take(file, order + tally)[0], 1000)):
        tag, kind, count = _take(file, f"{order}HH{word}")
        entries[tag] = kind, count, file.tell()
        file.seek(word_size, os.SEEK_CUR)

    def values(tag: int, *default: int) -> tuple[int, ...]:
        if tag not in entries or entries[tag][0] not in _TIFF_TYPES:
            return default
        kind, count, at = entries[tag]
        layout = order + _TIFF_TYPES[kind] * min(count, 1 << 21)
        file.seek(at)
        if struct.calcsize(layout) > word_size:
            file.seek(_take(file, order + word)[0])
        return _take(file, layout)

    dots, per, *_ = *values(_RESOLUTION, 0), 1
    dpi = dots / (per or 1) * {2: 1, 3: 2.54}.get(values(_RESOLUTION_UNIT, 2)[0], 0)
    is_whole = all(
        offset + count <= length
        for offsets, counts in _PIECES
        for offset, count in zip(values(offsets), values(counts), strict=False)
    )
    size = values(_WIDTH)[0], values(_HEIGHT)[0]
    return ImageHeader(path, "GTiff", size, dpi, is_whole, not _GEO_TAGS.isdisjoint(entries))
