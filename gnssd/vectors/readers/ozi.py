"""OziExplorer's waypoints (.wpt) and tracks (.plt), in WGS-84.

The first line tells which it is, and the second its datum. After the heading, each line is a point.
Altitudes are in feet above the sea, and times in days of UTC.
"""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gnssd.errors import CoordinateError, Reason, bad_coordinates, bad_usage, failure
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import degrees_of, normal_at, on_the_globe
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Place, Say
from gnssd.systems.planes import MapDatum, datum_called, map_datum
from gnssd.text.angles import attempt, parse_number
from gnssd.text.encodings import decode_text, guess_code_page, marked_encoding
from gnssd.text.formats import Format, refuse_too_large
from gnssd.vectors.choices import Axes
from gnssd.vectors.features import Batch, Layer, utc_time
from gnssd.vectors.shapes import PointShapes, lines, objects

MOST_LINES = 1_000_000  # a file within its size could hold more than fit in memory


class _Layout(NamedTuple):
    """The lines of the heading, and the places in a point's line."""

    heading: int
    lat: int
    altitude: int
    days: int = 4


_WAYPOINTS, _TRACK = _Layout(heading=4, lat=2, altitude=14), _Layout(heading=6, lat=0, altitude=3)
_FIELDS = _WAYPOINTS.altitude + 1
_NAME, _DESCRIPTION = 1, 10  # of a waypoint
_BREAK, _TITLE_LINE, _TITLE = 2, 4, 3  # of a track
_SIGNATURE = re.compile(r"\s*OziExplorer\s.*(Waypoint|Track Point)", re.IGNORECASE)
_NO_ALTITUDE, _FOOT_M = -777, 0.3048
_DAY_ZERO, _LAST_DAY = datetime(1899, 12, 30, tzinfo=UTC), 100_000
# Ozi writes a comma within a text as byte 209, which is also the Polish Ń and the Russian С.
_HIDDEN_COMMA = re.compile(r"(?<=[0-9a-ząćęłńóśźżа-яё.)])[ÑŃС]")


class OziReader:
    """A `reading.Reader`. `source` overrides the datum that the file names."""

    def __init__(self, path: Path, source: System | None, say: Say, axes: Axes | None) -> None:
        refuse_too_large(path.stat().st_size, Format.OZI)
        self.name, self._say = path.stem.encode(errors="replace").decode(), say
        self._axes: Axes = axes or "north-first"
        self._lines = _lines(path.read_bytes())
        signature = _SIGNATURE.match(self._lines[0])
        self._layout = _WAYPOINTS if signature and signature[1].lower() == "waypoint" else _TRACK
        if not signature or (self._layout is _TRACK and len(self._lines) < _TRACK.heading):
            raise failure("not-ozi-points", "it is no OziExplorer waypoint file or track")
        self._datum = _datum(_fields("".join(self._lines[1:2]))[0], source)

    def layers(self) -> list[str]:
        return [""]

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        return True

    def batches(self, layer: str) -> Iterator[Batch]:
        rows, places, heading = [], [], self._layout.heading
        for number, line in enumerate(self._lines[heading:], start=heading + 1):
            if line.strip("\x1a\0, \t"):
                try:
                    places.append(self._place(fields := _fields(line)))
                    rows.append(fields)
                except CoordinateError as error:
                    reason = Reason("ozi-bad-line", "{0}", error)
                    self._say(Message(Level.FAULT, reason, Place(line=number)))
        if not rows:
            return
        table, own = np.array(places), Layer(self.name, Format.OZI, axes=self._axes)
        times = objects([_time(row[self._layout.days]) for row in rows])
        if self._layout is _WAYPOINTS:
            attributes = {
                "name": objects([_text(row[_NAME]) for row in rows]),
                "description": objects([_text(row[_DESCRIPTION]) for row in rows]),
                "time": times,
            }
            yield Batch(own, PointShapes(table), attributes, heights="normal")
        else:
            starts = [index for index, row in enumerate(rows) if index and row[_BREAK] == "1"]
            shapes, times = lines(table, times, [np.split(np.arange(len(rows)), starts)])
            title = _text(_fields(self._lines[_TITLE_LINE])[_TITLE]) or self.name
            yield Batch(own, shapes, {"name": objects([title])}, heights="normal", times=times)

    def _place(self, fields: list[str]) -> tuple[float, float, float]:
        layout, datum = self._layout, self._datum
        # With decimal commas, a track's fields would be 52, 1, 19, 4.
        if layout is _TRACK and fields[_BREAK] not in ("", "0", "1"):
            raise bad_coordinates("ozi-no-point", "it is no point of a track")
        lat, lon = parse_number(fields[layout.lat]), parse_number(fields[layout.lat + 1])
        if self._axes == "east-first":
            lat, lon = lon, lat
        normal = normal_at(FLOAT, on_the_globe(FLOAT, lat, lon), lon)
        own = datum.abroad if datum.abroad and not catalog.POLAND.holds(normal) else datum.in_poland
        if own is not WGS84:
            lat, lon = degrees_of(FLOAT, own.shift(FLOAT, normal, own.sea_level, WGS84)[0])
        feet = parse_number(fields[layout.altitude]) if fields[layout.altitude] else _NO_ALTITUDE
        height = math.nan if feet == _NO_ALTITUDE else round(feet * _FOOT_M, 2)
        return math.remainder(lon, 360), lat, height


def _lines(data: bytes) -> list[str]:
    """Each is decoded by itself, as a file that two programs wrote may be in two encodings."""
    if marked_encoding(data):
        data = decode_text(data).encode()
    undecoded = re.split(rb"\r*\n|\r", data.strip(), maxsplit=MOST_LINES)
    if len(undecoded) > MOST_LINES:
        raise failure("ozi-many-lines", "it may have at most {0} lines", MOST_LINES)
    code_page = guess_code_page(data)
    return [decode_text(line, code_page) for line in undecoded]


def _fields(line: str) -> list[str]:
    """As many as we read, so that a longer line takes no more memory."""
    fields = [field.strip("\x1a\0 \t") for field in line.split(",", _FIELDS)[:_FIELDS]]
    return fields + [""] * (_FIELDS - len(fields))


def _text(field: str) -> str:
    return _HIDDEN_COMMA.sub(",", field)


def _time(field: str) -> str | None:
    days = attempt(parse_number, field)
    if not days or not 1 <= days < _LAST_DAY:
        return None
    # Seven decimals of a day are a hundredth of a second.
    return utc_time((_DAY_ZERO + timedelta(seconds=round(days * 86_400, 1))).isoformat())


def _datum(declared: str, source: System | None) -> MapDatum:
    if source and source.kind != "geographic":
        text = "it holds degrees, so it cannot be in {0}"
        raise bad_usage("ozi-not-a-grid", text, source.label)
    if datum := map_datum(source.datum, source.name) if source else datum_called(declared):
        return datum
    text = "it has the unknown datum '{0}'; name its system, such as wgs84 or krasowski"
    raise failure("ozi-unknown-datum", text, declared[:80])
