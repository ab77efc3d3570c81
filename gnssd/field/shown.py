"""A waypoint as it is shown: its heights under the present geoid, and with its pole corrected.

The stored record stays as it was measured. A listed point's heights are the list's own.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

from msgspec.structs import replace

from gnssd.errors import CoordinateError, bad_usage
from gnssd.field import waypoints
from gnssd.field.survey.plan import Plan
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.numeric import FLOAT
from gnssd.systems import geoids

_Entry = TypeVar("_Entry")


class Showing:
    """EGM96 is only the default, so unless it is `chosen` it replaces no finer model's height."""

    def __init__(self, geoid: str) -> None:
        self.geoid = geoid

    @classmethod
    def chosen(cls, geoid: str) -> Self:
        showing = cls(geoid)
        showing._model = geoids.load(geoid)
        return showing

    @cached_property
    def _model(self) -> geoids.Geoid | None:
        return None if self.geoid.lower() == "egm96" else geoids.load(self.geoid)

    def entries(self, entries: Iterable[_Entry]) -> Iterator[_Entry | Waypoint]:
        return (self.point(entry) if isinstance(entry, Waypoint) else entry for entry in entries)

    def point(self, stored: Waypoint) -> Waypoint:
        if pole_of(stored) is None:
            return stored
        return self._under_geoid(_with_corrected_pole(stored))

    def _under_geoid(self, point: Waypoint) -> Waypoint:
        if point.h_ellipsoid is None or "foreign_datum" in point.flags or not self._model:
            return point
        try:
            separation = self._model.separation(FLOAT, point.lat, point.lon)
        except CoordinateError:  # beyond the model, the height stays under its own model's name
            return point
        h_normal = round(point.h_ellipsoid - separation, 4)
        return replace(point, h_normal=h_normal, height_model=self._model.name)


def pole_of(point: Waypoint) -> float | None:
    """None unless a receiver gave the point its height."""
    if point.measurement:
        return point.measurement.antenna_height
    has_height = point.h_ellipsoid is not None or point.h_msl is not None
    return (point.antenna_height or 0) if has_height and not point.origin else None


def correct_pole(path: Path, stored: Sequence[Waypoint], metres: float) -> None:
    """The original pole takes the correction away again."""
    Plan(epochs=None, antenna_height=metres).check()
    for point in stored:
        if pole_of(point) is None:
            raise bad_usage("pole-unmeasured", "'{0}' has no measured height", point.name)
    poles = {point.id: None if metres == pole_of(point) else metres for point in stored}
    waypoints.amend(path, {id: {"corrected_pole": pole} for id, pole in poles.items()})


def _with_corrected_pole(point: Waypoint) -> Waypoint:
    pole, original = point.corrected_pole, pole_of(point)
    if pole is None or original is None:
        return point
    heights = {kind: getattr(point, kind) for kind in ("h_ellipsoid", "h_msl", "h_normal")}
    moved = {kind: round(h + original - pole, 4) for kind, h in heights.items() if h is not None}
    point = replace(point, **moved, corrected_pole=None, original_pole=original)
    if point.measurement:
        return replace(point, measurement=replace(point.measurement, antenna_height=pole))
    return replace(point, antenna_height=pole)
