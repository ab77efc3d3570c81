"""GeoJSON (RFC 7946). Outside WGS-84 it gets the `crs` member of 2008, which GIS programs read."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from gnssd.vectors import wkb
from gnssd.vectors.features import Batch, Layer, unused_name
from gnssd.vectors.writers.destination import Destination


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    path = destination.folder / "new.geojson"
    layers: dict[Layer, None] = {}
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[')
        separator = b"\n"
        for batch in batches:
            layers[batch.layer] = None
            tag = {unused_name("layer", batch.attributes): batch.layer.name}
            shapes = batch.shapes
            parts = shapes.parts(destination.plane_decimals, destination.decimals)
            for kind, own, record in zip(
                shapes.types.tolist(), parts, batch.records(), strict=True
            ):
                feature = {
                    "type": "Feature",
                    "properties": record | tag if batch.layer.is_one_of_several else record,
                    "geometry": _geometry(kind, own),
                }
                file.write(separator + msgspec.json.encode(feature))
                separator = b",\n"
        file.write(b"\n]")
        if destination.system().name != "wgs84":
            destination.say("note: web maps expect GeoJSON in wgs84; GIS programs read this one")
            if crs := destination.crs():
                urn = f"urn:ogc:def:crs:{crs.replace(':', '::')}"
                file.write(b',"crs":{"type":"name","properties":{"name":"%s"}}' % urn.encode())
        file.write(b"}\n")
    if len(layers) > 1:
        destination.say(
            "note: GeoJSON has one layer; the attribute 'layer' names each feature's own"
        )
    return {destination.name: path}


def _geometry(kind: int, parts: list[wkb.Part]) -> dict[str, Any] | None:
    if not parts:
        return None
    name = wkb.TYPE_NAMES[kind]
    if kind == wkb.COLLECTION:
        return {"type": name, "geometries": [_geometry(part.kind, [part]) for part in parts]}
    each = list(map(_coordinates, parts))
    return {"type": name, "coordinates": each if name.startswith("Multi") else each[0]}


def _coordinates(part: wkb.Part) -> list[Any]:
    if part.kind == wkb.POLYGON:
        return part.paths
    return part.paths[0][0] if part.kind == wkb.POINT else part.paths[0]
