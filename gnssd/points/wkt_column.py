"""Points that QGIS and PostGIS write as one cell, `POINT (636999.12 486991.34)`, as columns."""

import re

from gnssd.points.layout.header import find_header
from gnssd.points.text.table import Table

_NUMBER = rb"([-+.\deE]+)"
_POINT = re.compile(
    rb'(?i)("?)(?:SRID=\d+;)?(?:MULTI)?POINT ?(Z?)M? ?\(\(?%b %b(?: %b)?(?: [-+.\de]+)?\)\)?\1'
    % ((_NUMBER,) * 3)
)
_NAME = re.compile(
    rb'(?im)(^|[;,\t|])"?(?:wkt|wkt_geom|geom|geometry|the_geom|st_astext)"?(?=[;,\t|]|$)'
)


def spread_wkt(table: Table) -> bool:
    """Whether the table had such a column and no other coordinates. In WKT, east comes first."""
    rows = [row.text.encode(errors="replace") for row in table.sample[:2]]
    if len(rows) < 2 or not (_NAME.search(rows[0]) and (model := _POINT.search(rows[1]))):
        return False
    if find_header(table):
        return False
    separator = next((bytes([mark]) for mark in b"\t;|" if mark in rows[0]), b",")
    has_z = bool(model[2] or (model[5] and b"M" not in model[0].upper().partition(b"T")[2]))
    names = separator.join((b"easting", b"northing", b"z")[: 2 + has_z])

    def cells(point: re.Match[bytes]) -> bytes:
        return separator.join(point.groups(b"")[2 : 4 + has_z])

    table.rewrite(
        lambda lines: _POINT.sub(cells, lines),
        lambda head: _NAME.sub(lambda name: name[1] + names, head, count=1),
    )
    return True
