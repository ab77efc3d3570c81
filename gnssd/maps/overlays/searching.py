"""The features at a place: the polygons that hold it, and the points and lines near it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from gnssd.geodesy.numeric import Real
from gnssd.maps.overlays.drawing import shown_layers
from gnssd.maps.overlays.model import Choices, LayerChoice, Overlay
from gnssd.maps.overlays.store import Outlines, Store, degrees
from gnssd.vectors import wkb

MOST_FOUND = 6
MOST_CORNERS = 200

_MOST_TRIED = 300  # of an overlay's features, the smallest first
_LONGEST_VALUE = 2000


class Corner(Struct):
    number: int  # from 1, as `gnssd convert` lists them
    place: tuple[float, float]  # longitude, latitude


class FoundFeature(Struct, omit_defaults=True):
    id: str
    name: str
    layer: str  # its name
    file: str
    attributes: list[tuple[str, str]] = []
    corners: list[Corner] = []  # those nearest to the place
    corner_count: int = 0


class _Hit(NamedTuple):
    rank: tuple[bool, float]  # points and lines by distance, then polygons by size
    overlay: Overlay
    store: Store
    feature: int


def features_at(
    stores: Iterable[tuple[Overlay, Store]], choices: Choices, x: float, y: float, reach: float
) -> list[FoundFeature]:
    """With no `reach`, only the polygons that hold the place, and only their names."""
    hits = []
    for overlay, store in stores:
        extent = x - reach, y - reach, x + reach, y + reach
        found = store.touching(extent, shown_layers(overlay, choices))
        boxes = store.features[found]
        sizes = (boxes["east"] - boxes["west"]) * (boxes["north"] - boxes["south"])
        for place in np.argsort(sizes)[:_MOST_TRIED].tolist():
            outlines = store.outlines(found[place : place + 1])
            if _holds(outlines, x, y):
                hits.append(_Hit((True, sizes[place]), overlay, store, int(found[place])))
            elif reach and (distance := _distance(outlines, x, y)) <= reach:
                is_polygon = bool((outlines.kind == wkb.POLYGON).any())
                rank = (True, np.inf) if is_polygon else (False, distance)
                hits.append(_Hit(rank, overlay, store, int(found[place])))
    hits.sort(key=lambda hit: hit.rank)
    return [_described(hit, choices, (x, y) if reach else None) for hit in hits[:MOST_FOUND]]


def _holds(outlines: Outlines, x: float, y: float) -> bool:
    """Whether a ray to the east crosses the rings of some polygon an odd number of times."""
    path, dx, dy = outlines.path_of_vertex, outlines.x - x, outlines.y - y
    edges = np.flatnonzero((np.diff(path) == 0) & ((dy[:-1] > 0) != (dy[1:] > 0)))
    start, end = edges, edges + 1
    is_east = dx[start] + (dx[end] - dx[start]) * dy[start] / (dy[start] - dy[end]) > 0
    crossed = path[edges[is_east]]
    crossed = crossed[np.isin(outlines.kind[crossed], (wkb.POLYGON, wkb.HOLE))]
    polygon_of_path = np.cumsum(outlines.kind == wkb.POLYGON)
    return bool((np.bincount(polygon_of_path[crossed]) % 2).any())


def _distance(outlines: Outlines, x: float, y: float) -> float:
    starts: Real = outlines.x - x + 1j * (outlines.y - y)
    edges = np.diff(starts, append=0)
    edges[np.cumsum(outlines.length) - 1] = 0
    along = -(starts * edges.conj()).real / np.maximum(abs(edges) ** 2, 1e-12)
    return float(abs(starts + edges * along.clip(0, 1)).min())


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


def _corners(outlines: Outlines) -> tuple[Real, Real]:
    x, y, is_corner = outlines.x, outlines.y, outlines.is_corner.copy()
    is_corner[wkb.closing_vertices(outlines.length, x, y)] = False
    return x[is_corner], y[is_corner]
