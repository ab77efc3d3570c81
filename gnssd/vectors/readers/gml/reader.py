"""A GML file's layers. One pass sorts the features by their kind into a scratch file."""

import math
import pickle
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from gnssd.errors import CoordinateError, GnssdError, Reason, failure
from gnssd.messages import Level, Message, Place, Say, fault, note, warning
from gnssd.text.formats import HEAD_BYTES, Format
from gnssd.vectors.choices import Axes
from gnssd.vectors.features import MOST_NAMED, Batch, Layer
from gnssd.vectors.items import MULTI, type_name
from gnssd.vectors.readers.attributes import NESTED_NOTE
from gnssd.vectors.readers.checks import TOO_DEEP
from gnssd.vectors.readers.gml.elements import members_of
from gnssd.vectors.readers.gml.feature import Feature
from gnssd.vectors.readers.gml.geometry import has_heights, type_of
from gnssd.vectors.readers.gml.srs_name import system_and_axes
from gnssd.vectors.readers.staging import Staged
from gnssd.vectors.shapes import from_wkb, objects

MOST_LAYERS = MOST_FIELDS = 1000

_BATCH_BYTES, _CELL_BYTES = 32 << 20, 150  # a batch of each layer is held at once
_NEARBY = 0.005  # of a coordinate's size, which is 2 or 3 km in 1992
_POLISH_REGISTER = re.compile(rb"ewidencjaGruntow|gugik|geoportal\.gov\.pl|bazaDanych|GESUT", re.I)

_ARCS = note("arcs-to-lines", "arcs and circles become lines of short segments")
_SPARE_GEOMETRY = note(
    "several-geometries", "of a feature's several geometries, its labels and centres are left out"
)
_TWO_ORDERS = warning(
    "gml-two-orders",
    "its srsNames tell both orders of the axes, so check it; --axes gives all one order",
)


# A feature's values, geometry, the order that its srsName tells, and whether it is a label.
_Row = tuple[dict[str, str | None], bytes, Axes | None, bool]


@dataclass(slots=True)
class _Table:
    declared: str = ""
    axes: Axes | None = None  # the first that a feature states
    paths: dict[str, object] = field(default_factory=dict)  # of its attributes, as the keys
    types: set[tuple[int, bool]] = field(default_factory=set)  # and whether they have heights
    has_objects: bool = False  # which are more than labels
    rows: list[_Row] = field(default_factory=list)  # not yet in the scratch file
    offsets: list[int] = field(default_factory=list)
    messages: dict[object, Message] = field(default_factory=dict)
    count: int = 0
    bad: int = 0  # features that are left out

    def say(self, message: Message) -> None:
        """It is heard only if the layer is read, and then once."""
        self.messages[message.reason] = message


