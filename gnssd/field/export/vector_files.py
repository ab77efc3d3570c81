"""Trips and waypoints on their way to the writers of GPX, KML and GeoJSON."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import msgspec

from gnssd.field.trips.trip import Part, Position, elevation
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Say, counted, warning
from gnssd.text.formats import BY_SUFFIX, Format
from gnssd.vectors import items
from gnssd.vectors.writers import geojson, gpx, kml

_WRITERS = {Format.GPX: gpx, Format.KML: kml, Format.GEOJSON: geojson}
_NOT_PROPERTIES = "class", "v", "lat", "lon"


def render(parts: Iterable[Part], kind: str, say: Say) -> Iterator[str]:
    written = BY_SUFFIX[f".{kind}"]
    writer, heightless = _WRITERS[written], 0

    def spot_of(at: Position) -> items.Spot:
        nonlocal heightless
        assert at.lat is not None and at.lon is not None
        spot = items.Spot(at.lon, at.lat, elevation(at), at.h_ellipsoid, at.time, at)
        is_property = written is Format.GEOJSON and isinstance(at, Waypoint)
        if spot.height(writer.HEIGHTS) is None and not is_property:
            heightless += spot.h_normal is not None or spot.h_ellipsoid is not None
        return spot

    def as_items() -> Iterator[items.Item]:
        for are_waypoints, run in groupby(parts, lambda part: isinstance(part, Waypoint)):
            alike: Iterator[Any] = run
            if are_waypoints:
                yield from (_feature(each, spot_of(each), written) for each in alike)
            else:
                for is_suspect, segments in groupby(alike, attrgetter("is_suspect")):
                    drawn = (items.Segment(s.number, map(spot_of, s.fixes)) for s in segments)
                    yield items.Track(drawn, is_suspect)

    yield from writer.render(as_items(), items.Style(say))
    if heightless:
        text = "{0} holds another kind of height, which {1} lack; CSV keeps every kind"
        say(warning("export-heights-lost", text, written.value, counted(heightless, "point")))


def _feature(waypoint: Waypoint, spot: items.Spot, written: Format) -> items.Feature:
    fields: dict[str, Any] = {"name": waypoint.name}
    if written is Format.GPX:
        fields["desc"] = waypoint.note
    elif written is Format.GEOJSON:
        fields = {
            k: v for k, v in msgspec.to_builtins(waypoint).items() if k not in _NOT_PROPERTIES
        }
    point = items.Part(items.POINT, [[[spot.east, spot.north]]])
    return items.Feature(fields, "name", items.POINT, [point], written, spot=spot)
