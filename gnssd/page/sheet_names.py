"""The name of the sheet under the vehicle, in the series that the user is looking at."""

from contextlib import suppress
from functools import lru_cache

from msgspec import Struct

from gnssd.errors import GnssdError
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.datum import WGS84
from gnssd.maps.model import Scan
from gnssd.maps.placing import names


class SheetName(Struct):
    name: str
    series: str
    unconfirmed: bool


class SheetNamer:
    """In the series of the `scan` on the screen, names are given at that scan's scale."""

    def __init__(
        self, origins: sheets.Origins | None, scan: Scan | None, lat: float, lon: float
    ) -> None:
        self._origins, self._point = origins, (lat, lon, WGS84.sea_level)
        self._shown = _sheet_of(scan.sheet) if scan and scan.sheet else None

    def for_grid(self, grid: str) -> SheetName | None:
        """In the series that is printed in this grid, or else in 1992."""
        return self._name(grid) or self._name("1992")

    def in_older_series(self) -> list[SheetName]:
        found = (self._name(series) for series in sheets.SERIES if series not in sheets.SYSTEMS)
        return [name for name in found if name]

    def _name(self, system: str) -> SheetName | None:
        with suppress(GnssdError):
            series, shown = sheets.series_of(system), self._shown
            if series.name == "1965" and self._origins is None:
                return None
            scale = shown.scale if shown and shown.series == series.name else series.usual_scale
            sheet = sheets.sheet_holding(system, scale, catalog.LAT_LON, self._point, self._origins)
            return SheetName(sheet.name, sheet.series, sheet.unconfirmed)
        return None


@lru_cache(maxsize=16)
def _sheet_of(full_name: str) -> sheets.Sheet | None:
    with suppress(GnssdError):
        return next((reading.sheet for reading in names.in_typed_name(full_name)), None)
    return None
