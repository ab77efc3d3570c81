"""Features as they travel from a reader to a writer: a layer at a time, in batches."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gnssd.messages import Message, warning
from gnssd.points.conversion import Heights
from gnssd.points.layout.names import role_of
from gnssd.text.formats import Format
from gnssd.vectors.choices import Axes
from gnssd.vectors.items import POINT
from gnssd.vectors.shapes import Floats, Indexes, Objects, Shapes, objects

Column = NDArray[Any]  # an unknown value is None, NaN, NaT or masked

MOST_NAMED = 20  # of the features that share a fault; the rest are counted

_TIME_FIELDS = "time", "timestamp", "czas"
_ZONED_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(Z|[-+][\d:]+)")
DXF_LAYER, DXF_TEXT = "Layer", "Text"

# Fields that name a feature, best first: the usual ones, the cadastre's and the State Forests'.
_NAME_FIELDS = [
    "name",
    "nazwa",
    "iddzialki",
    "idbudynku",
    "idpunktu",
    "oznwmaterialezrodlowym",
    "numerpunktu",
    "adress_forest",
    "adr_les",
    "adr_for",
    "numer_dzialki",
    "nr_dzialki",
    "numer",
    "nr",
    "text",
    "label",
]


class Movable(Protocol):
    """Geometries whose vertices can be read and replaced, as those of `Shapes` can."""

    @property
    def owners(self) -> Indexes: ...
    def __len__(self) -> int: ...
    def vertices(self) -> tuple[Floats, Floats, Floats]: ...
    def move(self, east: Floats, north: Floats, z: Floats) -> None: ...


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    name: str
    format: Format | None = None  # of the file that it came from; None for a list
    declared: str = ""  # its system, as EPSG:2180 or in well-known text
    geometry_type: str = "Unknown"  # GDAL's name for it
    time_fields: frozenset[str] = frozenset()  # their values are ISO 8601 texts
    id_field: str = ""  # a GeoPackage's primary key
    is_one_of_several: bool = False
    axes: Axes = "east-first"  # of the file's figures, as its reader took them
    holds_labels: bool = False  # its points only anchor the texts of a map


@dataclass(frozen=True, slots=True)
class Batch:
    layer: Layer
    shapes: Shapes
    attributes: Mapping[str, Column]
    first: int = 0  # how many of the layer's features came before
    is_whole: bool = True  # whether the layer has no other batch
    heights: Heights | None = None  # what Z is, where that is known
    times: Objects | None = None  # of each vertex, in ISO 8601

    def __len__(self) -> int:
        return len(self.shapes)

    def take(self, chosen: Indexes, shapes: Shapes | None = None) -> "Batch":
        """The features at these places. With new `shapes`, their vertices have no times."""
        attributes = {name: values[chosen] for name, values in self.attributes.items()}
        times = None
        if shapes is None:
            shapes = self.shapes.take(chosen)
            times = None if self.times is None else self.times[np.isin(self.shapes.owners, chosen)]
        return replace(self, shapes=shapes, attributes=attributes, times=times)

    def without(self, *fields: str) -> "Batch":
        kept = {name: values for name, values in self.attributes.items() if name not in fields}
        return replace(self, attributes=kept)

    def all_times(self) -> Objects | None:
        """Of each vertex. A point's may be one of its attributes."""
        field = next((name for name in self.attributes if name.lower() in _TIME_FIELDS), None)
        if field is None:
            return self.times
        own = objects(
            [time if utc_time(time) else None for time in self.attributes[field].tolist()]
        )
        own[self.shapes.types != POINT] = None
        own = own[self.shapes.owners]
        return own if self.times is None else np.where(own.astype(bool), own, self.times)

    def with_geometry(self) -> "Batch":
        """Without the features that have none."""
        chosen = np.unique(self.shapes.paths.feature)
        return self if len(chosen) == len(self) else self.take(chosen)

    def records(self) -> Iterator[dict[str, Any]]:
        """Each feature's attributes as plain values, with None for an unknown one."""
        columns = {name: plain_values(values) for name, values in self.attributes.items()}
        for index in range(len(self)):
            yield {name: values[index] for name, values in columns.items()}

    def name_field(self) -> str | None:
        return next(iter(self.name_fields()), None)

    def name_fields(self) -> list[str]:
        """The attributes that name the features, best first. A GIS's row counter is none."""
        if self.layer.format is Format.DXF:
            return [DXF_TEXT]
        filled = [
            name for name, values in self.attributes.items() if any(plain_values(values[:1000]))
        ]
        by_spelling = {name.lower(): name for name in filled}
        known = [by_spelling[name] for name in _NAME_FIELDS if name in by_spelling]
        counters = {self.layer.id_field, "" if self.layer.format is Format.GML else "fid"}
        return known or [n for n in filled if role_of(n) == "id" and n not in counters][:1]


def plain_values(values: Column) -> list[Any]:
    """Texts, numbers, booleans and None."""
    if values.dtype.kind == "M":
        return [None if text == "NaT" else text for text in values.astype(str).tolist()]
    if values.dtype.kind == "f":
        return [value if math.isfinite(value) else None for value in values.tolist()]
    return list(values.tolist())


def utc_time(text: object) -> str | None:
    """As records have it. None unless the text is a time of ISO 8601, with its zone."""
    if not (isinstance(text, str) and _ZONED_TIME.fullmatch(text)):
        return None
    try:
        time = datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError):
        return None
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def no_geometry(layer: Layer) -> Message:
    return warning("no-geometry", "what has no geometry is left out").at(layer=layer.name)
