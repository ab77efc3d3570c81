"""What a file that the user adds is for, by its name and its content."""

import mmap
import re
import struct
from pathlib import Path
from typing import Literal

from gnssd.errors import GnssdError, failure
from gnssd.geodesy.numeric import FLOAT
from gnssd.maps import naming, suffixes
from gnssd.systems import geoids
from gnssd.systems.geoids import geotiff
from gnssd.text.encodings import marked_encoding
from gnssd.text.formats import COMPANIONS, LIST_SUFFIXES, SHAPEFILE_PARTS, format_of_text

Kind = Literal[
    "map",  # a scan, its calibration or a container
    "overlay",  # whose points could be imported instead
    "points",  # to be imported, though they could be an overlay instead
    "list",
    "geoid",
    "part",  # goes where its Shapefile goes
    "unneeded",  # such as a Shapefile's index
]

_SHAPE_TYPE = slice(32, 36)
_POINT_SHAPES = 1, 11, 21  # plain, with Z, and with M
_MOST_POINTS_BYTES = 50_000  # a Shapefile of over a thousand points or so is a layer to look at
_ROW_OF_NUMBERS = re.compile(r"\d{2}.*[\s,;].*\d{2}")
_OFF_EGM96_M = 5  # no geoid model is further off, and hardly any terrain is so near


def kind_of(name: str, head: bytes, size: int) -> Kind:
    """`head` is the file's start. A TIFF is a map until `is_geoid` has seen all of it."""
    lower, text = name.lower(), head.decode(marked_encoding(head) or "latin-1", "replace")
    if not size:
        raise empty(name)
    if lower.endswith(".gtx"):
        return "geoid"
    if lower.endswith(LIST_SUFFIXES):
        return "list"
    if lower.endswith(COMPANIONS):
        return "part" if lower.endswith(SHAPEFILE_PARTS) else "unneeded"
    if lower.endswith(suffixes.VECTORS) and not lower.endswith(suffixes.AUX):
        if lower.endswith((".json", ".xml")) and not format_of_text(head):
            raise _no_use(name)
        return "points" if _holds_only_points(lower, head, text, size) else "overlay"
    if lower.endswith((*suffixes.OF_SCANS, *suffixes.OF_OVERLAYS)):
        check_for_maps_folder(name)
        return "map"
    if "\0" not in text and (format_of_text(head) or _is_mostly_numbers(text)):
        return "list"
    raise _no_use(name)


def check_for_maps_folder(name: str) -> None:
    suffix = Path(name).suffix.lower()
    if suffix in suffixes.UNREAD and suffix not in suffixes.VECTORS:
        raise GnssdError(naming.in_file(name, suffixes.why_unread(suffix)))
    if not name.lower().endswith((*suffixes.OF_SCANS, *suffixes.OF_OVERLAYS)):
        raise _no_use(name)


def is_geoid(path: Path) -> bool:
    """Whether a TIFF says so, or has a geoid's heights. A terrain model has not."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            is_declared, is_heights = geotiff.signs_of_geoid(data)
        if is_declared or not is_heights:
            return is_declared
        lattice = geotiff.read(path.read_bytes())[0][0]
    except (GnssdError, OSError, struct.error, LookupError, ValueError, TypeError, OverflowError):
        return False
    egm96 = geoids.load("egm96")
    misses = []
    for index in range(0, len(lattice.nodes), 1 + len(lattice.nodes) // 97):
        row, column = divmod(index, lattice.columns)
        lat = lattice.first_lat + row * lattice.lat_step
        lon = lattice.first_lon + column * lattice.lon_step
        if abs(lat) < 90 and abs(metres := lattice.metres(FLOAT, index)) < 999:  # else it is empty
            misses.append(abs(metres - egm96.separation(FLOAT, lat, lon)))
    return bool(misses) and max(misses) < _OFF_EGM96_M


def empty(name: str) -> GnssdError:
    return failure("upload-empty", "{0} is empty, or is a folder", name)


def _holds_only_points(name: str, head: bytes, text: str, size: int) -> bool:
    if name.endswith(".shp"):
        is_points = int.from_bytes(head[_SHAPE_TYPE], "little") in _POINT_SHAPES
        return is_points and size <= _MOST_POINTS_BYTES
    return name.endswith(".gpx") and "<wpt" in text and not re.search("<(trk|rte)", text)


def _is_mostly_numbers(text: str) -> bool:
    lines = [line[:200] for line in text.splitlines()[:50] if line.strip()]
    return sum(bool(_ROW_OF_NUMBERS.search(line)) for line in lines) > len(lines) / 2


def _no_use(name: str) -> GnssdError:
    return failure("upload-kind", "{0} is not a map, an overlay, a list of points or a geoid", name)
