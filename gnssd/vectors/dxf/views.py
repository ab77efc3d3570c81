"""A moved drawing opens, and prints its layouts, on the same ground as before."""

import math
from collections.abc import Callable
from typing import Any

from ezdxf.math import OCS, BoundingBox, Vec3

Follow = Callable[[Vec3], Vec3 | None]  # None for a place that is not in the old system

# The names of a view's centre, target, direction and twist.
_IN_VIEWPORT = "view_center_point", "view_target_point", "view_direction_vector", "view_twist_angle"
_IN_TABLE = "center", "target", "direction", "view_twist"
_ORIGINS = "$INSBASE", "$UCSORG"


def follow_views(document: Any, follow: Follow, extents: BoundingBox) -> None:
    """A viewport keeps its scale and its twist, so that 1:500 with north up stays so."""
    for layout in document.layouts:
        if not layout.is_modelspace:
            for viewport in layout.query("VIEWPORT"):
                _follow_view(viewport.dxf, _IN_VIEWPORT, follow)
    for view in document.views:
        _follow_view(view.dxf, _IN_TABLE, follow)
    for window in document.viewports:
        if not _follow_view(window.dxf, _IN_TABLE, follow):
            window.dxf.center, window.dxf.target = extents.center.vec2, Vec3()
            window.dxf.direction, window.dxf.view_twist = Vec3(0, 0, 1), 0
            window.dxf.height = 1.1 * max(*extents.size.vec2, 10)
    header, model = document.header, document.modelspace().dxf
    for ucs in document.ucs:
        ucs.dxf.origin = follow(ucs.dxf.origin) or ucs.dxf.origin
    for name in _ORIGINS:
        if origin := follow(Vec3(header.get(name, Vec3()))):
            header[name] = origin.xyz
    header["$EXTMIN"] = model.extmin = extents.extmin.xyz
    header["$EXTMAX"] = model.extmax = extents.extmax.xyz
    if follow(Vec3(header.get("$LIMMAX", Vec3()))):
        header["$LIMMIN"] = model.limmin = extents.extmin.xyz[:2]
        header["$LIMMAX"] = model.limmax = extents.extmax.xyz[:2]


def _follow_view(dxf: Any, names: tuple[str, str, str, str], follow: Follow) -> bool:
    """The centre is measured from the target, on the screen. Tells whether it showed the map."""
    centre, target, direction, twist = (getattr(dxf, name) for name in names)
    direction, twist = Vec3(direction or (0, 0, 1)), math.radians(twist)
    is_plan = direction.vec2.is_null
    seen = Vec3(target) + OCS(direction).to_wcs(Vec3(centre).rotate(-twist))
    if direction.z and not is_plan:
        seen -= direction * ((seen.z - Vec3(target).z) / direction.z)
    if (moved := follow(seen)) is None:
        return False
    if is_plan and Vec3(target).vec2.is_null:
        dxf.set(names[0], OCS(direction).from_wcs(moved).rotate(twist).vec2)
    else:
        dxf.set(names[1], moved - seen + target)
    return True
