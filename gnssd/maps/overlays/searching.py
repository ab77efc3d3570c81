"""The features at a place: the polygons that hold it, and the points and lines near it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from gnssd.geodesy.arrays import Floats
from gnssd.maps.overlays.drawing import shown_layers
from gnssd.maps.overlays.model import Choices, Corner, FoundFeature, LayerChoice, Overlay
from gnssd.maps.overlays.store import Outlines, Store, degrees
from gnssd.vectors.items import POLYGON
from gnssd.vectors.shapes import HOLE, closing_vertices

MOST_FOUND = 6
MOST_CORNERS = 200

_MOST_TRIED = 300  # of an overlay's features, the smallest first
_LONGEST_VALUE = 2000


class _Hit(NamedTuple):
    rank: tuple[bool, float]  # points and lines by distance, then polygons by size
    overlay: Overlay
    store: Store
    feature: int


def features_at(
    stores: Iterable[tuple[Overlay, Store]], choices: Choices, x: float, y: float, reach: float
) -> list[FoundFeature]:
    """With no `reach`, only the polygons that hold the place, and only their names."""
    hits, spot = [], shapely.Point(x, y)
    for overlay, store in stores:
        extent = x - reach, y - reach, x + reach, y + reach
        found = store.touching(extent, shown_layers(overlay, choices))
        boxes = store.features[found]
        sizes = (boxes["east"] - boxes["west"]) * (boxes["north"] - boxes["south"])
        for place in np.argsort(sizes)[:_MOST_TRIED].tolist():
            parts = _geometries(store.outlines(found[place : place + 1]))
            polygons = [part for part in parts if isinstance(part, shapely.Polygon)]
            if shapely.contains_xy(polygons, x, y).any():
                hits.append(_Hit((True, sizes[place]), overlay, store, int(found[place])))
            elif reach and (distance := shapely.distance(parts, spot).min()) <= reach:
                rank = (True, np.inf) if polygons else (False, distance)
                hits.append(_Hit(rank, overlay, store, int(found[place])))
    hits.sort(key=lambda hit: hit.rank)
    return [_described(hit, choices, (x, y) if reach else None) for hit in hits[:MOST_FOUND]]


def point_on(store: Store, feature: int) -> tuple[float, float]:
    """In Mercator. Unlike its middle, this is never outside a bent polygon."""
    parts = _geometries(store.outlines(np.array([feature])))
    point = shapely.point_on_surface(max(parts, key=lambda part: (part.area, part.length)))
    return point.x, point.y


def _geometries(outlines: Outlines) -> list[shapely.Geometry]:
    paths = np.split(np.column_stack([outlines.x, outlines.y]), np.cumsum(outlines.length)[:-1])
    parts = []
    polygons: list[list[Floats]] = []  # the rings of each, the outer one first
    for kind, path in zip(outlines.kind.tolist(), paths, strict=True):
        if kind == POLYGON:
            polygons.append([])
        if kind in (POLYGON, HOLE) and len(path) >= 3:
            polygons[-1].append(path)
        else:
            parts.append(shapely.LineString(path) if len(path) > 1 else shapely.Point(path[0]))
    return parts + [shapely.Polygon(rings[0], rings[1:]) for rings in polygons if rings]


def _described(hit: _Hit, choices: Choices, tapped: tuple[float, float] | None) -> FoundFeature:
    overlay, store, chosen = hit.overlay, hit.store, np.array([hit.feature])
    layer = overlay.layers[store.features["layer"][hit.feature]]
    (record,) = store.attributes(chosen)
    values = {key: str(v)[:_LONGEST_VALUE] for key, v in record.items() if v not in (None, "")}
    field = choices.get(layer.id, LayerChoice()).label or layer.name_field
    name = values.get(field or "") or f"{layer.name} {hit.feature + 1}"
    found = FoundFeature(f"{overlay.id}/{hit.feature}", name, layer.name, overlay.name)
    if tapped:
        x, y = _corners(store.outlines(chosen))
        nearest = np.sort(np.argsort(np.hypot(x - tapped[0], y - tapped[1]))[:MOST_CORNERS])
        lon, lat = (axis.tolist() for axis in degrees(x[nearest], y[nearest]))
        found.corners = list(map(Corner, (nearest + 1).tolist(), zip(lon, lat, strict=True)))
        found.attributes, found.corner_count = list(values.items()), len(x)
    return found


def _corners(outlines: Outlines) -> tuple[Floats, Floats]:
    x, y, is_corner = outlines.x, outlines.y, outlines.is_corner.copy()
    is_corner[closing_vertices(outlines.length, x, y)] = False
    return x[is_corner], y[is_corner]
