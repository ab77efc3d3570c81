"""A caster's list of streams.

A stream's line is `STR;mountpoint;place;format;messages;carrier;systems;network;country;latitude;
longitude;needs GGA;…`, as the NTRIP standard (RTCM 10410) lays it out.
"""

import math
from collections.abc import Iterator

from msgspec import Struct

from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.text.encodings import decode_text

END = b"ENDSOURCETABLE"
LINE_STARTS = (b"STR;", b"CAS;", b"NET;", END)

_FIELDS_USED = 12
_MAX_FIELD_LETTERS = 100


class Mountpoint(Struct, omit_defaults=True):
    """`needs_position` marks a stream that stays silent until it has the rover's GGA."""

    mountpoint: str
    place: str
    format: str
    systems: str
    country: str
    needs_position: bool
    lat: float | None = None
    lon: float | None = None
    distance_km: float | None = None


def parse(table: bytes) -> Iterator[Mountpoint]:
    for line in table.splitlines():
        if not line.startswith(b"STR;"):
            continue
        fields = [_printable(field) for field in decode_text(line).split(";")[:_FIELDS_USED]]
        fields += [""] * (_FIELDS_USED - len(fields))
        _, name, place, form, _, _, systems, _, country, lat, lon, needs_gga = fields
        if name:
            yield Mountpoint(name, place, form, systems, country, needs_gga == "1", *_at(lat, lon))


def sort_by_distance(streams: list[Mountpoint], place: tuple[float, float]) -> None:
    for stream in streams:
        if stream.lat is not None and stream.lon is not None:
            metres = geodesic.between(GRS80, *place, stream.lat, stream.lon)[0]
            stream.distance_km = round(metres / 1000, 1)
    streams.sort(key=lambda each: math.inf if each.distance_km is None else each.distance_km)


def _printable(text: str) -> str:
    """A stranger's text must not steer the terminal."""
    return "".join(filter(str.isprintable, text.strip()[:_MAX_FIELD_LETTERS]))


def _at(lat_text: str, lon_text: str) -> tuple[float, float] | tuple[None, None]:
    try:
        lat, lon = (float(text.replace(",", ".")) for text in (lat_text, lon_text))
    except ValueError:
        return None, None
    is_unknown = lat == lon == 0
    if is_unknown or not (abs(lat) <= 90 and abs(lon) <= 360):
        return None, None
    return lat, lon - 360 if lon > 180 else lon
