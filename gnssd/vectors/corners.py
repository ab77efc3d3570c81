"""Features as a list of points: a point is itself, and a line or polygon is its corners."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gnssd.messages import Say, note
from gnssd.points.conversion import Conversion, Points
from gnssd.vectors.features import Batch, no_geometry
from gnssd.vectors.interpretation import Request, interpret
from gnssd.vectors.items import (
    POINT,
)
from gnssd.vectors.shapes import (
    closing_vertices,
    ranks,
)


class Corners(NamedTuple):
    """Those of one batch, still in the file's system."""

    conversion: Conversion
    points: Points
    names: list[str]  # a corner is named after its feature, as in 12/3:1
    records: list[dict[str, Any]]  # the other attributes
    times: list[str | None]


def corners_of(batches: Iterable[Batch], request: Request, say: Say) -> Iterator[Corners]:
    layer, interpretation, name_field = None, None, None
    for batch in batches:
        paths = batch.shapes.paths
        if len(np.unique(paths.feature)) < len(batch):
            say(no_geometry(batch.layer))
        if not len(paths.feature):
            continue
        if batch.layer is not layer or not interpretation:
            layer, name_field = batch.layer, batch.name_field()
            interpretation = interpret(layer, batch.shapes, request, say, batch.heights)
        if (paths.kind != POINT).any():
            say(note("listed-by-corners", "lines and polygons are listed by their corners"))
        points = interpretation.points(batch.shapes)
        closing = closing_vertices(paths.length, points.a, points.b)
        if (times := batch.all_times()) is not None:  # a walk may end where it began
            firsts = np.repeat(paths.length.cumsum() - paths.length, paths.length)
            closing = closing[times[closing] == times[firsts[closing]]]
        chosen = np.delete(np.arange(len(points.a)), closing)
        owners = batch.shapes.owners[chosen]
        records = list(batch.records())
        titles = [record.pop(name_field or "", None) for record in records]
        counts = np.bincount(owners, minlength=len(batch))
        names = []
        for owner, rank in zip(owners.tolist(), ranks(counts).tolist(), strict=True):
            title = batch.first + owner + 1 if titles[owner] in (None, "") else titles[owner]
            names.append(f"{title}:{rank + 1}" if counts[owner] > 1 else str(title))
        own_records = [records[owner] for owner in owners.tolist()]
        own_times = [None] * len(chosen) if times is None else times[chosen].tolist()
        if batch.times is not None and any(own_times):
            own_records = [
                record | {"time": time or record.get("time")}
                for record, time in zip(own_records, own_times, strict=True)
            ]
        yield Corners(
            interpretation.conversion,
            Points._make(values[chosen] for values in points),
            names,
            own_records,
            own_times,
        )
