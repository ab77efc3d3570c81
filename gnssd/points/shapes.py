"""Reading angles and zones in bulk: the careful way reads one cell of each shape for all."""

import re
from collections.abc import Iterator

import numpy as np

from gnssd.errors import CoordinateError
from gnssd.geodesy.numeric import Pair, Real
from gnssd.geodesy.system import System
from gnssd.points.angles import Axis, from_parts, parse_degrees
from gnssd.points.dialect import Dialect
from gnssd.points.digits import WIDEST, read_numbers, windows
from gnssd.points.text import Text
from gnssd.points.zones import read_zone

_MOST_SHAPES = 128  # in a chunk; any more are left to the careful way
_ZERO, _ONE = b"01"


def read_angles(
    buffer: Real, span: Pair, wanted: Real, axis: Axis, mark: str, dialect: Dialect, text: Text
) -> Real:
    """Degrees where they are `wanted` and sure, else NaN. A span may have several cells."""
    start, end = span
    degrees = np.full(len(start), np.nan)
    ones = np.where(buffer - np.uint8(_ZERO) < 10, np.uint8(_ONE), buffer)
    for shape, rows in _alike(ones, start, end, wanted):
        found = list(re.finditer(rb"1+(?:%b1+)?" % re.escape(mark.encode()), shape))
        try:
            model = parse_degrees(" ".join(dialect.cells(text.decode(shape)[0])), axis)
        except CoordinateError:
            continue
        if abs(model) != from_parts([float(part[0].replace(b",", b".")) for part in found]):
            continue  # the runs of digits are not simply its parts, as in 45".02 or 5e1
        parts = [
            read_numbers(buffer, start[rows] + part.start(), start[rows] + part.end(), ord(mark))[0]
            for part in found
        ]
        is_valid = np.all([part < 60 for part in parts[1:]], axis=0)
        degrees[rows] = np.where(is_valid, np.copysign(from_parts(parts), model), np.nan)
    return degrees


def read_zones(buffer: Real, span: Pair, wanted: Real, source: System) -> Real:
    """Keys where they are `wanted` and sure, and 0 elsewhere."""
    keys = np.zeros(len(wanted), int)
    for cell, rows in _alike(buffer, *span, wanted):
        if cell.isascii() and b"S" not in cell:  # what S means depends on the northing
            try:
                keys[rows] = read_zone(source, cell.decode(), "", 0)
            except CoordinateError:
                continue
    return keys


def _alike(buffer: Real, start: Real, end: Real, wanted: Real) -> Iterator[tuple[bytes, Real]]:
    """Each different cell, and the rows that have it."""
    rows = np.flatnonzero(wanted & (end - start <= WIDEST))
    length = (end - start)[rows]
    letters = windows(buffer, WIDEST)[start[rows]].view(np.uint8).reshape(-1, WIDEST)
    letters *= np.arange(WIDEST) < length[:, None]
    words = np.vstack([letters.view(np.int64).T, length])
    for _ in range(_MOST_SHAPES):
        if not rows.size:
            return
        same = (words == words[:, :1]).all(0)
        yield buffer[start[rows[0]] : end[rows[0]]].tobytes(), rows[same]
        rows, words = rows[~same], words[:, ~same]
