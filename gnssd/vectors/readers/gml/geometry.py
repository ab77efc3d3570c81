"""A GML geometry as well-known binary, with its figures in the order of the file."""

import math
import struct
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from gnssd.errors import CoordinateError, bad_coordinates
from gnssd.vectors.items import (
    COLLECTION,
    LINE,
    MULTI,
    MULTILINE,
    MULTIPOINT,
    MULTIPOLYGON,
    POINT,
    POLYGON,
)
from gnssd.vectors.readers.gml import arcs
from gnssd.vectors.readers.gml.elements import own_name
from gnssd.vectors.readers.gml.srs_name import system_and_axes
from gnssd.vectors.shapes import Floats

MOST_ARC_POINTS = 20_000  # each may become hundreds of vertices

_PLAIN_LINES = {"LineString", "LineStringSegment", "LinearRing", "GeodesicString", "Geodesic"}
_ARCS = {"Arc", "ArcString", "Circle", "ArcByCenterPoint", "CircleByCenterPoint"}
_JOINED_LINES = {"Curve", "CompositeCurve", "OrientableCurve", "Ring"}
_LINES = _PLAIN_LINES | _ARCS | _JOINED_LINES
_POLYGONS = {"Polygon", "PolygonPatch", "Triangle", "Rectangle"}
_PATCHED = {"Surface", "OrientableSurface"}  # a polygon, unless they have several patches
_SURFACES = "MultiPolygon MultiSurface CompositeSurface PolyhedralSurface TriangulatedSurface Tin"
_SOLIDS = "Shell Solid MultiSolid CompositeSolid"
_MULTIPLE = {
    "MultiPoint": MULTIPOINT,
    **dict.fromkeys(("MultiLineString", "MultiCurve"), MULTILINE),
    **dict.fromkeys((*_SURFACES.split(), *_SOLIDS.split(), *_PATCHED), MULTIPOLYGON),
    **dict.fromkeys(("MultiGeometry", "GeometryCollection"), COLLECTION),
}
_UNREAD = {"TopoCurve", "TopoSurface", "SimplePolygon", "SimpleRectangle", "SimpleTriangle"}
GEOMETRIES = {"Point", *_LINES, *_POLYGONS, *_MULTIPLE, *_UNREAD}

_REMARKS = {"name", "description", "identifier", "metaDataProperty", "controlPoint"}
_OUTER_RINGS = "exterior", "outerBoundaryIs"
_SAME_PLACE = 1e-9  # of a coordinate's size, which is under 1 cm on a grid and in degrees
_HEAD, _COUNT, _HAS_Z = struct.Struct("<BI"), struct.Struct("<I"), 1 << 31
_DOUBLE = np.dtype("<f8")


def type_of(binary: bytes) -> int:
    return binary[1]


def has_heights(binary: bytes) -> bool:
    return bool(_HEAD.unpack_from(binary)[1] & _HAS_Z)


def with_height(flat_point: bytes, height: float) -> bytes:
    return _HEAD.pack(1, POINT | _HAS_Z) + flat_point[_HEAD.size :] + struct.pack("<d", height)


def collected(kind: int, parts: list[bytes]) -> bytes:
    has_z = any(map(has_heights, parts))
    return _HEAD.pack(1, kind | _HAS_Z * has_z) + _COUNT.pack(len(parts)) + b"".join(parts)


