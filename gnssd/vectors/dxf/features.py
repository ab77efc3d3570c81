"""A drawing's model space as features: as it is drawn, or as a list of points."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.math import Matrix44

from gnssd.messages import Say, fault, note, warning
from gnssd.points.layout.names import role_of
from gnssd.text.angles import attempt, parse_number
from gnssd.text.formats import Format
from gnssd.vectors.dxf.blocks import (
    Blocks,
    Size,
    block_name,
    copies,
    insertion_point,
    placements,
    refuse_too_many,
)
from gnssd.vectors.dxf.document import as_damage
from gnssd.vectors.dxf.figures import Figure, decoded, figures, layer_of, name_of, text_of
from gnssd.vectors.features import DXF_LAYER, DXF_TEXT, Batch, Layer
from gnssd.vectors.shapes import Shapes, objects

_BATCH_VERTICES = 200_000
_MOST_TAGS = 50  # that become attributes
_BLOCK = "Block"
_NUMBER_TAGS = "nr", "numer", "num", "pkt", "punkt", "point", "pt"
_HEIGHT_TAGS = "h", "z", "rz", "rzedna", "rzędna", "wys", "wysokosc", "wysokość", "elev"
_CODE_TAGS = "kod", "code", "opis", "desc"
_ANNOTATIONS = "HATCH", "DIMENSION", "LEADER", "IMAGE"  # or types that end so


class _Row(NamedTuple):
    figure: Figure
    attributes: dict[str, str]


class ModelSpace:
    """One reading of it. What a block has on layer 0 is on the layer of its insert."""

    def __init__(self, document: Any, say: Say) -> None:
        self._document, self._say = document, say
        self._blocks = Blocks(document)
        self._unnumbered = Counter[str]()
        self._tags: dict[str, str] = {}  # by their small letters

    def drawn(self) -> Iterator[Batch]:
        text = "arcs and circles become lines of short segments, and blocks are taken apart"
        self._say(note("dxf-taken-apart", text))
        with as_damage():
            entities = list(self._document.modelspace())
            sizes = [self._blocks.size(each) for each in entities if block_name(each) is not None]
            refuse_too_many(Size(sum(s.parts for s in sizes), sum(s.vertices for s in sizes)))
            yield from self._batches(
                _Row(figure, {}) for entity in entities for figure in self._drawn(entity)
            )

    def points(self) -> Iterator[Batch]:
        with as_damage():
            entities = list(self._document.modelspace())
            parts = sum(
                copies(insert) if self._is_point(insert) else self._blocks.size(insert).parts
                for insert in entities
                if insert.dxftype() == "INSERT"
            )
            refuse_too_many(Size(parts, 0))
            for entity in self._document.entitydb.values():
                if entity.dxftype() == "ATTRIB" and len(self._tags) < _MOST_TAGS:
                    tag = decoded(entity.dxf.tag)
                    if tag and tag.title() not in (DXF_LAYER, DXF_TEXT, _BLOCK):
                        self._tags.setdefault(tag.lower(), tag)
            if parts:
                self._tags = {_BLOCK.lower(): _BLOCK, **self._tags}
            yield from self._batches(self._points(entities))

    def _drawn(self, entity: Any) -> Iterator[Figure]:
        if block_name(entity) is None:
            yield from self._figures(entity)
            return
        block, layer = self._blocks.of(entity), layer_of(entity)
        for undrawn in block.undrawn:
            self._figures(undrawn)  # which says why
        own = list(block.figures)
        for nested in block.entities:
            if block_name(nested) is not None:
                own += self._drawn(nested)
        if not own and entity.dxftype() == "INSERT":
            yield Figure(shapely.points(insertion_point(entity).xyz), layer)
        for matrix in placements(entity):
            yield from _placed(own, matrix, layer)
        for attribute in getattr(entity, "attribs", ()):
            if not attribute.is_invisible and attribute.dxf.text:
                yield from _placed(self._figures(attribute), Matrix44(), layer)

    def _points(self, entities: Iterable[Any]) -> Iterator[_Row]:
        for entity in entities:
            if entity.dxftype().endswith(_ANNOTATIONS):
                text = "hatches, dimensions, leaders and images give no points"
                self._say(note("dxf-annotations", text))
            elif entity.dxftype() != "INSERT":
                yield from (_Row(each, {}) for each in self._figures(entity, as_corners=True))
            elif self._is_point(entity):
                yield from self._marks(entity)
            else:
                rows = list(self._points(self._blocks.of(entity).entities))
                for matrix in placements(entity):
                    placed = _placed([row.figure for row in rows], matrix, layer_of(entity))
                    yield from map(_Row, placed, (row.attributes for row in rows))

    def _is_point(self, insert: Any) -> bool:
        is_numbered = insert.attribs and not insertion_point(insert).is_null
        return bool(is_numbered) or self._blocks.is_symbol(insert)

    def _marks(self, insert: Any) -> Iterator[_Row]:
        """A symbol without a number is named after its block, as in SLUP 3."""
        values = {decoded(each.dxf.tag).lower(): text_of(each) for each in insert.attribs}
        values = {tag: value for tag, value in values.items() if value}
        block, first = decoded(insert.dxf.name or ""), insertion_point(insert)
        first = first.replace(z=first.z or _height(values))
        origin = insert.matrix44().origin
        for matrix in placements(insert):
            if not (number := _number(values)):
                self._unnumbered[block.lower()] += 1
                number = f"{block} {self._unnumbered[block.lower()]}"
            place = shapely.points((first + (matrix.origin - origin)).xyz)
            yield _Row(Figure(place, layer_of(insert), number), values | {_BLOCK.lower(): block})

    def _figures(self, entity: Any, as_corners: bool = False) -> list[Figure]:
        try:
            return figures(entity, as_corners)
        except NotImplementedError:
            self._say(
                warning("dxf-not-drawn", "{0} cannot be read, and is left out", entity.dxftype())
            )
        except Exception:  # see `as_damage`
            self._say(fault("dxf-bad-entity", "{0} is damaged, and is left out", name_of(entity)))
        return []

    def _batches(self, rows: Iterable[_Row]) -> Iterator[Batch]:
        layer, held, vertices, first = Layer("", Format.DXF), list[_Row](), 0, 0
        for row in rows:
            if vertices > _BATCH_VERTICES:
                yield self._batch(layer, held, first, is_whole=False)
                held, vertices, first = [], 0, first + len(held)
            held.append(row)
            vertices += shapely.get_num_coordinates(row.figure.geometry)
        yield self._batch(layer, held, first, is_whole=not first)

    def _batch(self, layer: Layer, rows: list[_Row], first: int, is_whole: bool) -> Batch:
        attributes = {
            DXF_LAYER: objects([row.figure.layer for row in rows]),
            DXF_TEXT: objects([row.figure.text for row in rows]),
        }
        for key, tag in self._tags.items():
            attributes[tag] = objects([row.attributes.get(key) for row in rows])
        shapes = Shapes([row.figure.geometry for row in rows])
        return Batch(layer, shapes, attributes, first, is_whole)


def _placed(own: list[Figure], matrix: Matrix44, layer: str) -> Iterator[Figure]:
    rows = np.array(list(matrix.rows()))[:, :3]
    with np.errstate(all="ignore"):
        geometries = shapely.transform(
            objects([figure.geometry for figure in own]),
            lambda table: table @ rows[:3] + rows[3],
            include_z=True,
        )
    for geometry, figure in zip(geometries, own, strict=True):
        yield Figure(geometry, layer if figure.layer == "0" else figure.layer, figure.text)


def _has_word(tag: str, words: tuple[str, ...]) -> bool:
    return any(word in words for word in tag.replace("-", "_").split("_"))


def _is_height(tag: str) -> bool:
    return _has_word(tag, _HEIGHT_TAGS) or tag in ("elevation", "height")


def _number(values: dict[str, str]) -> str | None:
    """The attribute whose tag says so, or else the first that is no height, code or coordinate."""
    tags = [tag for tag in values if not (_is_height(tag) or _has_word(tag, _CODE_TAGS))]
    best = [tag for tag in tags if _has_word(tag, _NUMBER_TAGS)]
    best += [tag for tag in tags if role_of(tag) == "id"]
    best += [tag for tag in tags if not role_of(tag)]
    return values[best[0]] if best else None


def _height(values: dict[str, str]) -> float:
    """A flat drawing has its heights only as attributes."""
    heights = (attempt(parse_number, value) for tag, value in values.items() if _is_height(tag))
    return next(filter(None, heights), 0.0)
