"""Features as they travel from a reader to a writer: a layer at a time, in batches."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.points.layout.names import role_of
from gnssd.text.formats import Format
from gnssd.vectors.wkb import Shapes

Say = Callable[[str], None]  # a message that begins with "note: " or "warning: " is no fault

DXF_LAYER, DXF_TEXT, DXF_STYLE = "Layer", "Text", "OGR_STYLE"

# Fields that name a feature, best first: the usual ones, the cadastre's and the State Forests'.
_NAME_FIELDS = [
    "name",
    "nazwa",
    "iddzialki",
    "idbudynku",
    "idpunktu",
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
    def owners(self) -> Real: ...
    def __len__(self) -> int: ...
    def vertices(self) -> tuple[Real, Real, Real]: ...
    def move(self, east: Real, north: Real, z: Real) -> None: ...


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    name: str
    format: Format | None = None  # of the file that it came from; None for a list
    declared: str = ""  # its system, as EPSG:2180 or in well-known text
    geometry_type: str = "Unknown"  # GDAL's name for it
    time_fields: frozenset[str] = frozenset()  # their values are ISO 8601 texts
    id_field: str = ""  # a GeoPackage's primary key
    is_one_of_several: bool = False


@dataclass(frozen=True, slots=True)
class Batch:
    layer: Layer
    shapes: Shapes
    attributes: Mapping[str, Real]  # arrays; an unknown value is None, NaN, NaT or masked
    first: int = 0  # how many of the layer's features came before
    is_whole: bool = True  # whether the layer has no other batch

    def __len__(self) -> int:
        return len(self.shapes)

    def take(self, chosen: Real, geometries: Real = None) -> "Batch":
        """The features at these places, with new `geometries` if given."""
        shapes = Shapes(self.shapes.geometries()[chosen] if geometries is None else geometries)
        attributes = {name: values[chosen] for name, values in self.attributes.items()}
        return replace(self, shapes=shapes, attributes=attributes)

    def with_geometry(self) -> "Batch":
        """Without the features that have none."""
        chosen = np.unique(self.shapes.paths.feature)
        return self if len(chosen) == len(self) else self.take(chosen)

    def records(self) -> Iterator[dict[str, Any]]:
        """Each feature's attributes as plain values, with None for an unknown one."""
        columns = {name: plain_values(values) for name, values in self.attributes.items()}
        columns.pop(DXF_STYLE, None)
        for index in range(len(self)):
            yield {name: values[index] for name, values in columns.items()}

    def name_field(self) -> str | None:
        """The attribute that best names the features."""
        filled = [
            name for name, values in self.attributes.items() if any(plain_values(values[:1000]))
        ]
        by_spelling = {name.lower(): name for name in filled}
        known = [by_spelling[name] for name in _NAME_FIELDS if name in by_spelling]
        ids = [name for name in filled if role_of(name) == "id" and name != self.layer.id_field]
        return next(iter(known + ids), None)


def plain_values(values: Real) -> list[Any]:
    """Texts, numbers, booleans and None."""
    if values.dtype.kind == "M":
        return [None if text == "NaT" else text for text in values.astype(str).tolist()]
    if values.dtype.kind == "f":
        return [value if math.isfinite(value) else None for value in values.tolist()]
    return list(values.tolist())


def texts(values: Any) -> Real:
    array = np.empty(len(values), object)
    array[:] = values
    return array


def unused_name(name: str, taken: Iterable[str], most_bytes: int = 255) -> str:
    """`name`, cut to length and numbered if need be. Letter case makes no difference."""
    lowered = {other.lower() for other in taken}
    for number in range(1, len(lowered) + 2):
        ending = f"_{number}" if number > 1 else ""
        candidate = (
            name.encode(errors="replace")[: most_bytes - len(ending)].decode(errors="ignore")
            + ending
        )
        if candidate.lower() not in lowered:
            break
    return candidate
