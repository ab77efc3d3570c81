"""Features as a list of points: a point is itself, and a line or polygon is its corners."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gnssd.points.conversion import Conversion, Points
from gnssd.vectors import wkb
from gnssd.vectors.features import Batch, Say
from gnssd.vectors.interpretation import Request, interpret


class Corners(NamedTuple):
    """Those of one batch, still in the file's system."""

    conversion: Conversion
    points: Points
    names: list[str]  # a corner is named after its feature, as in 12/3:1
    records: list[dict[str, Any]]  # the other attributes


def corners_of(batches: Iterable[Batch], request: Request, say: Say) -> Iterator[Corners]:
    layer, interpretation, name_field = None, None, None
    for batch in batches:
        paths = batch.shapes.paths
        if len(np.unique(paths.feature)) < len(batch):
            say(f"warning: {batch.layer.name}: what has no geometry is left out")
        if not len(paths.feature):
            continue
        if batch.layer is not layer or not interpretation:
            layer, name_field = batch.layer, batch.name_field()
            interpretation = interpret(layer, batch.shapes, request, say)
        if (paths.kind != wkb.POINT).any():
            say("note: lines and polygons are listed by their corners")
        points = interpretation.points(batch.shapes)
        closing = wkb.closing_vertices(paths.length, points.a, points.b)
        chosen = np.delete(np.arange(len(points.a)), closing)
        owners = batch.shapes.owners[chosen]
        records = list(batch.records())
        titles = [record.pop(name_field or "", None) for record in records]
        counts = np.bincount(owners, minlength=len(batch))
        names = []
        for owner, rank in zip(owners.tolist(), wkb.ranks(counts).tolist(), strict=True):
            title = batch.first + owner + 1 if titles[owner] in (None, "") else titles[owner]
            names.append(f"{title}:{rank + 1}" if counts[owner] > 1 else str(title))
        yield Corners(
            interpretation.conversion,
            Points._make(values[chosen] for values in points),
            names,
            [records[owner] for owner in owners.tolist()],
        )