class GeometryReader:
    """Those of one feature. It raises CoordinateError for a bad one."""

    def __init__(self) -> None:
        self.srs_name = ""  # the first that is stated, at any depth
        self.last_point = 0.0, 0.0
        self.arc_points = 0
        self.inherited_srs_name = ""

    def read(self, element: Element, size: str) -> bytes:
        """`size` is the srsDimension that it inherits."""
        name = own_name(element)
        if name in _LINES:
            line = self._line(element, size)
            return _binary(LINE, [np.repeat(line, 2, axis=0) if len(line) == 1 else line])
        size = self._enter(element, size)
        if name == "Point":
            if len(points := self._points(element, size)) > 1:
                raise _wrong_count(name)
            return _binary(POINT, [points])
        if name in _POLYGONS:
            return self._polygon(element, size)
        if name not in _MULTIPLE:
            raise _unread(name)
        kind, parts = _MULTIPLE[name], self._parts(element, size)
        if name in _PATCHED and len(parts) == 1:
            return parts[0]
        if any(MULTI.get(type_of(part)) != kind for part in parts):
            kind = COLLECTION
        return collected(kind, parts)

    def _parts(self, element: Element, size: str) -> list[bytes]:
        """Surfaces within surfaces give their polygons."""
        parts, is_surface = [], _MULTIPLE[own_name(element)] == MULTIPOLYGON
        for member in _members(element):
            if is_surface and _MULTIPLE.get(own_name(member)) == MULTIPOLYGON:
                parts += self._parts(member, self._enter(member, size))
            else:
                parts.append(self.read(member, size))
        return parts

    def _polygon(self, element: Element, size: str) -> bytes:
        rings: list[Floats] = []
        holes: list[Floats] = []
        for side in element:
            if (name := own_name(side)) not in _REMARKS:
                own = rings if name in _OUTER_RINGS else holes
                own += [_closed(self._line(ring, size)) for ring in side]
        if holes and not rings:
            raise _empty("exterior")
        return _binary(POLYGON, _of_one_size(rings + holes))

    def _line(self, element: Element, size: str) -> Floats:
        name, size = own_name(element), self._enter(element, size)
        if name in _PLAIN_LINES:
            return self._points(element, size)
        if name in _ARCS:
            self.arc_points += len(points := self._points(element, size))
            if self.arc_points > MOST_ARC_POINTS:
                raise bad_coordinates(
                    "gml-many-arcs", "its arcs have over {0} points", MOST_ARC_POINTS
                )
            _, axes = system_and_axes(self.srs_name or self.inherited_srs_name)
            return _round_line(element, points, axes == "north-first")
        if name not in _JOINED_LINES:
            raise _unread(name)
        if not (pieces := [self._line(member, size) for member in _members(element)]):
            raise _empty(name)
        line = _joined(_of_one_size(pieces))
        return line[::-1] if element.get("orientation") == "-" else line

    def _points(self, element: Element, size: str) -> Floats:
        tables = []
        for child in element:
            name, own_size = own_name(child), self._enter(child, size)
            if name == "posList":
                tables.append(_table((child.text or "").split(), own_size, name))
            elif name == "pos":
                tables.append(_table(words := (child.text or "").split(), str(len(words)), name))
            elif name == "coord":
                tables.append(_table([axis.text or "" for axis in child], str(len(child)), name))
            elif name == "coordinates":
                tables.append(_tuples(child))
            elif name in ("pointProperty", "pointRep"):
                tables += (self._points(p, self._enter(p, own_size)) for p in _inline(child))
        if not tables:
            raise _empty(own_name(element))
        self.last_point = tables[-1].item(-1, 0), tables[-1].item(-1, 1)
        return tables[0] if len(tables) == 1 else np.vstack(_of_one_size(tables))

    def _enter(self, element: Element, size: str) -> str:
        """Notes the element's system, and tells how many figures its points have."""
        self.srs_name = self.srs_name or element.get("srsName", "")
        return element.get("srsDimension") or element.get("dimension") or size


def _members(element: Element) -> Iterator[Element]:
    """Those of each of its properties, such as `segments` or `surfaceMember`."""
    for child in element:
        if own_name(child) not in _REMARKS:
            yield from _inline(child)


def _inline(holder: Element) -> Element:
    if not len(holder) and any(key.endswith("href") for key in holder.attrib):
        raise _unread(f"{own_name(holder)} xlink:href")
    return holder


def _tuples(element: Element) -> Floats:
    """GML 2 lets a file choose its separators."""
    text, comma = (element.text or "").strip(), element.get("cs") or ","
    between = element.get("ts", "").strip() or None
    if comma == "," and "," not in text and not between:
        tuples = [text.split()]
    elif comma.isspace():
        tuples = [each.split() for each in text.split(between)]
    else:
        tuples = [each.split(comma) for each in text.replace(f"{comma} ", comma).split(between)]
    mark = element.get("decimal") or "."
    size = max(map(len, tuples), default=0)
    if any(len(each) != size for each in tuples):
        raise _wrong_count("coordinates")
    words = [word.replace(mark, ".") for each in tuples for word in each]
    return _table(words, str(size), "coordinates")


