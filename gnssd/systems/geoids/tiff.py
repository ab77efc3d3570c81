"""As much of TIFF and BigTIFF as a grid of numbers needs: one band, in strips or tiles.

GDAL would double the daemon's memory, and Pillow would add a quarter.
"""

import struct
import sys
import zlib
from array import array
from collections.abc import Iterator
from itertools import accumulate, repeat
from operator import and_
from typing import Any

from gnssd.errors import UsageError

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MOST_NODES = 50_000_000  # EGM2008 at 2.5′ has 37 million

_KIND, _WIDTH, _HEIGHT, _BITS, _COMPRESSION, _BANDS = 254, 256, 257, 258, 259, 277
_STRIP_STARTS, _STRIP_HEIGHT, _STRIP_SIZES, _PREDICTOR, _FORMAT = 273, 278, 279, 317, 339
_TILE_WIDTH, _TILE_HEIGHT, _TILE_STARTS, _TILE_SIZES = 322, 323, 324, 325
_OVERVIEW_OR_MASK = 0b101

_FIELD_CODES = {1: "B", 2: "s", 3: "H", 4: "I", 11: "f", 12: "d", 16: "Q"}
_SAMPLE_CODES = {
    1: {8: "B", 16: "H", 32: "I", 64: "Q"},
    2: {8: "b", 16: "h", 32: "i", 64: "q"},
    3: {32: "f", 64: "d"},
}
_CURE = "rewrite it with gdal_translate -ot Float32 -co COMPRESS=DEFLATE"


class Image:
    """One image of a file. Damage shows as struct.error, zlib.error, LookupError or ValueError."""

    def __init__(self, data: bytes, order: str, tags: dict[int, tuple[Any, ...]]) -> None:
        self._data, self._order, self.tags = data, order, tags
        self.width, self.height = self._number(_WIDTH), self._number(_HEIGHT)
        self.bands = self._number(_BANDS, 1)

    def text(self, tag: int) -> str:
        return bytes(self.tags.get(tag, [b""])[0]).rstrip(b"\0").decode(errors="replace")

    def samples(self, empty: float) -> "array[Any]":
        """All samples by rows. `empty` fills the pieces that a sparse file leaves out."""
        code = _SAMPLE_CODES.get(self._number(_FORMAT, 1), {}).get(self._number(_BITS, 1))
        if code is None:
            raise UsageError(f"its kind of number is not supported; {_CURE}")
        if _TILE_WIDTH in self.tags:
            width, height = self._number(_TILE_WIDTH), self._number(_TILE_HEIGHT)
            starts, sizes = self.tags[_TILE_STARTS], self.tags[_TILE_SIZES]
        else:
            width, height = self.width, min(self._number(_STRIP_HEIGHT, self.height), self.height)
            starts, sizes = self.tags[_STRIP_STARTS], self.tags[_STRIP_SIZES]
        if max(self.width * self.height, width * height) > MOST_NODES:
            raise UsageError(
                f"it has over {MOST_NODES} nodes; crop it with gdal_translate -projwin"
            )

        whole = array(code, [0]) * (self.width * self.height)
        row_bytes = width * whole.itemsize
        corners = (
            (top, left)
            for top in range(0, self.height, height)
            for left in range(0, self.width, width)
        )
        for (top, left), start, size in zip(corners, starts, sizes, strict=True):
            rows, columns = min(height, self.height - top), min(width, self.width - left)
            piece = size and self._unpack(self._data[start : start + size], height * row_bytes)
            if size and len(piece) < rows * row_bytes:
                raise ValueError("a piece is cut short")
            for row in range(rows):
                if size:
                    line = self._row(piece[row * row_bytes : (row + 1) * row_bytes], code)
                else:
                    line = array(code, [empty if code in "fd" else int(empty)]) * columns
                first = (top + row) * self.width + left
                whole[first : first + columns] = line[:columns]
        return whole

    def _number(self, tag: int, default: int | None = None) -> int:
        return int(self.tags[tag][0]) if default is None or tag in self.tags else default

    def _unpack(self, packed: bytes, most: int) -> bytes:
        match self._number(_COMPRESSION, 1):
            case 1:
                return packed
            case 5:
                return _unpack_lzw(packed, most)
            case 8 | 32946:
                inflater = zlib.decompressobj()
                piece = inflater.decompress(packed, most + 1)
                if not inflater.eof:  # so its checksum was not reached
                    raise ValueError("a piece does not end where it should")
                return piece
        raise UsageError(f"its compression is neither Deflate nor LZW; {_CURE}")

    def _row(self, stored: bytes, code: str) -> "array[Any]":
        size, order = array(code).itemsize, self._order
        predictor = self._number(_PREDICTOR, 1)
        if predictor == 3:  # differences of bytes, with all the most significant ones first
            planes, count = bytes(_running_sums(stored, 1)), len(stored) // size
            woven = bytearray(len(stored))
            for plane in range(size):
                woven[plane::size] = planes[plane * count : (plane + 1) * count]
            stored, order = bytes(woven), ">"
        elif predictor not in (1, 2):
            raise ValueError("unknown predictor")
        row = array(_SAMPLE_CODES[1][8 * size], stored)
        if (order == "<") != (sys.byteorder == "little"):
            row.byteswap()
        if predictor == 2:  # differences of whole samples
            row = array(row.typecode, _running_sums(row, size))
        return array(code, row.tobytes())


def _running_sums(differences: "bytes | array[int]", size: int) -> Iterator[int]:
    return map(and_, accumulate(differences), repeat(256**size - 1))


def images(data: bytes) -> Iterator[Image]:
    """The file's images, less its overviews and masks."""
    order = "<" if data[:2] == b"II" else ">"
    big = b"+" in data[2:4]
    pointer = struct.Struct(order + ("Q" if big else "I"))
    counter = struct.Struct(order + ("Q" if big else "H"))
    entry = struct.Struct(order + ("HHQ8s" if big else "HHI4s"))
    (place,) = pointer.unpack_from(data, pointer.size)
    seen = set()
    while place and place not in seen:
        seen.add(place)
        start = place + counter.size
        end = start + counter.unpack_from(data, place)[0] * entry.size
        tags = {}
        for tag, kind, count, value in entry.iter_unpack(data[start:end]):
            if kind in _FIELD_CODES:
                field = struct.Struct(f"{order}{count}{_FIELD_CODES[kind]}")
                if field.size <= len(value):
                    tags[tag] = field.unpack_from(value)
                else:
                    tags[tag] = field.unpack_from(data, pointer.unpack(value)[0])
        if not tags.get(_KIND, [0])[0] & _OVERVIEW_OR_MASK:
            yield Image(data, order, tags)
        (place,) = pointer.unpack_from(data, end)


def _unpack_lzw(packed: bytes, most: int) -> bytes:
    clear, end = 256, 257
    table = [bytes([byte]) for byte in range(256)] + [b"", b""]
    unpacked, previous = bytearray(), b""
    bits = count = 0
    for byte in packed:
        bits, count = bits << 8 | byte, count + 8
        width = min((len(table) + 1).bit_length(), 12)  # TIFF widens its codes one entry early
        if count < width:
            continue
        count -= width
        code, bits = divmod(bits, 1 << count)
        if code == end or len(unpacked) >= most:
            break
        if code == clear:
            del table[end + 1 :]
            previous = b""
            continue
        string = previous + previous[:1] if code == len(table) else table[code]
        if previous:
            table.append(previous + string[:1])
        unpacked += string
        previous = string
    return bytes(unpacked)
