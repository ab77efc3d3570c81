"""GeoJSON, with the times and heights that `writers.geojson` keeps among the properties."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gnssd.messages import warning
from gnssd.vectors.features import Batch
from gnssd.vectors.items import POINT
from gnssd.vectors.readers import checks
from gnssd.vectors.readers.through_gdal import GdalReader
from gnssd.vectors.shapes import PointShapes
from gnssd.vectors.writers.geojson import BY_VERTEX, HEIGHTS


class GeoJsonReader(GdalReader):
    def _prepare(self) -> None:
        self._declared = None if checks.check_geojson(self._path) else ""
        self._options = {"DATE_AS_STRING": "YES"}

    def batches(self, layer: str) -> Iterator[Batch]:
        batch = self._read(layer)[0]
        if not batch.heights and _is_unlabelled_export(batch):
            batch = replace(batch, heights=HEIGHTS)
        if batch.heights:  # within a line, GDAL puts a vertex without a height at 0
            east, north, z = batch.shapes.vertices()
            is_gap = (z == 0) & (batch.shapes.types[batch.shapes.owners] != POINT)
            batch.shapes.move(east, north, np.where(is_gap, np.nan, z))
        if BY_VERTEX in batch.attributes:
            batch = self._with_times(batch)
        yield self._with_normal_heights(batch)

    def _with_times(self, batch: Batch) -> Batch:
        times: list[str | None] = []
        lost = set()
        counts = np.bincount(batch.shapes.owners, minlength=len(batch)).tolist()
        for text, count in zip(batch.attributes[BY_VERTEX].tolist(), counts, strict=True):
            properties = _object(text)
            own = _flattened(properties.get("times", []))
            if len(own) == count:
                properties.pop("times", None)
            times += (
                [time if isinstance(time, str) else None for time in own]
                if len(own) == count
                else [None] * count
            )
            lost |= set(properties)
        if not any(times):
            return batch
        if lost:
            text = "of its points' own properties, these are not read: {0}"
            self._say(warning("vertex-properties", text, ", ".join(sorted(lost))))
        return replace(batch.without(BY_VERTEX), times=np.array(times, object))

    def _with_normal_heights(self, batch: Batch) -> Batch:
        """A waypoint that has only a normal height is exported without Z."""
        shapes, heights = batch.shapes, _numbers(batch, "h_normal")
        if not np.isfinite(heights[~shapes.has_z]).any():
            return batch
        if shapes.has_z.any() or (shapes.types != POINT).any() or len(heights) != len(batch):
            text = "some points have a height only as the attribute h_normal"
            self._say(warning("heights-in-attribute", text))
            return batch
        table = np.column_stack([*shapes.vertices()[:2], heights])
        return replace(batch, shapes=PointShapes(table), heights="normal")


def _is_unlabelled_export(batch: Batch) -> bool:
    """An export of ours has Z above the ellipsoid, even where it lacks `Z_KIND`."""
    if "segment" in batch.attributes and BY_VERTEX in batch.attributes:
        return any("flags" in _object(text) for text in batch.attributes[BY_VERTEX].tolist())
    z, has_z = batch.shapes.vertices()[2], batch.shapes.has_z
    return bool(has_z.any() and (z == _numbers(batch, "h_ellipsoid"))[has_z].all())


def _numbers(batch: Batch, field: str) -> Any:
    """For each vertex, its feature's value, or NaN."""
    values = batch.attributes.get(field)
    if values is None or values.dtype.kind != "f":
        values = np.full(len(batch), np.nan)
    return values[batch.shapes.owners]


def _object(text: Any) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (TypeError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}


def _flattened(value: Any) -> list[Any]:
    if not isinstance(value, list):
        return [value]
    return [item for each in value for item in _flattened(each)]
