"""Which lines are titles or footers. A bad row must be reported, never copied as a title."""

import re
from dataclasses import replace

import numpy as np

from gnssd.points.layout.columns import NO_HEIGHT, Layout, cell_at, text_at
from gnssd.points.layout.sample import Sample
from gnssd.points.text.dialect import holds_point, is_figure
from gnssd.points.text.table import Row
from gnssd.text.angles import attempt, is_sexagesimal, parse_number

_UNIT = re.compile(
    r"\[.*\]|\(.*\)|[kcm]?m|°|deg|st\.?|g|gon|grad|rad|dms|dd\.?mmss\S*|stopnie.*|-?",
    re.IGNORECASE,
)
_PRECISE = re.compile(r"(?<![\w.,/-])-?(?:\d+[.,]\d{3,}|\d{6,7}(?:[.,]\d+)?)(?![\w/-]|\.\d)")
_LIKE_MGRS = re.compile(r"\d\d? ?[A-Z] ?[A-Z]{2} ?\d")
_WORD = re.compile(r"[^\W\d]{3}")
_LAST_YEAR = 9999


def holds_units(row: Row) -> bool:
    return all(map(_UNIT.fullmatch, row.cells))


def numbers_columns(row: Row) -> bool:
    """Whether a row is the 1, 2, 3 that official forms put under their header."""
    return len(row.cells) > 2 and row.cells == [str(n + 1) for n in range(len(row.cells))]


def is_precise(row: Row) -> bool:
    """Whether a row has two numbers with more digits than a year, a date or a page has."""
    return sum(len(_PRECISE.findall(cell)) for cell in row.cells) >= 2


class Titles:
    """Tells them from points, good or bad, by how unlike the sample's points they are."""

    def __init__(self, sample: Sample, layout: Layout) -> None:
        self._sample, self._layout = sample, layout
        figures = replace(sample, unit=None).figures(layout.coordinates)[:2]
        are_read = np.isfinite(figures[0] + figures[1])
        self._sizes = np.abs(np.concatenate([values[are_read] for values in figures]))
        ids = {cell_at(r, layout.id) for r, read in zip(sample.rows, are_read, strict=True) if read}
        self._id_shapes = set(map(_shape, ids)) - {""}
        self._ids_are_words = any(_WORD.search(name) for name in ids)

    def first_point(self, body: list[Row]) -> Row:
        return next(filter(self._is_point, body), body[0])

    def is_between(self, row: Row) -> bool:
        """Whether a later line that cannot be read is a section's title or a footer."""
        texts = [text_at(row.cells, group).lower() for group in self._layout.coordinates]
        lacks_figures = any(text and text in NO_HEIGHT | {"#n/a", "point empty"} for text in texts)
        has_their_name = self._ids_are_words and self._has_their_id(row.cells)
        if lacks_figures or (has_their_name and len(row.cells) == self._sample.width):
            return False
        return bool(_WORD.search(row.text)) and not self._is_point(row)

    def _is_point(self, row: Row) -> bool:
        """Whether a row was meant as one, though it may be mistyped or lack a figure."""
        cells, groups = row.cells, self._layout.coordinates
        texts = [text_at(cells, group) for group in groups]
        leading = cells[: max(group.stop for group in groups)]
        is_full = len(cells) == self._sample.width and all(texts)
        has_figures = all(map(is_figure, texts))
        if is_full and has_figures and replace(self._sample, rows=[cells]).fitting(groups):
            return True
        if self._has_marks_of_point(cells, texts, leading):
            return True
        begins_with_word = _WORD.search(cell_at(cells, 0)) and not self._has_their_id(cells)
        if begins_with_word and not has_figures:  # as "Pole: 0.1234 ha"
            return self._has_their_size([*cells, *_PRECISE.findall(" ".join(cells))], 1.1)
        if is_precise(row) or (len(cells) > 1 and all(map(is_figure, cells))):
            return True
        name = cell_at(cells, self._layout.id)
        is_like_id = self._has_their_id(cells) and ("9" in _shape(name) or len(name) == 1)
        if is_like_id and (is_full or not all(texts) or holds_point(cells[1:])):
            return True
        return any(map(_telling_size, leading)) if is_full else self._has_their_size(leading, 2)

    def _has_marks_of_point(self, cells: list[str], texts: list[str], leading: list[str]) -> bool:
        """What no title has: a program's NaN, a grid reference, or 52°06′."""
        is_mgrs = self._sample.conversion.source.kind == "mgrs"
        return (
            any(text.lower().strip("+-") in ("nan", "inf") for text in texts)
            or (is_mgrs and bool(_LIKE_MGRS.search(" ".join(cells))))
            or any("°" in cell and is_sexagesimal(cell) for cell in leading)
        )

    def _has_their_id(self, cells: list[str]) -> bool:
        return _shape(cell_at(cells, self._layout.id)) in self._id_shapes

    def _has_their_size(self, cells: list[str], ratio: float) -> bool:
        """Whether any cell is within this `ratio` of a coordinate in the sample."""
        return any(
            ((self._sizes > size / ratio) & (self._sizes < size * ratio)).any()
            for size in map(_telling_size, cells)
        )


def _telling_size(cell: str) -> float:
    """A figure's size, or 0 if the cell is text, a count or a year."""
    size = abs(attempt(parse_number, cell) or 0)
    return size if size > _LAST_YEAR or not cell.isdigit() else 0


def _shape(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", name))
