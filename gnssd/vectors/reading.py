"""A vector file's layers, as batches of features in the file's own coordinates."""

import gc
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from gnssd.errors import GnssdError, Reason, UsageError, cause, suggest
from gnssd.text.encodings import decode_text
from gnssd.text.formats import ALWAYS_WGS84, HEAD_BYTES, Format
from gnssd.vectors import checks, gdal, gpx_reading
from gnssd.vectors.attributes import attributes_of, decoded
from gnssd.vectors.code_pages import table_encoding
from gnssd.vectors.features import DXF_LAYER, DXF_STYLE, DXF_TEXT, Batch, Layer, Say
from gnssd.vectors.staging import Staged, stage
from gnssd.vectors.wkb import Shapes

_BATCH_BYTES = 4 << 20  # of a Shapefile
_BATCH_FEATURES = 10_000  # of a GeoPackage
# Polish state registers write X (north) first, however they spell the system's name.
_POLISH_REGISTER = re.compile(rb"ewidencjaGruntow|gugik|geoportal\.gov\.pl|bazaDanych|GESUT", re.I)


@dataclass
class _Dataset:
    """One staged file, and how GDAL is to read it."""

    staged: Staged
    options: dict[str, Any] = field(default_factory=dict)
    declared: str | None = None  # where we know better than GDAL
    encoding: str = ""  # of a Shapefile's table
    definitions: dict[str, str] = field(default_factory=dict)  # of systems, by layer


class WholeShapefile(NamedTuple):
    path: Path
    layer: Layer
    encoding: str  # of its table


