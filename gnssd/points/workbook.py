"""XLSX and ODS sheets as tab-separated lists, and rows of cells as XLSX sheets.

In the list a text cell is always quoted and no other is, so each comes back as what it was.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import repeat
from pathlib import Path
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from gnssd.errors import GnssdError, UsageError, suggest
from gnssd.messages import Say, note
from gnssd.points.ods import OdsSheets
from gnssd.points.text.dialect import Dialect, holds_point, unquoted
from gnssd.points.text.table import Table
from gnssd.points.workbook_size import MOST_ROWS, WorkbookSize
from gnssd.text.archives import archive_within_limit
from gnssd.text.formats import Format, damaged, format_read, require, unreadable
from gnssd.text.markup import visible
from gnssd.text.names import unused_name

TABS = Dialect("\t")
LINE_BREAK = "\u2028"  # stands for one within a cell, so that a row stays one line

_MOST_TITLE_LETTERS = 31  # Excel's
_WIDE_COLUMNS, _COLUMN_WIDTH = "ABCDEFGHIJKL", 16  # a narrow column shows a coordinate as ####
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")

Row = Sequence[Any]


class Figure(float):
    """A number that is shown with so many decimals."""

    decimals = 0


def read_sheets(
    path: Path, wanted: Sequence[str], say: Say, watched: Callable[[Row], Row] = list
) -> dict[str, list[Row]]:
    """The values of the sheets that are not empty, by their titles. Rows pass through `watched`."""
    try:
        with archive_within_limit(path) as archive, _reading_errors():
            if format_read(path) is Format.ODS:
                sheets, has_formulas = _read_ods(archive, wanted, watched)
            else:
                sheets, has_formulas = _read_xlsx(archive, path, wanted, watched)
    except OSError as error:
        raise unreadable(error) from None
    if has_formulas:
        say(note("workbook-formulas", "formulas are read as their last saved values"))
    return {title: rows for title, rows in sheets.items() if rows}


def _read_ods(
    archive: ZipFile, wanted: Sequence[str], watched: Callable[[Row], Row]
) -> tuple[dict[str, list[Row]], bool]:
    with archive.open("content.xml") as content:
        book = OdsSheets(content)
    titles = _chosen(wanted, list(book.by_title))
    return {title: list(map(watched, book.by_title[title])) for title in titles}, book.has_formulas


def _read_xlsx(
    archive: ZipFile, path: Path, wanted: Sequence[str], watched: Callable[[Row], Row]
) -> tuple[dict[str, list[Row]], bool]:
    require("openpyxl")
    import openpyxl

    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        titles = _chosen(wanted, [sheet.title for sheet in book.worksheets])
        size = WorkbookSize()
        sheets = {title: list(map(watched, _rows(book[title], size))) for title in titles}
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    return sheets, any(map(_FORMULA.search, parts))


def _chosen(wanted: Sequence[str], titles: list[str]) -> Sequence[str]:
    for title in wanted:
        if title not in titles:
            raise UsageError(f"it has no sheet '{title}'; {suggest(title, titles)}")
    return wanted or titles


def text_of(rows: Sequence[Row]) -> bytes:
    width = max(map(len, rows))
    lines = ("\t".join([*map(_as_text, row), *[""] * (width - len(row))]) for row in rows)
    return "\n".join(lines).encode(errors="replace")


def table_of(rows: Sequence[Row], name: str) -> Table:
    return Table(BytesIO(text_of(rows)), name, TABS)


def holds_numbers(row: Row) -> bool:
    """Whether a row could be a point."""
    return holds_point([str(value) for value in row if value is not None])


def value_of(cell: str) -> Any:
    """The reverse of what `table_of` makes of a cell."""
    if cell.startswith('"'):
        return unquoted(cell).replace(LINE_BREAK, "\n")
    if cell in ("", "True", "False"):
        return {"True": True, "False": False}.get(cell)
    for parse in (int, float, datetime.fromisoformat, time.fromisoformat):
        with suppress(ValueError):
            return parse(cell)
    return cell


def write_sheets(sheets: Iterable[tuple[str, Iterable[Row]]], file: BinaryIO) -> None:
    require("openpyxl")
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.writer.excel import ExcelWriter

    def cell_of(value: Any) -> Any:
        if isinstance(value, str) and value:
            cell = WriteOnlyCell(sheet, visible(value))
            cell.data_type = "s"  # or =A1 would be a formula, and #N/A an error
        elif isinstance(value, Figure):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = f"{0:.{value.decimals}f}"
        else:
            return None if value == "" else value
        return cell

    book = Workbook(write_only=True)
    try:
        for title, rows in sheets:
            title = re.sub(r"[\\/*?:\[\]\x00-\x1f]", "_", visible(title))[:_MOST_TITLE_LETTERS]
            sheet = book.create_sheet(unused_name(title, book.sheetnames))
            for letter in _WIDE_COLUMNS:
                sheet.column_dimensions[letter].width = _COLUMN_WIDTH
            for number, row in enumerate(rows, 1):
                if number > MOST_ROWS:
                    raise GnssdError(f"a worksheet holds at most {MOST_ROWS} rows; write a .csv")
                sheet.append(list(map(cell_of, row)))
        with ZipFile(file, "w", ZIP_DEFLATED) as archive:  # `book.save` would leave it open
            ExcelWriter(book, archive).write_data()
    except BaseException:
        for unfinished in book.worksheets:  # or each would complain as Python ends
            with suppress(Exception):  # the disk may be full
                unfinished.close()
            with suppress(Exception):
                unfinished._writer.close()
        raise


@contextmanager
def _reading_errors() -> Iterator[None]:
    """openpyxl warns of styles that it does not know, and fails on damage in many ways."""
    warnings.filterwarnings("ignore", module="openpyxl")  # for good, which is safe in a thread
    try:
        yield
    except (KeyError, ValueError, TypeError, IndexError, SyntaxError, RecursionError) as error:
        raise error if isinstance(error, GnssdError) else damaged(error) from None


def _rows(sheet: Any, size: WorkbookSize) -> Iterator[Row]:
    """Up to the last that has a value; any below it are only formatted."""
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the list short
    width, last = 1, 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        filled = [index for index, cell in enumerate(cells) if cell.value is not None]
        width = max(width, filled[-1] + 1) if filled else width
        size.span(sheet.title, number, width if filled else 0)
        if filled:
            row = [_as_shown(cell) for cell in cells[: filled[-1] + 1]]
            size.add_letters(sum(len(value) for value in row if isinstance(value, str)))
            yield from repeat([], number - last - 1)
            yield row
            last = number


def _as_shown(cell: Any) -> Any:
    """Point 7 in the format 000 is point 007."""
    is_padded = type(cell.value) is int and re.fullmatch("00+", cell.number_format or "")
    return str(cell.value).zfill(len(cell.number_format)) if is_padded else cell.value


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return TABS.quote(re.sub(r"\r\n?|\n", LINE_BREAK, value), always=True)
    if isinstance(value, timedelta) and value.days > 0:  # Excel takes 52:13:54 for a duration
        hours, rest = str(value - timedelta(value.days)).split(":", 1)
        return f"{24 * value.days + int(hours)}:{rest}"
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)
