"""Any list that `gnssd convert` reads, as named WGS-84 points."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from io import BufferedIOBase, BytesIO
from pathlib import Path

import numpy as np

from gnssd.errors import GnssdError, Reason, UsageError, cause
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System, Zoned
from gnssd.messages import Level, Message, note
from gnssd.points.conversion import Conversion, Heights, Points, usual_heights
from gnssd.points.job import Job, Options
from gnssd.points.layout.form import form_of
from gnssd.points.layout.names import loose_role_of
from gnssd.points.stated_system import stated_system
from gnssd.points.text.table import Table
from gnssd.points.wkt_column import spread_wkt
from gnssd.text.formats import format_read

_WGS84 = catalog.BUILT_IN["wgs84"]
_DECIMALS = 4  # of metres


class SystemNeeded(UsageError):
    """The file neither names its system nor holds degrees."""


@dataclass(frozen=True, slots=True)
class NamedPoint:
    name: str  # empty where the list has none
    lat: float
    lon: float
    h_ellipsoid: float | None = None
    h_normal: float | None = None
    cells: dict[str, str] = field(default_factory=dict)  # the rest, by column name or number
    system: str = "wgs84"  # the file's own, with its zone, as in 1965-emp/4
    coordinates: tuple[float, ...] = ()  # in that system, north first; none for MGRS


@dataclass(frozen=True, slots=True)
class NamedPoints:
    """`notes` tell what was assumed, and `faults` each row that was left out."""

    points: list[NamedPoint] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    faults: list[Message] = field(default_factory=list)


def read_named(
    file: Path,
    source: System | None = None,
    *,
    columns: str | None = None,
    heights: Heights | None = None,
    geoid: Geoid | None = None,
) -> NamedPoints:
    """The points of a file. A point has the kind of height that the file gives; with `geoid`, both.

    Raises GnssdError if the file cannot be read, and SystemNeeded if it needs `source`, and
    UsageError if it needs `columns`.
    """
    options = Options(
        columns=columns, heights=heights, decimals=_DECIMALS, json=True, needs_heights=True
    )
    if kind := format_read(file):
        from gnssd.vectors.named import named_in_file

        return named_in_file(file, kind, source, geoid, options)
    try:
        with file.open("rb") as stream:
            return named_in_text(stream, str(file), source, geoid, options)
    except OSError as error:
        raise GnssdError(f"cannot read {file}: {cause(error)}") from None


def named_in_text(
    stream: BufferedIOBase, name: str, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    content, found = stream.read(), NamedPoints()

    def say(message: Message) -> None:
        if message.reason.code == "outside-geoid":  # the point is kept, without that height
            message = Message(Level.WARNING, message.reason, message.place)
        heard = found.faults if message.level is Level.FAULT else found.notes
        heard.append(message.at(file=name))

    if not source:
        source = stated_system(Table(BytesIO(content), name)) or _degrees(content, name, options)
        say(note("system-taken", "the system is taken as {0}", source.label))
    conversion = Conversion(source, _WGS84, options.heights or usual_heights(source), geoid)
    options = replace(options, names_all_extras=True)
    job = Job(Table(BytesIO(content), name), conversion, options, say)
    for block in job.output():
        records = map(json.loads, block.split(b"\n")[:-1])
        found.points.extend(
            NamedPoint(
                record.get("id", ""),
                record["lat"],
                record["lon"],
                record.get("h_ellipsoid"),
                record.get("h_normal"),
                record.get("extra", {}),
                *given,
            )
            for record, given in zip(records, as_given(source, job.last_points), strict=True)
        )
    return found


def _degrees(content: bytes, name: str, options: Options) -> System:
    """WGS-84, if the list names latitude and longitude, or its figures are degrees of Poland."""
    table = Table(BytesIO(content), name)
    spread_wkt(table)
    with suppress(UsageError):
        form = form_of(table, Conversion(_WGS84, _WGS84, "ellipsoidal"), options)
        is_named = "lat" in map(loose_role_of, form.names)
        if is_named or form.sample.are_in_poland(form.layout.coordinates):
            return _WGS84
    raise SystemNeeded(
        Reason("system-needed", "{0} does not name its system; say which it is in", name)
    )


def as_given(source: System, points: Points) -> Iterator[tuple[str, tuple[float, ...]]]:
    """Each point's system, with its zone, and its coordinates there."""
    keys = points.key
    if isinstance(source, Zoned) and source.key_of and len(keys):
        keys = np.where(keys, keys, source.key_of(ARRAY, points.a, points.b)[0])
    size = {"geocentric": 3, "mgrs": 0}.get(source.kind, 2)
    for *figures, key in zip(*(values.tolist() for values in (*points[:3], keys)), strict=True):
        system = source.zones[key] if isinstance(source, Zoned) else source
        yield system.label, tuple(figures[:size])
