"""Reading by GDAL, and the formats that need little besides."""

import gc
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gnssd.errors import failure
from gnssd.messages import Say, warning
from gnssd.points.conversion import Heights
from gnssd.text.encodings import decode_text
from gnssd.text.formats import Format
from gnssd.vectors import gdal
from gnssd.vectors.features import Batch, Layer
from gnssd.vectors.items import Z_KIND
from gnssd.vectors.readers import checks
from gnssd.vectors.readers.attributes import attributes_of, decoded
from gnssd.vectors.readers.code_pages import table_encoding
from gnssd.vectors.readers.staging import Staged
from gnssd.vectors.shapes import from_wkb

_BATCH_BYTES = 2 << 20  # of a Shapefile
_BATCH_FEATURES = 10_000  # of a GeoPackage
_BATCH_GEOMETRY_BYTES = 16 << 20  # where its features are large, such as contours
_TABLE_HEAD_BYTES = 8192  # enough for the names of a .dbf's 255 fields


class GdalReader:
    """A `reading.Reader`. Each format adds its checks and options in `_prepare`."""

    def __init__(self, staged: Staged, say: Say) -> None:
        self.name, self._format, self._path = staged
        self._say = say
        self._options: dict[str, Any] = {}
        self._declared: str | None = None  # where we know better than GDAL
        self._prepare()

    def _prepare(self) -> None:
        raise NotImplementedError

    def layers(self) -> list[str]:
        with gdal.explained(self._path, self._say):
            names = [str(name) for name, _ in gdal.pyogrio().list_layers(self._path)]
        return ["" if name == self._path.stem else name for name in names if name != "layer_styles"]

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        return True

    def batches(self, layer: str) -> Iterator[Batch]:
        """Only Shapefiles and GeoPackages can be read from the middle. The rest come whole."""
        yield self._read(layer)[0]

    def _info(self, layer: str) -> Any:
        options = self._options | {"layer": layer or self._path.stem}
        with gdal.explained(self._path, self._say):
            return gdal.pyogrio().read_info(self._path, force_feature_count=True, **options)

    def _read(self, layer: str, start: int = 0, count: int | None = None) -> tuple[Batch, Any]:
        """Also gives the features' keys."""
        chosen = {} if "sql" in self._options else {"layer": layer or self._path.stem}
        with gdal.explained(self._path, self._say):
            meta, ids, binaries, columns = gdal.pyogrio().raw.read(
                self._path,
                skip_features=start,
                max_features=count,
                return_fids=True,
                datetime_as_string=True,
                **self._options | chosen,
            )
        gc.collect(1)  # pyogrio leaves a cycle that would keep every batch in memory
        shapes, lost = from_wkb(np.full(len(ids), None) if binaries is None else binaries)
        if lost:
            self._say(warning("geometries-damaged", "damaged geometries are left out: {0}", lost))
        dtypes = zip(meta["fields"], meta["dtypes"], strict=True)
        times = frozenset(field for field, dtype in dtypes if dtype == "datetime64[ms]")
        declared = (meta["crs"] or "") if self._declared is None else self._declared
        own = Layer(layer, self._format, declared, meta["geometry_type"] or "", times)
        batch = Batch(own, shapes, attributes_of(meta, columns, self._say), start)
        return self._with_kind_of_heights(batch), ids

    def _with_kind_of_heights(self, batch: Batch) -> Batch:
        if Z_KIND not in batch.attributes:
            return batch
        labels, (east, north, z) = batch.attributes[Z_KIND], batch.shapes.vertices()
        known: tuple[Heights, ...] = "normal", "ellipsoidal"
        kinds = [kind for kind in known if kind in labels.tolist()]
        if len(kinds) > 1:
            text = "its heights are of two kinds, and those above the ellipsoid are left out"
            self._say(warning("heights-of-two-kinds", text))
            is_other = labels[batch.shapes.owners] == kinds[1]
            batch.shapes.move(east, north, np.where(is_other, np.nan, z))
        return replace(batch.without(Z_KIND), heights=kinds[0]) if kinds else batch


class WholeShapefile(NamedTuple):
    path: Path
    layer: Layer
    encoding: str  # of its table


class ShapefileReader(GdalReader):
    def _prepare(self) -> None:
        checks.check_shapefile(self._path)
        index, table, projection = map(self._path.with_suffix, (".shx", ".dbf", ".prj"))
        if not index.exists():
            raise failure("shapefile-part", "its {0} is missing; bring all its files", index.suffix)
        self._declared = decode_text(projection.read_bytes()) if projection.exists() else ""
        projection.unlink(missing_ok=True)  # or PROJ would open any file that it names
        self._encoding = ""
        if table.exists():
            # We decode it ourselves: a letter that a field's width has cut in two would stop GDAL.
            self._options = {"encoding": "ISO-8859-1"}
            self._encoding = table_encoding(table, self._say)
        else:
            self._say(warning("shapefile-no-dbf", "its .dbf is missing, so it has no attributes"))

    def layers(self) -> list[str]:
        return [""]

    def batches(self, layer: str) -> Iterator[Batch]:
        total, start = self._info(layer)["features"], 0
        size = sum(part.stat().st_size for part in self._path.parent.iterdir())
        step = max(1, total * _BATCH_BYTES // size)
        while start < total:
            batch, ids = self._read(layer, start, step)
            if not len(ids):
                return
            attributes = decoded(batch.attributes, self._encoding)
            yield replace(batch, attributes=attributes, is_whole=total <= step)
            start = int(ids[-1]) + 1  # deleted records count when skipping, but are not read

    def whole(self) -> WholeShapefile | None:
        """Unless its table is missing, or has something to say of the heights."""
        if not self._encoding:
            return None
        with self._path.with_suffix(".dbf").open("rb") as table:
            if Z_KIND.encode() in table.read(_TABLE_HEAD_BYTES):
                return None
        layer = Layer(self.name, Format.SHAPEFILE, self._declared or "")
        return WholeShapefile(self._path, layer, self._encoding)


class GeoPackageReader(GdalReader):
    def _prepare(self) -> None:
        self._definitions = checks.check_geopackage(self._path)

    def layers(self) -> list[str]:
        return super().layers() if self._definitions else []

    def batches(self, layer: str) -> Iterator[Batch]:
        info = self._info(layer)
        total, key, self._declared = info["features"], info["fid_column"], info["crs"] or ""
        if "[" in (definition := self._definitions.get(layer or self._path.stem) or ""):
            self._declared = definition
        elif "Undefined" in self._declared:
            self._declared = ""
        size = self._geometry_bytes(layer or self._path.stem, info["geometry_name"])
        step = max(1, min(total * _BATCH_GEOMETRY_BYTES // (size or 1), _BATCH_FEATURES))
        for start in range(0, total, step):
            batch, ids = self._read(layer, start, step)
            yield replace(
                batch,
                layer=replace(batch.layer, id_field=key),
                attributes={key: ids, **batch.attributes} if key else batch.attributes,
                is_whole=total <= step,
            )

    def _geometry_bytes(self, table: str, column: str) -> int:
        table, column = (name.replace('"', '""') for name in (table, column))
        try:
            with checks.read_only(self._path) as database:
                query = f'SELECT total(length("{column}")) FROM "{table}"'
                return int(database.execute(query).fetchone()[0])
        except sqlite3.Error:  # a view may need GDAL's own functions
            return self._path.stat().st_size
