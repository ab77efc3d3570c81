"""Where a list's titles end. A bad first row must be reported, never copied as a title."""

import re

import numpy as np

from gnssd.points.conversion import Conversion
from gnssd.points.layout.columns import Layout, Rows, column, figures, text_at, usual_width
from gnssd.points.layout.from_figures import fitting
from gnssd.points.text.dialect import holds_point, is_figure
from gnssd.points.text.table import Row
from gnssd.text.angles import attempt, is_sexagesimal, parse_number

_UNIT = re.compile(r"\[.*\]|\(.*\)|m|°|deg|st\.?|")
_PRECISE = re.compile(r"(?<![\w.,/-])-?(?:\d+[.,]\d{3,}|\d{6,7}(?:[.,]\d+)?)(?![\w/-]|\.\d)")
_LIKE_MGRS = re.compile(r"\d\d? ?[A-Z] ?[A-Z]{2} ?\d")


def holds_units(row: Row) -> bool:
    return all(map(_UNIT.fullmatch, row.cells))


def is_precise(row: Row) -> bool:
    """Whether a row has two numbers with more digits than a year, a date or a page has."""
    return sum(len(_PRECISE.findall(cell)) for cell in row.cells) >= 2


def titles(conversion: Conversion, body: list[Row], rows: Rows, layout: Layout) -> list[Row]:
    """Those of `body` that come before the first point, good or bad."""
    for count, row in enumerate(body):
        if is_precise(row) or _is_like_a_point(conversion, row.cells, rows, layout):
            return body[:count]
    return []


def _is_like_a_point(conversion: Conversion, cells: list[str], rows: Rows, layout: Layout) -> bool:
    kind, groups = conversion.source.kind, layout.coordinates
    texts = [text_at(cells, group) for group in groups]
    is_full = len(cells) == usual_width(rows) and all(texts)
    if is_full and fitting(conversion, [cells], groups, whole_way=False):
        return True
    if len(cells) > 1 and all(map(is_figure, cells)):
        return True
    if any(text.lower().strip("+-") in ("nan", "inf") for text in texts):
        return True
    if layout.id is not None and layout.id < len(cells):
        name = cells[layout.id]
        others = column([row for row in rows if row != cells], layout.id)
        has_their_id = _shape(name) in map(_shape, others)
        is_unlike_prose = is_full or not all(texts) or holds_point(cells[1:])
        if has_their_id and ("9" in _shape(name) or len(name) == 1) and is_unlike_prose:
            return True
    if kind == "mgrs":
        return bool(_LIKE_MGRS.search(" ".join(cells)))
    sizes = np.abs(np.concatenate(figures(kind, rows, groups)[:2]))
    for cell in cells[: max(group.stop for group in groups)]:
        if "°" in cell and is_sexagesimal(cell):
            return True
        size = abs(attempt(parse_number, cell) or 0)
        is_telling = size > 9999 or (size and not cell.isdigit())
        if is_telling and (is_full or ((sizes > size / 2) & (sizes < size * 2)).any()):
            return True
    return False


def _shape(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", name))
