"""What is refused before GDAL sees it: damage that it would pass over, and ways out of a file."""

import json
import math
import re
import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from gnssd.errors import GnssdError, Reason, failure
from gnssd.messages import Say, warning
from gnssd.text.formats import Format, damaged, leads_elsewhere, not_this_format, refuse_entity
from gnssd.vectors.items import TYPE_NAMES

DEEPEST = 100  # levels of XML or JSON


_XML_ROOTS = {Format.GPX: "gpx", Format.KML: "kml"}
_GEOJSON_TYPES = {name.lower() for name in TYPE_NAMES.values()}
_GPX_POINTS = "wpt", "rtept", "trkpt"
_NUMBER_ELEMENTS = {Format.GPX: {"ele"}, Format.KML: {"coordinates", "coord"}}
_OVER_THREE_NUMBERS = re.compile(r"(?<![^\s,])(?:[-\d]+,){3}\d+(?![^\s,])")  # by decimal commas
_SHAPEFILE_MAGIC = 9994
_FILE_MODULE = re.compile(r"\bVirtual(OGR|Shape|Text|Dbf|XL|GeoJSON|Postgres)\b", re.IGNORECASE)
_CODE_OR_URN = re.compile(
    r"((urn:[\w-]+:def:crs|epsg|ogc|esri)[:,][\w:,.+-]*|crs:?84|wgs ?84|\d*"
    r"|https?://(www\.)?opengis\.net/(def/crs/|gml/srs/epsg\.xml#)[\w./]+)",
    re.IGNORECASE,
)
# Within a system's definition, PROJ opens the files that these parameters name.
_PROJ_FILE = re.compile(r"(?:init|grids|file|model)\s*=(?!@null(?![^\s\"]))|^\s*DICT:", re.I)
TOO_DEEP = Reason("vector-too-deep", "it is nested over {0} levels deep", DEEPEST)


def check_definition(system: object) -> None:
    if found := _PROJ_FILE.search(str(system)):
        raise leads_elsewhere(found[0])


