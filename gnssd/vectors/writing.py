"""Writing converted batches in any format."""

import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gnssd.messages import note, warning
from gnssd.text.formats import Format
from gnssd.text.names import unused_name
from gnssd.vectors.features import Batch, Layer
from gnssd.vectors.items import Z_KIND, Feature, Style
from gnssd.vectors.writers import dxf, geojson, geopackage, gpx, kml, shapefile
from gnssd.vectors.writers.destination import Destination

_PACKED = {Format.ZIP: Format.SHAPEFILE, Format.KMZ: Format.KML}
_WITH_TABLES = {Format.SHAPEFILE: shapefile.write, Format.GEOPACKAGE: geopackage.write}


def write(batches: Iterable[Batch], kind: Format, destination: Destination) -> dict[str, Path]:
    """The files made in the destination's folder, by the names that they are to have."""
    plain = _PACKED.get(kind, kind)
    if plain is Format.DXF:
        files = dxf.write(_for_gdal(batches, plain, destination), destination)
    elif writer := _WITH_TABLES.get(plain):
        files = writer(_labelled(_for_gdal(batches, plain, destination)), destination)
    else:
        files = {destination.name: destination.folder / "new"}
        with files[destination.name].open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(_text(batches, plain, destination))
    return packed(files, kind, destination)


def packed(files: dict[str, Path], kind: Format, destination: Destination) -> dict[str, Path]:
    """In an archive, if the format is one."""
    if kind not in _PACKED or not files:
        return files
    whole = destination.folder / "packed"
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in files.items():
            archive.write(
                path, "doc.kml" if kind is Format.KMZ else name.encode(errors="replace").decode()
            )
    return {destination.name: whole}


def _text(batches: Iterable[Batch], kind: Format, destination: Destination) -> Iterator[str]:
    style = Style(destination.say, destination.decimals, destination.degree_decimals)
    if kind is Format.GEOJSON:

        def crs() -> str | None:
            if destination.system().name == "wgs84":
                return None
            text = "web maps expect GeoJSON in wgs84; GIS programs read this one"
            destination.say(note("geojson-not-wgs84", text))
            return destination.crs()

        features = _features(_labelled(_in_one_layer(batches, destination)), destination)
        return geojson.render(features, style, crs)
    batches = _above_the_sea(batches, kind, destination)
    if kind is Format.KML:
        return kml.render(_features(batches, destination), style)
    return gpx.render_sorted(_features(destination.drawn(batches), destination), style)


def _features(batches: Iterable[Batch], destination: Destination) -> Iterator[Feature]:
    name_fields: dict[Layer, str | None] = {}
    for batch in batches:
        layer, shapes = batch.layer, batch.shapes
        name_field = name_fields[layer] = name_fields.get(layer) or batch.name_field()
        parts = shapes.parts(destination.plane_decimals, destination.decimals, batch.all_times())
        for record, kind, own in zip(batch.records(), shapes.types.tolist(), parts, strict=True):
            yield Feature(record, name_field, kind, own, layer.format, layer.name)


def _in_one_layer(batches: Iterable[Batch], destination: Destination) -> Iterator[Batch]:
    layers = set()
    for batch in batches:
        layers.add(layer := batch.layer)
        field = unused_name("layer", batch.attributes)
        yield _with_attribute(batch, field, layer.name) if layer.is_one_of_several else batch
    if len(layers) > 1:
        text = "GeoJSON has one layer; the attribute 'layer' names each feature's own"
        destination.say(note("geojson-one-layer", text))


def _labelled(batches: Iterable[Batch]) -> Iterator[Batch]:
    """With the kind of their heights, where it is known. A layer's first batch sets its fields."""
    labels: dict[Layer, str | None] = {}
    for batch in batches:
        label = labels.setdefault(batch.layer, batch.heights if batch.shapes.has_z.any() else None)
        yield _with_attribute(batch, Z_KIND, label) if label else batch


def _with_attribute(batch: Batch, field: str, value: str) -> Batch:
    return replace(
        batch, attributes={**batch.attributes, field: np.full(len(batch), value, object)}
    )


def _above_the_sea(
    batches: Iterable[Batch], kind: Format, destination: Destination
) -> Iterator[Batch]:
    """Only a list's heights are still above the ellipsoid here, and they are an attribute too."""
    for batch in batches:
        if batch.heights == "ellipsoidal" and batch.shapes.has_z.any():
            text = "{0} holds heights above the sea; without --geoid, these are only an attribute"
            destination.say(warning("heights-only-attribute", text, kind.value))
            east, north, z = batch.shapes.vertices()
            batch.shapes.move(east, north, np.full_like(z, np.nan))
        yield batch


def _for_gdal(batches: Iterable[Batch], kind: Format, destination: Destination) -> Iterator[Batch]:
    for batch in batches:
        if batch.times is not None and any(batch.times):
            text = "{0} has no times along lines; a list keeps them, or GPX's --layer track_points"
            destination.say(warning("times-lost", text, kind.value))
        owners, has_z = batch.shapes.owners, batch.shapes.has_z
        if (has_z[1:] != has_z[:-1])[owners[1:] == owners[:-1]].any():
            text = "in {0}, a line keeps its heights only if each of its points has one"
            destination.say(warning("some-heights-lost", text, kind.value))
        yield batch
