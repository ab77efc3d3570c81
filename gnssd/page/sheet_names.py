"""The name of the sheet under the vehicle, in the series that the user is looking at."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from msgspec import Struct

from gnssd.errors import GnssdError
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.datum import WGS84
from gnssd.maps.model import Scan
from gnssd.maps.placing import names
from gnssd.systems import sheet_origins

_USUAL_SERIES = "1992"


class SheetName(Struct):
    name: str
    series: str
    unconfirmed: bool


def name_here(maps: Path, grid: str, scan: Scan | None, lat: float, lon: float) -> SheetName | None:
    """In the series of the readout's `grid`, and at the scan's scale if it is of that series."""
    for system in (grid, _USUAL_SERIES):
        with suppress(GnssdError):
            series = sheets.series_of(system)
            origins = _origins(maps) if series.name == "1965" else None
            shown = _sheet_of(scan.sheet) if scan and scan.sheet else None
            scale = shown.scale if shown and shown.series == series.name else series.usual_scale
            point = lat, lon, WGS84.sea_level
            sheet = sheets.sheet_holding(system, scale, catalog.BUILT_IN["wgs84"], point, origins)
            return SheetName(sheet.name, sheet.series, sheet.unconfirmed)
    return None


@lru_cache(maxsize=16)
def _sheet_of(full_name: str) -> sheets.Sheet | None:
    with suppress(GnssdError):
        return next((reading.sheet for reading in names.in_typed_name(full_name)), None)
    return None


def _origins(maps: Path) -> sheets.Origins:
    try:
        return _origins_as_of(maps, (maps / sheet_origins.FILE).stat().st_mtime_ns)
    except OSError:
        return {}


@lru_cache(maxsize=1)
def _origins_as_of(maps: Path, _changed: int) -> sheets.Origins:
    return sheet_origins.load(maps)
