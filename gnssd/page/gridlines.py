"""A grid's kilometre lines and zone borders within a window, as WGS-84 polylines."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gnssd.errors import CoordinateError
from gnssd.geodesy import outlines
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Frame, Grid, System, Zoned
from gnssd.page.exchange import Latitude, Longitude, Text
from gnssd.page.systems import OfferedSystems, read, zone_at
from gnssd.page.trail import METRES_A_DEGREE

Path = list[tuple[float, float]]  # lon, lat
_Floats = NDArray[np.float64]

_FINE_M = (1000, 500, 200, 100, 50, 20, 10)
_COARSE_M = (1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000)
_SECONDS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 18_000, 36_000, 108_000)
_NARROWEST_PX, _WIDEST_PX = 64, 400
_MOST_LINES = 400  # each way
_VERTICES = 17


class Window(Struct):
    system: Text
    south: Latitude
    west: Longitude
    north: Latitude
    east: Longitude
    metres_per_pixel: Annotated[float, msgspec.Meta(ge=1e-4, le=1e6)]


class Line(Struct):
    axis: str  # "north" or "east": the coordinate that is constant along it
    value: float
    path: Path


class Lines(Struct):
    label: str
    kind: str
    step: float
    lines: list[Line]
    borders: list[Path]


def lines_in(window: Window, systems: OfferedSystems) -> Lines:
    wanted = systems.find(window.system)
    system = _drawable(wanted, systems, window)
    step = _step(system, window.metres_per_pixel)
    lats, lons = np.meshgrid(
        np.linspace(window.south, window.north, _VERTICES),
        np.linspace(window.west, window.east, _VERTICES),
    )
    north, east = _convert(LAT_LON, system, lats, lons)
    lines = []
    if np.isfinite(north).any():
        spans = {"north": _span(north), "east": _span(east)}
        for axis, other in (("north", "east"), ("east", "north")):
            lines += _lines(system, axis, step, spans[axis], spans[other])
    borders = list(_meridian_borders(systems.known[system.name], window))
    return Lines(system.label, system.kind, step, lines, borders)


def _drawable(wanted: System, systems: OfferedSystems, window: Window) -> System:
    """The wanted grid where it reaches and its lines can be told apart; else UTM, or degrees."""
    if wanted.kind == "geographic":
        return wanted
    lat, lon = (window.south + window.north) / 2, (window.west + window.east) / 2
    if _COARSE_M[-1] / window.metres_per_pixel >= _NARROWEST_PX / 2:
        for system in (wanted, systems.known["utm"]):
            with suppress(CoordinateError):
                if isinstance(grid := zone_at(system, lat, lon), Grid):
                    read(grid, lat, lon)
                    return grid
    return LAT_LON


def _step(system: System, metres_per_pixel: float) -> float:
    least, most = _NARROWEST_PX * metres_per_pixel, _WIDEST_PX * metres_per_pixel
    if system.kind == "geographic":
        wide_enough = (s for s in _SECONDS if s / 3600 * METRES_A_DEGREE >= 2 * least)
        return next(wide_enough, _SECONDS[-1]) / 3600
    if least > 1000:
        return next((step for step in _COARSE_M if step >= least), _COARSE_M[-1])
    return next((step for step in _FINE_M if step <= most), _FINE_M[-1])


def _span(values: _Floats) -> tuple[float, float]:
    return float(np.nanmin(values)), float(np.nanmax(values))


def _lines(
    system: System, axis: str, step: float, span: tuple[float, float], reach: tuple[float, float]
) -> list[Line]:
    first, last = math.ceil(span[0] / step), math.floor(span[1] / step)
    if not 0 <= last - first < _MOST_LINES:
        return []
    values = np.arange(first, last + 1) * step
    along, constant = np.meshgrid(np.linspace(*reach, _VERTICES), values)
    plane = (constant, along) if axis == "north" else (along, constant)
    lats, lons = _convert(system, LAT_LON, *plane)
    return [
        Line(axis, float(value), path)
        for value, *row in zip(values, lats, lons, strict=True)
        if len(path := _path(*row)) > 1
    ]


def _meridian_borders(system: System, window: Window) -> Iterator[Path]:
    """Those of 1965 are outlines, which the page always shows."""
    if not isinstance(system, Zoned) or system.key_at is outlines.zone_at:
        return
    lat = (window.south + window.north) / 2
    borders = Frame("borders", "geographic", system.border_datum)
    for half_degrees in range(math.floor(window.west * 2), math.ceil(window.east * 2) + 1):
        lon = half_degrees / 2
        if system.key_at(FLOAT, lat, lon - 0.1) != system.key_at(FLOAT, lat, lon + 0.1):
            lats = np.linspace(window.south, window.north, _VERTICES)
            yield _path(*_convert(borders, LAT_LON, lats, np.full_like(lats, lon)))


def _convert(
    source: System, target: System, north: _Floats, east: _Floats
) -> tuple[_Floats, _Floats]:
    heights = np.full(north.size, WGS84.sea_level)
    with np.errstate(all="ignore"):
        a, b, *_ = Route(source, target).run(ARRAY, north.ravel(), east.ravel(), heights)
    return a.reshape(north.shape), b.reshape(north.shape)


def _path(lats: _Floats, lons: _Floats) -> Path:
    known = np.isfinite(lats + lons)
    return list(zip(lons[known].round(8).tolist(), lats[known].round(8).tolist(), strict=True))
