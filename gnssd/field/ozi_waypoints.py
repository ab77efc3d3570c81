"""OziExplorer's waypoint files, `.wpt`.

Four lines head the file: its kind, its datum, and two that do not concern us. Each further line is
a waypoint: number, name, latitude, longitude, and later a description and an altitude in feet.
"""

import math
import re
from pathlib import Path

from gnssd.errors import CoordinateError, GnssdError, Reason, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import degrees_of, normal_at, on_the_globe
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import System
from gnssd.messages import fault
from gnssd.points.named import NamedPoint, NamedPoints
from gnssd.systems.planes import MapDatum, datum_called, map_datum
from gnssd.text.angles import parse_number
from gnssd.text.encodings import decode_text, guess_code_page, marked_encoding

_SIGNATURE = re.compile(r"\s*OziExplorer\s.*Waypoint", re.IGNORECASE)
_HEAD_LINES = 4
_NAME, _LAT, _LON, _DESCRIPTION, _ALTITUDE = 1, 2, 3, 10, 14  # places in a line
_NO_ALTITUDE = -777
_FOOT_M = 0.3048
# Ozi writes a comma within a text as byte 209, which is also the Polish Ń and the Russian С.
_HIDDEN_COMMA = re.compile(r"(?<=[0-9a-ząćęłńóśźżа-яё.)])[ÑŃС]")


def is_ozi(file: Path) -> bool:
    """Also of its other files, and a damaged one: read as a list, they would lose their datum."""
    with file.open("rb") as stream:
        head = decode_text(stream.read(128))
    return file.suffix.lower() == ".wpt" or head.lstrip().lower().startswith("oziexplorer")


def read_ozi(file: Path, source: System | None = None) -> NamedPoints:
    """`source` overrides the datum that the file names."""
    lines = _lines(file.read_bytes())
    if not (lines and _SIGNATURE.match(lines[0])):
        raise GnssdError(Reason("not-ozi-waypoints", "{0} is no OziExplorer waypoint file", file))
    datum = _datum(file, "".join(lines[1:2]).partition(",")[0].strip(), source)
    found = NamedPoints()
    for number, line in enumerate(lines[_HEAD_LINES:], start=_HEAD_LINES + 1):
        if line.strip("\x1a\0, \t"):
            try:
                found.points.append(_point(line, datum))
            except CoordinateError as error:
                found.faults.append(fault("as-said", "{0}", error).at(file=str(file), line=number))
    return found


def _lines(data: bytes) -> list[str]:
    """Each is decoded by itself, as a file that two programs wrote may be in two encodings."""
    if marked_encoding(data):
        data = decode_text(data).encode()
    code_page = guess_code_page(data)
    return [decode_text(line, code_page) for line in re.split(rb"\r*\n|\r", data.strip())]


def _datum(file: Path, declared: str, source: System | None) -> MapDatum:
    if source and source.kind != "geographic":
        raise UsageError(
            Reason(
                "ozi-not-a-grid", "{0} holds degrees, so it cannot be in {1}", file, source.label
            )
        )
    if datum := map_datum(source.datum, source.name) if source else datum_called(declared):
        return datum
    raise GnssdError(
        Reason(
            "ozi-unknown-datum",
            "{0} has the unknown datum '{1}'; name its system, such as wgs84 or krasowski",
            file,
            declared[:80],
        )
    )


def _point(line: str, datum: MapDatum) -> NamedPoint:
    fields = [field.strip() for field in line.split(",")] + [""] * _ALTITUDE
    lat, lon = parse_number(fields[_LAT]), parse_number(fields[_LON])
    normal = normal_at(FLOAT, on_the_globe(FLOAT, lat, lon), lon)
    own = datum.abroad if datum.abroad and not catalog.POLAND.holds(normal) else datum.in_poland
    if own is not WGS84:
        lat, lon = degrees_of(FLOAT, own.shift(FLOAT, normal, own.sea_level, WGS84)[0])
    feet = parse_number(fields[_ALTITUDE]) if fields[_ALTITUDE] else _NO_ALTITUDE
    name, description = (_HIDDEN_COMMA.sub(",", fields[place]) for place in (_NAME, _DESCRIPTION))
    return NamedPoint(
        name,
        lat,
        math.remainder(lon, 360),
        h_normal=None if feet == _NO_ALTITUDE else round(feet * _FOOT_M, 2),
        cells={"description": description} if description else {},
    )
