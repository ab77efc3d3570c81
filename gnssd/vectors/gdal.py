"""GDAL, through pyogrio, with only the drivers that we use and nothing that reaches further."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from gnssd.errors import GnssdError
from gnssd.messages import Say, warning
from gnssd.text.formats import BY_SUFFIX, Format, damaged, not_this_format, require

DRIVERS = {
    Format.SHAPEFILE: "ESRI Shapefile",
    Format.GEOPACKAGE: "GPKG",
    Format.GEOJSON: "GeoJSON",
    Format.KML: "LIBKML",
    Format.GPX: "GPX",
}

# Drivers that GDAL needs itself, and one that rasterio needs where both share a system's GDAL.
_HARMLESS_DRIVERS = "MEM", "Memory", "MBTiles"
_SETTINGS = {
    # No links or SQL modules that could name another file or a host.
    "LIBKML_EXTERNAL_STYLE": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "SPATIALITE_LOAD": "NO",
    # What is read and written.
    "LIBKML_READ_GROUND_OVERLAY": "NO",  # those are scans
    "GPX_ELE_AS_25D": "NO",  # it would put a point without a height at 0
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",  # or a line of 250,000 vertices would pass for damaged
    "SHAPE_RESTORE_SHX": "NO",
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
# A sentence that names a setting of GDAL's, which the user cannot give.
_ADVICE = re.compile(r"(?i:\boptions?\b|\bconfig)|\b(OGR|GDAL|CPL|SHAPE|GPX)_[A-Z_]+\b|=(YES|NO)")
_OUR_MODULES = re.compile(r"pyogrio|gnssd\.vectors")

_caught: ContextVar[list[object] | None] = ContextVar("caught", default=None)
_show_warning = warnings.showwarning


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
        sentences = re.split(r"(?<=[.;]) ", " ".join(text.split("; It might help")[0].split()))
        return " ".join(each for each in sentences if not _ADVICE.search(each))

    with _catching_warnings() as caught:
        try:
            yield
        except (errors.DataSourceError, errors.DataLayerError, ValueError, TypeError) as error:
            if is_writing:
                raise GnssdError(f"cannot write it: {tidy(error)}") from None
            if "not recognized as" in str(error):
                raise not_this_format(BY_SUFFIX[path.suffix]) from None
            raise damaged(tidy(error) or "GDAL cannot read it") from None
    for text in dict.fromkeys(
        tidy(each) for each in caught if not any(idle in str(each) for idle in _IDLE_WARNINGS)
    ):
        if _MEASURES in text:
            say(warning("measures-lost", "the vertices' measures (M) are not kept"))
        elif text:
            say(warning("gdal-says", "{0}", text))


@contextmanager
def _catching_warnings() -> Iterator[list[object]]:
    """Those of this thread alone. `warnings.catch_warnings` would disturb the others."""
    if warnings.filters[:1] != [("always", None, Warning, _OUR_MODULES, 0)]:
        warnings.filterwarnings("always", module=_OUR_MODULES.pattern)
    warnings.showwarning = _catch_or_show
    caught: list[object] = []
    token = _caught.set(caught)
    try:
        yield caught
    finally:
        _caught.reset(token)


def _catch_or_show(message: Any, *details: Any, **more: Any) -> None:
    if (caught := _caught.get()) is None:
        _show_warning(message, *details, **more)
    else:
        caught.append(message)
