"""The sheets of an OpenDocument spreadsheet, as rows of values.

One element may stand for a million empty rows or cells, so those are only counted.
"""

import re
from datetime import datetime, timedelta
from typing import IO, Any
from xml.parsers import expat

from gnssd.points.workbook_size import WorkbookSize
from gnssd.text.formats import damaged, refuse_entity
from gnssd.text.names import unused_name

_CELLS = "table-cell", "covered-table-cell"
_ASIDES = "annotation", "frame", "shapes", "custom-shape", "dde-links"  # with texts of their own
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


class OdsSheets:
    """Raises ValueError for a figure that is damaged."""

    def __init__(self, content: IO[bytes]) -> None:
        self._size, self._title = WorkbookSize(), ""
        self.by_title: dict[str, list[list[Any]]] = {}
        self.has_formulas = False
        self._rows: list[list[Any]] = []
        self._row: list[Any] = []
        self._cell: dict[str, str] = {}
        self._texts: list[str] | None = None  # of the cell, while within a paragraph
        self._paragraphs: list[list[str]] = []
        self._row_repeats = self._width = 1
        self._empty_rows = self._empty_cells = self._asides = 0
        parser = expat.ParserCreate()
        parser.buffer_text, parser.EntityDeclHandler = True, refuse_entity
        parser.StartElementHandler, parser.EndElementHandler = self._enter, self._leave
        parser.CharacterDataHandler = self._add_text
        try:
            parser.ParseFile(content)
        except (expat.ExpatError, OverflowError) as error:
            raise damaged(error) from None

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._asides += name in _ASIDES
        if self._asides:
            return
        own = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if name in _CELLS:
            self._cell, self._paragraphs = own, []
            self.has_formulas |= "formula" in own
        elif name in ("p", "h"):
            self._texts = []
            self._paragraphs.append(self._texts)
        elif name in _SPACES:
            self._size.add_letters(count := _count(own.get("c")))
            self._add_text(_SPACES[name] * count)
        elif name == "table-row":
            self._row, self._empty_cells = [], 0
            self._row_repeats = _count(own.get("number-rows-repeated"))
        elif name == "table":
            self._rows, self._empty_rows, self._width = [], 0, 1
            self._title = unused_name(own.get("name", ""), self.by_title)
            self.by_title[self._title] = self._rows

    def _add_text(self, text: str) -> None:
        if self._texts is not None and not self._asides:
            self._texts.append(text)

    def _leave(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if self._asides:
            self._asides -= name in _ASIDES
        elif name in ("p", "h"):
            self._texts = None
        elif name in _CELLS:
            self._add_cell()
        elif name == "table-row":
            self._add_row()

    def _add_cell(self) -> None:
        shown = "\n".join(map("".join, self._paragraphs))
        value, count = _value(self._cell, shown), _count(self._cell.get("number-columns-repeated"))
        if value is None:
            self._empty_cells += count
            return
        letters = self._empty_cells + count * (len(str(value)) + 1)  # as a list, with its tabs
        self._size.add_letters(letters * self._row_repeats)
        self._row += [None] * self._empty_cells + [value] * count
        self._empty_cells = 0

    def _add_row(self) -> None:
        if not self._row:
            self._empty_rows += self._row_repeats
            return
        self._width = max(self._width, len(self._row))
        height = len(self._rows) + self._empty_rows + self._row_repeats
        self._size.span(self._title, height, self._width)
        self._rows += [[]] * self._empty_rows + [self._row] * self._row_repeats
        self._empty_rows = 0


def _count(text: str | None) -> int:
    return max(1, int(text or 1))


def _value(cell: dict[str, str], shown: str) -> Any:
    """Of the types that openpyxl gives."""
    kind = cell.get("value-type")
    if kind in ("float", "percentage", "currency"):
        number = float(cell["value"])
        if not number.is_integer():
            return number
        is_padded = re.fullmatch(r"0\d+", shown) and int(shown) == number  # as in point 007
        return shown if is_padded else int(number)
    if kind == "date":
        return datetime.fromisoformat(cell["date-value"])
    if kind == "time" and (found := _DURATION.fullmatch(cell["time-value"])):
        span = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
        return span if span.days else (datetime.min + span).time()
    if kind == "boolean":
        return cell["boolean-value"] == "true"
    return cell.get("string-value") or shown or None
