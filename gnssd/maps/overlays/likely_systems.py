"""The systems to offer for a file that names none."""

from collections.abc import Iterator

import numpy as np

from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import Grid, Zoned
from gnssd.points.conversion import Conversion, Points
from gnssd.systems.planes import polish_grids

_RANKS = {"2000": 0, "1992": 1, "1965": 2, "utm": 3}  # today's first
_OVERLAP = 0.5  # degrees by which a zone is used beyond its border


def likely_systems(north: Floats, east: Floats) -> list[str]:
    """Those that put the middle of these vertices in Poland, and in their own zone."""
    north, east = np.median(north, keepdims=True), np.median(east, keepdims=True)
    if abs(north) <= 90 and abs(east) <= 180:
        return ["wgs84", "krasowski"]
    return fitting_grids(north, east) or fitting_grids(east, north)


def fitting_grids(north: Floats, east: Floats) -> list[str]:
    """The labels of the grids that put this one point in Poland, and in their own zone."""
    grids = list(_fitting(north, east))
    grids.sort(key=lambda grid: _RANKS.get(grid.name, len(_RANKS)))
    labels = []
    for grid in grids:
        if grid.name == "1965":
            labels.append(grid.label.replace("1965", "1965-emp"))
        labels.append(grid.label)
    return labels


def _fitting(north: Floats, east: Floats) -> Iterator[Grid]:
    for grid in polish_grids():
        conversion = Conversion(grid, catalog.LAT_LON, "normal")
        if not any(conversion.are_ashore(north, east)):
            continue
        zoned = catalog.BUILT_IN[grid.name]
        if not isinstance(zoned, Zoned):
            yield grid
            continue
        results = conversion.run(Points(north, east, np.zeros(1), np.zeros(1, int)))
        lat, lon, steps = results.a.item(), results.b.item(), (-_OVERLAP, 0, _OVERLAP)
        around = {zoned.key_at(FLOAT, lat + up / 2, lon + right) for up in steps for right in steps}
        if grid.zone in around:
            yield grid
