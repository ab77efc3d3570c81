"""Our own file, `SCAN.gnssd.toml`: a calibration, or settings for the scan's other calibration."""

import json
import math
import re
from typing import Annotated

import msgspec
import numpy as np
from msgspec.structs import asdict, replace

from gnssd.errors import Reason, UsageError, bad_usage
from gnssd.maps.calibration.reading import Georeferencing, Tie
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.images.outline import signed_area
from gnssd.maps.model import (
    Calibration,
    ControlPoint,
    MapError,
    Pixel,
    Shift,
    bad_points,
    unreadable,
)
from gnssd.settings.schema import checked
from gnssd.systems.planes import Plane, with_zone_digit
from gnssd.text.encodings import decode_text, lines_of
from gnssd.text.toml import parse_toml

VERSION = 1
_MOST_POINTS = 1000
_FURTHEST_SHIFT_M = 100_000
_THINNEST_BORDER = 0.05  # its area, as a part of its box's
_PASTED_GAP = re.compile(r"^\s*(\w+)\s*=\s*")  # from a web page it has no-break spaces
_NAMES = "grid", "system", "sheet"

_Side = Annotated[int, msgspec.Meta(gt=0)]


class Sidecar(msgspec.Struct, frozen=True, kw_only=True):
    version: int = VERSION
    title: str = ""
    sheet: str = ""
    unconfirmed: bool = False
    size: tuple[_Side, _Side] | None = None
    grid: str = ""
    system: str = ""
    datum: str = ""
    quadratic: bool = False
    border: list[Pixel] = []
    shift: Shift | None = None
    points: list[ControlPoint] = []

    @classmethod
    def of(cls, calibration: Calibration, size: tuple[int, int]) -> "Sidecar":
        return cls(size=size, **asdict(calibration))

    def recalibrated(self, calibration: Calibration, size: tuple[int, int]) -> "Sidecar":
        """With another calibration, and with those of its other keys that still hold."""
        new = Sidecar.of(calibration, size)
        if new.points == self.points:
            new = replace(new, system=self.system, datum=self.datum, shift=self.shift)
        return replace(new, sheet=new.sheet or self.sheet)

    @property
    def calibration(self) -> Calibration:
        return Calibration(**{key: getattr(self, key) for key in Calibration.__struct_fields__})


def decode(data: bytes) -> Sidecar:
    lines = (_PASTED_GAP.sub(r"\1 = ", line) for line in lines_of(decode_text(data)))
    try:
        table = parse_toml("\n".join(lines))
    except ValueError as error:
        raise unreadable("bad-toml", "it is not valid TOML: {0}", error) from None
    version = table.get("version", VERSION)
    if isinstance(version, int) and version != VERSION:
        template = "it is of version {0}; this gnssd reads {1}"
        raise unreadable("sidecar-version", template, version, VERSION)
    try:
        points = table.pop("points", [])
        if not (isinstance(points, list) and all(isinstance(point, dict) for point in points)):
            raise bad_usage("point-not-table", "each point must be a [[points]] table")
        if not isinstance(table.get("shift", {}), dict):
            raise bad_usage("shift-not-table", "shift must be a table with north and east")
        for entry in (table, *points):  # `grid = 1965` is meant as a name
            entry |= {key: str(entry[key]) for key in _NAMES if key in entry}
        shift = checked(table.pop("shift"), Shift, "shift") if "shift" in table else None
        if shift and not shift.metres < _FURTHEST_SHIFT_M:
            raise bad_usage("shift-not-metres", "its shift must be in metres")
        sidecar = checked(table, Sidecar, "settings")
        points = [checked(p, ControlPoint, f"point {at}") for at, p in enumerate(points, 1)]
        return replace(sidecar, points=points, shift=shift)
    except UsageError as error:
        raise MapError("unreadable", str(error)) from None


def encode(sidecar: Sidecar) -> bytes:
    def lines(struct: msgspec.Struct) -> str:
        # JSON's strings, numbers and lists are TOML's too, once DEL is escaped.
        return "".join(
            f"{key} = {json.dumps(value, ensure_ascii=False)}\n".replace("\x7f", "\\u007f")
            for key, value in asdict(struct).items()
            if key not in ("points", "shift") and (value or struct is not sidecar)
        )

    head = "# The calibration of a scan, for gnssd. Pixels count from the top-left corner.\n"
    tables = [f"\n[shift]\n{lines(sidecar.shift)}"] if sidecar.shift else []
    tables += (f"\n[[points]]\n{lines(point)}" for point in sidecar.points)
    return "".join([head, lines(sidecar), *tables]).encode(errors="replace")


def read(sidecar: Sidecar, systems: SystemChooser) -> Georeferencing:
    if len(sidecar.points) > _MOST_POINTS:
        raise bad_points("too-many-points", "it has over {0} points", _MOST_POINTS)
    ties = []
    for at, point in enumerate(sidecar.points, 1):
        try:
            if not all(map(_is_sane, (point.column, point.row, point.north, point.east))):
                raise bad_points("value-not-number", "a value is not a number")
            plane = systems.named(point.system, point.north, point.east)
        except MapError as error:
            raise MapError(error.fault, Reason("in-point", "point {0}: {1}", at, error)) from None
        east = with_zone_digit(plane.grid, point.east)
        ties.append(Tie(str(at), (point.column, point.row), plane, point.north, east))
    plane_of_sheet = next((t.plane for t in ties if _is_meant(t.plane, sidecar.grid)), None)
    grid = plane_of_sheet.label if plane_of_sheet else sidecar.grid
    reading = Georeferencing(plane_of_sheet, ties, quadratic=sidecar.quadratic, size=sidecar.size)
    reading.grid, reading.sheet, reading.unconfirmed = grid, sidecar.sheet, sidecar.unconfirmed
    return reading


def border_of(sidecar: Sidecar) -> list[Pixel]:
    """The border, once it is known to enclose something."""
    corners = sidecar.border
    if not corners:
        return []
    if len(corners) > _MOST_POINTS or not all(_is_sane(v) for corner in corners for v in corner):
        template = "its border must be up to {0} pairs of numbers"
        raise bad_points("border-malformed", template, _MOST_POINTS)
    width, height = (max(values) - min(values) for values in zip(*corners, strict=True))
    if abs(signed_area(np.array(corners))) <= _THINNEST_BORDER * width * height:
        template = "its border encloses nothing; give the corners in their order"
        raise bad_points("border-empty", template)
    return corners


def _is_sane(value: float) -> bool:
    return math.isfinite(value) and abs(value) < 1e9


def _is_meant(plane: Plane, grid: str) -> bool:
    return plane.grid is not None and grid in ("", plane.grid.name, plane.grid.label)
