"""The formats that are not text lists, told by a file's suffix or else by its first bytes."""

import re
from enum import Enum
from importlib.util import find_spec
from pathlib import Path

from gnssd.errors import OUT_OF_MEMORY, GnssdError, UsageError, cause, failure
from gnssd.text.encodings import marked_encoding


class Format(Enum):
    SHAPEFILE = "Shapefile"
    GEOPACKAGE = "GeoPackage"
    GEOJSON = "GeoJSON"
    GML = "GML"
    KML = "KML"
    KMZ = "KMZ"
    GPX = "GPX"
    DXF = "DXF"
    OZI = "OziExplorer"
    ZIP = "zip"
    XLSX = "XLSX"
    ODS = "ODS"


BY_SUFFIX = {
    ".shp": Format.SHAPEFILE,
    ".gpkg": Format.GEOPACKAGE,
    ".geojson": Format.GEOJSON,
    ".gml": Format.GML,
    ".kml": Format.KML,
    ".kmz": Format.KMZ,
    ".gpx": Format.GPX,
    ".dxf": Format.DXF,
    ".wpt": Format.OZI,
    ".plt": Format.OZI,
    ".zip": Format.ZIP,
    ".xlsx": Format.XLSX,
    ".xlsm": Format.XLSX,
    ".ods": Format.ODS,
}
SHAPEFILE_PARTS = ".shx", ".dbf", ".prj", ".cpg"
# What lies beside a Shapefile or a GML, and is no list by itself.
COMPANIONS = (*SHAPEFILE_PARTS, ".qpj", ".qix", ".qmd", ".sbn", ".sbx", ".shp.xml", ".xsd", ".gfs")
ALWAYS_WGS84 = Format.GPX, Format.KML, Format.KMZ
WORKBOOKS = Format.XLSX, Format.ODS
# A file of these that is dropped on the page is a list of waypoints, and no map or overlay.
LIST_SUFFIXES = (
    *(".txt", ".csv", ".tsv", ".xyz", ".wpt"),
    *(suffix for suffix, kind in BY_SUFFIX.items() if kind in WORKBOOKS),
)
HEAD_BYTES = 4096
# All but GML are read whole, which takes up to 30 times their size. So each fits in 2 GB of memory.
MOST_MB = {
    Format.KML: 60,
    Format.GPX: 60,
    Format.GEOJSON: 60,
    Format.DXF: 60,
    Format.GML: 500,
    Format.OZI: 40,
}

_NOT_WRITTEN = [
    ".gml",
    ".wpt",
    ".plt",
    ".xlsm",
    ".xls",
    ".ods",
    ".dwg",
    ".dgn",
    ".dbf",
    ".shx",
    ".prj",
    ".fgb",
    ".sqlite",
    ".mif",
    ".pdf",
]
_XML = r"\s*(?=<).*?"
_NO_MEMORY = re.compile(r"out of memory|bad_alloc|(cannot|to) allocate", re.IGNORECASE)
_SIGNATURES = {
    Format.OZI: r"(?i)\s*OziExplorer",
    Format.GPX: _XML + r"<(\w+:)?gpx[\s>]",
    Format.KML: _XML + r"<(\w+:)?kml[\s>]",
    Format.GML: _XML + r"opengis\.net/gml",
    Format.GEOJSON: r'\s*\{.*?"(FeatureCollection|Feature|features|coordinates)"',
}


def format_read(path: Path) -> Format | None:
    """None for a text list. A pipe is never looked into, since that would use up its start."""
    if known := BY_SUFFIX.get(path.suffix.lower()):
        return known
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return format_of_text(file.read(HEAD_BYTES))
    except OSError:
        return None


def format_of_text(head: bytes) -> Format | None:
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    return next((kind for kind, sign in _SIGNATURES.items() if re.match(sign, text, re.S)), None)


def format_written(path: Path) -> Format | None:
    """None for a text list."""
    suffix = path.suffix.lower()
    if suffix in _NOT_WRITTEN:
        written = ", ".join(known for known in BY_SUFFIX if known not in _NOT_WRITTEN)
        raise UsageError(f"{suffix} files are not written; use {written}, or .csv for a list")
    return BY_SUFFIX.get(suffix)


def is_text_list(file: Path | None, output: Path) -> bool:
    """Whether both are. `file` is None for standard input or a typed point."""
    return not (format_written(output) or (file and format_read(file)))


def require(package: str) -> None:
    if not find_spec(package):
        template = "this kind of file needs {0}; in gnssd's folder, run: pip install '.[map]'"
        raise failure("needs-map-extra", template, package)


def refuse_too_large(size: int, kind: Format | None) -> None:
    if kind in MOST_MB and size > MOST_MB[kind] * 1e6:
        text = "{0} files may have at most {1} MB"
        raise failure("vector-too-large", text, kind.value, MOST_MB[kind])


def damaged(detail: object) -> GnssdError:
    """Libraries tell a lack of memory in the same way as damage."""
    if _NO_MEMORY.search(str(detail)):
        return GnssdError(OUT_OF_MEMORY)
    return failure("vector-damaged", "the file is damaged: {0}", detail)


def leads_elsewhere(what: str) -> GnssdError:
    text = "it has {0}, which could name other files or hosts"
    return failure("vector-leads-out", text, what)


def refuse_entity(*_: object) -> None:
    """For expat's EntityDeclHandler."""
    raise leads_elsewhere("<!ENTITY>")


def not_this_format(kind: Format) -> GnssdError:
    return failure("vector-other-format", "it is not in the {0} format", kind.value)


def unreadable(error: OSError) -> GnssdError:
    return failure("vector-unreadable", "cannot read it: {0}", cause(error))
