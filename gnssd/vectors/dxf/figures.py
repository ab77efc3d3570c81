"""What one entity shows: points, texts, lines and areas, in the coordinates of its block."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.entities import ArcEdge, DXFTagStorage, EllipseEdge, LineEdge, PolylinePath
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.math import Vec3, arc_angle_span_deg, bulge_to_arc
from ezdxf.tools.text import plain_mtext, plain_text

_SAG_M = 0.001  # of a segment from its arc, unless that takes more than one for each degree
_LONGEST_STEP, _SHORTEST_STEP = math.radians(22.5), math.radians(1)
_SEGMENTS_PER_CONTROL_POINT = 8
_SPLINE_FRAME = 16  # a flag of a polyline's vertex
_ESCAPE = re.compile(r"\\[Uu]\+([0-9A-Fa-f]{4})")
_UNSEEN = "ATTDEF", "WIPEOUT", "VIEWPORT", "LIGHT"


class Figure(NamedTuple):
    geometry: Any
    layer: str
    text: str | None = None


def decoded(text: str) -> str:
    """Letters outside the code page are escapes of UTF-16, such as \\U+0141."""
    if "\\" not in text:
        return text
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), decode_mif_to_unicode(text))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def layer_of(entity: Any) -> str:
    if isinstance(entity, DXFTagStorage):  # of a type that ezdxf does not know
        return decoded(entity.graphic_properties().get("layer", "0"))
    return decoded(entity.dxf.layer if entity.dxf.is_supported("layer") else "") or "0"


def name_of(entity: Any) -> str:
    """As a CAD program finds it."""
    return f"{entity.dxftype()} with handle {entity.dxf.handle} on layer {layer_of(entity)}"


def text_of(entity: Any) -> str:
    """Without its formatting."""
    if getattr(entity, "has_embedded_mtext_entity", False):
        entity = entity.virtual_mtext_entity()
    if entity.dxftype() == "MTEXT":
        return str(plain_mtext(decoded(entity.text))).strip()
    return str(plain_text(decoded(entity.dxf.text))).strip()


def figures(entity: Any, as_corners: bool = False) -> list[Figure]:
    """Raises NotImplementedError for what cannot be drawn. As corners, a circle is its centre."""
    kind, dxf, layer = entity.dxftype(), entity.dxf, layer_of(entity)
    if kind in ("TEXT", "ATTRIB"):
        place = entity.ocs().to_wcs(entity.get_placement()[1])
        return [Figure(shapely.points(place.xyz), layer, text_of(entity))]
    if kind == "MTEXT":
        return [Figure(shapely.points(Vec3(dxf.insert).xyz), layer, text_of(entity))]
    if kind == "MULTILEADER":
        parts = (part for part in entity.virtual_entities() if part.dxftype() != "INSERT")
        return [figure._replace(layer=layer) for part in parts for figure in figures(part)]
    if kind in ("HATCH", "MPOLYGON"):
        rings = [_path(ring + ring[:1]) for ring in _boundaries(entity) if len(ring) > 2]
        area = shapely.build_area(shapely.multilinestrings(rings)) if rings else None
        return [Figure(each, layer) for each in ([area] if area else rings)]
    if kind in ("SOLID", "TRACE", "3DFACE"):
        ring = [corner.xyz for corner in entity.wcs_vertices(close=True)]
        return [Figure(shapely.Polygon(ring), layer)]
    return [Figure(_path(path), layer) for path in _paths(entity, as_corners) if path]


def _path(vertices: list[Vec3]) -> Any:
    table = np.array([vertex.xyz for vertex in vertices])
    return shapely.linestrings(table) if len(table) > 1 else shapely.points(table[0])


def _paths(entity: Any, as_corners: bool) -> list[list[Vec3]]:
    dxf = entity.dxf
    match entity.dxftype():
        case "POINT":
            return [[dxf.location]]
        case "LINE":
            return [[dxf.start, dxf.end]]
        case "LWPOLYLINE":
            bends = [(x, y, 0 if as_corners else b) for x, y, b in entity.get_points("xyb")]
            return [_in_world(entity, _bent(bends, entity.closed), dxf.elevation)]
        case "POLYLINE":
            return _polyline(entity, as_corners)
        case "CIRCLE" if as_corners:
            return [[entity.ocs().to_wcs(dxf.center)]]
        case "CIRCLE":
            ring = _arc(dxf.center, dxf.radius, 0, math.tau)[:-1]
            return [_in_world(entity, ring + ring[:1], dxf.center.z)]
        case "ARC" if as_corners:
            return [[entity.start_point, entity.end_point]]
        case "ARC":
            return [_in_world(entity, _arc_of(dxf), dxf.center.z)]
        case "ELLIPSE":
            return [[dxf.center] if as_corners else _ellipse(entity.construction_tool())]
        case "SPLINE" | "HELIX":
            if as_corners and len(entity.fit_points):
                return [Vec3.list(entity.fit_points)]
            return [_spline(entity.construction_tool())]
        case "LEADER":
            return [Vec3.list(entity.vertices)]
        case "MLINE":
            path = entity.get_locations()
            return [path + path[:1] if entity.is_closed else path]
        case "MESH":
            corners = Vec3.list(entity.vertices)
            return [[corners[index] for index in (*face, face[0])] for face in entity.faces]
        case "IMAGE":
            return [entity.boundary_path_wcs()]
        case "SHAPE" | "TOLERANCE":
            return [[dxf.insert]]
        case kind if kind in _UNSEEN:
            return []
    raise NotImplementedError


def _polyline(entity: Any, as_corners: bool) -> list[list[Vec3]]:
    if entity.is_poly_face_mesh or entity.is_polygon_mesh:
        return [face.wcs_vertices(close=True) for face in entity.virtual_entities()]
    vertices = [each.dxf for each in entity.vertices if not each.dxf.flags & _SPLINE_FRAME]
    if entity.is_3d_polyline:
        path = [vertex.location for vertex in vertices]
        return [path + path[:1] if entity.is_closed else path]
    bends = [(v.location.x, v.location.y, 0 if as_corners else v.bulge) for v in vertices]
    elevation = entity.dxf.elevation.z or (vertices[0].location.z if vertices else 0)
    return [_in_world(entity, _bent(bends, entity.is_closed), elevation)]


def _boundaries(hatch: Any) -> Iterator[list[Vec3]]:
    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            ring = _bent(list(path.vertices), is_closed=True)
        else:
            ring = [vertex for edge in path.edges for vertex in _edge(edge)[:-1]]
        yield _in_world(hatch, ring, hatch.dxf.elevation.z)


def _edge(edge: Any) -> list[Vec3]:
    if isinstance(edge, LineEdge):
        return [Vec3(edge.start), Vec3(edge.end)]
    if isinstance(edge, ArcEdge):
        path = _arc_of(edge)
    elif isinstance(edge, EllipseEdge):
        path = _ellipse(edge.construction_tool())
    else:
        return _spline(edge.construction_tool())
    return path if edge.ccw else path[::-1]


def _in_world(entity: Any, path: Iterable[Vec3], elevation: float) -> list[Vec3]:
    """From the entity's own plane, which may be mirrored or tilted."""
    return list(entity.ocs().points_to_wcs(Vec3(each.x, each.y, elevation) for each in path))