class XmlCheck:
    """GDAL reads a number as far as it can: to it 52,2317 is 52, and a word is 0."""

    def __init__(self, kind: Format) -> None:
        self._kind, self._depth = kind, 0
        self.names: set[str] = set()
        self._figures: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._enter, self._leave
        parser.EntityDeclHandler = refuse_entity

    def run(self, path: Path, say: Say) -> None:
        """Also says what of the file will not be kept."""
        try:
            with path.open("rb") as file:
                self._parser.ParseFile(file)
        except expat.ExpatError as error:
            raise damaged(error) from None
        if "NetworkLink" in self.names:
            say(warning("links-not-followed", "its links to other files are not followed"))

    def found(self, name: str, text: str) -> None:
        """Hears of each element as it ends, with the text of those that hold numbers or a time."""

    def _enter(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self._depth and name != _XML_ROOTS[self._kind]:
            raise not_this_format(self._kind)
        self._depth += 1
        if self._depth > DEEPEST:
            raise GnssdError(TOO_DEEP)
        self.names.add(name)
        if self._kind is Format.GPX and name in _GPX_POINTS:
            for axis in ("lat", "lon"):
                self._check_number(attributes.get(axis, ""), axis)
        elif name in _NUMBER_ELEMENTS[self._kind] or name == "when":
            self._parser.CharacterDataHandler = self._figures.append

    def _leave(self, name: str) -> None:
        self._depth -= 1
        self._parser.CharacterDataHandler = None
        text = "".join(self._figures)
        self._figures.clear()
        own_name = name.rpartition(":")[2]
        if text and own_name != "when":
            self._check_numbers(text, name)
        self.found(own_name, text)

    def _check_numbers(self, text: str, name: str) -> None:
        if self._kind is not Format.KML:
            numbers = text.split()
        elif found := _OVER_THREE_NUMBERS.search(text):
            numbers = [found[0]]
        else:
            numbers = text.replace(",", " ").split()
        for number in numbers:
            self._check_number(number, name)

    def _check_number(self, text: str, name: str) -> None:
        try:
            float(text)
        except ValueError:
            line = self._parser.CurrentLineNumber
            raise damaged(f"line {line}: {name} '{text[:40]}' is not a number") from None


def check_geojson(path: Path) -> bool:
    """Tells whether it names a system."""
    try:
        whole = json.loads(path.read_text("utf-8"), object_pairs_hook=_check_object, strict=False)
    except RecursionError:
        raise GnssdError(TOO_DEEP) from None
    except ValueError as error:
        raise damaged(error) from None
    if not isinstance(whole, _JsonObject):
        raise not_this_format(Format.GEOJSON)
    if whole.has_odd_features:
        _spell_features_out(path)
        return check_geojson(path)
    return whole.names_system


def _spell_features_out(path: Path) -> None:
    """In our copy. GDAL passes over a member whose type is not exactly Feature, without a word."""
    whole = json.loads(path.read_text("utf-8"), strict=False)
    for index, member in enumerate(whole["features"]):
        if not isinstance(member, dict):
            raise damaged("one of its features is no object")
        own = {key.lower(): value for key, value in member.items()}
        if "geometry" not in own and own.keys() & {"coordinates", "geometries"}:
            own = {"geometry": member, "properties": own.get("properties")}
        whole["features"][index] = own | {"type": "Feature"}
    path.write_text(json.dumps(whole), "utf-8")


class _JsonObject(NamedTuple):
    """Stands in for one, so that the file's content is never all in memory."""

    depth: int
    type: str
    names_system: bool
    is_geometry: bool
    has_odd_name: bool  # for a system, in itself or its properties
    is_feature: bool
    has_odd_features: bool


def _check_object(members: list[tuple[str, Any]]) -> _JsonObject:
    """GDAL would fetch a `crs` that is a link, and drop a bad geometry without a word."""
    # It ignores the case of a key, and what follows a zero byte.
    pairs = [(key.lower().partition("\0")[0], value) for key, value in members]
    types = [str(value).lower() for key, value in pairs if key == "type"]
    is_link = any(name.startswith(("link", "url")) for name in types)
    own_type = "link" if is_link else "".join(types[:1])
    systems = [value for key, value in pairs if key == "crs" and isinstance(value, _JsonObject)]
    if any(system.type == "link" for system in systems):
        raise leads_elsewhere('"crs": {"type": "link"}')
    if any(system.has_odd_name for system in systems):
        text = "its crs is neither an EPSG code nor a URN"
        raise failure("geojson-odd-crs", text)
    has_odd_name = any(
        not _CODE_OR_URN.fullmatch(value.strip())
        if isinstance(value, str)
        else getattr(value, "has_odd_name", False)
        for key, value in pairs
        if key in ("name", "urn", "properties")
    )
    values = dict(pairs)
    geometry = values.get("geometry")
    if own_type == "feature" and isinstance(geometry, _JsonObject) and not geometry.is_geometry:
        raise damaged("a geometry has an unknown type, or a coordinate that is not a number")
    depth = 1 + max((_depth_of(value) for _, value in pairs), default=0)
    if depth > DEEPEST:
        raise GnssdError(TOO_DEEP)
    is_geometry = own_type == "geometrycollection" or (
        own_type in _GEOJSON_TYPES and _are_numbers(values.get("coordinates"))
    )
    spelt = dict(members)
    features = spelt.get("features")
    has_odd_features = isinstance(features, list) and not all(
        getattr(feature, "is_feature", False) for feature in features
    )
    is_feature = spelt.get("type") == "Feature"
    return _JsonObject(
        depth, own_type, bool(systems), is_geometry, has_odd_name, is_feature, has_odd_features
    )


def _depth_of(value: Any) -> int:
    if isinstance(value, list):
        return 1 + max((_depth_of(item) for item in value if type(item) is not float), default=0)
    return value.depth if isinstance(value, _JsonObject) else 0


def _are_numbers(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_are_numbers, value))
    return type(value) is int or (type(value) is float and math.isfinite(value))


def read_only(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True))


def check_geopackage(path: Path) -> dict[str, str]:
    """Tells the definition of each layer's system, which is `undefined` where it has none."""
    try:
        with read_only(path) as database:
            virtual = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT rootpage"
            for (statement,) in database.execute(virtual):
                if module := _FILE_MODULE.search(statement):
                    raise leads_elsewhere(module[0])
            definitions = dict(
                database.execute(
                    "SELECT table_name, CAST(definition AS TEXT) FROM gpkg_geometry_columns "
                    "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
                )
            )
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                for value in row:
                    check_definition(value)
            return definitions
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if "gpkg_geometry_columns" in str(error):  # it holds only scans
            return {}
        raise damaged(error) from None


def check_shapefile(path: Path) -> None:
    """GDAL reads a file that is cut short as features without geometries or attributes."""
    for part in (path, path.with_suffix(".shx"), path.with_suffix(".dbf")):
        if not part.exists():
            continue
        with part.open("rb") as file:
            head = file.read(28).ljust(28, b"\xff")
        if part.suffix == ".dbf":
            records, head_bytes, record_bytes = struct.unpack_from("<IHH", head, 4)
            promised = head_bytes + records * record_bytes
        else:
            magic, words = struct.unpack(">I20xI", head)
            if magic != _SHAPEFILE_MAGIC:
                raise not_this_format(Format.SHAPEFILE)
            promised = 2 * words
        if part.stat().st_size < promised:
            raise failure("vector-cut-short", "its {0} is cut short; copy it again", part.suffix)
