"""CSV: a row for each waypoint and each fix, with its coordinates in the systems asked for."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from gnssd.errors import CoordinateError
from gnssd.export.report import Report, counted
from gnssd.export.text import cell_text
from gnssd.export.trip import Part, Position, Segment
from gnssd.geodesy import catalog, mgrs
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, System, Zoned

_DEGREES, _METRES = ".9f", ".3f"
_OUTSIDE_CONTROL = "outside_control"

# A record's fields, each with the format of its number; None marks text.
_BEFORE_GRIDS = {"name": None, "time": None, "lat": _DEGREES, "lon": _DEGREES}
_AFTER_GRIDS = {
    "h_ellipsoid": _METRES,
    "h_msl": _METRES,
    "h_normal": _METRES,
    "height_model": None,
    "speed": "",
    "track": "",
    "mode": "",
    "quality": None,
    "sats": "",
    "hdop": "",
    "accuracy": "",
    "time_of_day": None,
}
_AXES = {
    "grid": {"X (north)": _METRES, "Y (east)": _METRES},
    "geographic": {"B": _DEGREES, "L": _DEGREES},
    "geocentric": {"x": _METRES, "y": _METRES, "z": _METRES},
}


class _Echo:
    """A file for csv.writer that hands each row back."""

    def write(self, row: str) -> str:
        return row


class Spreadsheet:
    def __init__(self, systems: Sequence[System], decimal_comma: bool, report: Report) -> None:
        self._routes = [Route(catalog.find("wgs84"), system) for system in systems]
        self._decimal_comma = decimal_comma
        self._report = report
        self._outside: Counter[str] = Counter()
        self._extrapolated: Counter[str] = Counter()

    def render(self, parts: Iterable[Part]) -> Iterator[str]:
        line = csv.writer(_Echo(), delimiter=";" if self._decimal_comma else ",").writerow
        titles = [title for route in self._routes for title in _titles(route.target)]
        if self._decimal_comma:
            yield "\ufeff"  # without it Excel reads UTF-8 as its own code page
        yield line(["segment", *_BEFORE_GRIDS, *titles, *_AFTER_GRIDS, "flags"])
        for part in parts:
            if isinstance(part, Segment):
                yield from (line([part.number, *self._cells(fix)]) for fix in part.fixes)
            else:
                yield line(["", *self._cells(part)])
        for label, count in self._outside.items():
            self._report.note(f"{label} cannot hold {counted(count, 'point')}; the cells are empty")
        for label, count in self._extrapolated.items():
            self._report.note(f"{counted(count, 'point')} outside the control points of {label}")

    def _cells(self, position: Position) -> list[str]:
        cells = self._fields(position, _BEFORE_GRIDS)
        # The logged flag is about the daemon's grids, which may not be these.
        flags = [flag for flag in position.flags if flag != _OUTSIDE_CONTROL]
        for route in self._routes:
            try:
                cells += self._coordinates(position, route, flags)
            except CoordinateError:
                self._outside[route.target.label] += 1
                cells += [""] * len(_titles(route.target))
        return [*cells, *self._fields(position, _AFTER_GRIDS), cell_text(" ".join(flags))]

    def _fields(self, position: Position, fields: dict[str, str | None]) -> list[str]:
        return [self._cell(getattr(position, key, None), form) for key, form in fields.items()]

    def _coordinates(self, position: Position, route: Route, flags: list[str]) -> list[str]:
        assert position.lat is not None and position.lon is not None
        if "foreign_datum" in position.flags:
            raise CoordinateError("the position is not in WGS-84")
        system = route.target
        if system.kind == "mgrs":
            return [mgrs.encode(position.lat, position.lon)]
        h = position.h_ellipsoid
        if h is None and system.kind == "geocentric":
            raise CoordinateError("geocentric coordinates need a height")
        *point, key = route.run(
            FLOAT, position.lat, position.lon, WGS84.sea_level if h is None else h
        )
        if extrapolates(system, point[0], point[1]):
            self._extrapolated[system.label] += 1
            flags += [] if _OUTSIDE_CONTROL in flags else [_OUTSIDE_CONTROL]
        cells = list(map(self._cell, point, _AXES[system.kind].values()))
        return [str(key) if key > 0 else f"{-key}s", *cells] if _has_zone(system) else cells

    def _cell(self, value: object, form: str | None) -> str:
        if value is None:
            return ""
        if form is None:
            return cell_text(str(value))
        number = format(value, form)
        return number.replace(".", ",") if self._decimal_comma else number


def _has_zone(system: System) -> bool:
    return isinstance(system, Zoned) or (isinstance(system, Grid) and system.zone is not None)


def _titles(system: System) -> list[str]:
    if system.kind == "mgrs":
        return [system.label]
    axes = ["zone"] * _has_zone(system) + list(_AXES[system.kind])
    return [f"{system.label} {axis}" for axis in axes]
