"""A system as a PROJ string, or why it has none."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gnssd.errors import UsageError
from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.datum import Datum
from gnssd.geodesy.ellipsoid import (
    GRS80,
    KRASOWSKI_ELLIPSOID,
    WGS84_ELLIPSOID,
    Ellipsoid,
    normal_at,
)
from gnssd.geodesy.empirical import EmpiricalCorrection
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.geodesy.numeric import RADIAN
from gnssd.geodesy.stereographic import QuasiStereographic
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.messages import Level, Message, note, warning
from gnssd.systems.proj.stand_in import as_proj_projects

_ELLIPSOID_NAMES = {GRS80: "GRS80", WGS84_ELLIPSOID: "WGS84", KRASOWSKI_ELLIPSOID: "krass"}
_PROBES_A_SIDE = 100


def empirical_zone(system: System) -> int | None:
    """The zone whose corrections the system has. Raises if PROJ cannot express it at all."""
    refusal = f"PROJ cannot express {system.label}"
    if isinstance(system, Zoned):
        example = system.zones[34 if system is catalog.UTM else min(system.zones)].label
        raise UsageError(f"{refusal}, whose zone changes from place to place; try {example}")
    if system.kind == "mgrs":
        raise UsageError(f"{refusal}, which is text and not coordinates; try utm/34")
    if system.kind == "geocentric" and system.datum.to_wgs84:
        raise UsageError(f"{refusal}: it would drop the datum's shift from a geocentric system")
    match system.refinements if isinstance(system, Grid) else ():
        case ():
            return None
        case (EmpiricalCorrection(zone=zone),):
            return zone
    raise UsageError(
        f"{refusal}, which is fitted to control points; use `gnssd convert` on the files instead"
    )


def proj_string(system: System, shift_grid: Path | None = None) -> str:
    """For a system that `empirical_zone` has admitted."""
    if isinstance(system, Grid):
        parts = [_projection(system), _ellipsoid(system.projection.ellipsoid)]
    else:
        kind = "geocent" if system.kind == "geocentric" else "longlat"
        parts = [f"+proj={kind}", _ellipsoid(system.datum.ellipsoid)]
    parts.append(_grid_named(shift_grid) if shift_grid else _helmert(system.datum))
    if system.kind != "geographic":
        parts.append("+units=m")
    return " ".join([*parts, "+no_defs", "+type=crs"])


def cautions(system: System) -> Iterator[Message]:
    """How far the string alone is from the truth."""
    if system.datum.caution:
        yield Message(Level.NOTE, system.datum.caution)
    if not isinstance(system, Grid):
        return
    if isinstance(system.projection, QuasiStereographic):
        text = "PROJ lacks Roussilhe's projection, and its stand-in is up to {0} m off in {1}"
        yield warning("proj-stand-in", text, f"{_worst_miss_m(system):.3f}", system.label)
    if system.name == "1965":
        text = "surveyed points and maps depart from it by up to 1 m; for them use 1965-emp/{0}"
        yield note("proj-use-empirical", text, system.zone)


def _projection(grid: Grid) -> str:
    own = grid.projection
    assert isinstance(own, GaussKruger | QuasiStereographic)
    kind, lat0 = ("sterea", own.lat0) if isinstance(own, QuasiStereographic) else ("tmerc", 0)
    figures = {"lat_0": lat0, "lon_0": own.lon0, "k": own.m0, "x_0": own.y0, "y_0": own.x0}
    return " ".join([f"+proj={kind}", *(f"+{key}={value:.15g}" for key, value in figures.items())])


def _ellipsoid(ellipsoid: Ellipsoid) -> str:
    if name := _ELLIPSOID_NAMES.get(ellipsoid):
        return f"+ellps={name}"
    return f"+a={ellipsoid.a:.15g} +rf={ellipsoid.a / (ellipsoid.a - ellipsoid.b):.12g}"


def _helmert(datum: Datum) -> str:
    """The seven parameters nearest to the full matrix, in the position-vector convention."""
    if not datum.to_wgs84:
        return "+towgs84=0,0,0"
    matrix = np.array(datum.to_wgs84.matrix)
    scale = np.trace(matrix) / 3
    turn = (matrix - matrix.T) / 2 / scale / RADIAN * 3600
    figures = *datum.to_wgs84.shift, turn[2, 1], turn[0, 2], turn[1, 0], (scale - 1) * 1e6
    return "+towgs84=" + ",".join(f"{round(figure, 6):z.10g}" for figure in figures)


def _grid_named(path: Path) -> str:
    name = str(path)
    if "," in name or not name.isprintable():
        raise UsageError("PROJ cannot open a grid whose path has a comma or an unprintable sign")
    if " " in name or '"' in name:
        name = '"' + name.replace('"', '""') + '"'
    return f"+nadgrids={name}"


def _worst_miss_m(grid: Grid) -> float:
    """Over the grid's area, or over its own zone of 1965."""
    area = grid.area
    lats = np.linspace(area.south, area.north, _PROBES_A_SIDE)
    lons = np.linspace(area.west, area.east, _PROBES_A_SIDE)
    lat, lon = (axis.ravel() for axis in np.meshgrid(lats, lons))
    ours = np.array(grid.projection.forward(ARRAY, normal_at(ARRAY, lat, lon)))
    misses = np.hypot(*(ours - as_proj_projects(grid.projection, lat, lon)))
    if grid.zone:
        misses = misses[outlines.is_near(ARRAY, grid.zone, lat, lon)]
    return math.ceil(float(misses.max()) * 1000) / 1000
