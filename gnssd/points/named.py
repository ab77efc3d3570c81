"""Any list that `gnssd convert` reads, as named WGS-84 points."""

import json
from dataclasses import dataclass, field
from io import BufferedIOBase
from pathlib import Path

from gnssd.errors import GnssdError, cause
from gnssd.geodesy import catalog
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System
from gnssd.points.conversion import Conversion, usual_heights
from gnssd.points.job import Job, Options
from gnssd.points.layout.names import Heights
from gnssd.points.text.table import Table

_WGS84 = catalog.BUILT_IN["wgs84"]
_DECIMALS = 4  # of metres


@dataclass(frozen=True, slots=True)
class NamedPoint:
    name: str  # empty where the list has none
    lat: float
    lon: float
    h_ellipsoid: float | None = None
    h_normal: float | None = None
    cells: dict[str, str] = field(default_factory=dict)  # the rest, by column name or number


@dataclass(frozen=True, slots=True)
class NamedPoints:
    """`notes` tell what was assumed, and `faults` each row that was left out, one line each."""

    points: list[NamedPoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def read_named(
    file: Path,
    source: System | None = None,
    *,
    columns: str | None = None,
    heights: Heights | None = None,
    geoid: Geoid | None = None,
) -> NamedPoints:
    """The points of a file. A point has the kind of height that the file gives; with `geoid`, both.

    Raises GnssdError if the file cannot be read, and UsageError if it needs `source` or `columns`.
    """
    options = Options(columns=columns, heights=heights, decimals=_DECIMALS, json=True)
    try:
        with file.open("rb") as stream:
            return _from_text(stream, str(file), source, geoid, options)
    except OSError as error:
        raise GnssdError(f"cannot read {file}: {cause(error)}") from None


def _from_text(
    stream: BufferedIOBase, name: str, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    found = NamedPoints()

    def report(line: int | None, message: str) -> None:
        is_note = message.startswith(("note: ", "warning: ", "no height: "))
        place = name if line is None else f"{name}, line {line}"
        (found.notes if is_note else found.faults).append(f"{place}: {message}")

    table = Table(stream, name)
    source = source or _WGS84
    conversion = Conversion(source, _WGS84, options.heights or usual_heights(source), geoid)
    for block in Job(table, conversion, options, report).output():
        found.points.extend(
            NamedPoint(
                record.get("id", ""),
                record["lat"],
                record["lon"],
                record.get("h_ellipsoid"),
                record.get("h_normal"),
                record.get("extra", {}),
            )
            for record in map(json.loads, block.split(b"\n")[:-1])
        )
    return found
