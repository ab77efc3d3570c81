"""GDAL, through pyogrio, with only the drivers that we use and nothing that reaches further."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from gnssd.errors import GnssdError, Reason
from gnssd.text.formats import BY_SUFFIX, Format, require
from gnssd.vectors.features import Say

DRIVERS = {
    Format.SHAPEFILE: "ESRI Shapefile",
    Format.GEOPACKAGE: "GPKG",
    Format.GEOJSON: "GeoJSON",
    Format.GML: "GML",
    Format.KML: "LIBKML",
    Format.GPX: "GPX",
    Format.DXF: "DXF",
}

# Drivers that GDAL needs itself, and one that rasterio needs where both share a system's GDAL.
_HARMLESS_DRIVERS = "MEM", "Memory", "MBTiles"
_SETTINGS = {
    # No links, schemas or SQL modules that could name another file or a host.
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "SPATIALITE_LOAD": "NO",
    # What is read and written.
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the district 0001 would become 1
    "GML_ATTRIBUTES_TO_OGR_FIELDS": "YES",  # the cadastre's relations are xlink:href attributes
    "GML_FETCH_ALL_GEOMETRIES": "YES",  # or a label's point would take its parcel's place
    "LIBKML_READ_GROUND_OVERLAY": "NO",  # those are scans
    "GPX_ELE_AS_25D": "NO",  # it would put a point without a height at 0
    "SHAPE_RESTORE_SHX": "NO",
    "DXF_ENCODING": "UTF-8",  # as `staging` leaves it
    "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE",
    "DXF_WRITE_HATCH": "NO",
    "OGR_ARC_STEPSIZE": "1",  # degrees
    "OGR_SQLITE_SYNCHRONOUS": "OFF",  # the finished file is synced as it is put in place
}
_IDLE_WARNINGS = (
    "'crs' was not provided",
    "does not support open option",
    "Several features with id",
    "GPX schema version is unknown",
)
_MEASURES = "Measured (M) geometry"


@cache
def pyogrio() -> Any:
    """pyogrio cannot name the driver for a file to be read, so all others are taken out."""
    require("pyogrio")
    import pyogrio
    import pyogrio.raw

    unwanted = set(pyogrio.list_drivers()) - {*DRIVERS.values(), *_HARMLESS_DRIVERS}
    pyogrio.set_gdal_config_options({**_SETTINGS, "GDAL_SKIP": ",".join(unwanted)})
    pyogrio.core._register_drivers()
    return pyogrio


@contextmanager
def explained(path: Path, say: Say, is_writing: bool = False) -> Iterator[None]:
    """GDAL's warnings and errors as ours, without the private path that it works on."""
    errors = pyogrio().errors

    def tidy(message: object) -> str:
        text = str(message).replace(str(path), "it").replace(str(path.parent), "")
        return " ".join(text.split("; It might help")[0].split())

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (errors.DataSourceError, errors.DataLayerError, ValueError, TypeError) as error:
            if is_writing:
                raise GnssdError(f"cannot write it: {tidy(error)}") from None
            if "not recognized as" in str(error):
                raise not_this_format(BY_SUFFIX[path.suffix]) from None
            raise damaged(tidy(error)) from None
    for text in dict.fromkeys(tidy(warning.message) for warning in caught):
        if _MEASURES in text:
            say("warning: the vertices' measures (M) are not kept")
        elif not any(idle in text for idle in _IDLE_WARNINGS):
            say(f"warning: {text}")


def damaged(detail: object) -> GnssdError:
    return GnssdError(Reason("vector-damaged", "the file is damaged: {0}", detail))


def not_this_format(kind: Format) -> GnssdError:
    return GnssdError(Reason("vector-other-format", "it is not in the {0} format", kind.value))
