"""Drawings in 2000 zone 7, and where the oracle puts what they show."""

from importlib import import_module

import numpy as np

from tests.geodesy import oracle
from tests.vectors.support import SEA_LEVEL, ezdxf

Vec2, Vec3 = ezdxf.math.Vec2, ezdxf.math.Vec3
HERE = Vec3(7_512_300, 5_791_400)
MIRRORED = {"extrusion": (0, 0, -1)}


def at(east, north, z=0):
    return HERE + Vec3(east, north, z)


def behind(east, north):
    """The same place in the plane of a mirrored entity."""
    return Vec3(-at(east, north).x, at(east, north).y)


def on_grid(places, target):
    """The oracle has no inverse, so the degrees are found by iteration."""
    east, north, z = np.array([Vec3(place).xyz for place in places]).T
    lat, lon, h = np.full(len(z), 52.0), np.full(len(z), 21.0), z + SEA_LEVEL
    for _ in range(12):
        x, y, _ = oracle.grid("2000/7", lat, lon, h)
        lat, lon = lat + (north - x) / 111_250, lon + (east - y) / 68_300
    x, y, _ = oracle.grid(target, lat, lon, h)
    return np.column_stack([y, x, z])


def everything(version="R2018"):
    """One of each kind of entity."""
    drawing = ezdxf.new(version)
    model = drawing.modelspace()
    drawing.layers.add("zamrożona").freeze()
    model.add_line(at(0, 0, 120), at(14_000, -14_500, 95), {"layer": "zamrożona"})
    model.add_point(at(5, 5, 131.42))
    far = [at(0, 0), at(9000, 100), at(9000, 8000), at(0, 7000)]
    bent = [(*at(0, 0).vec2, 0.5), (*at(60, 0).vec2, -0.3), (*at(90, 40).vec2, 0), far[2].vec2]
    model.add_lwpolyline(bent, "xyb", close=True, dxfattribs={"elevation": 101.5})
    back = [(*behind(0, 0).vec2, 0.7), behind(30, 5).vec2, behind(9000, 50).vec2]
    model.add_lwpolyline(back, "xyb", dxfattribs=MIRRORED)
    model.add_polyline2d(bent, format="xyb")
    model.add_polyline3d([place.replace(z=100 + n) for n, place in enumerate(far)])
    model.add_polyface().append_face(far)
    model.add_circle(at(10, 10, 7), 25)
    model.add_circle(behind(10, 10), 3, MIRRORED)
    model.add_arc(at(0, -5000), 5000, 89, 91)
    model.add_arc(behind(3, 4), 20, 10, 250, dxfattribs=MIRRORED)
    model.add_ellipse(at(1, 2), (30, 10), 0.4, 0.5, 4)
    model.add_open_spline(far)
    model.add_spline(far)
    model.add_solid(far)
    model.add_3dface(far)
    model.add_leader(far)
    model.add_mline(far)
    model.add_text("Łąka", rotation=30, height=2).set_placement(at(7, 8))
    model.add_text("lustro", height=2, dxfattribs=MIRRORED).set_placement(behind(7, 8))
    model.add_mtext("{\\C1;dąb}\\Pstary", {"insert": at(9, 9), "rotation": 10})
    hatch = model.add_hatch()
    hatch.set_pattern_fill("ANSI31")
    hatch.paths.add_polyline_path([place.vec2 for place in far])
    edges = hatch.paths.add_edge_path()
    edges.add_line(at(100, 500).vec2, at(140, 500).vec2)
    edges.add_arc(at(120, 500).vec2, 20, 0, 180)
    model.add_image(drawing.add_image_def("a.png", (100, 50)), at(3, 3), (20, 10))
    model.add_linear_dim(at(0, 5), at(0, 0), at(6000, 0), dimstyle="Standard").render()
    leader = model.add_multileader_mtext("Standard")
    leader.set_content("opis")
    leader.add_leader_line(import_module("ezdxf.render").ConnectionSide.left, [at(0, 0).vec2])
    leader.build(at(20, 10).vec2)

    symbol = drawing.blocks.new("Słup", base_point=(1, 1))
    symbol.add_line((1, 1), (3, 2))
    symbol.add_circle((1, 1), 0.4)
    model.add_blockref("SŁUP", at(1, 1, 99), {"rotation": 20}).add_attrib("NR", "204", at(2, 2))
    model.add_blockref("Słup", behind(4, 4), {"xscale": 2, "yscale": -3, **MIRRORED})
    model.add_blockref("Słup", at(50, 50)).grid((2, 3), (40, 60))

    whole = drawing.blocks.new("mapa")
    whole.add_lwpolyline([place.vec2 for place in far])
    whole.add_blockref("Słup", at(8000, 7000)).add_attrib("NR", "57", at(8001, 7001))
    model.add_blockref("mapa", (0, 0))
    sheet = drawing.blocks.new("arkusz")
    sheet.add_line((0, 0), (4000, 3000))
    sheet.add_blockref("Słup", (4000, 0))
    model.add_blockref("arkusz", at(0, 0), {"rotation": 15})
    model.add_blockref("arkusz", at(-9000, 0), {"xscale": 2, "yscale": 2, "zscale": 2})
    return drawing


def shown(entities):
    """Places on each entity, as ezdxf sees them, with its type and layer."""
    for entity in entities:
        kind = entity.dxftype()
        if kind == "INSERT" and entity.mcount > 1:
            yield from shown(entity.multi_insert())
        elif kind in ("INSERT", "DIMENSION", "MULTILEADER"):
            yield from shown(getattr(entity, "attribs", ()))
            yield from shown(entity.virtual_entities())
        else:
            yield (kind, entity.dxf.layer), list(_places(entity))


def _places(entity):
    dxf = entity.dxf
    match entity.dxftype():
        case "TEXT" | "ATTRIB":
            return [entity.ocs().to_wcs(dxf.insert)]
        case "MTEXT":
            return [dxf.insert]
        case "POINT":
            return [dxf.location]
        case "LINE":
            return [dxf.start, dxf.end]
        case "CIRCLE":
            return [entity.ocs().to_wcs(dxf.center)]
        case "ARC":
            middle = dxf.start_angle + (dxf.end_angle - dxf.start_angle) % 360 / 2
            return [entity.start_point, *entity.vertices([middle]), entity.end_point]
        case "ELLIPSE":
            return [entity.start_point, dxf.center, entity.end_point]
        case "LWPOLYLINE" | "POLYLINE":
            return [place for _, places in shown(entity.virtual_entities()) for place in places]
        case "SPLINE":
            return [*entity.control_points, *entity.fit_points]
        case "LEADER":
            return entity.vertices
        case "MLINE":
            return entity.get_locations()
        case "IMAGE":
            return entity.boundary_path_wcs()
        case "HATCH":
            if len(entity.paths) == 1:
                return [vertex[:2] for vertex in entity.paths[0].vertices]
            outer, (line, arc) = entity.paths[0], entity.paths[1].edges
            corners = [vertex[:2] for vertex in outer.vertices]
            return [*corners, line.start, line.end, arc.start_point, arc.end_point]
    return entity.wcs_vertices()
