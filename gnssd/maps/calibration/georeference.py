"""From a calibration to a scan's place on the ground."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gnssd.errors import Reason
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.datum import BOROWA_GORA, KRASOWSKI, POTSDAM
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.gauss_kruger import GaussKruger
from gnssd.maps.calibration import checks
from gnssd.maps.calibration.mapping import Mapping, Perspective
from gnssd.maps.calibration.reading import Georeferencing, Tie
from gnssd.maps.calibration.shifting import metres_a_degree
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import MapError, Pixel, Residual, ScanFit, bad_points
from gnssd.systems.planes import WORLD, Plane

_OLD_DATUMS = KRASOWSKI, POTSDAM, BOROWA_GORA
_QUAD_SLACK = 0.5  # pixels; a quad that a plane fits so well is a map drawn in that plane
_PIECES = 8  # of each side of a border, which is straight on the scan but not in degrees


@dataclass(frozen=True)
class Georeference:
    plane: Plane
    mapping: Mapping
    offset: tuple[float, float] = 0, 0  # the user's shift, in degrees of latitude and longitude

    def pixels(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        unshifted = lat - self.offset[0], lon - self.offset[1]
        return self.mapping.to_pixels(*self.plane.from_wgs84(*unshifted))

    def positions(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        lat, lon = self.plane.to_wgs84(*self.mapping.to_plane(column, row))
        return lat + self.offset[0], lon + self.offset[1]


@dataclass(frozen=True)
class Placement:
    georeference: Georeference
    size: Pixel  # of the image; of what is known of it, if it is missing
    outline: list[Pixel]  # of the map face
    has_border: bool  # if not, the outline is the image's
    fit: ScanFit
    objection: MapError | None  # why it must not be used, though its residuals are worth seeing


@np.errstate(all="ignore")
def place(
    reading: Georeferencing, size: tuple[int, int] | None, systems: SystemChooser
) -> Placement:
    """Fit a calibration to an image of `size`, which is None if the image is missing."""
    warnings = list(reading.warnings)
    reading, centre = _on_local_datum(reading, size)
    if reading.transform:
        assert reading.plane
        georeference = Georeference(reading.plane, Mapping.given(reading.transform))
    else:
        georeference = _best_fit(reading, centre, systems, warnings)
    plane, mapping = georeference.plane, georeference.mapping
    extent, outline = _extent_and_outline(reading, size or reading.size)
    border = np.column_stack(georeference.positions(*_in_pieces(outline).T))
    if not (np.all(abs(border[:, 0]) < 85) and np.ptp(border[:, 1]) < 180):
        raise bad_points("beyond-system", "it reaches beyond where {0} can be shown", plane.label)

    to_metres = _metres_by_pixel(georeference, np.mean(outline, axis=0))
    residuals = _residuals(georeference, reading.ties, to_metres)
    used = [residual for residual in residuals if residual.used]
    is_checked = len(used) > len(mapping.coefficients)
    longest, shortest = np.linalg.svd(to_metres, compute_uv=False)
    warnings += checks.about_points(
        reading, mapping, used, None if plane.is_degrees else longest / shortest
    )
    warnings += checks.about_place(reading, plane, centre, size)
    if shift := reading.shift:
        north, east = np.divide((shift.north, shift.east), metres_a_degree(centre[0])).tolist()
        georeference = replace(georeference, offset=(north, east))
        border += north, east

    fit = ScanFit(
        system=plane.label,
        grid=_printed_grid(reading, plane, centre, systems),
        method=mapping.method(len(used)),
        metres_per_pixel=round(math.sqrt(longest * shortest), 4),
        scale=None,
        border=[(lat, lon) for lat, lon in border.round(9).tolist()],
        residuals=residuals,
        rms_metres=round(_rms([r.metres for r in used]), 3) if is_checked else None,
        warnings=warnings,
    )
    objection = checks.objection(reading, mapping, used, size)
    return Placement(georeference, extent, outline, len(set(reading.border)) > 2, fit, objection)


def _on_local_datum(
    reading: Georeferencing, size: tuple[int, int] | None
) -> tuple[Georeferencing, tuple[float, float]]:
    """The reading on the datum for where the sheet lies, and its middle as (lat, lon)."""
    ties = [tie for tie in reading.ties if tie.used]
    if reading.transform and reading.plane:
        a, b, c, d, e, f = reading.transform
        x, y = np.divide(size or (0, 0), 2)
        ties = [Tie("", (x, y), reading.plane, d * x + e * y + f, a * x + b * y + c)]
    elif len(ties) < 2:
        raise bad_points("too-few-points", "it needs two or more points, and has {0}", len(ties))
    positions = _positions(ties)
    for tie, (lat, lon) in zip(ties, positions, strict=True):
        area = tie.plane.area
        if math.isnan(lat + lon) or (area and not area.holds_at(lat, lon)):
            raise _no_place(tie)
    lat, lon = positions.mean(axis=0).tolist()
    if not POLAND.holds_at(lat, lon):
        planes = {plane: plane.abroad() for plane in {tie.plane for tie in reading.ties}}
        reading = replace(
            reading,
            plane=reading.plane and planes.get(reading.plane, reading.plane.abroad()),
            ties=[tie._replace(plane=planes[tie.plane]) for tie in reading.ties],
        )
    return reading, (lat, lon)


def _no_place(tie: Tie) -> MapError:
    template = (
        "{0} (X (north) {1}, Y (east) {2}) is no place in {3}; "
        "is that the system, and are the axes in that order?"
    )
    middle = Reason("its-middle", "its middle")
    point = Reason("point-named", "point {0}", tie.name) if tie.name else middle
    north, east = f"{tie.north:.9g}", f"{tie.east:.9g}"
    return bad_points("no-place", template, point, north, east, tie.plane.label)


def _positions(ties: list[Tie]) -> Floats:
    """Rows of (lat, lon)."""
    rows = np.array([(tie.north, tie.east) for tie in ties], float).reshape(-1, 2)
    for plane in {tie.plane for tie in ties}:
        own = [tie.plane is plane for tie in ties]
        rows[own] = np.column_stack(plane.to_wgs84(*rows[own].T))
    return rows


def _best_fit(
    reading: Georeferencing,
    centre: tuple[float, float],
    systems: SystemChooser,
    warnings: list[Reason],
) -> Georeference:
    """The fit in the plane that the sheet was drawn in.

    Files often say "latitude and longitude" of a sheet that is in a grid, where a fit in degrees
    is tens of metres off. Across one sheet any conformal plane is as good as the true one.
    """
    ties = [tie for tie in reading.ties if tie.used]
    pixels, positions = np.array([tie.pixel for tie in ties], float), _positions(ties)

    def fit_in(plane: Plane) -> tuple[Georeference, float]:
        places = np.column_stack(plane.from_wgs84(*positions.T))
        if not np.all(np.isfinite(places)):
            template = "its points lie outside the area of {0}"
            raise bad_points("points-outside-system", template, plane.label)
        mapping = Mapping.fitted(pixels, places, reading.quadratic, upright=plane.is_degrees)
        misses = np.column_stack(mapping.to_pixels(*places.T)) - pixels
        return Georeference(plane, mapping), _rms(np.hypot(*misses.T))

    declared = reading.plane
    if declared and not all(tie.plane.is_degrees for tie in ties):
        return fit_in(declared)[0]
    named = systems.grid_at(reading.grid or systems.config.map_system, *centre)
    if named and named.grid and not named.grid.area.holds_at(*centre):
        named = None
    local = Plane(f"local plane, from {ties[0].plane.label}", WORLD, GaussKruger(GRS80, centre[1]))
    rival, rival_miss = fit_in(named or local)
    if declared is None or (declared.is_degrees and named and len(ties) == 2):
        return rival
    stated, miss = fit_in(declared)
    if reading.is_quad and min(miss, rival_miss) > _QUAD_SLACK:
        return Georeference(declared, Perspective.through(pixels, positions) or stated.mapping)
    if declared.is_degrees and len(ties) == 3:  # both fit; only a true image in degrees is upright
        (_, row_by_east), (column_by_north, _) = stated.mapping.coefficients[1:3]
        return stated if max(abs(row_by_east), abs(column_by_north)) < 0.5 else rival
    if declared.is_degrees:
        return rival if rival_miss < miss - 1e-6 else stated
    if miss > 2 * rival_miss + 0.5:
        template = "its points do not fit {0}, which it names"
        warnings.append(Reason("projection-unfit", template, declared.label))
        return rival
    return stated


def _rms(values: Floats | list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _extent_and_outline(reading: Georeferencing, size: Pixel | None) -> tuple[Pixel, list[Pixel]]:
    pixels = [*reading.border, *(tie.pixel for tie in reading.ties)]
    width, height = size or (np.max(pixels, axis=0) + np.min(pixels, axis=0)).tolist()
    corners = list(dict.fromkeys(reading.border))
    if len(corners) < 3:
        corners = [(0, 0), (width, 0), (width, height), (0, height)]
    return (width, height), corners


def _in_pieces(outline: list[Pixel]) -> Floats:
    corners = np.array(outline, float)
    pieces = max(1, 4 * _PIECES // len(corners))
    steps = np.linspace(corners, np.roll(corners, -1, axis=0), pieces, endpoint=False, axis=1)
    return steps.reshape(-1, 2)


def _metres_by_pixel(georeference: Georeference, pixel: Floats) -> Floats:
    """The matrix from a step in (column, row) to metres north and east on the ground."""
    lat, lon = georeference.positions(*(pixel + np.array([[0, 0], [1, 0], [0, 1]])).T)
    north, east = metres_a_degree(lat[0])
    matrix = np.array([(lat[1:] - lat[0]) * north, (lon[1:] - lon[0]) * east])
    if not abs(np.linalg.det(matrix)) > 1e-8:
        raise bad_points("pixels-no-size", "it gives the pixels no size")
    return matrix


def _residuals(georeference: Georeference, ties: list[Tie], to_metres: Floats) -> list[Residual]:
    residuals = []
    for tie, *fitted in zip(ties, *georeference.pixels(*_positions(ties).T), strict=True):
        miss = np.subtract(fitted, tie.pixel)
        if np.all(np.isfinite(miss)):  # a point that is left out may hold anything
            pixels, metres = (round(math.hypot(*step), 3) for step in (miss, to_metres @ miss))
            residuals.append(Residual(tie.name, *tie.pixel, pixels, metres, tie.used))
    return residuals


def _printed_grid(
    reading: Georeferencing, plane: Plane, centre: tuple[float, float], systems: SystemChooser
) -> str | None:
    """Old sheets are often resampled into today's systems, but no sheet into an old one."""
    if plane.grid and reading.grid in (plane.grid.name, plane.grid.label):
        return plane.grid.label
    if named := systems.grid_at(reading.grid, *centre):
        return named.label
    return plane.grid.label if plane.grid and plane.grid.datum in _OLD_DATUMS else None
