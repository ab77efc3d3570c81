"""Features one at a time and in plain Python, as the formats that are text take them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from gnssd.messages import Say
from gnssd.text.formats import Format

POINT, LINE, POLYGON, MULTIPOINT, MULTILINE, MULTIPOLYGON, COLLECTION = range(1, 8)
MULTI = {POINT: MULTIPOINT, LINE: MULTILINE, POLYGON: MULTIPOLYGON}
TYPE_NAMES = {
    POINT: "Point",
    LINE: "LineString",
    POLYGON: "Polygon",
    MULTIPOINT: "MultiPoint",
    MULTILINE: "MultiLineString",
    MULTIPOLYGON: "MultiPolygon",
    COLLECTION: "GeometryCollection",
}
Z_KIND = "z_kind"  # the attribute that says "normal" or "ellipsoidal", where the format does not
SUSPECT_TITLE = "Suspect: these positions may be false"

Vertices = list[list[float]]  # east, north and perhaps z


def type_name(kind: int, has_z: object) -> str:
    """As GDAL spells it."""
    return f"{TYPE_NAMES[kind]} Z" if has_z else TYPE_NAMES[kind]


class Observation(Protocol):
    """What the receiver said of a position: a FIX, or a waypoint."""

    @property
    def quality(self) -> str | None: ...
    @property
    def flags(self) -> Sequence[str]: ...
    @property
    def mode(self) -> int | None: ...
    @property
    def sats(self) -> int | None: ...
    @property
    def hdop(self) -> float | None: ...
    @property
    def accuracy(self) -> float | None: ...
    @property
    def time_of_day(self) -> str | None: ...


class Spot(NamedTuple):
    """One position. Each format takes the kind of height that it holds."""

    east: float
    north: float
    h_normal: float | None = None
    h_ellipsoid: float | None = None
    time: str | None = None
    observed: Observation | None = None

    def height(self, kind: Literal["normal", "ellipsoidal"]) -> float | None:
        return self.h_normal if kind == "normal" else self.h_ellipsoid


class Part(NamedTuple):
    """A point, a line, or a polygon's rings from the outer one."""

    kind: int
    paths: list[Vertices]
    times: Sequence[str | None] = ()  # of a point or a line's vertices

    def spots(self, path: Vertices) -> list[Spot]:
        """For a format of normal heights."""
        times = self.times or [None] * len(path)
        return [
            Spot(east, north, z[0] if z else None, time=time)
            for (east, north, *z), time in zip(path, times, strict=True)
        ]


class Feature(NamedTuple):
    attributes: dict[str, Any]
    name_field: str | None
    type: int
    parts: list[Part]
    source: Format | None = None  # whose own fields the attributes are; None for a list
    layer: str = ""
    spot: Spot | None = None  # all that is known of a waypoint


class Segment(NamedTuple):
    number: int
    spots: Iterable[Spot]


class Track(NamedTuple):
    """A trip of any length. Everything in it is read once, and in order."""

    segments: Iterable[Segment]
    is_suspect: bool = False


Item = Feature | Track


@dataclass(frozen=True, slots=True)
class Style:
    say: Say
    decimals: int = 3  # of metres
    degree_decimals: int = 9
