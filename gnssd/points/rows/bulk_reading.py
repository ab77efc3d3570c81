"""The fast way to read a chunk: its plain rows as arrays, never one by one.

It gives the very values that `Reader` gives, and leaves to it any row in doubt. Of angles and
zones, the careful way reads one cell of each shape for all that have it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from gnssd.errors import CoordinateError
from gnssd.geodesy.arrays import Bytes, Floats, Integers, Mask
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.system import System
from gnssd.points.bulk.digits import WIDEST, read_numbers, windows
from gnssd.points.bulk.scan import ChunkCells, Spans
from gnssd.points.conversion import Points
from gnssd.points.layout.form import Form
from gnssd.points.rows.style import Style
from gnssd.points.rows.zone_column import read_zone
from gnssd.points.text.encoding import Text
from gnssd.text.angles import Axis, from_parts, parse_degrees

_ANGLES: tuple[Axis, Axis] = ("lat", "lon")
_MOST_SHAPES = 128  # in a chunk; any more are left to the careful way
_ZERO, _ONE = b"01"


def can_read(form: Form, source: System) -> bool:
    is_usual = form.layout.hemisphere is None and form.dialect.separator.isascii()
    return is_usual and source.kind != "mgrs"


def read(
    scan: ChunkCells, form: Form, style: Style, source: System, text: Text
) -> tuple[Points, Mask]:
    """Every line's point, and which lines are plain enough for it to count."""
    layout, separator = form.layout, form.dialect.separator
    is_geographic, mark = source.kind == "geographic", ord(style.mark)
    plain, values = scan.plain.copy(), []
    has_marks = np.ones_like(plain)  # no figure is a bare whole number
    for index, group in enumerate(layout.coordinates):
        span = scan.span(group)
        plain &= scan.counts >= group.stop
        value, is_number, has_mark = read_numbers(scan.buffer, *scan.inside(*span), mark)
        is_number &= len(group) == 1
        if form.unit:
            value = form.unit.read(value)
            plain &= ~(is_number & np.isnan(value))
        if is_geographic and (wanted := plain & ~is_number).any():
            angle = _read_angles(scan.buffer, span, wanted, _ANGLES[index], style.mark, form, text)
            value, is_number = np.where(wanted, angle, value), is_number | ~np.isnan(angle)
            has_mark &= ~wanted
        plain &= is_number
        has_marks &= has_mark
        values.append(value)
    if layout.height is not None and (scan.counts > layout.height).any():
        start, end = scan.inside(*scan.span(layout.height))
        value, is_number, has_mark = read_numbers(scan.buffer, start, end, mark)
        plain &= is_number | (start == end)
        has_marks &= has_mark | (start == end) | (separator != ",")
        values.append(np.where(start == end, np.nan, value))
    elif len(values) == 2:
        values.append(np.full(len(plain), np.nan))
    a, b, c = values

    # Rows of odd length that `Reader` would look at twice.
    if style.has_fractions and (is_geographic or separator == ","):
        plain &= has_marks | (scan.counts == form.width)
    if form.has_columns:
        plain &= scan.counts <= form.width
    if is_geographic and layout.height is not None and form.has_heights:
        plain &= (scan.counts > layout.height) | POLAND.has(a, b)

    keys = np.zeros(len(a), int)
    if layout.zone is not None:
        keys = _read_zones(scan.buffer, scan.inside(*scan.span(layout.zone)), plain, source)
        plain &= keys != 0
    return Points(np.where(plain, a, np.nan), b, c, keys), plain


def _read_angles(
    buffer: Bytes, span: Spans, wanted: Mask, axis: Axis, mark: str, form: Form, text: Text
) -> Floats:
    """Degrees where they are `wanted` and sure, else NaN. A span may have several cells."""
    start, end = span
    degrees = np.full(len(start), np.nan)
    ones = np.where(buffer - np.uint8(_ZERO) < 10, np.uint8(_ONE), buffer)
    for shape, rows in _distinct_cells(ones, start, end, wanted):
        found = list(re.finditer(rb"1+(?:%b1+)?" % re.escape(mark.encode()), shape))
        try:
            model = parse_degrees(" ".join(form.dialect.cells(text.decode(shape)[0])), axis)
        except CoordinateError:
            continue
        if abs(model) != from_parts([float(part[0].replace(b",", b".")) for part in found]):
            continue  # the runs of digits are not simply its parts, as in 45".02 or 5e1
        if form.unit and len(found) == 1:
            continue  # as 5213.902 N, which is in the list's unit
        parts = [
            read_numbers(buffer, start[rows] + part.start(), start[rows] + part.end(), ord(mark))[0]
            for part in found
        ]
        is_valid = np.all([part < 60 for part in parts[1:]], axis=0)
        degrees[rows] = np.where(is_valid, np.copysign(from_parts(parts), model), np.nan)
    return degrees


def _read_zones(buffer: Bytes, span: Spans, wanted: Mask, source: System) -> Integers:
    """Keys where they are `wanted` and sure, and 0 elsewhere."""
    keys = np.zeros(len(wanted), int)
    for cell, rows in _distinct_cells(buffer, *span, wanted):
        if cell.isascii() and b"S" not in cell:  # what S means depends on the northing
            with suppress(CoordinateError):
                keys[rows] = read_zone(source, cell.decode(), "", 0)
    return keys


def _distinct_cells(
    buffer: Bytes, start: Integers, end: Integers, wanted: Mask
) -> Iterator[tuple[bytes, Integers]]:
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
