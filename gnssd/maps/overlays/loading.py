"""Reading an overlay's file: its features in WGS-84, and what there is to say about it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import chain, groupby

import numpy as np

from gnssd.errors import OUT_OF_MEMORY, GnssdError, Reason, cause, failure
from gnssd.geodesy import catalog
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.system import System
from gnssd.maps import naming
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.naming import digest
from gnssd.maps.overlays.finding import OverlayFile, Settings
from gnssd.maps.overlays.likely_systems import likely_systems
from gnssd.maps.overlays.model import Bounds, Overlay, OverlayLayer
from gnssd.messages import Level, Message, Messages, warning
from gnssd.points.conversion import Conversion
from gnssd.points.job import Options
from gnssd.settings.config import Config
from gnssd.text.formats import WORKBOOKS, Format, format_read
from gnssd.vectors.choices import AXES_IN_DOUBT
from gnssd.vectors.declared import narrowed
from gnssd.vectors.features import DXF_LAYER, Batch
from gnssd.vectors.interpretation import Request, UnnamedSystem, interpret
from gnssd.vectors.reading import open_vector
from gnssd.vectors.reprojection import Reprojection
from gnssd.vectors.shapes import Indexes

MOST_FEATURES = 500_000
MOST_VERTICES = 10_000_000
MOST_LAYERS = 1000

_MOST_WARNINGS = 5
_ALSO_SHOWN = *AXES_IN_DOUBT, "gml-bad-feature"

Keep = Callable[[Batch, Indexes], None]  # a batch in WGS-84, and the index of each feature's layer


def load(file: OverlayFile, config: Config, keep: Keep | None = None) -> Overlay:
    """Never raises for a fault of the file's: that is the overlay's `problem`."""
    loader = _Loader(file, config)
    overlay = loader.overlay
    overlay.is_read = True
    try:
        for batch, layers in loader.batches():
            if keep:
                keep(batch, layers)
    except GnssdError as error:
        overlay.problem = str(error)
    except OSError as error:
        overlay.problem = Reason("overlay-unprepared", "cannot prepare it: {0}", cause(error))
    except MemoryError:
        overlay.problem = OUT_OF_MEMORY
    if overlay.problem:
        overlay.features, overlay.bounds, overlay.layers, overlay.warnings = 0, None, [], []
    return overlay


class _Loader:
    def __init__(self, file: OverlayFile, config: Config) -> None:
        self.overlay = file.unread(config)
        self._file, self._config = file, config
        self._settings, self._warnings = Settings(), Messages()
        self._layers: dict[str, int] = {}
        self._vertices = self._refused = self._bad_lines = 0

    def batches(self) -> Iterator[tuple[Batch, Indexes]]:
        overlay = self.overlay
        with ExitStack() as stack:
            drawn = (batch for batch in self._read(stack) if len(batch.shapes.owners))
            for _, own in groupby(drawn, lambda batch: batch.layer):
                for batch in self._in_wgs84(own):
                    batch = batch.with_geometry()
                    self._count(batch)
                    yield batch, self._layer_indexes(batch)
        if self._refused and not overlay.features:
            raise failure("overlay-elsewhere", "its coordinates do not fit {0}", overlay.system)
        overlay.warnings = list(self._warnings)[:_MOST_WARNINGS]
        if self._refused:
            lost = warning("overlay-left-out", "features outside its system: {0}", self._refused)
            overlay.warnings.insert(0, lost)
        if self._bad_lines:
            text = "lines that are no points were left out: {0}"
            overlay.warnings.append(warning("overlay-bad-lines", text, self._bad_lines))
        if not (overlay.features or self._file.may_be_no_overlay):
            raise failure("overlay-empty", "it has no points, lines or polygons")

    def _read(self, stack: ExitStack) -> Iterable[Batch]:
        path, *_ = (part.checked_path() for part in (self._file.main, *self._file.parts))
        kind = format_read(path)
        if not kind or kind in WORKBOOKS:
            return []
        self._settings = self._file.settings()
        opened = open_vector(path, kind, self._hear, axes=self._settings.axes)
        return stack.enter_context(opened).batches()

    def _request(self, source: System | None) -> Request:
        conversion_from = partial(Conversion, target=LAT_LON, heights="normal")
        return Request(source, LAT_LON, Options(), conversion_from, self._settings.axes)

    def _in_wgs84(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """Of one layer."""
        first = next(batches)
        source = self._source(first)
        self.overlay.system = self.overlay.system or source.label
        reprojection = Reprojection(self._request(source), self._hear)
        yield from reprojection.run(chain([first], batches))
        self._refused += reprojection.refused

    def _source(self, batch: Batch) -> System:
        """What the layer names, else the user's choice, else `map_system` where that fits."""
        overlay, systems = self.overlay, SystemChooser(self._config)
        try:
            found = interpret(batch.layer, batch.shapes, self._request(None), lambda _: None)
        except UnnamedSystem as unnamed:
            overlay.needs_system = True
            overlay.system_choices = likely_systems(unnamed.north, unnamed.east)
            if name := self._settings.system:
                return systems.find(name)
            with suppress(GnssdError):
                usual = systems.find(self._config.map_system)
                fitting = [catalog.find(label) for label in overlay.system_choices]
                if not catalog.is_built_in(usual) or any(narrowed(usual, s) for s in fitting):
                    return usual
            raise
        declared = found.conversion.source
        if declared.name == "1965":
            overlay.system_choices = [declared.label, declared.label.replace("1965", "1965-emp")]
        name = self._settings.system
        return (narrowed(systems.find(name), declared) if name else None) or declared

    def _count(self, batch: Batch) -> None:
        overlay = self.overlay
        lon, lat, _ = batch.shapes.vertices()
        overlay.features += len(batch)
        self._vertices += len(lon)
        if overlay.features > MOST_FEATURES or self._vertices > MOST_VERTICES:
            raise failure(
                "overlay-too-large",
                "an overlay may have at most {0} features and {1} vertices; cut out a part",
                f"{MOST_FEATURES:_}".replace("_", " "),
                f"{MOST_VERTICES:_}".replace("_", " "),
            )
        if old := overlay.bounds:
            lat, lon = np.append(lat, (old.south, old.north)), np.append(lon, (old.west, old.east))
        edges = lat.min(), lon.min(), lat.max(), lon.max()
        overlay.bounds = Bounds(*(round(float(edge), 9) for edge in edges))

    def _layer_indexes(self, batch: Batch) -> Indexes:
        """A drawing is read as one layer, but has layers of its own."""
        layers, names = self.overlay.layers, [batch.layer.name] * len(batch)
        if batch.layer.format is Format.DXF:
            names = [name or "0" for name in batch.attributes[DXF_LAYER]]
        if new := [name for name in dict.fromkeys(names) if name not in self._layers]:
            fields = list(batch.attributes)
            name_field = batch.name_field()
            for name in new:
                self._layers[name] = len(layers)
                layer_id = digest(self.overlay.id, name)
                layers.append(OverlayLayer(layer_id, naming.plain(name), fields, name_field))
        if len(layers) > MOST_LAYERS:
            template = "an overlay may have at most {0} layers"
            raise failure("overlay-many-layers", template, MOST_LAYERS)
        indexes = np.array([self._layers[name] for name in names])
        for index, count in enumerate(np.bincount(indexes).tolist()):
            layers[index].features += count
        return indexes

    def _hear(self, message: Message) -> None:
        """Most notes are about converting, and most of what is left out is told as one count."""
        if message.level is Level.WARNING or message.reason.code in _ALSO_SHOWN:
            self._warnings.say(message.at(file=""))  # it is shown under the overlay's name
        elif message.level is Level.FAULT and message.place.line:
            self._bad_lines += 1
