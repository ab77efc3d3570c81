"""GPX's layers with their heights, which GDAL gives as attributes of the points."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.vectors import wkb
from gnssd.vectors.features import Batch, Say, plain_values

Read = Callable[[str], Batch]  # a layer, by GDAL's name for it

_POINTS_OF = {"routes": "route_points", "tracks": "track_points"}


def usual_layers(tracks_as_points: bool) -> list[str]:
    return ["waypoints", *(_POINTS_OF.values() if tracks_as_points else _POINTS_OF)]


def layer(name: str, read: Read, say: Say) -> Batch:
    batch = read(name)
    if not len(batch):
        return batch
    points = read(_POINTS_OF[name]) if name in _POINTS_OF else batch
    heights = points.attributes["ele"]
    if points is batch:
        east, north, _ = batch.shapes.vertices()
        geometries = list(map(wkb.point, east.tolist(), north.tolist(), plain_values(heights)))
    else:
        geometries = _lines_with_heights(batch.shapes, heights)
        if any(points.attributes["time"]):
            say(f"note: the times along {name} are kept only by --layer {_POINTS_OF[name]}")
    attributes = {
        field: values
        for field, values in batch.attributes.items()
        if field != "ele" and any(value is not None for value in plain_values(values))
    }
    return replace(batch, shapes=wkb.Shapes(geometries), attributes=attributes)


def _lines_with_heights(shapes: wkb.Shapes, heights: Real) -> list[bytes]:
    """A route or track gets heights if each of its points has one."""
    east, north, _ = shapes.vertices()
    if len(heights) != len(east):
        return list(shapes.geometries())
    lines: list[list[Real]] = [[] for _ in range(len(shapes))]
    paths = np.split(np.column_stack([east, north, heights]), np.cumsum(shapes.paths.length))
    for feature, path in zip(shapes.paths.feature.tolist(), paths, strict=False):
        lines[feature].append(path)
    return [
        wkb.lines(own if all(np.isfinite(path).all() for path in own) else [p[:, :2] for p in own])
        for own in lines
    ]
