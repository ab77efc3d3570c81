"""A point in one cell, spread over columns: WKT from a GIS, or `52.1, 19.4` from a web map."""

import re
from itertools import pairwise

from gnssd.geodesy import catalog
from gnssd.points.layout.header import find_header
from gnssd.points.text.dialect import Dialect, unquoted
from gnssd.points.text.table import Table, is_remark
from gnssd.text import typed

_NUMBER = rb"([-+.\deE]+)"
_POINT = re.compile(
    rb'(?i)("?)(?:SRID=\d+;)?(?:MULTI)?POINT ?(Z?)M? ?\(\(?%b %b(?: %b)?(?: [-+.\de]+)?\)\)?\1'
    % ((_NUMBER,) * 3)
)
_NAME = re.compile(
    rb'(?im)(^|[;,\t|])"?(?:wkt|wkt_geom|geom|geometry|the_geom|st_astext)"?(?=[;,\t|]|$)'
)


def spread_wkt(table: Table) -> bool:
    """Whether the table had a WKT column, where east comes first, and no other coordinates."""
    rows = [row.text.encode(errors="replace") for row in table.sample[:2]]
    if len(rows) < 2 or not (_NAME.search(rows[0]) and (model := _POINT.search(rows[1]))):
        return False
    if find_header(table):
        return False
    separator = next((bytes([mark]) for mark in b"\t;|" if mark in rows[0]), b",")
    has_z = bool(model[2] or (model[5] and b"M" not in model[0].upper().partition(b"T")[2]))
    size = 3 if has_z else 2
    names = separator.join([b"easting", b"northing", b"z"][:size])

    def cells(point: re.Match[bytes]) -> bytes:
        return separator.join(point.groups(b"")[2 : 2 + size])

    table.rewrite(
        lambda lines: _POINT.sub(cells, lines),
        lambda head: _NAME.sub(lambda name: name[1] + names, head, count=1),
    )
    return True


def spread_pairs(table: Table) -> bool:
    """Whether the table had degrees in pairs, under a header. Poland must bear out the order."""
    if not (found := _find_pairs(table)):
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


def _find_pairs(table: Table) -> tuple[Dialect, int, str] | None:
    """The dialect, the column, and the line above the first pair."""
    lines = [row.text for row in table.sample if not is_remark(row.text)]
    for header, line in pairwise(lines):
        for dialect in map(Dialect, ";\t|,"):
            names, cells = dialect.cells(header), dialect.cells(line)
            if len(names) != len(cells) or len(cells) < 2:
                continue
            for column, pair in enumerate(map(_pair, cells)):
                if pair and catalog.POLAND.has(*typed.numbers(catalog.LAT_LON, pair)[:2]):
                    is_named = names[column][:1].isalpha() and not _pair(names[column])
                    return (dialect, column, header) if is_named else None
    return None


def _pair(cell: str) -> list[str] | None:
    found = typed.cut(catalog.LAT_LON, [cell])
    return found.values if found and typed.is_readable(catalog.LAT_LON, found.values) else None