def _table(words: list[str], size: str, name: str) -> Floats:
    if not words:
        raise _empty(name)
    if size not in ("2", "3") or len(words) % int(size):
        raise _wrong_count(name)
    try:
        figures = list(map(float, words))
    except ValueError:
        figures = [math.nan]
    if not math.isfinite(sum(figures)):
        figures = [_number(word, name) for word in words]  # which names the bad one
    return np.array(figures, _DOUBLE).reshape(-1, int(size))


def _number(word: str, name: str) -> float:
    try:
        if math.isfinite(number := float(word)):
            return number
    except ValueError:
        pass
    raise bad_coordinates("gml-not-number", "{0} '{1}' is not a number", name, word[:40])


def _round_line(element: Element, points: Floats, is_north_first: bool) -> Floats:
    name = own_name(element)
    if name == "Circle" and len(points) == 3:
        return arcs.circle_through(points)
    if name in ("Arc", "ArcString") and len(points) > 2 and len(points) % 2:
        return arcs.arcs_through(points)
    if not (name.endswith("ByCenterPoint") and len(points) == 1):
        raise _wrong_count(name)
    if abs(points[0, :2]).max() <= 180:  # its radius is in metres, and its centre in degrees
        raise _unread(name)
    texts = {"startAngle": "0", "endAngle": "360"} | {own_name(c): c.text or "" for c in element}
    radius, start, end = (
        _number(texts.get(k, ""), k) for k in ("radius", "startAngle", "endAngle")
    )
    sweep = min(max(end - start, -360), 360)
    if is_north_first:  # the angles run from east to north in either order
        start, sweep = 90 - start, -sweep
    return arcs.arc_about(points[0], radius, math.radians(start), math.radians(start + sweep))


def _joined(pieces: list[Floats]) -> Floats:
    """Some programs leave a piece, the first too, running the other way."""
    first, *others = pieces
    if others and not (_meet(first[-1], others[0][0]) or _meet(first[-1], others[0][-1])):
        first = first[::-1]
    line, end = [first], first[-1]
    for piece in others:
        if not _meet(end, piece[0]):
            piece = piece[::-1]
        if not _meet(end, piece[0]):
            raise bad_coordinates("gml-gap", "its segments do not join")
        line.append(piece[1:])
        end = piece[-1]
    return np.vstack(line)


def _meet(a: Floats, b: Floats) -> bool:
    return all(math.isclose(a[axis], b[axis], rel_tol=_SAME_PLACE) for axis in (0, 1))


def _closed(ring: Floats) -> Floats:
    """With the four vertices that shapely asks of a ring."""
    lacking = max(4 - len(ring), ring[0].tolist()[:2] != ring[-1].tolist()[:2])
    return np.vstack([ring, *[ring[0]] * lacking]) if lacking else ring


def _of_one_size(tables: list[Floats]) -> list[Floats]:
    if len(tables) < 2 or len({table.shape[1] for table in tables}) == 1:
        return tables
    return [np.column_stack([table, np.full(len(table), np.nan)])[:, :3] for table in tables]


def _binary(kind: int, paths: list[Floats]) -> bytes:
    """The paths are of one size."""
    has_z = bool(paths) and paths[0].shape[1] == 3
    pieces = [_HEAD.pack(1, kind | _HAS_Z * has_z)]
    if kind == POLYGON:
        pieces.append(_COUNT.pack(len(paths)))
    for path in paths:
        if kind != POINT:
            pieces.append(_COUNT.pack(len(path)))
        pieces.append(np.asarray(path, _DOUBLE).tobytes())
    return b"".join(pieces)


def _wrong_count(name: str) -> CoordinateError:
    return bad_coordinates("gml-count", "its {0} has a wrong count of figures", name)


def _empty(name: str) -> CoordinateError:
    return bad_coordinates("gml-empty", "its {0} is empty", name)


def _unread(name: str) -> CoordinateError:
    return bad_coordinates("gml-unread", "its {0} is of a kind that is not read", name)
