"""Quicker ways through ezdxf's loading and saving, for the plain entities that fill a map.

Each gives what ezdxf's own way gives, and leaves to it whatever is not plain.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
from ezdxf import options
from ezdxf.entities import LWPolyline, factory
from ezdxf.entities.dxfns import DXFNamespace
from ezdxf.entities.lwpolyline import LWPolylinePoints
from ezdxf.lldxf import loader
from ezdxf.lldxf.attributes import XType
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.types import POINT_CODES, TYPE_TABLE
from ezdxf.math import Vec3

_PLAIN_KINDS = {
    *("POINT", "LINE", "LWPOLYLINE", "CIRCLE", "ARC", "TEXT"),
    *("INSERT", "ATTRIB", "VERTEX", "SEQEND"),
}
_MARKERS = 0, 100  # of the kind and of its subclasses
_AMBIGUOUS_CODES = 38, 71, 280  # their meaning depends on the version, or on where they stand


@contextmanager
def shortcuts() -> Iterator[None]:
    with (
        patch.object(loader, "load_dxf_entities", _load_entities),
        patch.object(DXFNamespace, "export_dxf_attribs", _export_attributes),
        patch.object(LWPolyline, "export_entity", _export_polyline),
        patch.object(type(options), "load_proxy_graphics", True),  # else parsed for each entity
    ):
        yield


def _load_entities(section: Iterable[Any], document: Any) -> Iterator[Any]:
    for tags in section:
        entity = _plain_polyline(tags) if tags[0].value == "LWPOLYLINE" else _plain_entity(tags)
        yield factory.load(ExtendedTags(tags), document) if entity is None else entity


def _plain_entity(tags: Any) -> Any:
    """None unless each of its tags is one attribute."""
    kind, values = tags[0].value, {}
    if kind not in _PLAIN_KINDS:
        return None
    names = _attribute_names(kind)
    for tag in tags:
        code = tag.code
        if code in names:
            values[names[code]] = Vec3(*tag.value) if code in POINT_CODES else tag.value
        elif code not in _MARKERS:
            return None
    entity = factory.cls(kind)()
    vars(entity.dxf).update(values)
    return entity


def _plain_polyline(tags: Any) -> Any:
    vertices, others = LWPolylinePoints.from_tags(tags)
    if (polyline := _plain_entity(others)) is not None:
        polyline.lwpoints = vertices
        vars(polyline.dxf).pop("count", None)  # ezdxf counts them itself
    return polyline


@cache
def _attribute_names(kind: str) -> dict[int, str]:
    items = factory.cls(kind).DXFATTRIBS.build_group_code_items()
    return {code: name for code, name in items if code not in _AMBIGUOUS_CODES}


def _export_attributes(dxf: Any, writer: Any, names: str | Iterable[str]) -> None:
    own = vars(dxf)
    known, always = _definitions(dxf.dxfattribs)
    for name in [names] if isinstance(names, str) else names:
        if name not in own and name not in always:
            continue
        kind, value = known[name], own.get(name)
        is_default = kind.optional and kind.default is not None and value == kind.default
        if is_default or writer.dxfversion < kind.dxfversion:
            continue
        if type(value) is TYPE_TABLE.get(kind.code, str):
            writer.write_tag2(kind.code, value)
        elif type(value) is Vec3 and kind.xtype in (XType.point3d, XType.any_point):
            writer.write_vertex(kind.code, value.xyz)
        else:
            dxf._export_dxf_attribute_optional(writer, name)


def _export_polyline(polyline: Any, writer: Any) -> None:
    polyline.export_acdb_entity(writer)
    writer.write_tag2(100, "AcDbPolyline")
    names = "count", "flags", "const_width", "elevation", "thickness"
    _export_attributes(polyline.dxf, writer, names)
    for x, y, start_width, end_width, bulge in map(np.ndarray.tolist, polyline.lwpoints.values):
        writer.write_vertex(10, (x, y))
        if start_width or end_width:
            writer.write_tag2(40, start_width)
            writer.write_tag2(41, end_width)
        if bulge:
            writer.write_tag2(42, bulge)
    _export_attributes(polyline.dxf, writer, "extrusion")


@cache
def _definitions(attributes: Any) -> tuple[dict[str, Any], set[str]]:
    """Those of a kind's attributes, and the names that are written even when they are not set."""
    known = attributes._attribs
    return known, {name for name, kind in known.items() if kind.getter or not kind.optional}
