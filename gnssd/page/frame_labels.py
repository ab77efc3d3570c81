"""Control points as they are typed off a sheet's frame.

A frame gives the whole kilometres only near its corners, such as 5576, and elsewhere their last
two digits. A short label is completed to the nearest such line to a place that is known in full.
"""

from collections.abc import Callable

import msgspec

from gnssd.errors import GnssdError, bad_coordinates
from gnssd.geodesy import catalog
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.system import System
from gnssd.maps.model import ControlPoint
from gnssd.page.exchange import Fields, Text
from gnssd.page.systems import OfferedSystems, read, typed_numbers, typed_position
from gnssd.text import typed

_SHORT_BELOW = 100
_KILOMETRES_BELOW = 10_000
_LABELS_REPEAT_M = 100_000
_MOST_CORRECTION_M = 5000  # of a sheet that has a place already; more means another zone or grid

PositionAt = Callable[[float, float], tuple[float, float]]  # from a pixel to (lat, lon)


class TypedPoint(msgspec.Struct):
    column: float
    row: float
    system: Text
    fields: Fields


def control_points(
    points: list[TypedPoint], systems: OfferedSystems, position_at: PositionAt
) -> list[ControlPoint | GnssdError]:
    """Each point, or what is wrong with it. `position_at` is by the scan's present calibration."""

    def attempt(point: TypedPoint, full: list[ControlPoint]) -> ControlPoint | GnssdError:
        try:
            system = systems.find(point.system)
            if labels := _labels(system, point):
                near, reach = _nearby(system, point, full, systems, position_at)
                fields = [_completed(*axis, reach) for axis in zip(labels, near, strict=True)]
                point = msgspec.structs.replace(point, fields=fields)
            return _in_full(system, point)
        except GnssdError as error:
            return error

    firsts = [attempt(point, []) for point in points if not has_short_label(point, systems)]
    full = [point for point in firsts if isinstance(point, ControlPoint)]
    return [attempt(point, full) for point in points]


def has_short_label(point: TypedPoint, systems: OfferedSystems) -> bool:
    system = systems.get(point.system)
    return bool(system and _labels(system, point))


def _in_full(system: System, point: TypedPoint) -> ControlPoint:
    lat, lon = typed_position(system, point.fields)
    if system.kind in ("mgrs", "geocentric"):
        return ControlPoint(point.column, point.row, LAT_LON.label, lat, lon)
    north, east = typed_numbers(system, point.fields)
    return ControlPoint(point.column, point.row, system.label, north, east)


def _labels(system: System, point: TypedPoint) -> list[float]:
    """The point's two numbers if either is a short label, or else none."""
    if system.kind != "grid" or not catalog.is_built_in(system):
        return []
    try:
        found = typed.cut(system, point.fields)
        numbers = list(typed.numbers(system, found.values)[:2]) if found else []
    except GnssdError:
        return []
    return numbers if any(0 <= number < _SHORT_BELOW for number in numbers) else []


def _nearby(
    system: System,
    point: TypedPoint,
    full: list[ControlPoint],
    systems: OfferedSystems,
    position_at: PositionAt,
) -> tuple[tuple[float | None, float | None], float]:
    """The northing and easting of a known place, and how far from it the point can be."""
    full = sorted(full, key=lambda p: abs(complex(p.column - point.column, p.row - point.row)))
    for known in full:
        if known.system == system.label:
            return (known.north, known.east), _LABELS_REPEAT_M
    try:
        if full:
            numbers = [str(full[0].north), str(full[0].east)]
            position, reach = (
                typed_position(systems.find(full[0].system), numbers),
                _LABELS_REPEAT_M,
            )
        else:
            position, reach = position_at(point.column, point.row), _MOST_CORRECTION_M
        there = read(system, *position)
    except GnssdError:
        return (None, None), 0
    return (there.north, there.east), reach


def _completed(label: float, near: float | None, reach: float) -> str:
    """In metres."""
    metres = label * 1000 if abs(label) < _KILOMETRES_BELOW else label
    if 0 <= label < _SHORT_BELOW:
        if near is not None:
            metres += round((near - metres) / _LABELS_REPEAT_M) * _LABELS_REPEAT_M
        if near is None or abs(metres - near) > reach:
            template = "{0} is only the end of a label; give one point its whole kilometres"
            raise bad_coordinates("label-incomplete", template, f"{label:02g}")
    return f"{metres:.4f}"