def _bent(vertices: list[tuple[float, float, float]], is_closed: bool) -> list[Vec3]:
    """Each vertex has the bulge of the segment after it: tan(¼ of the angle of its arc)."""
    if is_closed:
        vertices = vertices + vertices[:1]
    path = []
    for index, (x, y, bulge) in enumerate(vertices, start=1):
        path.append(start := Vec3(x, y))
        if abs(bulge) > 1e-9 and index < len(vertices):
            centre, _, _, radius = bulge_to_arc(start, vertices[index][:2], bulge)
            path += _arc(centre, radius, (start - centre).angle, 4 * math.atan(bulge))[1:-1]
    return path


def _arc_of(arc: Any) -> list[Vec3]:
    span = arc_angle_span_deg(arc.start_angle, arc.end_angle)
    return _arc(arc.center, arc.radius, math.radians(arc.start_angle), math.radians(span))


def _arc(centre: Any, radius: float, start: float, span: float) -> list[Vec3]:
    angles = _angles(radius, start, span)
    return [Vec3.from_angle(angle, radius) + Vec3(centre) for angle in angles]


def _ellipse(ellipse: Any) -> list[Vec3]:
    angles = _angles(ellipse.major_axis.magnitude, ellipse.start_param, ellipse.param_span)
    return list(ellipse.vertices(angles))


def _spline(spline: Any) -> list[Vec3]:
    return list(spline.approximate(_SEGMENTS_PER_CONTROL_POINT * spline.count))


def _angles(radius: float, start: float, span: float) -> list[float]:
    step = math.sqrt(8 * _SAG_M / max(abs(radius), _SAG_M))
    count = max(1, math.ceil(abs(span) / min(max(step, _SHORTEST_STEP), _LONGEST_STEP)))
    return [start + span * index / count for index in range(count + 1)]
