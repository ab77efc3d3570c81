"""Turning a list of points into waypoints, without adding any of them twice."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gnssd.errors import GnssdError, Reason, cause, failure
from gnssd.field import waypoints
from gnssd.field.relisting import Correction, compare
from gnssd.field.waypoints import NAME_LIMIT, NOTE_LIMIT, Origin, Waypoint
from gnssd.geodesy.system import System
from gnssd.messages import Message, warning
from gnssd.vectors.choices import Choices

if TYPE_CHECKING:
    from gnssd.points.conversion import Heights
    from gnssd.points.named import NamedPoint, NamedPoints

MAX_WAYPOINTS = 50_000
MAX_FILE_MB = 32


@dataclass(frozen=True, slots=True)
class PointImport:
    """What a list would add. `faults` has one for each row that could not be read."""

    new: list[Waypoint]
    known: int
    corrections: list[Correction]  # of stored points
    notes: list[Message]  # and warnings
    faults: list[Message]

    def differences(self) -> list[Message]:
        return [message for each in self.corrections for message in each.differences()]

    def store(self, path: Path, replace: bool) -> int:
        """Add the new points, and count them. With `replace`, take the corrections too."""
        if replace and self.corrections:
            waypoints.amend(path, {each.stored.id: each.changes() for each in self.corrections})
        return len(waypoints.add_all(path, self.new))


def plan_import(
    file: Path,
    stored: list[Waypoint],
    source: System | None = None,
    columns: str | None = None,
    heights: "Heights | None" = None,
    choices: Choices | None = None,
) -> PointImport:
    listed = read_list(file, source, columns, heights, choices)
    list_name = os.fsencode(file.name).decode(errors="replace")
    points = [_waypoint(point, list_name, order) for order, point in enumerate(listed.points, 1)]
    new, corrections, doubled = compare(points, stored)
    if new and len(stored) + len(new) > MAX_WAYPOINTS:
        raise _too_many()
    if doubled:
        listed.messages.say(_doubled(doubled))
    known = len(points) - len(new) - len(corrections)
    return PointImport(new, known, corrections, listed.notes, listed.faults)


def too_large(name: object) -> GnssdError:
    template = "{0} is larger than {1} MB; show it as an overlay instead"
    return failure("list-too-large", template, name, MAX_FILE_MB)


def read_list(
    file: Path,
    source: System | None,
    columns: str | None,
    heights: "Heights | None",
    choices: Choices | None,
) -> "NamedPoints":
    # The readers are a tenth of the page's start-up, and most runs import nothing.
    from gnssd.points.named import TooManyPoints
    from gnssd.vectors.named import read_named

    try:
        if file.stat().st_size > MAX_FILE_MB << 20:
            raise too_large(file)
        listed = read_named(file, source, columns=columns, heights=heights, choices=choices)
    except TooManyPoints:
        raise _too_many() from None
    except OSError as error:
        raise GnssdError(f"cannot read {file}: {cause(error)}") from None
    if listed.points:
        return listed
    if listed.faults:
        first = listed.faults[0]
        reason = Reason("file-fault", "{0}: {1}", first.place, first.reason)
        raise failure("list-unread", "no point could be read: {0}", reason)
    raise failure("list-without-points", "{0} holds no points", file)


def _waypoint(point: "NamedPoint", list_name: str, order: int) -> Waypoint:
    name = _one_line(point.name)
    lat, lon = round(point.lat, 10), round(point.lon, 10)
    return waypoints.new(
        name[:NAME_LIMIT] or f"{Path(list_name).stem[: NAME_LIMIT // 2]} {order}",
        id=hashlib.sha256(f"{lat:.8f} {lon:.8f} {name}".encode()).hexdigest()[:16],
        time=point.time,
        lat=lat,
        lon=lon,
        h_ellipsoid=point.h_ellipsoid,
        h_normal=point.h_normal,
        note=_note(name, point.cells),
        origin=Origin(
            file=list_name, order=order, system=point.system, coordinates=point.coordinates
        ),
    )


def _note(name: str, cells: dict[str, str]) -> str | None:
    """The row's other cells, after the whole name if that had to be cut."""
    has_header = not all(map(str.isdigit, cells))  # without one, they may be words of one remark
    texts = [name if len(name) > NAME_LIMIT else "", *map(_one_line, cells.values())]
    return (", " if has_header else " ").join(filter(None, texts))[:NOTE_LIMIT] or None


def _one_line(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().split())


def _doubled(count: int) -> Message:
    template = (
        "{0} of the points lie beside a waypoint of the same name; "
        "was this list imported before in another system?"
    )
    return warning("points-doubled", template, count)


def _too_many() -> GnssdError:
    template = "that would make more than {0} waypoints; delete a list, or show this as an overlay"
    return failure("too-many-waypoints", template, MAX_WAYPOINTS)
