"""GPX 1.1: the waypoints, and one track in segments."""

from collections.abc import Iterable, Iterator

from gnssd.field.export.text import xml_elements
from gnssd.field.trips.trip import Part, Position, Segment, elevation
from gnssd.records import UNMEASURED, Fix

_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="gnssd" xmlns="http://www.topografix.com/GPX/1/1"
 xmlns:gnssd="urn:gnssd:gpx:1">
"""
_FIX_BY_QUALITY = {"dgps": "dgps", "rtk-fixed": "dgps", "rtk-float": "dgps", "pps": "pps"}


def render(parts: Iterable[Part]) -> Iterator[str]:
    yield _HEAD
    in_track = False
    for part in parts:
        if isinstance(part, Segment):
            yield "<trkseg>\n" if in_track else "<trk>\n<trkseg>\n"
            yield from (_point("trkpt", fix) for fix in part.fixes)
            yield "</trkseg>\n"
        else:
            yield ("</trk>\n" if in_track else "") + _point("wpt", part, part.name)
        in_track = isinstance(part, Segment)
    yield "</trk>\n</gpx>\n" if in_track else "</gpx>\n"


def _point(tag: str, position: Position, name: str | None = None) -> str:
    ele, quality = elevation(position), position.quality
    separation = None
    if ele is not None and position.h_ellipsoid is not None:
        separation = round(position.h_ellipsoid - ele, 3)
    # Few programs show extensions, so doubts also go where a person will see them.
    doubts = [*position.flags, *([quality] if quality in UNMEASURED else [])]
    standard = xml_elements(
        ele=ele,
        time=position.time,
        geoidheight=separation,
        name=name,
        cmt=" ".join(doubts),
        desc=None if isinstance(position, Fix) else position.note,
        fix=_kind_of_fix(position),
        sat=position.sats,
        hdop=position.hdop,
    )
    own = xml_elements(
        gnssd__quality=quality,
        gnssd__flags=" ".join(position.flags),
        gnssd__accuracy=position.accuracy,
        gnssd__speed=position.speed if isinstance(position, Fix) else None,
        gnssd__track=position.track if isinstance(position, Fix) else None,
        gnssd__time_of_day=position.time_of_day,
    )
    extensions = own and f"<extensions>{own}</extensions>"
    place = f'lat="{position.lat:.9f}" lon="{position.lon:.9f}"'
    return f"<{tag} {place}>{standard}{extensions}</{tag}>\n"


def _kind_of_fix(position: Position) -> str | None:
    if position.quality in UNMEASURED or position.mode not in (2, 3):
        return None
    return "2d" if position.mode == 2 else _FIX_BY_QUALITY.get(position.quality or "", "3d")