class GmlReader:
    """A `reading.Reader`. `axes` overrides what the file's srsNames tell."""

    def __init__(self, staged: Staged, say: Say, axes: Axes | None = None) -> None:
        self.name, self._say, self._axes = staged.name, say, axes
        self._tables: dict[str, _Table] = {}
        self._scratch = staged.path.with_suffix(".rows")
        self._last: tuple[Axes, tuple[float, float]] | None = None  # order, and a point in it
        with self._scratch.open("wb") as scratch:
            held = 0
            for member in members_of(staged.path):
                held += self._add(Feature(member))
                if held > _BATCH_BYTES:
                    self._put_away(scratch)
                    held = 0
            self._put_away(scratch)
        with staged.path.open("rb") as file:
            is_register = _POLISH_REGISTER.search(file.read(HEAD_BYTES))
        unstated = _Table(axes="north-first" if is_register else "east-first")
        self._usual = next((table for table in self._tables.values() if table.axes), unstated)

    def layers(self) -> list[str]:
        return list(self._tables)

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        return True

    def batches(self, layer: str) -> Iterator[Batch]:
        table = self._tables[layer]
        for message in table.messages.values():
            self._say(message)
        if table.bad > MOST_NAMED:
            text = "in all, {0} features cannot be read, and are left out"
            self._say(fault("gml-many-bad", text, table.bad).at(layer=layer))
        stating = table if table.axes else self._usual
        own = Layer(
            layer,
            Format.GML,
            stating.declared,
            _geometry_type(table.types),
            axes=self._axes or stating.axes or "east-first",
            holds_labels=bool(table.types) and not table.has_objects,
        )
        fields, first = _field_names(table.paths), 0
        with self._scratch.open("rb") as scratch:
            for offset in table.offsets:
                scratch.seek(offset)
                rows: list[_Row] = pickle.load(scratch)
                yield self._batch(own, rows, fields, first, len(table.offsets) == 1)
                first += len(rows)

    def _batch(
        self, layer: Layer, rows: list[_Row], fields: dict[str, str], first: int, is_whole: bool
    ) -> Batch:
        records, binaries, stated, are_labels = zip(*rows, strict=True)
        is_drawn = objects(binaries).astype(bool) & (np.array(are_labels) == layer.holds_labels)
        shapes, _ = from_wkb(np.where(is_drawn, objects(binaries), np.array(None)))
        orders = np.array([self._axes or axes or layer.axes for axes in stated])
        is_north_first = (orders == "north-first")[shapes.owners]
        a, b, z = shapes.vertices()
        shapes.move(np.where(is_north_first, b, a), np.where(is_north_first, a, b), z)
        attributes = {
            name: objects([record.get(path) for record in records]) for path, name in fields.items()
        }
        return Batch(layer, shapes, attributes, first, is_whole)

    def _add(self, feature: Feature) -> int:
        """Tells roughly how many bytes of memory it takes."""
        try:
            binary = feature.draw()
        except RecursionError:
            raise GnssdError(TOO_DEEP) from None
        except CoordinateError as error:
            name, table = self._table_for(feature.kind, "")
            table.bad += 1
            if table.bad <= MOST_NAMED:
                place = Place(layer=name, feature=f"feature {feature.id or table.count}")
                reason = Reason("gml-bad-feature", "{0}", error)
                table.messages[table.count] = Message(Level.FAULT, reason, place)
            return 0
        declared, axes = system_and_axes(feature.srs_name)
        _, table = self._table_for(feature.kind, declared)
        if binary:
            axes = axes and self._in_step(axes, feature.geometry.last_point, table)
            table.types.add((type_of(binary), has_heights(binary)))
            table.has_objects |= not feature.is_label
        table.declared, table.axes = table.declared or declared, table.axes or axes
        table.paths |= feature.values
        if len(table.paths) > MOST_FIELDS:
            raise _too_varied()
        table.rows.append((feature.values, binary, axes, feature.is_label))
        if feature.has_lists:
            table.say(NESTED_NOTE)
        if feature.geometry.arc_points:
            table.say(_ARCS)
        if feature.has_spare_geometry:
            table.say(_SPARE_GEOMETRY)
        texts = sum(map(len, filter(None, feature.values.values())))
        return len(binary) + texts + _CELL_BYTES * (len(table.paths) + 4)

    def _in_step(self, axes: Axes, point: tuple[float, float], table: _Table) -> Axes:
        """A file has one order. Only a geometry that lies elsewhere in it keeps its own."""
        if self._last and self._last[0] != axes and not self._axes:
            usual, neighbour = self._last
            if _lie_together(point, neighbour) and not _lie_together(point[::-1], neighbour):
                axes = usual
            table.say(_TWO_ORDERS)
        self._last = axes, point
        return axes

    def _table_for(self, name: str, declared: str) -> tuple[str, _Table]:
        """A layer has one system, so the features in any other make a layer of their own."""
        table = self._tables.get(name)
        if table and declared and table.declared not in ("", declared):
            name = f"{name}_{declared.partition(':')[2]}"
        if name not in self._tables:
            if len(self._tables) == MOST_LAYERS:
                raise _too_varied()
            self._tables[name] = _Table()
        self._tables[name].count += 1
        return name, self._tables[name]

    def _put_away(self, scratch: BinaryIO) -> None:
        for table in self._tables.values():
            if table.rows:
                table.offsets.append(scratch.tell())
                pickle.dump(table.rows, scratch)
                table.rows = []


def _lie_together(a: Sequence[float], b: Sequence[float]) -> bool:
    return all(math.isclose(a[axis], b[axis], rel_tol=_NEARBY) for axis in (0, 1))


def _field_names(paths: dict[str, object]) -> dict[str, str]:
    """The last step of each path, or all of it where that name is taken. So has GDAL them."""
    taken: dict[str, str] = {}
    for path in paths:
        name = path.rpartition("|")[2].replace("@", "_")
        if name in taken:
            name = path.replace("@", "_")
        while name in taken:
            name += "_"
        taken[name] = path
    return {path: name for name, path in taken.items()}


def _geometry_type(types: set[tuple[int, bool]]) -> str:
    if len(types) > 1:
        types = {(MULTI.get(kind, kind), has_z) for kind, has_z in types}
    names = [type_name(kind, has_z) for kind, has_z in types]
    return "Unknown" if len(names) > 1 else "".join(names)


def _too_varied() -> GnssdError:
    text = "it may have at most {0} kinds of feature, each with {1} attributes"
    return failure("gml-too-varied", text, MOST_LAYERS, MOST_FIELDS)
