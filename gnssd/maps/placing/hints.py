"""What a scan's name hints at: its scale, its place, and the system printed on it."""

import posixpath
import re
from collections import Counter

from gnssd.errors import CoordinateError, Reason
from gnssd.geodesy import catalog
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.sheets import GRID_OF_SERIES, Sheet
from gnssd.maps.model import Scan
from gnssd.maps.placing.names import in_file_name

_SCALES = [int(1000 * k) for k in (0.5, 1, 2, 2.5, 5, 10, 20, 25, 50, 75, 100, 200, 300, 500, 1000)]
_STATED = re.compile(r"(?<![\d:])1 ?: ?(\d{1,3}(?:[ .,]?000)+|500|2500)(?!\d)")
_SCREEN_DPI = 100  # programs write 72 or 96 where they know nothing
_BELIEVABLE_DPI = 50, 1300
_POLISH_WORLD_SHEETS = "M-33", "M-34", "M-35", "N-33", "N-34", "N-35"
_OFF_SHEET_DEGREES = 0.005  # more than any two of our datums differ
_USUAL = "1965", "1942", "krasowski", "1992", "2000", "potsdam", "borowa-gora", "wgs84"
_MOST_FROM_OTHERS = 2


def likely_systems(scan: Scan, others: list[Scan], configured: list[str]) -> list[str]:
    """The likeliest first: by its calibration, its name, the other sheets, and the settings."""
    systems = [scan.fit.grid, scan.fit.system] if scan.fit else []
    for sheet in (reading.sheet for reading in in_file_name(posixpath.basename(scan.name))):
        systems += [sheet.units, GRID_OF_SERIES.get(sheet.series, sheet.series)]
    printed = Counter(other.fit.grid for other in others if other.fit and other.fit.grid)
    systems += [grid.partition("/")[0] for grid, _ in printed.most_common(_MOST_FROM_OTHERS)]
    return list(dict.fromkeys(filter(None, [*systems, *configured[:1], *_USUAL])))


def scale_of(metres_per_pixel: float, dpi: float, names: str) -> int | None:
    """A usual scale that the resolution gives, or one that the names state or imply."""
    inches = metres_per_pixel / 0.0254
    if stated := _STATED.search(names):
        return int(re.sub(r"\D", "", stated[1])) or None
    if dpi >= _SCREEN_DPI:
        for scale in _SCALES:
            if abs(inches * dpi / scale - 1) < 0.04:
                return scale
    least, most = _BELIEVABLE_DPI
    scales = (reading.sheet.scale for reading in in_file_name(names) if not reading.needs_grid)
    return next((scale for scale in scales if least <= scale / inches <= most), None)


def misplacement(names: str, border: list[tuple[float, float]]) -> list[Reason]:
    """A warning if the names hold that of a sheet which lies elsewhere.

    Nothing else can reveal a world file with its axes swapped, which in 1992 may stay in Poland.
    """
    # Other names prove too little: any number looks like a Messtischblatt, A-20-1 like a sheet in
    # Africa, and the places of 1965's sheets are only inferred.
    found = (reading.sheet for reading in in_file_name(names))
    named = [
        sheet
        for sheet in found
        if sheet.series in ("wig", "2000") or sheet.name.startswith(_POLISH_WORLD_SHEETS)
    ]
    if not named or any(_gap(sheet, border) < _OFF_SHEET_DEGREES for sheet in named):
        return []
    return [
        Reason(
            "off-its-sheet",
            "it does not lie on sheet {0}; is the system right, and the order of the axes?",
            named[0].name,
        )
    ]


def _gap(sheet: Sheet, border: list[tuple[float, float]]) -> float:
    """Degrees between the sheet and the box around the border; negative if they overlap."""
    corners = [(sheet.south, sheet.west), (sheet.north, sheet.east)]
    if not sheet.is_in_degrees:
        route = Route(catalog.find(sheet.units), catalog.LAT_LON)
        try:
            corners = [route.run(FLOAT, north, east, 0)[:2] for north, east in corners]
        except CoordinateError:  # at the very edge of the series, so hardly a sheet's name
            return 0
    (south, west), (north, east) = corners
    lat, lon = zip(*border, strict=True)
    return float(max(south - max(lat), min(lat) - north, west - max(lon), min(lon) - east))
