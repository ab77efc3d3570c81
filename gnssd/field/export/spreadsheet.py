"""CSV: a row for each waypoint and each fix, with its coordinates in the systems asked for."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from gnssd.field.trips.trip import Part, Position, Segment
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.messages import Say, counted, warning
from gnssd.records import VERSION, Fix, GridPoint
from gnssd.systems.live_grids import LiveGrids
from gnssd.text.formulas import cell_text

# A record's fields, each with the format of its number; None marks text.
_Fields = Mapping[str, str | None]

_DEGREES, _METRES = ".9f", ".3f"
_BEFORE_GRIDS: _Fields = {"name": None, "time": None, "lat": _DEGREES, "lon": _DEGREES}
_AFTER_GRIDS: _Fields = {
    **dict.fromkeys(("h_ellipsoid", "h_msl", "h_normal"), _METRES),
    "height_model": None,
    **dict.fromkeys(("speed", "track", "mode"), ""),
    "quality": None,
    **dict.fromkeys(("sats", "hdop", "accuracy"), ""),
    "time_of_day": None,
}
_COORDINATES: dict[str, _Fields] = {
    "grid": {"northing": _METRES, "easting": _METRES},
    "geographic": {"lat": _DEGREES, "lon": _DEGREES},
    "geocentric": dict.fromkeys("xyz", _METRES),
    "mgrs": {"text": None},
}
_TITLES = {"northing": "X (north)", "easting": "Y (east)", "text": ""}
_OUTSIDE_CONTROL = "outside_control"


class _Echo:
    """A file for csv.writer that hands each row back."""

    def write(self, row: str) -> str:
        return row


class Spreadsheet:
    """Coordinates are computed as the daemon computes them, so a logged grid comes out the same."""

    def __init__(self, systems: Sequence[System], decimal_comma: bool, say: Say) -> None:
        # A FIX holds one zone of each system, so a second zone is computed in a second batch.
        batches: list[dict[str, System]] = []
        self._columns: list[tuple[System, int, _Fields]] = []
        for system in systems:
            batch = sum(system.name in names for names in batches)
            if batch == len(batches):
                batches.append({})
            batches[batch][system.name] = system
            self._columns.append((system, batch, _fields_of(system)))
        self._batches = [LiveGrids(batch.values()) for batch in batches]
        self._decimal_comma = decimal_comma
        self._say = say
        self._empty: Counter[str] = Counter()
        self._extrapolated = 0

    def render(self, parts: Iterable[Part]) -> Iterator[str]:
        line = csv.writer(_Echo(), delimiter=";" if self._decimal_comma else ",").writerow
        titles = [
            f"{system.label} {_TITLES.get(key, key)}".rstrip()
            for system, _, fields in self._columns
            for key in fields
        ]
        if self._decimal_comma:
            yield "\ufeff"  # without it Excel reads UTF-8 as its own code page
        yield line(["segment", *_BEFORE_GRIDS, *titles, *_AFTER_GRIDS, "flags"])
        for part in parts:
            if isinstance(part, Segment):
                yield from (line([part.number, *self._row(fix)]) for fix in part.fixes)
            else:
                yield line(["", *self._row(part)])
        for label, count in self._empty.items():
            text = "{0} cannot hold {2}; the cells are empty"
            self._say(warning("export-cells-empty", text, label, count, counted(count, "point")))
        if count := self._extrapolated:
            text = "{1} outside a fitted system's control points"
            self._say(warning("export-extrapolated", text, count, counted(count, "point")))

    def _row(self, position: Position) -> list[str]:
        located = self._located(position)
        cells = self._cells(position, _BEFORE_GRIDS)
        for system, batch, fields in self._columns:
            if (point := located[batch].grids.get(system.name)) is None:
                self._empty[system.label] += 1
            cells += self._cells(point, fields)
        # The logged flag is about the daemon's grids, which may not be these.
        flags = [flag for flag in position.flags if flag != _OUTSIDE_CONTROL]
        if any(_OUTSIDE_CONTROL in fix.flags for fix in located):
            self._extrapolated += 1
            flags.append(_OUTSIDE_CONTROL)
        return [*cells, *self._cells(position, _AFTER_GRIDS), cell_text(" ".join(flags))]

    def _located(self, position: Position) -> list[Fix]:
        """A record for each batch, with nothing but its grids and their flags."""
        lat, lon, h = position.lat, position.lon, position.h_ellipsoid
        assert lat is not None and lon is not None
        located = [
            Fix(v=VERSION, seq=0, mode=2 if h is None else 3, flags=[]) for _ in self._batches
        ]
        if "foreign_datum" not in position.flags:
            normal = normal_at(FLOAT, lat, lon)
            if h is None:  # an imported point may have only its height above the sea
                h = WGS84.sea_level + (position.h_normal or 0)
            for grids, fix in zip(self._batches, located, strict=True):
                grids.fill(fix, lat, lon, normal, h)
        return located

    def _cells(self, record: Position | GridPoint | None, fields: _Fields) -> list[str]:
        cells = []
        for key, form in fields.items():
            if (value := getattr(record, key, None)) is None:
                cells.append("")
            elif form is None:
                cells.append(cell_text(value))
            else:
                number = format(value, form)
                cells.append(number.replace(".", ",") if self._decimal_comma else number)
        return cells


def _fields_of(system: System) -> _Fields:
    has_zone = isinstance(system, Zoned) or (isinstance(system, Grid) and system.zone is not None)
    zone: _Fields = {"zone": "", "hemisphere": None} if system.name == "utm" else {"zone": ""}
    return {**(zone if has_zone else {}), **_COORDINATES[system.kind]}