class VectorFile:
    """Messages and errors do not name the file."""

    def __init__(self, staged: Sequence[Staged], say: Say) -> None:
        self._say, self._has_several = say, False
        self._layers: dict[str, tuple[_Dataset, str]] = {}
        for file in staged:
            dataset = self._checked(file)
            for own_name in self._names_in(dataset):
                name = file.name if own_name in ("input", "entities") else own_name
                is_taken = name in self._layers
                self._layers[f"{name} ({len(self._layers)})" if is_taken else name] = (
                    dataset,
                    own_name,
                )

    def batches(
        self, wanted: Sequence[str] = (), tracks_as_points: bool = False
    ) -> Iterator[Batch]:
        """Of the `wanted` layers, or of all. None is empty."""
        for name in wanted:
            if name not in self._layers:
                raise UsageError(f"it has no layer '{name}'; {suggest(name, self._layers)}")
        self._has_several = len(wanted or self._layers) > 1
        for name, (dataset, own_name) in self._layers.items():
            is_gpx = dataset.staged.format is Format.GPX
            is_usual = not is_gpx or own_name in gpx_reading.usual_layers(tracks_as_points)
            if name in wanted or (is_usual and not wanted):
                if is_gpx:
                    read = self._gpx_reader(dataset, name)
                    yield from filter(len, [gpx_reading.layer(own_name, read, self._say)])
                else:
                    yield from filter(len, self._read(dataset, own_name, name))

    def only_shapefile(self) -> WholeShapefile | None:
        """If that is all that there is, and it has its table."""
        for name, (dataset, _) in self._layers.items():
            if len(self._layers) == 1 and dataset.encoding:
                layer = Layer(name, Format.SHAPEFILE, dataset.declared or "")
                return WholeShapefile(dataset.staged.path, layer, dataset.encoding)
        return None

    def _gpx_reader(self, dataset: _Dataset, name: str) -> gpx_reading.Read:
        return lambda own_name: next(self._read(dataset, own_name, name))

    def _checked(self, staged: Staged) -> _Dataset:
        path, kind, dataset = staged.path, staged.format, _Dataset(staged)
        if kind is Format.SHAPEFILE:
            checks.check_shapefile(path)
            self._complete_shapefile(dataset)
        elif kind is Format.GEOPACKAGE:
            dataset.definitions = checks.check_geopackage(path)
        elif kind is Format.GEOJSON:
            dataset.declared = None if checks.check_geojson(path) else ""
            dataset.options = {"DATE_AS_STRING": "YES"}
        elif kind is Format.DXF:
            fields = f"{DXF_LAYER}, {DXF_TEXT}, {DXF_STYLE}"
            dataset.options = {"sql": f"SELECT {fields} FROM entities WHERE PaperSpace IS NULL"}
            self._say(f"{checks.ARCS_NOTE}, and blocks are taken apart")
        else:
            checks.check_xml(path, kind, self._say)
            if kind is Format.GML:
                with path.open("rb") as file:
                    is_polish = _POLISH_REGISTER.search(file.read(HEAD_BYTES))
                swap = "YES" if is_polish else "AUTO"
                dataset.options = {"SWAP_COORDINATES": swap, "DOWNLOAD_SCHEMA": "NO"}
        if kind in ALWAYS_WGS84:
            dataset.declared = "EPSG:4326"
        return dataset

    def _complete_shapefile(self, dataset: _Dataset) -> None:
        index, table, projection = map(dataset.staged.path.with_suffix, (".shx", ".dbf", ".prj"))
        if not index.exists():
            raise GnssdError(
                Reason("shapefile-part", "its {0} is missing; bring all its files", index.suffix)
            )
        dataset.declared = decode_text(projection.read_bytes()) if projection.exists() else ""
        if table.exists():
            # We decode it ourselves: a letter that a field's width has cut in two would stop GDAL.
            dataset.options = {"encoding": "ISO-8859-1"}
            dataset.encoding = table_encoding(table, self._say)
        else:
            self._say(
                Reason("shapefile-no-dbf", "warning: its .dbf is missing, so it has no attributes")
            )

    def _names_in(self, dataset: _Dataset) -> list[str]:
        path, kind = dataset.staged.path, dataset.staged.format
        if kind is Format.GEOPACKAGE and not dataset.definitions:
            return []
        if kind is Format.SHAPEFILE:
            return ["input"]
        options = {key: value for key, value in dataset.options.items() if key != "sql"}
        with gdal.explained(path, self._say):
            names = [str(name) for name, _ in gdal.pyogrio().list_layers(path)]
            if names and kind is Format.GML:
                # Has GDAL survey the file afresh, with our options, once for all layers.
                path.with_suffix(".gfs").unlink(missing_ok=True)
                gdal.pyogrio().read_info(path, layer=0, **options)
        return [name for name in names if name != "layer_styles"]

    def _read(self, dataset: _Dataset, own_name: str, name: str) -> Iterator[Batch]:
        """Only Shapefiles and GeoPackages can be read from the middle. The rest come whole."""
        path, kind, pyogrio = dataset.staged.path, dataset.staged.format, gdal.pyogrio()
        options = dataset.options | ({} if kind is Format.DXF else {"layer": own_name})
        total, step, id_field = 0, None, ""
        if kind in (Format.SHAPEFILE, Format.GEOPACKAGE):
            with gdal.explained(path, self._say):
                info = pyogrio.read_info(path, force_feature_count=True, **options)
            total, step, id_field = info["features"], _BATCH_FEATURES, info["fid_column"]
            if kind is Format.SHAPEFILE:
                size = sum(part.stat().st_size for part in path.parent.iterdir())
                step = max(1, total * _BATCH_BYTES // size)
        layer, start = None, 0
        while layer is None or start < total:
            with gdal.explained(path, self._say):
                meta, ids, geometries, columns = pyogrio.raw.read(
                    path,
                    skip_features=start,
                    max_features=step,
                    return_fids=True,
                    datetime_as_string=True,
                    **options,
                )
            gc.collect(1)  # pyogrio leaves a cycle that would keep every batch in memory
            layer = layer or replace(
                _layer(name, own_name, dataset, meta),
                id_field=id_field,
                is_one_of_several=self._has_several,
            )
            attributes = attributes_of(meta, columns, kind, self._say)
            if dataset.encoding:
                attributes = decoded(attributes, dataset.encoding)
            attributes = {id_field: ids} | attributes if id_field else attributes
            shapes = Shapes([None] * len(ids) if geometries is None else geometries)
            yield Batch(layer, shapes, attributes, start, is_whole=not step or total <= step)
            if not len(ids):
                return
            # A Shapefile's deleted records count when skipping, though they are not read.
            start = int(ids[-1]) + 1 if kind is Format.SHAPEFILE else start + len(ids)


@contextmanager
def open_vector(path: Path, kind: Format, say: Say) -> Iterator[VectorFile]:
    with tempfile.TemporaryDirectory(prefix="gnssd-", ignore_cleanup_errors=True) as folder:
        try:
            file = VectorFile(stage(path, kind, Path(folder), say), say)
        except OSError as error:
            reason = Reason("vector-unreadable", "cannot read it: {0}", cause(error))
            raise GnssdError(reason) from None
        yield file


def _layer(name: str, own_name: str, dataset: _Dataset, meta: dict[str, Any]) -> Layer:
    declared = meta["crs"] or "" if dataset.declared is None else dataset.declared
    if definition := dataset.definitions.get(own_name):
        declared = definition if "[" in definition else "" if "Undefined" in declared else declared
    dtypes = zip(meta["fields"], meta["dtypes"], strict=True)
    times = frozenset(field_name for field_name, dtype in dtypes if dtype == "datetime64[ms]")
    return Layer(name, dataset.staged.format, declared, meta["geometry_type"] or "", times)
