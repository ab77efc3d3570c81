"""Plate drift: from the frame that satellites give to the one that is fixed to Europe.

Source: EPSG's "ITRF2020 to ETRF2000 (1)", a position-vector Helmert transformation whose seven
parameters change evenly with time.
Error: centimetres on the stable part of the Eurasian plate. It means nothing on other plates.
"""

from copy import copy
from dataclasses import replace
from functools import lru_cache

from gnssd.geodesy.datum import WGS84, Datum, Helmert
from gnssd.geodesy.system import Frame, Grid, System

WORLDWIDE = ("wgs84", "wgs84-xyz", "utm", "mgrs")  # the others are fixed to Poland's ground
FIRST_YEAR, LAST_YEAR = 1989, 2100  # ETRF and ITRF were one in 1989

_EPOCH = 2015.0
# Each parameter at that epoch, and its change in a year.
_PARAMETERS = (
    (0.0538, 0.0001),  # shifts in metres
    (0.0518, 0.0),
    (-0.0822, -0.0017),
    (0.002106, 0.000081),  # rotations in seconds of arc
    (0.012740, 0.000490),
    (-0.020592, -0.000792),
    (0.00225, 0.00011),  # scale in parts per million
)


def itrf_datum(year: float) -> Datum:
    """ITRF2020 at a decimal year. Shifting from it to `WGS84` removes the drift."""
    tx, ty, tz, rx, ry, rz, ppm = (value + rate * (year - _EPOCH) for value, rate in _PARAMETERS)
    to_etrf = Helmert.position_vector((tx, ty, tz), (rx, ry, rz), ppm)
    return Datum(WGS84.ellipsoid, to_etrf, WGS84.sea_level)


@lru_cache(maxsize=2)
def itrf_on(day: int) -> Datum:
    """The same on a day, given as its ordinal."""
    return itrf_datum(1 + day / 365.2425)


def at_epoch(system: System, year: float) -> System:
    """A worldwide system as a receiver gives it at a decimal year."""
    datum = itrf_datum(year)

    def moved(grid: Grid) -> Grid:
        grid = copy(grid)
        grid.datum = datum
        return grid

    if isinstance(system, Frame):
        return replace(system, datum=datum)
    if isinstance(system, Grid):
        return moved(system)
    zones = {key: moved(grid) for key, grid in system.zones.items()}
    return replace(system, datum=datum, border_datum=datum, zones=zones)
