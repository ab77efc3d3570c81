"""The systems in which a scan's printed coordinates are likely to be."""

from collections import Counter

from gnssd.maps.model import Scan

_USUAL = "1965", "1942", "krasowski", "1992", "2000", "potsdam", "borowa-gora", "wgs84"
_MOST_FROM_OTHERS = 2


def likely_systems(scan: Scan, others: list[Scan], configured: list[str]) -> list[str]:
    """The likeliest first: by its calibration, by the user's other sheets, and by the settings."""
    own = [scan.fit.grid, scan.fit.system] if scan.fit else []
    printed = Counter(other.fit.grid for other in others if other.fit and other.fit.grid)
    common = [grid.partition("/")[0] for grid, _ in printed.most_common(_MOST_FROM_OTHERS)]
    return list(dict.fromkeys(filter(None, [*own, *common, *configured[:1], *_USUAL])))
