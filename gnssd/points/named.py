"""A list as named WGS-84 points."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from io import BufferedIOBase, BytesIO

import numpy as np

from gnssd.errors import Reason, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System, Zoned
from gnssd.messages import Level, Message, Messages, note
from gnssd.points.conversion import Conversion, Points, usual_heights
from gnssd.points.job import Job, Options
from gnssd.points.layout.form import form_of
from gnssd.points.layout.names import loose_role_of
from gnssd.points.stated_system import stated_system
from gnssd.points.text.table import Table
from gnssd.points.wkt_column import spread_wkt

MOST_POINTS = 50_000


class TooManyPoints(Exception):
    """The reading was stopped, as there are over MOST_POINTS."""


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
    time: str | None = None  # in UTC, as records have it


@dataclass(frozen=True, slots=True)
class NamedPoints:
    """Each fault among the messages is a row that was left out."""

    points: list[NamedPoint] = field(default_factory=list)
    messages: Messages = field(default_factory=Messages)

    def check_room(self, count: int) -> None:
        if len(self.points) + count > MOST_POINTS:
            raise TooManyPoints

    @property
    def notes(self) -> list[Message]:
        return self.messages.of(Level.NOTE, Level.WARNING)

    @property
    def faults(self) -> list[Message]:
        return self.messages.of(Level.FAULT)


def named_in_text(
    stream: BufferedIOBase, name: str, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    content, found = stream.read(), NamedPoints()

    def say(message: Message) -> None:
        if message.reason.code == "outside-geoid":  # the point is kept, without that height
            message = Message(Level.WARNING, message.reason, message.place)
        found.messages.say(message.at(file=name))

    if not source:
        source = stated_system(Table(BytesIO(content), name)) or _degrees(content, name, options)
        say(note("system-taken", "the system is taken as {0}", source.label))
    heights = options.heights or usual_heights(source)
    conversion = Conversion(source, catalog.LAT_LON, heights, geoid)
    options = replace(options, names_all_extras=True)
    job = Job(Table(BytesIO(content), name), conversion, options, say)
    for block in job.output():
        found.check_room(block.count(b"\n"))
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
        form = form_of(table, Conversion(catalog.LAT_LON, catalog.LAT_LON, "ellipsoidal"), options)
        is_named = "lat" in map(loose_role_of, form.names)
        if is_named or form.sample.are_in_poland(form.layout.coordinates):
            return catalog.LAT_LON
    raise system_needed(name)


def system_needed(name: object) -> SystemNeeded:
    text = "{0} does not name its system; say which it is in"
    return SystemNeeded(Reason("system-needed", text, name))


def as_given(source: System, points: Points) -> Iterator[tuple[str, tuple[float, ...]]]:
    """Each point's system, with its zone, and its coordinates there."""
    keys = points.key
    if isinstance(source, Zoned) and source.key_of and len(keys):
        keys = np.where(keys, keys, source.key_of(ARRAY, points.a, points.b)[0])
    size = {"geocentric": 3, "mgrs": 0}.get(source.kind, 2)
    for *figures, key in zip(*(values.tolist() for values in (*points[:3], keys)), strict=True):
        system = source.zones[key] if isinstance(source, Zoned) else source
        yield system.label, tuple(figures[:size])
