"""Shapefiles: one for each layer and kind of geometry, since one holds no more."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gnssd.messages import Say, note, warning
from gnssd.text.formats import Format
from gnssd.text.names import unused_name
from gnssd.vectors.declared import epsg_code
from gnssd.vectors.features import Batch, Layer, no_geometry
from gnssd.vectors.items import COLLECTION, LINE, MULTIPOINT, POINT, POLYGON, type_name
from gnssd.vectors.shapes import Shapes, members
from gnssd.vectors.writers.destination import Destination

_NAME_BYTES = 10
_KINDS = {
    POINT: "points",
    MULTIPOINT: "multipoints",
    LINE: "lines",
    POLYGON: "polygons",
}
# A Shapefile does not tell lines and polygons of several parts from single ones.
_KIND_OF_TYPE = np.array([0, POINT, LINE, POLYGON, MULTIPOINT, LINE, POLYGON])


@dataclass(frozen=True, slots=True)
class _Shapefile:
    path: Path
    stem: str  # of the name that it is to have
    fields: dict[str, str]  # the short names
    has_z: bool


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    say, stem = destination.say, Path(destination.name).stem
    files: dict[tuple[Layer, int], _Shapefile] = {}
    for whole in batches:
        begun = [kind for layer, kind in files if layer is whole.layer]
        for kind, batch in _by_kind(whole, begun, destination):
            layer, has_z = batch.layer, batch.shapes.has_z
            is_new = (layer, kind) not in files
            if is_new:
                is_same_layer = all(other is layer for other, _ in files)
                ending = _KINDS[kind] if is_same_layer else re.sub(r"[^\w-]+", "_", layer.name)
                name = unused_name(f"{stem}_{ending}", [f.stem for f in files.values()], 200)
                files[layer, kind] = _Shapefile(
                    destination.folder / f"{len(files)}.shp",
                    name if files else stem,
                    _short_names(list(batch.attributes), say),
                    bool(has_z.any()),
                )
            file = files[layer, kind]
            if file.has_z and not has_z.all() and layer.format is not Format.DXF:
                template = "in a Shapefile with heights, a vertex that has none gets 0"
                say(warning("shapefile-zeros", template))
            elif has_z.any() and not file.has_z:
                template = "heights are lost, as its first features lack them"
                say(warning("shapefile-flat", template).at(layer=layer.name))
            destination.through_gdal(
                file.path,
                Format.SHAPEFILE,
                batch.shapes.geometries(),
                {short: batch.attributes[field] for field, short in file.fields.items()},
                geometry_type=type_name(kind, file.has_z),
                crs=destination.crs(),
                encoding="UTF-8",
                promote_to_multi=False,
                append=not is_new,
            )
    for file in files.values():
        _add_code(file.path.with_suffix(".prj"), epsg_code(destination.system()))
    if len(files) > 1:
        for (layer, kind), file in files.items():
            template = "{0}.shp has the {1} of {2}"
            say(note("shapefile-split", template, file.stem, _KINDS[kind], layer.name))
    return {
        file.stem + part.suffix: part
        for file in files.values()
        for part in sorted(destination.folder.glob(f"{file.path.stem}.*"))
    }


def write_projection(path: Path, destination: Destination) -> None:
    """The .prj of the Shapefile `path`. GDAL writes one only beside a Shapefile of its own."""
    empty = destination.folder / "empty.shp"
    destination.through_gdal(
        empty,
        Format.SHAPEFILE,
        np.empty(0, object),
        {},
        geometry_type="Point",
        crs=destination.crs(),
    )
    if empty.with_suffix(".prj").exists():
        _add_code(
            empty.with_suffix(".prj").rename(path.with_suffix(".prj")),
            epsg_code(destination.system()),
        )


def _by_kind(
    batch: Batch, begun: list[int], destination: Destination
) -> Iterator[tuple[int, Batch]]:
    """Features without a geometry go with the first kind."""
    if (batch.shapes.types == COLLECTION).any():
        template = "a collection of geometries becomes a feature for each"
        destination.say(note("collection-split", template))
        geometries, owners = members(batch.shapes.geometries())
        batch = batch.take(owners, Shapes(geometries))
    drawn, kinds = batch.shapes.paths.feature, np.zeros(len(batch), int)
    kinds[drawn] = _KIND_OF_TYPE[batch.shapes.types[drawn]]
    if batch.shapes.types[kinds == 0].any():  # an empty polygon would not pass among points
        batch = replace(
            batch, shapes=Shapes(np.where(kinds, batch.shapes.geometries(), np.array(None)))
        )
    present = np.unique(kinds[kinds > 0]).tolist()[::-1] or begun[:1]
    if not present:
        destination.say(no_geometry(batch.layer))
    elif len(present) == 1:
        yield present[0], batch
    else:
        kinds[kinds == 0] = present[0]
        yield from ((kind, batch.take(np.flatnonzero(kinds == kind))) for kind in present)


def _add_code(projection: Path, code: int | None) -> None:
    """A .prj has only names, and programs of a few years ago know the 2000 zones by other ones."""
    if projection.exists():
        text = projection.read_bytes().rstrip().removesuffix(b"]")
        projection.write_bytes(text + f',AUTHORITY["EPSG","{code}"]]'.encode())


def _short_names(fields: list[str], say: Say) -> dict[str, str]:
    short: dict[str, str] = {}
    # Those that fit come first, so that they keep their names.
    for field in sorted(fields, key=lambda field: len(field.encode()) > _NAME_BYTES):
        short[field] = unused_name(re.sub("[: ]", "_", field), short.values(), _NAME_BYTES)
    if changed := [f"{field} is {name}" for field, name in short.items() if field != name]:
        template = "a Shapefile has short field names: {0}"
        say(warning("shapefile-names", template, ", ".join(changed)))
    return {field: short[field] for field in fields}
