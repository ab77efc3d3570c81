"""The fast way to read a chunk: its plain rows as arrays, never one by one.

It gives the very values that `Reader` gives, and leaves to it any row in doubt.
"""

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import System
from gnssd.points.angles import Axis
from gnssd.points.conversion import Points, in_poland
from gnssd.points.dialect import SPACES
from gnssd.points.digits import read_numbers
from gnssd.points.scan import Scan
from gnssd.points.shapes import read_angles, read_zones
from gnssd.points.survey import Survey
from gnssd.points.text import Text

_ANGLES: tuple[Axis, Axis] = ("lat", "lon")


def can_read(survey: Survey, source: System) -> bool:
    is_usual = survey.layout.hemisphere is None and survey.dialect.separator.isascii()
    return is_usual and source.kind != "mgrs"


def read(scan: Scan, survey: Survey, source: System, text: Text) -> tuple[Points, Real]:
    """Every line's point, and which lines are plain enough for it to count."""
    layout, style, separator = survey.layout, survey.style, survey.dialect.separator
    is_geographic, mark = source.kind == "geographic", ord(style.mark)
    plain, values = scan.plain.copy(), []
    has_marks = np.ones_like(plain)  # no figure is a bare whole number
    for index, group in enumerate(layout.coordinates):
        span = scan.span(group)
        plain &= scan.counts >= group.stop
        value, is_number, has_mark = read_numbers(scan.buffer, *scan.inside(*span), mark)
        is_number &= len(group) == 1
        if is_geographic and (wanted := plain & ~is_number).any():
            angle = read_angles(
                scan.buffer, span, wanted, _ANGLES[index], style.mark, survey.dialect, text
            )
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
        plain &= has_marks | (scan.counts == survey.width)
    if survey.header and separator != SPACES:
        plain &= scan.counts <= survey.width
    if is_geographic and survey.has_heights:
        plain &= (scan.counts > layout.height) | in_poland(a, b)

    keys = np.zeros(len(a), int)
    if layout.zone is not None:
        keys = read_zones(scan.buffer, scan.inside(*scan.span(layout.zone)), plain, source)
        plain &= keys != 0
    return Points(np.where(plain, a, np.nan), b, c, keys), plain
