"""How a line is cut into cells, and telling that from a sample."""

import re
from collections.abc import Sequence
from functools import lru_cache

from gnssd.text.angles import attempt, parse_degrees, parse_number

Span = tuple[int, int]

SPACES = " "  # any run of spaces and tabs
COMMA_SPACE = ", "  # with decimal commas: 52,1, 19,4

_QUOTED = r'"(?:[^"]|"")*"'
_MGRS = re.compile(r"\d{1,2} ?[A-Z] ?[A-Z]{2} ?\d+ ?\d+", re.IGNORECASE)
_DEGREES_MINUTES = re.compile(r"-?\d+ +-?\d+(?:\.\d+)?")
_FRACTION = re.compile(r"-?\d+[.,]\d+")
_TWO_FRACTIONS = re.compile(r"\d[.,]\d+ +-?\d+[.,]\d")
_COMMA_AFTER_FRACTION = re.compile(r'(?<![\d.,])\d+\.\d+"?, *"?-?\d')
_SPACE_AFTER_DECIMAL_COMMA = re.compile(r"\d,\d+\S?, +-?\d+,\d")
_FRACTION_OR_LONG = re.compile(r"(?<![\d.])\d+[.,]\d+(?![.\d])|\d{5,}")
_WORD = re.compile(r"[^\W\d]{3,}")
_DIGITS = re.compile(r"\d+")


class Dialect:
    def __init__(self, separator: str) -> None:
        self.separator = separator
        if separator == SPACES:
            self._cell = re.compile(rf"({_QUOTED}(?![^ \t])|[^ \t]+)")
        else:
            mark = re.escape(separator)
            self._cell = re.compile(rf"( *{_QUOTED} *|.*?)(?:{mark}|$)")

    def spans(self, line: str) -> list[Span]:
        """Where each cell stands, with its quotes and without the spaces round it."""
        if self.separator == SPACES:
            return [cell.span() for cell in self._cell.finditer(line)]
        if '"' in line:
            padded = []
            for found in self._cell.finditer(line):
                padded.append(found[1])
                if found.end() == found.end(1):
                    break
        else:
            padded = line.split(self.separator)
        spans, place = [], 0
        for cell in padded:
            end = place + len(cell.rstrip(" "))
            spans.append((end - len(cell.strip(" ")), end))
            place += len(cell) + len(self.separator)
        return spans

    def cells(self, line: str) -> list[str]:
        return [unquoted(line[start:end]) for start, end in self.spans(line)]

    def quote(self, cell: str, always: bool = False) -> str:
        if always or self.separator in cell or ('"' in cell and self.separator != SPACES):
            return '"' + cell.replace('"', '""') + '"'
        return cell


def unquoted(cell: str) -> str:
    if cell[-1:] != '"':
        return cell
    if cell.startswith('="') and cell.count('"') == 2:  # a spreadsheet's way to keep 007
        return cell[2:-1]
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == '"' else cell


@lru_cache(maxsize=4096)
def is_figure(cell: str) -> bool:
    """Whether a cell could be a coordinate or a height."""
    if attempt(parse_number, cell) is not None or _MGRS.fullmatch(cell):
        return True
    return attempt(parse_degrees, cell) is not None


def detect(lines: Sequence[str]) -> Dialect:
    """The dialect in which the lines make most sense as points."""
    lines = [line for line in lines[count_titles(lines) :] if any(map(str.isdigit, line))] or lines
    tables = {mark: [Dialect(mark).cells(line) for line in lines] for mark in (*";\t|,", SPACES)}
    points = {mark: sum(map(holds_point, table)) for mark, table in tables.items()}
    for mark in ";\t|":
        separated = sum(len(row) > 1 and holds_point(row) for row in tables[mark])
        if separated and 2 * separated > max(points.values()):
            aligned = mark == "\t" and _tabs_only_align(tables[mark], tables[SPACES])
            return Dialect(SPACES if aligned else mark)
    if not any(points.values()):
        return Dialect(next((m for m in ";\t\u00a0," if lines and m in lines[-1]), SPACES))
    if 2 * sum(bool(_SPACE_AFTER_DECIMAL_COMMA.search(line)) for line in lines) > points[","]:
        return Dialect(COMMA_SPACE)
    if 2 * sum(bool(_COMMA_AFTER_FRACTION.search(line)) for line in lines) > points[SPACES]:
        return Dialect(",")
    if 2 * points[","] < points[SPACES] or not any("," in line for line in lines):
        return Dialect(SPACES)
    if 2 * points[SPACES] < points[","]:
        return Dialect(",")
    return Dialect(min((",", SPACES), key=lambda mark: _stray_digits(tables[mark])))


def count_titles(lines: Sequence[str]) -> int:
    """How many first lines are no model of the rest, as `Układ 2000 strefa 7` with its numbers."""
    for count, line in enumerate(lines):
        is_mostly_figures = len(_DIGITS.findall(line)) >= 2 * max(len(_WORD.findall(line)), 1)
        if is_mostly_figures or len(_FRACTION_OR_LONG.findall(line)) >= 2:
            return count
    return 0


def holds_point(cells: Sequence[str]) -> bool:
    return sum(map(is_figure, cells)) >= 2 or any(
        _MGRS.fullmatch("".join(cells[start : start + size]))
        for start in range(min(len(cells), 8))
        for size in (1, 2, 3, 4)
    )


def _stray_digits(table: list[list[str]]) -> int:
    # "1 19" is an angle, but far more likely what cutting at commas leaves of "52,1 19,4".
    strays = (c for row in table for c in row if not is_figure(c) or _DEGREES_MINUTES.fullmatch(c))
    return sum(letter.isdigit() for cell in strays for letter in cell)


def _tabs_only_align(by_tabs: list[list[str]], by_spaces: list[list[str]]) -> bool:
    """Whether tabs were typed like spaces, to line the columns up, rather than one to a cell."""
    rows = [pair for pair in zip(by_tabs, by_spaces, strict=True) if holds_point(pair[1])]
    if not rows or any(len(spaced) != len(rows[0][1]) for _, spaced in rows):
        return False
    if any(_TWO_FRACTIONS.search(cell) for tabbed, _ in rows for cell in tabbed):
        return True
    if any(" " in cell for tabbed, _ in rows for cell in tabbed):
        return False
    by_tab = {_first_fraction(tabbed) for tabbed, _ in rows}
    return len(by_tab) > len({_first_fraction(spaced) for _, spaced in rows})


def _first_fraction(cells: list[str]) -> int:
    return next((index for index, cell in enumerate(cells) if _FRACTION.fullmatch(cell)), -1)
