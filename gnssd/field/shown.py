"""A waypoint as it is shown: its heights under the present geoid, and with its pole corrected.

The stored record stays as it was measured. A listed point's heights are the list's own.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from msgspec.structs import replace

from gnssd.errors import CoordinateError, bad_usage
from gnssd.field import waypoints
from gnssd.field.measurement import Deviation
from gnssd.field.survey.fieldbook import is_check
from gnssd.field.survey.known_points import is_egm96, is_within_limits
from gnssd.field.survey.plan import Plan
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.numeric import FLOAT
from gnssd.systems import geoids

_ROUNDING_M = 0.0011


class _Change(NamedTuple):
    stored: Waypoint
    shown: Waypoint

    def rise(self, kind: str) -> float:
        was, height = getattr(self.stored, kind), getattr(self.shown, kind)
        return 0 if was is None or height is None else float(height - was)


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

    def points(self, stored: Sequence[Waypoint]) -> list[Waypoint]:
        """A height that moves takes along the dh of its check and of its deviations."""
        shown = list(map(self._point, stored))
        if all(old is new for old, new in zip(stored, shown, strict=True)):
            return shown
        changes = [_Change(*pair) for pair in zip(stored, shown, strict=True)]
        by_id = {change.stored.id: change for change in changes}
        by_name = _known_points(changes)
        return [_with_differences(change, by_id, by_name) for change in changes]

    def _point(self, stored: Waypoint) -> Waypoint:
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
        is_same_model = point.height_model == self._model.name and point.h_normal is not None
        if is_same_model and abs(h_normal - (point.h_normal or 0)) < _ROUNDING_M:
            return point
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


def _known_points(changes: Sequence[_Change]) -> dict[str, _Change]:
    """By name, as a check has it. A listed point comes before its namesakes."""
    points = [change for change in changes if not is_check(change.stored)]
    listed = [change for change in points if change.stored.origin]
    return {change.stored.name: change for change in (*points, *listed)}


def _with_differences(
    change: _Change, by_id: Mapping[str, _Change], by_name: Mapping[str, _Change]
) -> Waypoint:
    if not (done := change.shown.measurement):
        return change.shown

    def followed(old: Deviation | None) -> Deviation | None:
        return old and replace(old, dh=_dh(old.dh, change, by_id.get(old.id)))

    if (check := done.check) and (
        dh := _dh(check.dh, change, by_name.get(check.point))
    ) != check.dh:
        check = replace(check, dh=dh, passed=is_within_limits(check.dx, check.dy, dh))
    done = replace(done, check=check, design=followed(done.design), repeats=followed(done.repeats))
    return replace(change.shown, measurement=done)


def _dh(recorded: float | None, point: _Change, other: _Change | None) -> float | None:
    """It moves from what was recorded, so a list that was replaced since does not alter it."""
    listed_h = other.stored.h_normal if other and other.stored.origin else None
    if other and listed_h is None:
        rise = point.rise("h_ellipsoid") - other.rise("h_ellipsoid")
        return None if recorded is None else round(recorded + rise, 3)
    shown = point.shown
    if shown is point.stored:
        return recorded
    if shown.h_normal is None or is_egm96(shown.height_model) or "height_assumed" in shown.flags:
        return None
    if recorded is not None:
        return round(recorded + point.rise("h_normal"), 3)
    return None if listed_h is None else round(shown.h_normal - listed_h, 3)
