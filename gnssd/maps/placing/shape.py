"""A named sheet as it is printed: its corners, its shape on paper, and its kilometre grid."""

import numpy as np

from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY, Floats
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.geodesy.sheets import Sheet
from gnssd.geodesy.system import Grid

CORNER_NAMES = "NW", "NE", "SE", "SW"

_OVERLAP_DEGREES = 0.5  # so near a zone's border, a sheet may carry the neighbour's grid
_LAST_SCALE_IN_3_DEGREE_BELTS = 5000
_LAST_SCALE_WITH_GRID = 200_000
_GRIDS = {"1942": "1942", "1992": "1992", "wig": "wig", "messtischblatt": "dhdn"}


def corners(sheet: Sheet) -> list[tuple[float, float]]:
    """North and east in the sheet's units, clockwise from the north-west."""
    north, south, west, east = sheet.north, sheet.south, sheet.west, sheet.east
    return [(north, west), (north, east), (south, east), (south, west)]


def grid_name(sheet: Sheet) -> str:
    """The grid that the series usually carries, or nothing where ours does not reach."""
    if not sheet.is_in_degrees:
        return sheet.units
    is_abroad = sheet.series == "1942" and not catalog.POLAND.has(*np.mean(corners(sheet), axis=0))
    return "" if is_abroad else _GRIDS[sheet.series]


def must_show_grid(sheet: Sheet) -> bool:
    """Other series have plain printings, orthophotos, or one grid that suits every sheet."""
    return sheet.series == "1942" and sheet.scale <= _LAST_SCALE_WITH_GRID


def outline(sheet: Sheet) -> Floats:
    """The corners as they lie on paper, in metres: x to the right and y down."""
    north, east = np.transpose(corners(sheet))
    if sheet.is_in_degrees:
        ellipsoid = catalog.find(sheet.units).datum.ellipsoid
        north, east = GaussKruger(ellipsoid, east.mean()).forward(ARRAY, _normals(sheet))
    return np.column_stack([east - east.mean(), north.mean() - north])


def corners_on_grids(sheet: Sheet) -> list[tuple[str, Floats]]:
    """Each grid that the sheet may carry: its name, and the corners as (east, north) on it."""
    if not sheet.is_in_degrees:
        return [(sheet.units, np.fliplr(np.array(corners(sheet), float)))]
    ellipsoid = catalog.find(sheet.units).datum.ellipsoid
    usual = catalog.find(_GRIDS[sheet.series])
    planes = [(usual.name, usual.projection)] if isinstance(usual, Grid) else []
    for name, width, first, m0 in _BELTS.get(sheet.series, ()):
        if name == "1942-3" and sheet.scale > _LAST_SCALE_IN_3_DEGREE_BELTS:
            continue  # or a sheet would pass for the one 3° away
        for meridian in _meridians(sheet, width, first):
            planes.append((name, GaussKruger(ellipsoid, meridian, m0, y0=500_000)))
    return [
        (name, np.column_stack(plane.forward(ARRAY, _normals(sheet))[::-1]))
        for name, plane in planes
    ]


# Gauss-Krüger belts on a series' sheets: the name, the width, one central meridian, and the scale.
# Military sheets with the names of 1992 carry UTM.
_BELTS = {
    "1942": (("1942", 6, 3, 1.0), ("1942-3", 3, 0, 1.0)),
    "1992": (("utm", 6, 3, 0.9996),),
    "messtischblatt": (("dhdn", 3, 0, 1.0),),
}


def _meridians(sheet: Sheet, width: int, first: int) -> list[int]:
    middle = (sheet.west + sheet.east) / 2
    zones = {round((middle + side * _OVERLAP_DEGREES - first) / width) for side in (0, -1, 1)}
    return [first + zone * width for zone in sorted(zones)]


def _normals(sheet: Sheet) -> tuple[Floats, Floats, Floats]:
    return normal_at(ARRAY, *np.transpose(corners(sheet)))
