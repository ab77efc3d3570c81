"""Features as a list of points: a point is itself, and a line or polygon is its corners."""

import pickle
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from gnssd.errors import UsageError, suggest
from gnssd.messages import Say, note
from gnssd.points.conversion import Conversion, Heights, Points
from gnssd.vectors.features import Batch, no_geometry
from gnssd.vectors.interpretation import Interpretation, Request, interpret
from gnssd.vectors.items import POINT
from gnssd.vectors.shapes import closing_vertices, ranks


class Corners(NamedTuple):
    """Those of one batch, still in the file's system."""

    conversion: Conversion
    points: Points
    names: list[str]  # a corner is named after its feature, as in 12/3:1
    records: list[dict[str, Any]]  # the other attributes
    times: list[str | None]
    other_names: list[str]  # the fields that could name them instead


class SpooledCorners:
    """A list's header needs the fields of all its rows, so they wait in a private file."""

    def __init__(self, groups: Iterable[Corners], spool: IO[bytes]) -> None:
        self._spool = spool
        self._conversions: list[Conversion] = []
        self.fields: dict[str, None] = {}
        self.kinds_of_height: set[Heights] = set()
        for group in groups:
            self._conversions.append(group.conversion)
            self.fields |= dict.fromkeys(group.records[0])
            if np.isfinite(group.points.c).any():
                self.kinds_of_height.add(group.conversion.heights)
            pickle.dump(group[1:], spool)

    def __iter__(self) -> Iterator[Corners]:
        self._spool.seek(0)
        return (Corners(conversion, *pickle.load(self._spool)) for conversion in self._conversions)


def field_called(name: str, fields: Iterable[str]) -> str:
    """In any case of its letters."""
    if found := _spelt(name, fields):
        return found
    raise UsageError(f"it has no field '{name}'; {suggest(name, fields)}")


def _spelt(name: str, fields: Iterable[str]) -> str | None:
    return name if name in fields else {f.lower(): f for f in fields}.get(name.lower())


def corners_of(
    batches: Iterable[Batch], request: Request, say: Say, chosen_field: str | None = None
) -> Iterator[Corners]:
    fields: dict[str, None] = {}
    layer, interpretation, name_fields = None, None, list[str]()
    for batch in batches:
        paths = batch.shapes.paths
        if len(np.unique(paths.feature)) < len(batch):
            say(no_geometry(batch.layer))
        if not len(paths.feature):
            continue
        if batch.layer is not layer or not interpretation:
            layer, name_fields = batch.layer, []
            interpretation = interpret(layer, batch.shapes, request, say, batch.heights)
            fields |= dict.fromkeys(batch.attributes)
        chosen = _spelt(chosen_field or "", batch.attributes)
        name_fields = name_fields or ([chosen] if chosen else batch.name_fields())
        if (paths.kind != POINT).any():
            say(note("listed-by-corners", "lines and polygons are listed by their corners"))
        yield _corners(batch, interpretation, name_fields)
    if chosen_field and layer:
        field_called(chosen_field, fields)


def _corners(batch: Batch, interpretation: Interpretation, name_fields: list[str]) -> Corners:
    paths, points = batch.shapes.paths, interpretation.points(batch.shapes)
    closing = closing_vertices(paths.length, points.a, points.b)
    if (times := batch.all_times()) is not None:  # a walk may end where it began
        firsts = np.repeat(paths.length.cumsum() - paths.length, paths.length)
        closing = closing[times[closing] == times[firsts[closing]]]
    chosen = np.delete(np.arange(len(points.a)), closing)
    owners = batch.shapes.owners[chosen]
    records, titles = list(batch.records()), []
    for number, record in enumerate(records, start=batch.first + 1):
        own = (record[field] for field in name_fields if record.get(field) not in (None, ""))
        # A bare count could be taken for another point's number.
        titles.append(str(next(own, f"{batch.layer.name} {number}")))
        if name_fields:
            record.pop(name_fields[0], None)
    counts = np.bincount(owners, minlength=len(batch))
    names = [
        f"{titles[owner]}:{rank + 1}" if counts[owner] > 1 else titles[owner]
        for owner, rank in zip(owners.tolist(), ranks(counts).tolist(), strict=True)
    ]
    own_records = [records[owner] for owner in owners.tolist()]
    own_times = [None] * len(chosen) if times is None else times[chosen].tolist()
    if batch.times is not None and any(own_times):
        own_records = [
            record | {"time": time or record.get("time")}
            for record, time in zip(own_records, own_times, strict=True)
        ]
    filled = [f for f in records[0] if any(record[f] not in (None, "") for record in records)]
    own_points = Points._make(values[chosen] for values in points)
    return Corners(interpretation.conversion, own_points, names, own_records, own_times, filled)
