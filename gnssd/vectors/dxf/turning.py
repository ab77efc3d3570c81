"""One entity shifted, turned and scaled as the grid is at its place."""

import cmath
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ezdxf.math import Z_AXIS, Matrix44, Vec3
from ezdxf.upright import upright

from gnssd.vectors.dxf.blocks import copies
from gnssd.vectors.dxf.vertices import faces_up

_LETTERING = "TEXT", "ATTRIB", "ATTDEF", "MTEXT"


class Similarity(NamedTuple):
    old: Vec3
    new: Vec3
    turn: complex  # its angle and scale
    is_mirrored: bool  # the old axes are north first

    def matrix(self, scales_z: bool = False) -> Matrix44:
        old, turn = self.old, self.turn
        east, north = Vec3(turn.real, turn.imag), Vec3(-turn.imag, turn.real)
        x, y = (north, east) if self.is_mirrored else (east, north)
        z = Z_AXIS * (abs(turn) if scales_z else 1)
        return Matrix44.ucs(x, y, z, self.new - x * old.x - y * old.y - z * old.z)

    def miss(self, old: list[Vec3], new: list[Vec3]) -> float:
        """How far it puts any of the old places from its right new one."""
        pairs = zip(self.matrix().transform_vertices(old), new, strict=True)
        return float(max((found - right).magnitude_xy for found, right in pairs))


def turn_with_the_grid(entity: Any, similarity: Similarity) -> None:
    """Its vertices, if it has any, are still to be put."""
    kind = entity.dxftype()
    if not cmath.isfinite(similarity.turn):
        raise ArithmeticError
    if similarity.is_mirrored and (kind in _LETTERING or kind.endswith("DIMENSION")):
        turn = similarity.turn * _readable(entity)
        similarity = similarity._replace(turn=turn, is_mirrored=False)
    is_plain = faces_up(entity) and not (similarity.is_mirrored or entity.xdata)
    if not (is_plain and _turned_directly(entity, similarity)):
        # Heights are not scaled, unless a tilted circle has to stay a circle.
        is_tilted = not Z_AXIS.is_parallel(vars(entity.dxf).get("extrusion", Z_AXIS))
        _transform(entity, similarity.matrix(scales_z=is_tilted))
    if kind == "INSERT" and copies(entity) > 1:
        entity.dxf.row_spacing *= abs(similarity.turn)
        entity.dxf.column_spacing *= abs(similarity.turn)


def face_up(entity: Any) -> None:
    """A mirrored entity is seen from below, which many programs get wrong."""
    with _alone(entity):
        upright(entity)


def _turned_directly(entity: Any, similarity: Similarity) -> bool:
    """The bulk of a map, much faster than by ezdxf's general way. False for the rest."""
    own, scale = vars(entity.dxf), abs(similarity.turn)
    rotation = own.get("rotation", 0) + math.degrees(cmath.phase(similarity.turn))
    match entity.dxftype():
        case "LINE" | "POINT":
            pass
        case "LWPOLYLINE":
            entity.lwpoints.values[:, 2:4] *= scale  # the widths
            if "const_width" in own:
                own["const_width"] *= scale
        case "CIRCLE":
            own.update(center=similarity.new, radius=entity.dxf.radius * scale)
        case "TEXT" | "ATTRIB" if not getattr(entity, "has_embedded_mtext_entity", False):
            own.update(rotation=rotation, height=entity.dxf.height * scale)
        case "INSERT":
            own.update(insert=similarity.new, rotation=rotation)
            own.update(xscale=own.get("xscale", 1) * scale, yscale=own.get("yscale", 1) * scale)
        case _:
            return False
    return True


def _readable(entity: Any) -> complex:
    """In place of exchanging the axes: level letters stay level, and others follow their lines."""
    if entity.dxftype() in _LETTERING:
        degrees = entity.get_rotation() if entity.dxftype() == "MTEXT" else entity.dxf.rotation
        if not degrees:
            return 1
    else:
        degrees = entity.dxf.get("angle", 0)
    return cmath.rect(1, math.radians(90 - 2 * degrees))


def _transform(entity: Any, matrix: Matrix44) -> None:
    """With what ezdxf's own leaves behind."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POLYLINE" and entity.is_2d_polyline and not dxf.elevation.z:
        dxf.discard("elevation")  # or the vertices would lose their own
    seeds = [entity.ocs().to_wcs(Vec3(seed)) for seed in getattr(entity, "seeds", ())]
    with _alone(entity):
        entity.transform(matrix)
    entity.proxy_graphic = None  # a picture of it in the old place
    if seeds:
        entity.seeds = [entity.ocs().from_wcs(matrix.transform(seed)).xyz[:2] for seed in seeds]


@contextmanager
def _alone(entity: Any) -> Iterator[None]:
    """Without its attributes, or a dimension's block, which are moved as entities of their own."""
    attributes = list(getattr(entity, "attribs", ()))
    block = entity.dxf.geometry if entity.dxftype().endswith("DIMENSION") else None
    if attributes:
        entity.attribs.clear()
    if block:
        entity.dxf.discard("geometry")
    try:
        yield
    finally:
        if attributes:
            entity.attribs.extend(attributes)
        if block:
            entity.dxf.geometry = block
