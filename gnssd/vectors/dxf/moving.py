"""A drawing in another system, with all else as its owner left it.

The grids are conformal, so near any place the change is a similarity: a shift, a turn and a scale.
Each entity gets the one at its own place, which turns its letters, symbol or pattern. Then each of
its vertices is put exactly. A block that is no symbol has its content moved in the same way.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import BoundingBox, Matrix44, Vec3
from ezdxf.xclip import XClip

from gnssd.errors import GnssdError
from gnssd.messages import Say, fault, warning
from gnssd.text.formats import Format
from gnssd.vectors.dxf.blocks import (
    SYMBOL_REACH_M,
    Blocks,
    Size,
    block_name,
    copies,
    insertion_point,
    placements,
    refuse_too_many,
)
from gnssd.vectors.dxf.figures import name_of
from gnssd.vectors.dxf.turning import Similarity, face_up, turn_with_the_grid
from gnssd.vectors.dxf.vertices import revise_vertices, rigid_places
from gnssd.vectors.dxf.views import follow_views
from gnssd.vectors.features import MOST_NAMED, Layer
from gnssd.vectors.reprojection import Reprojection
from gnssd.vectors.shapes import Floats, PointShapes

_TOLERANCE_M = 0.001
_ON_THE_MAP_M = 100_000  # an insertion point further from its content is only an origin
_DIMENSION_PLACES = "defpoint", "defpoint2", "defpoint3", "defpoint4", "defpoint5", "text_midpoint"


class _Held(NamedTuple):
    entity: Any
    places: list[Vec3]  # its similarity is that at the first
    is_rigid: bool


@dataclass(frozen=True, slots=True)
class _Opened:
    """A block whose entities are in world coordinates while they are moved."""

    insert: Any
    entities: list[Any]


def move(document: Any, reprojection: Reprojection, say: Say) -> None:
    """What cannot be moved stays as it is, and is named and counted as refused."""
    _Move(document, reprojection, say).run()


class _Move:
    def __init__(self, document: Any, reprojection: Reprojection, say: Say) -> None:
        self._document, self._reprojection, self._say = document, reprojection, say
        self._layer = Layer("", Format.DXF)
        self._blocks = Blocks(document)
        self._uses = Counter(map(block_name, chain.from_iterable(document.blocks)))
        self._held: list[_Held] = []
        self._opened: list[_Opened] = []
        self._copied = self._named = 0

    def run(self) -> None:
        model = self._document.modelspace()
        self._gather(list(model))
        if not (extents := self._move_held()).has_data:
            return
        for opened in reversed(self._opened):
            back = opened.insert.matrix44()
            back.inverse()
            self._transform_all(opened.entities, back)
        follow_views(self._document, self._follow, extents)
        if model.get_geodata():
            model.get_extension_dict().dictionary.remove("ACAD_GEOGRAPHICDATA")
            text = "its geographic location named the old system, and is removed"
            self._say(warning("dxf-geodata", text))

    def _gather(self, entities: Iterable[Any]) -> None:
        for entity in entities:
            if entity.dxftype() == "INSERT":
                self._gather_insert(entity)
                self._gather(entity.attribs)
                continue
            if block_name(entity) is not None:
                self._gather(self._dimension_block(entity))
            elif entity.dxftype() in ("TEXT", "ATTRIB", "ATTDEF"):
                _drop_unused_alignment(entity)
            self._attempt(self._hold, entity)

    def _hold(self, entity: Any) -> None:
        if vertices := _vertices(entity):
            self._held.append(_Held(entity, vertices, is_rigid=False))
        elif places := rigid_places(entity):
            self._held.append(_Held(entity, Vec3.list(places), is_rigid=True))
        elif entity.dxftype() not in ("LWPOLYLINE", "POLYLINE", "HATCH", "VIEWPORT"):
            self._leave(entity)  # those have no vertices, or show nothing

    def _gather_insert(self, insert: Any) -> None:
        place, dxf = insertion_point(insert), insert.dxf
        is_symbol = self._blocks.is_symbol(insert)
        if is_symbol and copies(insert) == 1:
            self._held.append(_Held(insert, [place], is_rigid=True))
            return
        corners = self._blocks.corners(insert) or [place]
        middle = BoundingBox(corners).center
        is_stretched = not math.isclose(abs(dxf.xscale), abs(dxf.yscale))
        if copies(insert) > 1 or is_stretched or XClip(insert).has_clipping_path:
            is_small = middle.distance(place) < SYMBOL_REACH_M
            self._held.append(_Held(insert, [place if is_small else middle, *corners], True))
            return
        if middle.distance(place) < _ON_THE_MAP_M:
            self._held.append(_Held(insert, [place], is_rigid=True))
        entities = self._transform_all(self._own_block(insert, "name"), insert.matrix44())
        self._opened.append(_Opened(insert, entities))
        self._gather(entities)

    def _dimension_block(self, dimension: Any) -> list[Any]:
        """Its lines and text, in its own coordinates. The places that it does not use are 0."""
        dxf = dimension.dxf
        self._blocks.of(dimension)  # refuses one that contains itself
        for name in (*_DIMENSION_PLACES, "text_rotation"):
            if not dxf.get(name):
                dxf.discard(name)
        if dimension.dimtype == dimension.LINEAR:
            dxf.angle = dxf.get("angle", 0)
        (shift,) = placements(dimension)
        dxf.discard("insert")
        return self._transform_all(self._own_block(dimension, "geometry"), shift)

    def _own_block(self, reference: Any, attribute: str) -> list[Any]:
        """The entities of its block, which is copied if anything else shows it too."""
        blocks, name = self._document.blocks, block_name(reference)
        if not name or (block := blocks.get(name)) is None:
            return []
        if self._uses[name] <= 1:
            return list(block)
        self._uses[name] -= 1
        self._copied += len(block)
        self._copied += sum(len(each) for each in block if each.dxftype().endswith("POLYLINE"))
        refuse_too_many(Size(self._copied, 0))
        base = block.block.dxf.base_point
        if name.startswith("*"):
            copy = blocks.new_anonymous_block(name[1:2].upper(), base)
        else:
            copy = blocks.new(f"{block.name}_{reference.dxf.handle}", base)
        for entity in block:
            self._attempt(lambda each: copy.add_entity(each.copy()), entity)
        self._uses.update(map(block_name, copy))
        reference.dxf.set(attribute, copy.name)
        return list(copy)

    def _transform_all(self, entities: list[Any], matrix: Matrix44) -> list[Any]:
        """Gives those that allowed it."""
        if np.allclose(list(matrix), list(Matrix44()), rtol=0, atol=1e-12):
            return entities
        return [entity for entity in entities if self._attempt(self._transform, entity, matrix)]

    def _transform(self, entity: Any, matrix: Matrix44) -> None:
        if hasattr(entity, "sab"):  # a solid, whose geometry ezdxf cannot reach
            raise NotImplementedError
        if entity.dxftype().endswith("DIMENSION"):
            self._dimension_block(entity)
        entity.transform(matrix)

    def _move_held(self) -> BoundingBox:
        """Gives the new extents."""
        held, reprojection = self._held, self._reprojection
        if not held:
            return BoundingBox()
        counts = np.array([len(each.places) for each in held])
        starts = counts.cumsum() - counts
        old = np.fromiter((place.xyz for each in held for place in each.places), (float, 3))
        vertices = _Vertices(old, counts)
        bad = reprojection.move(self._layer, vertices, 0, name=lambda n: name_of(held[n].entity))
        if len(bad):
            self._say(fault("dxf-left", "what could not be moved keeps its old coordinates"))
        if len(bad) == len(held):
            return BoundingBox()
        new = np.column_stack(vertices.vertices())
        is_mirrored = reprojection.has_exchanged_axes
        step = np.array([0, 1, 0] if is_mirrored else [1, 0, 0])  # a metre to the east
        turns = (self._converted(old[starts] + step) - new[starts]) @ [1, 1j, 0]
        refused, remaining = set(bad.tolist()), map(Vec3, *new.T)
        for index, (own, turn) in enumerate(zip(held, turns.tolist(), strict=True)):
            places = list(islice(remaining, len(own.places)))
            if index in refused:
                continue
            similarity = Similarity(own.places[0], places[0], turn, is_mirrored)
            if not self._attempt(self._put, own.entity, own, places, similarity):
                reprojection.converted -= 1
        moved = new[~np.isin(vertices.owners, bad)]
        return BoundingBox([moved.min(axis=0), moved.max(axis=0)])

    def _put(self, entity: Any, held: _Held, places: list[Vec3], similarity: Similarity) -> None:
        turn_with_the_grid(entity, similarity)
        if not held.is_rigid:
            remaining = iter(places)
            revise_vertices(entity, lambda _: next(remaining))
        elif places[1:] and (miss := similarity.miss(held.places, places)) > _TOLERANCE_M:
            text = "{0} keeps its shape, so its far parts are up to {1} m off"
            self._say(warning("dxf-rigid", text, name_of(entity), f"{miss:.3f}"))
        if similarity.is_mirrored:
            face_up(entity)

    def _converted(self, table: Floats) -> Floats:
        """East and north, or NaN, without a word to the user. Z is as it was."""
        found = self._reprojection.interpretation(self._layer)
        results = found.conversion.run(found.points(PointShapes(table)))
        return np.column_stack([results.b, results.a, table[:, 2]])

    def _follow(self, place: Vec3) -> Vec3 | None:
        (moved,) = self._converted(np.array([[place.x, place.y, 0]]))
        return Vec3(moved[0], moved[1], place.z) if np.isfinite(moved).all() else None

    def _attempt(self, step: Callable[..., None], entity: Any, *arguments: Any) -> bool:
        """False if the step fails, which costs only this entity."""
        try:
            step(entity, *arguments)
        except (GnssdError, MemoryError):
            raise
        except Exception:  # see `document.as_damage`
            self._leave(entity)
            return False
        return True

    def _leave(self, entity: Any) -> None:
        self._reprojection.refused += 1
        self._named += 1
        name = name_of(entity) if self._named <= MOST_NAMED else entity.dxftype()
        self._say(
            fault("dxf-not-moved", "{0} cannot be moved, and keeps its old coordinates", name)
        )


class _Vertices(PointShapes):
    """Those of all entities, as a `Movable` whose features are the entities."""

    def __init__(self, table: Floats, counts: Any) -> None:
        self._table, self._count = table, len(counts)
        self.owners = np.repeat(np.arange(len(counts)), counts)

    def __len__(self) -> int:
        return self._count


def _vertices(entity: Any) -> list[Vec3]:
    found = []

    def keep(vertex: Vec3) -> Vec3:
        found.append(vertex)
        return vertex

    revise_vertices(entity, keep)
    return found


def _drop_unused_alignment(text: Any) -> None:
    """Programs leave 0,0 in whichever of a text's two points does not place it."""
    own = vars(text.dxf)
    if not (own.get("halign") or own.get("valign")) or not own.get("align_point"):
        own["align_point"] = own["insert"] = text.dxf.insert
    elif not own.get("insert"):
        own["insert"] = own["align_point"]
