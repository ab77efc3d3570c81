"""KML. GDAL reads a gx:Track as a bare line, so its times are gathered as the file is checked."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnssd.messages import warning
from gnssd.text.formats import Format
from gnssd.vectors.features import Batch
from gnssd.vectors.items import LINE
from gnssd.vectors.readers import checks
from gnssd.vectors.readers.through_gdal import GdalReader
from gnssd.vectors.writers.kml import HEIGHTS

# GDAL gives every layer the same dozen fields, filled or not.
_LOOKS = "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"
_OWN_FIELDS = "id", "Name", "description", "timestamp", "begin", "end"

_Course = tuple[float, ...]  # the longitudes of a line, which tell it from the others


class _TrackTimes(checks.XmlCheck):
    def __init__(self) -> None:
        super().__init__(Format.KML)
        self.by_course: dict[_Course, deque[list[str]]] = defaultdict(deque)
        self.has_odd_track = False
        self._times: list[str] = []
        self._longitudes: list[float] = []

    def found(self, name: str, text: str) -> None:
        if name == "when":
            self._times.append(text.strip())
        elif name == "coord" and text.strip():
            self._longitudes.append(float(text.replace(",", " ").split()[0]))
        elif name == "Track" and len(self._times) != len(self._longitudes):
            self.has_odd_track |= bool(self._times)
        elif name == "Track":
            repeats = 2 if len(self._times) == 1 else 1  # a line must have two vertices
            self.by_course[tuple(self._longitudes * repeats)].append(self._times * repeats)
        if name in ("Track", "TimeStamp"):
            self._times, self._longitudes = [], []


class KmlReader(GdalReader):
    def _prepare(self) -> None:
        self._declared, self._tracks = "EPSG:4326", _TrackTimes()
        self._tracks.run(self._path, self._say)
        if self._tracks.has_odd_track:
            text = "a track has not one time for each point, so its times are left out"
            self._say(warning("track-times-odd", text))

    def layers(self) -> list[str]:
        """GDAL refuses a file that is one image and no more."""
        is_image = "GroundOverlay" in self._tracks.names
        has_features = not self._tracks.names.isdisjoint(("Document", "Folder", "Placemark"))
        return [] if is_image and not has_features else super().layers()

    def batches(self, layer: str) -> Iterator[Batch]:
        batch = self._read(layer)[0]
        unfilled = [field for field in _OWN_FIELDS if not any(batch.attributes.get(field, ()))]
        attributes = batch.without(*_LOOKS, *unfilled).attributes
        if "name" not in attributes:
            attributes = {"name" if k == "Name" else k: v for k, v in attributes.items()}
        batch = replace(batch, attributes=attributes, heights=HEIGHTS)
        yield self._with_times(batch) if self._tracks.by_course else batch

    def _with_times(self, batch: Batch) -> Batch:
        east, paths = batch.shapes.vertices()[0], batch.shapes.paths
        times = np.full(len(east), None)
        for kind, length, end in zip(paths.kind, paths.length, paths.length.cumsum(), strict=True):
            own = slice(end - length, end)
            if kind == LINE and (found := self._tracks.by_course.get(tuple(east[own].tolist()))):
                times[own] = found.popleft()
        return replace(batch, times=times)
