"""GeoJSON (RFC 7946): a feature for each waypoint and each segment."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import msgspec

from gnssd.field.export.spool import by_column
from gnssd.field.trips.trip import Part, Position, Segment
from gnssd.field.waypoints import Waypoint
from gnssd.records import Fix

_NOT_PROPERTIES = ("class", "v", "lat", "lon")


def render(parts: Iterable[Part]) -> Iterator[str]:
    yield '{"type":"FeatureCollection","features":['
    for index, part in enumerate(parts):
        yield ",\n" if index else "\n"
        yield from _segment(part) if isinstance(part, Segment) else [_waypoint(part)]
    yield "\n]}\n"


def _waypoint(waypoint: Waypoint) -> str:
    fields = msgspec.to_builtins(waypoint)
    properties = {key: value for key, value in fields.items() if key not in _NOT_PROPERTIES}
    geometry = {"type": "Point", "coordinates": _coordinates(waypoint)}
    return _json({"type": "Feature", "geometry": geometry, "properties": properties})


def _segment(segment: Segment) -> Iterator[str]:
    first = list(islice(segment.fixes, 2))
    # A LineString must have two positions.
    kind, opening, closing = ("LineString", "[", "]") if len(first) == 2 else ("Point", "", "")
    frame = (
        f'{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":{opening}',
        f'{closing}}},"properties":{{"segment":{segment.number},"coordinateProperties":{{"times":[',
        '],"quality":[',
        '],"flags":[',
        "]}}}",
    )
    return by_column(map(_row, chain(first, segment.fixes)), frame, comma=",")


def _row(fix: Fix) -> list[str]:
    return [_json(item) for item in (_coordinates(fix), fix.time, fix.quality, fix.flags)]


def _coordinates(position: Position) -> list[float | None]:
    """The RFC's height is the one above the ellipsoid."""
    height = [] if position.h_ellipsoid is None else [position.h_ellipsoid]
    return [position.lon, position.lat, *height]


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
