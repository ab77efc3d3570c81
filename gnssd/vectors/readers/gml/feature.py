"""One feature's element as its attributes and its geometry."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from gnssd.errors import GnssdError
from gnssd.text.angles import attempt, parse_number
from gnssd.vectors.items import COLLECTION, MULTIPOLYGON, POINT, POLYGON
from gnssd.vectors.readers.checks import DEEPEST, TOO_DEEP
from gnssd.vectors.readers.gml.elements import Member, own_name
from gnssd.vectors.readers.gml.geometry import (
    GEOMETRIES,
    GeometryReader,
    collected,
    has_heights,
    type_of,
    with_height,
)

_BOXES = {"Envelope", "Box", "Null", "null"}  # they would stay in the old coordinates
_IDLE_ATTRIBUTES = re.compile(r"xmlns|xsi:|nilReason")
_LABEL = re.compile(r"etykiet|odnosnik|prezentacj|obiektkarto|label|annotation", re.IGNORECASE)
_HEIGHT_FIELDS = "rzedna", "rzednaGory", "rzednaDolu"
_MIDDLE = re.compile(r"centroid|referencePoint", re.IGNORECASE)


class Feature:
    """`values` are by their paths, as in `idIIP|Id|lokalnyId`, or `budynek@href`."""

    def __init__(self, member: Member) -> None:
        element = member.element
        self.kind, self.id, self.geometry = own_name(element), "", GeometryReader()
        self.is_label = self.has_spare_geometry = False
        self._envelope = member.envelope
        self.values: dict[str, str | None] = {}
        self._repeats: dict[str, list[str]] = {}  # of the paths that have several texts
        self._shapes: list[tuple[str, Element]] = []
        for key, value in element.items():
            if key == "fid" or key.endswith(":id"):
                self.id = value
                self._keep("fid" if key == "fid" else "gml_id", value)
        self._read(element, "", member.depth + 1)
        self.geometry.inherited_srs_name = self._envelope.get("srsName", "")
        self.has_lists = bool(self._repeats)
        for path, texts in self._repeats.items():
            self.values[path] = ", ".join(texts)

    @property
    def srs_name(self) -> str:
        """Once it is drawn."""
        return self.geometry.srs_name or self.geometry.inherited_srs_name

    def draw(self) -> bytes:
        """In well-known binary, which is empty if it has no geometry."""
        parts = []
        for element in self._own_shapes():
            inherited = {} if "srsName" in element.attrib else self._envelope
            parts.append(self.geometry.read(element, inherited.get("srsDimension", "2")))
        self.has_spare_geometry = len(parts) < len(self._shapes)
        if len(parts) > 1:
            are_areas = {*map(type_of, parts)} == {POLYGON}
            return collected(MULTIPOLYGON if are_areas else COLLECTION, parts)
        return self._with_own_height(parts[0]) if parts else b""

    def _read(self, parent: Element, prefix: str, depth: int) -> None:
        if depth > DEEPEST:
            raise GnssdError(TOO_DEEP)
        for element in parent:
            name = own_name(element)
            if name in _BOXES:
                if "srsName" in element.attrib:
                    self._envelope = element.attrib
            elif name in GEOMETRIES and len(element):
                self._shapes.append((prefix, element))
            else:
                path = prefix + name
                for key, value in element.items():
                    if key == "xsi:nil":
                        self.values.setdefault(path)
                    elif not (_IDLE_ATTRIBUTES.match(key) or name in GEOMETRIES):
                        self._keep(f"{path}@{key.rpartition(':')[2]}", value)
                if len(element):
                    self._read(element, path + "|", depth + 1)
                elif element.text and (text := element.text.strip()):
                    self._keep(path, text)

    def _keep(self, path: str, text: str) -> None:
        if first := self.values.get(path):
            self._repeats.setdefault(path, [first]).append(text)
        else:
            self.values[path] = text or None

    def _own_shapes(self) -> list[Element]:
        """Without labels, and the points that only stand for a line or an area."""
        own = [shape for shape in self._shapes if not _is_label(shape[0])]
        self.is_label = not own or _is_label(self.kind)
        if len(own := own or self._shapes) > 1:
            own = [shape for shape in own if not _MIDDLE.search(shape[0])] or own
        return [each for path, each in own if path == own[0][0] or own_name(each) != "Point"]

    def _with_own_height(self, binary: bytes) -> bytes:
        """The registers draw a point flat, and give its height as an attribute."""
        if type_of(binary) == POINT and not has_heights(binary):
            for text in filter(None, map(self.values.get, _HEIGHT_FIELDS)):
                if (height := attempt(parse_number, text)) is not None:
                    return with_height(binary, height)
        return binary


@lru_cache(maxsize=256)
def _is_label(name: str) -> bool:
    return bool(_LABEL.search(name))
