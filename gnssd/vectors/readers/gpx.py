"""GPX. GDAL gives heights and times only as attributes of points, so lines are built from those."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnssd.text.formats import Format
from gnssd.vectors import shapes
from gnssd.vectors.features import Batch, plain_values
from gnssd.vectors.readers import checks
from gnssd.vectors.readers.through_gdal import GdalReader
from gnssd.vectors.writers.gpx import HEIGHTS

# The layer of each kind of line's points, and the fields there that tell the line and the segment.
_POINTS_OF = {
    "routes": ("route_points", "route_fid", "route_fid"),
    "tracks": ("track_points", "track_fid", "track_seg_id"),
}
_ELEMENT_OF = {
    "waypoints": "wpt",
    "routes": "rte",
    "tracks": "trk",
    "route_points": "rtept",
    "track_points": "trkpt",
}


class GpxReader(GdalReader):
    def _prepare(self) -> None:
        self._check = checks.XmlCheck(Format.GPX)
        self._check.run(self._path, self._say)
        self._declared = "EPSG:4326"

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        is_filled = _ELEMENT_OF[layer] in self._check.names
        return is_filled and (layer == "waypoints" or (layer in _POINTS_OF) != tracks_as_points)

    def batches(self, layer: str) -> Iterator[Batch]:
        if not len(batch := self._read(layer)[0]):
            return
        if layer in _POINTS_OF:
            batch = self._with_lines(batch, *_POINTS_OF[layer])
        else:
            batch = replace(batch, shapes=shapes.PointShapes(_table(batch)))
        unfilled = [
            field
            for field, values in batch.attributes.items()
            if all(value is None for value in plain_values(values))
        ]
        own = replace(batch.layer, axes="north-first")
        yield replace(batch.without("ele", *unfilled), layer=own, heights=HEIGHTS)

    def _with_lines(self, batch: Batch, layer: str, line_field: str, segment_field: str) -> Batch:
        points = self._read(layer)[0]
        owners, segments = points.attributes[line_field], points.attributes[segment_field]
        starts = np.flatnonzero((np.diff(owners) != 0) | (np.diff(segments) != 0)) + 1
        features: list[list[shapes.Indexes]] = [[] for _ in range(len(batch))]
        for rows in filter(len, np.split(np.arange(len(points)), starts)):
            features[owners[rows[0]]].append(rows)
        lines, times = shapes.lines(_table(points), points.attributes["time"], features)
        return replace(batch, shapes=lines, times=times)


def _table(points: Batch) -> shapes.Floats:
    return np.column_stack([*points.shapes.vertices()[:2], points.attributes["ele"]])
