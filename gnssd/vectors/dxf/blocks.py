"""How far a drawing's blocks reach and what they expand to, known without expanding them."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import shapely
from ezdxf.math import BoundingBox, Matrix44, Vec3

from gnssd.errors import failure
from gnssd.text.formats import damaged
from gnssd.vectors.dxf.figures import Figure, decoded, figures
from gnssd.vectors.dxf.vertices import faces_up

MOST_VERTICES = 3_000_000
MOST_PARTS = 500_000  # each insert, and each text, area or layer of strokes within it
MOST_DEPTH = 50

# Between the Polish grids, a rigid turn about a point is right to 0.3 mm this far from it.
SYMBOL_REACH_M = 200


class Size(NamedTuple):
    parts: int
    vertices: int


class Block(NamedTuple):
    entities: list[Any]
    figures: list[Figure]  # of the entities that are no references to other blocks
    undrawn: list[Any]  # entities of which no figure can be made
    box: BoundingBox
    reach: float  # from its base point
    size: Size  # with all that is nested in it
    depth: int


def block_name(entity: Any) -> str | None:
    """Of the block that an insert or a dimension shows. Names ignore case."""
    kind = entity.dxftype()
    if kind == "INSERT":
        return str(entity.dxf.name or "").lower()
    return str(entity.dxf.geometry or "").lower() if kind.endswith("DIMENSION") else None


def copies(entity: Any) -> int:
    """An insert may be an array of rows and columns."""
    rows, columns = _array(entity)
    return rows * columns


def placements(entity: Any, only_corners: bool = False) -> Iterator[Matrix44]:
    """From a block's coordinates to those of its reference, for each cell of an array."""
    if entity.dxftype() != "INSERT":
        yield Matrix44.translate(*entity.ocs().to_wcs(entity.dxf.get("insert", Vec3())))
        return
    first, dxf = entity.matrix44(), entity.dxf
    rows, columns = ({0, n - 1} if only_corners else range(n) for n in _array(entity))
    for row, column in product(rows, columns):
        step = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        yield first * Matrix44.translate(*entity.ocs().to_wcs(step))


def insertion_point(insert: Any) -> Vec3:
    place = Vec3(insert.dxf.insert)
    return place if faces_up(insert) else insert.ocs().to_wcs(place)


def refuse_too_many(size: Size) -> None:
    if size.parts > MOST_PARTS or size.vertices > MOST_VERTICES:
        text = "its blocks may expand to at most {0} parts and {1} vertices; cut out a part"
        raise failure("dxf-many-blocks", text, MOST_PARTS, MOST_VERTICES)


class Blocks:
    def __init__(self, document: Any) -> None:
        self._document = document
        self._known: dict[str, Block] = {}
        self._open: list[str] = []
        self._vertices = 0

    def of(self, reference: Any) -> Block:
        """A block that is missing, or is in another file, is empty."""
        name = block_name(reference) or ""
        if name in self._open:
            raise damaged(f"the block {decoded(name)} contains itself")
        if name not in self._known:
            self._refuse_deeper(len(self._open) + 1)
            self._open.append(name)
            self._known[name] = self._survey(self._document.blocks.get(name))
            self._open.pop()
        return self._known[name]

    def size(self, reference: Any) -> Size:
        parts, vertices = self.of(reference).size
        count, attributes = copies(reference), len(getattr(reference, "attribs", ()))
        return Size(count * (1 + attributes + parts), count * vertices)

    def corners(self, reference: Any) -> list[Vec3]:
        """Of boxes around all that it shows."""
        if not (box := self.of(reference).box).has_data:
            return []
        corners = box.cube_vertices()
        matrices = placements(reference, only_corners=True)
        return [corner for matrix in matrices for corner in matrix.transform_vertices(corners)]

    def is_symbol(self, insert: Any) -> bool:
        """Whether it marks one place, rather than holds a piece of the map."""
        own = vars(insert.dxf)
        scale = max(abs(own.get("xscale", 1)), abs(own.get("yscale", 1)))
        return bool(self.of(insert).reach * scale <= SYMBOL_REACH_M)

    def _survey(self, block: Any) -> Block:
        entities = list(block or ())
        own, undrawn, box = list[Figure](), [], BoundingBox()
        parts = vertices = depth = 0
        for entity in entities:
            if block_name(entity) is not None:
                size = self.size(entity)
                parts, vertices = parts + size.parts, vertices + size.vertices
                depth = max(depth, self.of(entity).depth)
                with suppress(ArithmeticError):  # it is named when it is drawn or moved
                    box.extend(self.corners(entity))
                continue
            try:
                found = figures(entity)
            except Exception:  # see `document.as_damage`
                undrawn.append(entity)
                continue
            own += found
            self._vertices += sum(shapely.get_num_coordinates(each.geometry) for each in found)
            refuse_too_many(Size(0, self._vertices))
        self._refuse_deeper(depth + 1)
        table = shapely.get_coordinates([figure.geometry for figure in own], include_z=True)
        if len(table):
            box.extend([table.min(axis=0), table.max(axis=0)])
        if box.has_data and max(box.size.vec2) <= SYMBOL_REACH_M:
            own = _with_strokes_joined(own)
        size = Size(parts + len(own), vertices + len(table))
        corners = box.rect_vertices() if box.has_data else ()
        reach = max((block.base_point.vec2.distance(corner) for corner in corners), default=0)
        return Block(entities, own, undrawn, box, reach, size, depth + 1)

    def _refuse_deeper(self, depth: int) -> None:
        if depth > MOST_DEPTH:
            text = "its blocks may be nested at most {0} deep"
            raise failure("dxf-deep-blocks", text, MOST_DEPTH)


def _array(entity: Any) -> tuple[int, int]:
    if entity.dxftype() != "INSERT":
        return 1, 1
    own = vars(entity.dxf)
    rows = own.get("row_count", 1) if own.get("row_spacing") else 1
    columns = own.get("column_count", 1) if own.get("column_spacing") else 1
    return max(1, rows), max(1, columns)


def _with_strokes_joined(own: list[Figure]) -> list[Figure]:
    """A symbol's lines are one feature for each layer."""
    others, strokes = [], dict[str, list[Any]]()
    for figure in own:
        if isinstance(figure.geometry, shapely.LineString):
            strokes.setdefault(figure.layer, []).append(figure.geometry)
        else:
            others.append(figure)
    return others + [
        Figure(shapely.multilinestrings(lines) if lines[1:] else lines[0], layer)
        for layer, lines in strokes.items()
    ]
