"""The places that hold an entity to the ground, in world coordinates."""

from collections.abc import Callable, Iterable
from typing import Any

from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import Z_AXIS, Vec3, arc_angle_span_deg

Revise = Callable[[Vec3], Vec3]

_CORNERS = "vtx0", "vtx1", "vtx2", "vtx3"
_TEXT = "insert", "align_point"
_DEFINING = "defpoint", "defpoint2", "defpoint3", "defpoint4"
_IN_WORLD = {
    "POINT": ("location",),
    "LINE": ("start", "end"),
    "3DFACE": _CORNERS,
    "MTEXT": ("insert",),
    "DIMENSION": _DEFINING,
    "ARC_DIMENSION": _DEFINING,
    "LARGE_RADIAL_DIMENSION": _DEFINING,
}
_IN_OWN_PLANE = {
    "TEXT": _TEXT,
    "ATTRIB": _TEXT,
    "ATTDEF": _TEXT,
    "SOLID": _CORNERS,
    "TRACE": _CORNERS,
    "DIMENSION": ("text_midpoint", "defpoint5"),
}
_AT_INSERT = "TOLERANCE", "SHAPE", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"


def faces_up(entity: Any) -> bool:
    """Whether its own plane is the world's, neither mirrored nor tilted."""
    return bool(vars(entity.dxf).get("extrusion", Z_AXIS) == Z_AXIS)


def revise_vertices(entity: Any, revise: Revise) -> None:
    """Puts each vertex where `revise` says, always in the same order. A rigid entity has none."""
    kind, dxf = entity.dxftype(), entity.dxf
    own = vars(dxf)  # ezdxf's checks of each value would double the time
    for name in _IN_WORLD.get(kind, ()):
        if name in own:
            own[name] = revise(Vec3(own[name]))
    for name in _IN_OWN_PLANE.get(kind, ()):
        if name in own:
            own[name] = _in_own_plane(entity, revise)(Vec3(own[name]))
    match kind:
        case "LWPOLYLINE" if len(entity):
            table, elevation = entity.lwpoints.values, own.get("elevation", 0)
            revise = _in_own_plane(entity, revise)
            xs, ys = table.T[:2].tolist()
            places = [revise(Vec3(x, y, elevation)) for x, y in zip(xs, ys, strict=True)]
            table[:, 0], table[:, 1] = [each.x for each in places], [each.y for each in places]
            own["elevation"] = places[0].z
        case "POLYLINE":
            _revise_polyline(entity, revise)
        case "HATCH" | "MPOLYGON":
            _revise_boundaries(entity.paths, _in_plane(entity, dxf.elevation.z, revise))
        case "SPLINE":
            entity.control_points = _each(entity.control_points, revise)
            entity.fit_points = _each(entity.fit_points, revise)
        case "LEADER" | "MESH":
            entity.vertices = _each(entity.vertices, revise)
        case "MLINE":
            for vertex in entity.vertices:
                vertex.location = revise(vertex.location)


def rigid_places(entity: Any) -> list[Vec3]:
    """Where an entity that keeps its shape is held, then its far ends. Empty if it is not known."""
    dxf = entity.dxf
    match entity.dxftype():
        case "ARC":  # the centre of a road's curve may be kilometres away
            span = arc_angle_span_deg(dxf.start_angle, dxf.end_angle)
            rim = list(entity.vertices(dxf.start_angle + span * part for part in (0.5, 0, 1)))
            return rim if span < 180 else [entity.ocs().to_wcs(dxf.center), *rim]
        case "CIRCLE":
            ocs = entity.ocs()
            return [ocs.to_wcs(dxf.center), ocs.to_wcs(dxf.center + Vec3(dxf.radius, 0))]
        case "ELLIPSE":
            return [dxf.center, dxf.center + dxf.major_axis]
        case "IMAGE" | "WIPEOUT":
            diagonal = dxf.u_pixel * dxf.image_size.x + dxf.v_pixel * dxf.image_size.y
            return [dxf.insert + diagonal / 2, dxf.insert]
        case "XLINE" | "RAY":
            return [dxf.start]
        case "HELIX":
            return [dxf.axis_base_point]
        case "LIGHT":
            return [dxf.location]
        case "MULTILEADER":
            context = entity.context
            lines = (line for leader in context.leaders for line in leader.lines)
            return [vertex for line in lines for vertex in line.vertices] or [context.base_point]
        case kind if kind in _AT_INSERT:
            return [dxf.insert]
    return []


def _each(vertices: Iterable[Any], revise: Revise) -> list[Vec3]:
    return [revise(Vec3(vertex)) for vertex in vertices]


def _in_own_plane(entity: Any, revise: Revise) -> Revise:
    if faces_up(entity):
        return revise
    ocs = entity.ocs()
    return lambda place: ocs.from_wcs(revise(ocs.to_wcs(place)))


def _in_plane(entity: Any, elevation: float, revise: Revise) -> Callable[[Any], Any]:
    revise = _in_own_plane(entity, revise)
    return lambda point: revise(Vec3(point[0], point[1], elevation)).vec2


def _revise_polyline(polyline: Any, revise: Revise) -> None:
    flat = _in_plane(polyline, polyline.dxf.elevation.z, revise)
    for vertex in polyline.vertices:
        place = vertex.dxf.location
        if polyline.is_2d_polyline:
            vertex.dxf.location = Vec3(*flat(place), place.z)
        elif not vertex.is_face_record:
            vertex.dxf.location = revise(place)


def _revise_boundaries(paths: Iterable[Any], flat: Callable[[Any], Any]) -> None:
    for path in paths:
        if isinstance(path, PolylinePath):
            path.vertices = [(*flat(vertex), vertex[2]) for vertex in path.vertices]
            continue
        for edge in path.edges:
            if isinstance(edge, LineEdge):
                edge.start, edge.end = flat(edge.start), flat(edge.end)
            elif isinstance(edge, ArcEdge):
                start = edge.start_point
                edge.center += flat(start) - start
            elif isinstance(edge, EllipseEdge):
                edge.center = flat(edge.center)
            else:
                edge.control_points = list(map(flat, edge.control_points))
                edge.fit_points = list(map(flat, edge.fit_points))
