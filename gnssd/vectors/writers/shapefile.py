"""Shapefiles: one for each layer and kind of geometry, since one holds no more."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnssd.text.formats import Format
from gnssd.vectors import wkb
from gnssd.vectors.declared import epsg_code
from gnssd.vectors.features import DXF_STYLE, Batch, Layer, Say, unused_name
from gnssd.vectors.writers.destination import Destination

_NAME_BYTES = 10
_KINDS = {
    wkb.POINT: "points",
    wkb.MULTIPOINT: "multipoints",
    wkb.LINE: "lines",
    wkb.POLYGON: "polygons",
}
# A Shapefile does not tell lines and polygons of several parts from single ones.
_KIND_OF_TYPE = np.array(
    [0, wkb.POINT, wkb.LINE, wkb.POLYGON, wkb.MULTIPOINT, wkb.LINE, wkb.POLYGON]
)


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
                    _short_names([field for field in batch.attributes if field != DXF_STYLE], say),
                    bool(has_z.any()),
                )
            file = files[layer, kind]
            if file.has_z and not has_z.all() and layer.format is not Format.DXF:
                say("warning: in a Shapefile with heights, a vertex that has none gets 0")
            elif has_z.any() and not file.has_z:
                say(f"warning: {layer.name}: heights are lost, as its first features lack them")
            destination.through_gdal(
                file.path,
                Format.SHAPEFILE,
                batch.shapes.geometries(),
                {short: batch.attributes[field] for field, short in file.fields.items()},
                geometry_type=wkb.TYPE_NAMES[kind] + " Z" * file.has_z,
                crs=destination.crs(),
                encoding="UTF-8",
                promote_to_multi=False,
                append=not is_new,
            )
    for file in files.values():
        _add_code(file.path.with_suffix(".prj"), epsg_code(destination.system()))
    if len(files) > 1:
        for (layer, kind), file in files.items():
            say(f"note: {file.stem}.shp has the {_KINDS[kind]} of {layer.name}")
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
    if (batch.shapes.types == wkb.COLLECTION).any():
        destination.say("note: a collection of geometries becomes a feature for each")
        members = [list(wkb.members(g)) if g else [None] for g in batch.shapes.geometries()]
        owners = np.repeat(np.arange(len(batch)), list(map(len, members)))
        batch = batch.take(owners, [member for own in members for member in own])
    drawn, kinds = batch.shapes.paths.feature, np.zeros(len(batch), int)
    kinds[drawn] = _KIND_OF_TYPE[batch.shapes.types[drawn]]
    if batch.shapes.types[kinds == 0].any():  # an empty polygon would not pass among points
        batch = batch.take(slice(None), np.where(kinds, batch.shapes.geometries(), None))
    present = np.unique(kinds[kinds > 0]).tolist()[::-1] or begun[:1]
    if not present:
        destination.say(f"warning: {batch.layer.name}: what has no geometry is left out")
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
        say(f"warning: a Shapefile has short field names: {', '.join(changed)}")
    return {field: short[field] for field in fields}
