"""The systems in which a scan's printed coordinates are likely to be."""

import posixpath
from collections import Counter

from gnssd.maps.model import Scan
from gnssd.maps.placing.names import in_file_name

_USUAL = "1965", "1942", "krasowski", "1992", "2000", "potsdam", "borowa-gora", "wgs84"
_GRID_OF_SERIES = {"messtischblatt": "dhdn"}  # the other series are named after their grids
_MOST_FROM_OTHERS = 2


def likely_systems(scan: Scan, others: list[Scan], configured: list[str]) -> list[str]:
    """The likeliest first: by its calibration, its name, the other sheets, and the settings."""
    systems = [scan.fit.grid, scan.fit.system] if scan.fit else []
    for sheet in (reading.sheet for reading in in_file_name(posixpath.basename(scan.name))):
        systems += [sheet.units, _GRID_OF_SERIES.get(sheet.series, sheet.series)]
    printed = Counter(other.fit.grid for other in others if other.fit and other.fit.grid)
    systems += [grid.partition("/")[0] for grid, _ in printed.most_common(_MOST_FROM_OTHERS)]
    return list(dict.fromkeys(filter(None, [*systems, *configured[:1], *_USUAL])))
