"""Opening a vector file of any format. Messages and errors do not name the file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from gnssd.errors import GnssdError, Reason, UsageError, suggest
from gnssd.geodesy.system import System
from gnssd.messages import Say, note
from gnssd.text.files import scratch_folder
from gnssd.text.formats import Format, unreadable
from gnssd.vectors.choices import Axes
from gnssd.vectors.features import Batch
from gnssd.vectors.readers.dxf import DxfReader
from gnssd.vectors.readers.geojson import GeoJsonReader
from gnssd.vectors.readers.gml.reader import GmlReader
from gnssd.vectors.readers.gpx import GpxReader
from gnssd.vectors.readers.kml import KmlReader
from gnssd.vectors.readers.ozi import OziReader
from gnssd.vectors.readers.staging import Staged, stage
from gnssd.vectors.readers.through_gdal import (
    GeoPackageReader,
    ShapefileReader,
    WholeShapefile,
)


class Reader(Protocol):
    """One file of one format. Making it checks the file."""

    name: str  # for a layer that has none of its own

    def layers(self) -> list[str]:
        """Their names, of which "" is the file's."""

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        """Whether the layer is read when none is asked for."""

    def batches(self, layer: str) -> Iterator[Batch]: ...


_READERS: dict[Format, Callable[[Staged, Say], Reader]] = {
    Format.SHAPEFILE: ShapefileReader,
    Format.GEOPACKAGE: GeoPackageReader,
    Format.GEOJSON: GeoJsonReader,
    Format.KML: KmlReader,
    Format.GPX: GpxReader,
    Format.DXF: DxfReader,
}


class VectorFile:
    """The layers of a file, or of all those in an archive."""

    def __init__(self, readers: Sequence[Reader], say: Say) -> None:
        self._say = say
        self._layers: dict[str, tuple[Reader, str]] = {}
        for reader in readers:
            for own_name in reader.layers():
                if (name := own_name or reader.name) in self._layers:
                    name = f"{name} ({len(self._layers)})"
                self._layers[name] = reader, own_name

    def point_layers(self) -> list[str]:
        """Those that a list of its points is made of."""
        layers = self._layers.items()
        return [name for name, (reader, own_name) in layers if reader.is_usual(own_name, True)]

    def batches(
        self, wanted: Sequence[str] = (), tracks_as_points: bool = False, keeps_labels: bool = False
    ) -> Iterator[Batch]:
        """Of the `wanted` layers, or of all, in the file's own coordinates. None is empty."""
        for name in wanted:
            if name not in self._layers:
                raise UsageError(f"it has no layer '{name}'; {suggest(name, self._layers)}")
        has_several = len(wanted or self._layers) > 1
        for name, (reader, own_name) in self._layers.items():
            if name in wanted or (not wanted and reader.is_usual(own_name, tracks_as_points)):
                layer = None
                if isinstance(reader, DxfReader):
                    batches = reader.batches(own_name, tracks_as_points)
                else:
                    batches = reader.batches(own_name)
                for batch in filter(len, batches):
                    if batch.layer.holds_labels and not (wanted or keeps_labels):
                        text = "{0} only anchors labels, and is left out; --layer takes it"
                        self._say(note("labels-left-out", text, name))
                        break
                    layer = layer or replace(batch.layer, name=name, is_one_of_several=has_several)
                    yield replace(batch, layer=layer)

    def only_drawing(self) -> Path | None:
        """If that is all that there is."""
        readers = {reader for reader, _ in self._layers.values()}
        if len(readers) == 1 and isinstance(reader := readers.pop(), DxfReader):
            return reader.path
        return None

    def only_shapefile(self) -> WholeShapefile | None:
        """If that is all that there is."""
        readers = [reader for reader, _ in self._layers.values()]
        if len(readers) == 1 and isinstance(readers[0], ShapefileReader):
            return readers[0].whole()
        return None


@contextmanager
def open_vector(
    path: Path, kind: Format, say: Say, source: System | None = None, axes: Axes | None = None
) -> Iterator[VectorFile]:
    """`source` overrides the datum of an OziExplorer file.

    Two readers need `axes` for their own work. For the rest, `interpret` exchanges the axes.
    """

    def reader_of(staged: Staged) -> Reader:
        if staged.format is Format.GML:
            return GmlReader(staged, say, axes)
        return _READERS[staged.format](staged, say)

    with scratch_folder() as folder:
        try:
            if kind is Format.OZI:
                file = VectorFile([OziReader(path, source, say, axes)], say)
            else:
                file = VectorFile(list(map(reader_of, stage(path, kind, folder, say))), say)
        except OSError as error:
            raise unreadable(error) from None
        yield file


@contextmanager
def naming_errors(name: object) -> Iterator[None]:
    """Puts the file's name before the errors raised within, which keep their kind."""
    try:
        yield
    except GnssdError as error:
        error.args = (Reason("file-fault", "{0}: {1}", name, error),)
        raise
