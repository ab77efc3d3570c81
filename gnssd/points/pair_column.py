"""Latitude and longitude in one cell, as web maps and Garmin write them, as two columns."""

from itertools import pairwise

from gnssd.geodesy import catalog
from gnssd.points.text.dialect import Dialect, unquoted
from gnssd.points.text.table import Table, is_remark
from gnssd.text import typed

_WGS84 = catalog.BUILT_IN["wgs84"]


def spread_pairs(table: Table) -> bool:
    """Whether the table had such a column under a header. Poland must bear out their order."""
    if not (found := _find_column(table)):
        return False
    dialect, column, header = found

    def spread_line(line: bytes) -> bytes:
        text, encoding = table.text.decode(line)
        if len(spans := dialect.spans(text)) <= column:
            return line
        start, end = spans[column]
        cells = ["lat", "lon"] if text == header else _pair(unquoted(text[start:end]))
        if not cells:
            return line
        text = text[:start] + dialect.separator.join(map(dialect.quote, cells)) + text[end:]
        return text.encode(encoding, "surrogateescape")

    table.rewrite(lambda lines: b"\n".join(map(spread_line, lines.split(b"\n"))), bytes)
    return True


def _find_column(table: Table) -> tuple[Dialect, int, str] | None:
    """The dialect, the column, and the line above the first pair."""
    lines = [row.text for row in table.sample if not is_remark(row.text)]
    for header, line in pairwise(lines):
        for dialect in map(Dialect, ";\t|,"):
            names, cells = dialect.cells(header), dialect.cells(line)
            if len(names) != len(cells) or len(cells) < 2:
                continue
            for column, pair in enumerate(map(_pair, cells)):
                if pair and catalog.POLAND.has(*typed.numbers(_WGS84, pair)[:2]):
                    is_named = names[column][:1].isalpha() and not _pair(names[column])
                    return (dialect, column, header) if is_named else None
    return None


def _pair(cell: str) -> list[str] | None:
    found = typed.cut(_WGS84, [cell])
    return found.values if found and typed.is_readable(_WGS84, found.values) else None
