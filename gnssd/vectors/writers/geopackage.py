"""GeoPackage, which keeps every layer, type and name."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gnssd.messages import Say, warning
from gnssd.text.formats import Format
from gnssd.text.names import unused_name
from gnssd.vectors.features import Batch, Column, Layer
from gnssd.vectors.items import MULTI, POINT, type_name
from gnssd.vectors.shapes import Objects
from gnssd.vectors.writers.destination import Destination

_VERSION = "1.2"  # newer ones add nothing that we write, and make older programs warn
_GDAL_UTC, _GDAL_NO_ZONE = 100, 0


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    path = destination.folder / "new.gpkg"
    tables: dict[Layer, dict[str, Any]] = {}
    for batch in batches:
        layer, columns, zones = batch.layer, dict[str, Column](), {}
        for field, values in batch.attributes.items():
            name = unused_name(field, columns)
            columns[name] = values
            if field in layer.time_fields:
                columns[name], zones[name] = _instants(values, destination.say)
        is_new = layer not in tables
        if is_new:
            geometry_type = _geometry_type(batch)
            tables[layer] = {
                "layer": unused_name(layer.name, [table["layer"] for table in tables.values()]),
                "geometry_type": geometry_type,
                "promote_to_multi": bool(geometry_type and geometry_type.startswith("Multi")),
                "dataset_options": {"VERSION": _VERSION},
                "layer_options": {
                    "FID": layer.id_field or unused_name("fid", columns),
                    "GEOMETRY_NAME": unused_name("geom", columns),
                },
            }
        elif layer.id_field:  # pyogrio cannot give the key when it appends
            ids = columns.pop(layer.id_field)
            if (ids != batch.first + 1 + np.arange(len(ids))).any():
                destination.say(
                    warning("keys-renumbered", "gaps in its {0} are closed", layer.id_field).at(
                        layer=layer.name
                    )
                )
        has_geometry = tables[layer]["geometry_type"] is not None
        destination.through_gdal(
            path,
            Format.GEOPACKAGE,
            batch.shapes.geometries() if has_geometry else None,
            columns,
            crs=destination.crs() if has_geometry else None,
            gdal_tz_offsets=zones,
            append=not is_new,
            **tables[layer],
        )
    return {destination.name: path}


def _geometry_type(batch: Batch) -> str | None:
    """From a layer's first batch. None for a plain table."""
    types = set(np.unique(batch.shapes.types).tolist()) - {0}
    if not batch.layer.geometry_type or (batch.is_whole and not types):
        return None
    if not batch.is_whole and batch.layer.format in (Format.GEOPACKAGE, Format.GML):
        return batch.layer.geometry_type
    if len(types) > 1 or (not batch.is_whole and types != {POINT}):
        types = {MULTI.get(kind, kind) for kind in types}
    has_z = batch.shapes.has_z
    if len(types) != 1 or has_z.any() != has_z.all():
        return "Unknown"
    return type_name(types.pop(), has_z.any())


def _instants(texts: Objects, say: Say) -> tuple[Column, Column]:
    """In UTC where the zone is known, and GDAL's mark of whether it is."""
    instants = np.full(len(texts), "NaT", "datetime64[ms]")
    zones = np.full(len(texts), _GDAL_NO_ZONE)
    for index, text in enumerate(texts):
        if text:
            try:
                time = datetime.fromisoformat(text)
            except ValueError:
                say(warning("times-damaged", "times that cannot be read are left out"))
                continue
            if (offset := time.utcoffset()) is not None:
                time, zones[index] = time.replace(tzinfo=None) - offset, _GDAL_UTC
            instants[index] = time
    return instants, zones
