"""What is refused before GDAL sees it: damage that it would pass over, and ways out of a file."""

import json
import re
import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.parsers import expat

from gnssd.errors import GnssdError, Reason
from gnssd.points.files.formats import Format
from gnssd.points.files.gdal import damaged

DEEPEST = 100  # levels of XML or JSON

_XML_ROOTS = {Format.GPX: "gpx", Format.KML: "kml"}
_SHAPEFILE_MAGIC = 9994
_FILE_MODULE = re.compile(r"\bVirtual(OGR|Shape|Text|Dbf|XL|GeoJSON|Postgres)\b", re.IGNORECASE)
_TOO_DEEP = Reason("vector-too-deep", "it is nested over {0} levels deep", DEEPEST)


def not_this_format(kind: Format) -> GnssdError:
    return GnssdError(Reason("vector-other-format", "it is not a {0} file", kind.value))


def leads_elsewhere(what: str) -> GnssdError:
    return GnssdError(
        Reason("vector-leads-out", "it has {0}, which could name other files or hosts", what)
    )


def check_xml(path: Path, kind: Format) -> set[str]:
    """Tells the names of its elements, without their prefixes."""
    names: set[str] = set()
    depth = 0

    def enter(name: str, _attributes: object) -> None:
        nonlocal depth
        if not depth and name.rpartition(":")[2] != _XML_ROOTS.get(kind, name.rpartition(":")[2]):
            raise not_this_format(kind)
        depth += 1
        if depth > DEEPEST:
            raise GnssdError(_TOO_DEEP)
        names.add(name)

    def leave(_name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_entity(*_: object) -> None:
        raise leads_elsewhere("<!ENTITY>")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse_entity
    try:
        with path.open("rb") as file:
            parser.ParseFile(file)
    except expat.ExpatError as error:
        raise damaged(error) from None
    return {name.rpartition(":")[2] for name in names}


def check_geojson(path: Path) -> bool:
    """Tells whether it names a system. GDAL would fetch one that is given as a link."""
    link, names_system = object(), False

    def depth_of(value: Any) -> int:
        if isinstance(value, list):
            is_vertex = value and type(value[0]) is float and type(value[-1]) is float
            return 1 if is_vertex else 1 + max(map(depth_of, value), default=0)
        return value[0] if isinstance(value, tuple) else 0

    def look_at(members: list[tuple[str, Any]]) -> tuple[int, object]:
        """Stands in for an object, so that the file's content is never all in memory."""
        nonlocal names_system
        mark = None
        for key, value in members:
            key = key.lower().partition("\0")[0]
            if key == "type" and str(value).lower().startswith(("link", "url")):
                mark = link
            elif key == "crs" and isinstance(value, tuple):
                names_system = True
                if value[1] is link:
                    raise leads_elsewhere('"crs": {"type": "link"}')
        depth = 1 + max((depth_of(value) for _, value in members), default=0)
        if depth > DEEPEST:
            raise GnssdError(_TOO_DEEP)
        return depth, mark

    try:
        whole = json.loads(path.read_text("utf-8"), object_pairs_hook=look_at, strict=False)
    except RecursionError:
        raise GnssdError(_TOO_DEEP) from None
    except ValueError as error:
        raise damaged(error) from None
    if not isinstance(whole, tuple):
        raise not_this_format(Format.GEOJSON)
    return names_system


def check_geopackage(path: Path) -> dict[str, str]:
    """Tells the definition of each layer's system, which is `undefined` where it has none."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            virtual = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT rootpage"
            for (statement,) in database.execute(virtual):
                if module := _FILE_MODULE.search(statement):
                    raise leads_elsewhere(module[0])
            return dict(
                database.execute(
                    "SELECT table_name, definition FROM gpkg_geometry_columns "
                    "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
                )
            )
    except sqlite3.Error as error:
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
            raise GnssdError(
                Reason("vector-cut-short", "its {0} is cut short; copy it again", part.suffix)
            )
