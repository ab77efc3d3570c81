"""GeoJSON (RFC 7946).

The RFC's Z is above the ellipsoid, and so is that of a trip or a waypoint. Most files hold normal
heights nevertheless, and those are converted as they are. `Z_KIND` tells the two apart.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, Final

import msgspec

from gnssd.vectors.items import (
    COLLECTION,
    POINT,
    POLYGON,
    TYPE_NAMES,
    Z_KIND,
    Feature,
    Item,
    Part,
    Segment,
    Spot,
    Style,
    Track,
)
from gnssd.vectors.writers.spool import by_column

HEIGHTS: Final = "ellipsoidal"
BY_VERTEX = "coordinateProperties"  # as Mapbox's and Placemark's converters name it


def render(
    items: Iterable[Item], style: Style, crs: Callable[[], str | None] = lambda: None
) -> Iterator[str]:
    """`crs` is asked last. It gives the member of 2008, which GIS programs read."""
    yield '{"type":"FeatureCollection","features":['
    separator = "\n"
    for item in items:
        features: Iterable[Iterable[str]]
        if isinstance(item, Track):
            features = (_segment(segment, item.is_suspect) for segment in item.segments)
        else:
            features = [[_feature(item)]]
        for pieces in features:
            yield separator
            yield from pieces
            separator = ",\n"
    yield "\n]"
    if code := crs():
        urn = f"urn:ogc:def:crs:{code.replace(':', '::')}"
        yield ',"crs":' + _json({"type": "name", "properties": {"name": urn}})
    yield "}\n"


def _feature(feature: Feature) -> str:
    properties, parts, geometry = feature.attributes, feature.parts, None
    if spot := feature.spot:
        geometry = {"type": "Point", "coordinates": _position(spot)}
        if spot.h_ellipsoid is not None:
            properties = properties | {Z_KIND: HEIGHTS}
    elif parts:
        geometry = _geometry(feature.type, parts)
    if any(part.times for part in parts):
        times = [part.times or [None] * sum(map(len, part.paths)) for part in parts]
        if feature.type != POINT:
            properties = properties | {BY_VERTEX: {"times": times if times[1:] else times[0]}}
        elif times[0][0] not in properties.values():
            properties = properties | {"time": times[0][0]}
    return _json({"type": "Feature", "geometry": geometry, "properties": properties})


def _geometry(kind: int, parts: list[Part]) -> dict[str, Any]:
    name = TYPE_NAMES[kind]
    if kind == COLLECTION:
        return {"type": name, "geometries": [_geometry(part.kind, [part]) for part in parts]}
    each = list(map(_coordinates, parts))
    return {"type": name, "coordinates": each if name.startswith("Multi") else each[0]}


def _coordinates(part: Part) -> list[Any]:
    if part.kind == POLYGON:
        return part.paths
    return part.paths[0][0] if part.kind == POINT else part.paths[0]


def _segment(segment: Segment, is_suspect: bool) -> Iterator[str]:
    spots = iter(segment.spots)
    first = list(islice(spots, 2))
    # A LineString must have two positions.
    kind, opening, closing = ("LineString", "[", "]") if len(first) == 2 else ("Point", "", "")
    properties = f'"segment":{segment.number},"{Z_KIND}":"{HEIGHTS}"'
    if is_suspect:
        properties += ',"suspect":true'
    frame = (
        f'{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":{opening}',
        f'{closing}}},"properties":{{{properties},"{BY_VERTEX}":{{"times":[',
        '],"quality":[',
        '],"flags":[',
        "]}}}",
    )
    return by_column(map(_row, chain(first, spots)), frame, comma=",")


def _row(spot: Spot) -> list[str]:
    assert spot.observed
    cells = _position(spot), spot.time, spot.observed.quality, spot.observed.flags
    return list(map(_json, cells))


def _position(spot: Spot) -> list[float]:
    place = [spot.east, spot.north]
    return place if spot.h_ellipsoid is None else [*place, spot.h_ellipsoid]


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
