"""Names (godła) and edges of map sheets, both ways.

`origins` are those of 1965's zones that the user has checked. Until then zone 3 is unconfirmed.
"""

from contextlib import suppress

from gnssd.errors import CoordinateError, UsageError, bad_coordinates
from gnssd.geodesy import catalog
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.route import Route
from gnssd.geodesy.sheets import series as _all
from gnssd.geodesy.sheets.division import Series, Sheet
from gnssd.geodesy.sheets.series import Origins
from gnssd.geodesy.system import Grid, System, Zoned

__all__ = [
    "GRID_OF_SERIES",
    "SERIES",
    "SYSTEMS",
    "Origins",
    "Sheet",
    "scales",
    "series_of",
    "sheet_at",
    "sheet_holding",
    "sheet_named",
    "sheets_at",
]

SYSTEMS = ("1942", "1992", "2000")  # those that are listed unless the user asks for others
SERIES = (*SYSTEMS, "1965", "wig", "messtischblatt")
GRID_OF_SERIES = {"messtischblatt": "dhdn"}  # the other series are named after their grids

_FIXED = {
    series.name: series
    for series in (
        _all.Series1942(),
        _all.Series1992(),
        _all.Series2000(),
        _all.SeriesWig(),
        _all.SeriesMesstischblatt(),
    )
}
_SERIES_OF_SYSTEM = {
    "1965-emp": "1965",
    "borowa-gora": "wig",
    **dict.fromkeys(("mtb", "tk25", "meßtischblatt", "dhdn", "potsdam"), "messtischblatt"),
}


def series_of(system: str, origins: Origins | None = None) -> Series:
    """The series with this name, or the one that is printed in this system."""
    name = system.strip().lower()
    if name not in _FIXED and name not in _SERIES_OF_SYSTEM:
        name = catalog.find(system).name
    name = _SERIES_OF_SYSTEM.get(name, name)
    if name == "1965":
        return _all.Series1965(origins or {})
    if name in _FIXED:
        return _FIXED[name]
    lack = f"{name} has no sheet names"
    if name == "gugik80":
        lack = "sheet names of gugik80 are not supported, as the origin of their grid is unknown"
    raise UsageError(f"{lack}; use one of: {', '.join(SERIES)}")


def scales(system: str) -> list[int]:
    return series_of(system).scales


def sheet_at(system: str, scale: int, lat: float, lon: float) -> str:
    """The name of the sheet at a WGS-84 point. `system` may pin a zone, as in 2000/7."""
    return _name_at(system, scale, catalog.LAT_LON, (lat, lon, WGS84.sea_level), None)


def sheet_holding(
    system: str, scale: int, source: System, point: Triple, origins: Origins | None = None
) -> Sheet:
    """The sheet at a point that is given in `source`."""
    return series_of(system, origins).sheet(_name_at(system, scale, source, point, origins))


def sheets_at(lat: float, lon: float) -> dict[str, str]:
    """The 1:10 000 sheets at a WGS-84 point, by system. Outside Poland there are none."""
    names = {}
    for system in SYSTEMS:
        with suppress(CoordinateError):
            names[system] = sheet_at(system, 10_000, lat, lon)
    return names


def sheet_named(system: str, name: str, origins: Origins | None = None) -> Sheet:
    """The sheet with this name, in any usual spelling."""
    series = series_of(system, origins)
    cutter = _cutter(series, system)
    try:
        sheet = series.sheet(name)
        if isinstance(cutter, Grid) and not sheet.units.endswith(f"/{cutter.zone}"):
            raise bad_coordinates("sheet-zone", "it lies in {0}", sheet.units)
    except CoordinateError as error:
        label = cutter.label if isinstance(cutter, Grid) else series.name
        template = "{0} is no sheet of {1}: {2}"
        raise bad_coordinates("no-such-sheet", template, repr(name[:40]), label, error) from None
    return sheet


def _cutter(series: Series, system: str) -> System:
    """The system in whose coordinates the sheets are cut."""
    return catalog.find(series.degrees or system)


def _name_at(
    system: str, scale: int, source: System, point: Triple, origins: Origins | None
) -> str:
    series = series_of(system, origins)
    if scale not in series.scales:
        listed = ", ".join(map(str, series.scales))
        raise UsageError(f"{series.name} has no sheets at 1:{scale}; its scales are {listed}")
    lat, lon, *_ = Route(source, catalog.LAT_LON).run(FLOAT, *point)
    if not series.area.has(lat, lon):
        raise CoordinateError(f"the point lies outside the area of the sheets ({series.area})")
    cutter = _cutter(series, system)
    if source.name == cutter.name and isinstance(cutter, Zoned):
        north, east, zone = _in_own_zone(source, point)
    else:
        north, east, _, zone = Route(source, cutter).run(FLOAT, *point)
    try:
        return series.name_at(scale, zone, north, east)
    except CoordinateError as error:
        raise CoordinateError(f"the point lies outside the sheets of {system}: {error}") from None


def _in_own_zone(source: System, point: Triple) -> tuple[float, float, int]:
    """Coordinates in the series' own grid stay in their zone, even past its border."""
    north, east, _ = point
    if isinstance(source, Grid):
        return north, east, source.zone or 0
    assert isinstance(source, Zoned) and source.key_of
    return north, east, source.key_of(FLOAT, north, east)[0]
