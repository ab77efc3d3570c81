"""The kinds of file in a maps folder, by their suffixes in lower case."""

from gnssd.errors import Reason
from gnssd.text.formats import BY_SUFFIX, SHAPEFILE_PARTS, WORKBOOKS

_TIFF, _JPEG = (".tfw", ".tifw", ".tiffw"), (".jgw", ".jpgw", ".jpegw")
WORLD_FILES: dict[str, tuple[str, ...]] = {  # of each kind of image
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".png": (".pgw", ".pngw"),
    ".gif": (".gfw", ".gifw"),
    ".bmp": (".bpw", ".bmpw"),
    ".jp2": (".j2w", ".jp2w"),
    ".webp": (".wpw", ".webpw"),
}
USUAL_IMAGES = ".tif", ".tiff", ".jpg", ".jpeg", ".png"  # a.map is for a.png rather than a.gif
OZF = ".ozf2", ".ozfx3", ".ozf"
IMAGES = (*WORLD_FILES, *OZF)
CONTAINERS = ".mbtiles", ".gpkg", ".kmz"
# ArcGIS adds an x to the world file that approximates its control points.
ARCGIS_WORLD_FILES = {image: tuple(f"{w}x" for w in ws[:1]) for image, ws in WORLD_FILES.items()}
SIDECAR = ".gnssd.toml"  # our own calibration
NAMING_AN_IMAGE = ".map", ".tab", ".kml"
CALIBRATIONS = (
    *(SIDECAR, ".map", ".tab", ".points", ".wld"),
    *{w for table in (WORLD_FILES, ARCGIS_WORLD_FILES) for ws in table.values() for w in ws},
)
AUX = ".aux.xml"
ARCHIVES = ".zip", ".rar", ".7z"
_OTHER_FORMATS = (
    *(".ecw", ".sid", ".img", ".kap", ".j2k", ".jpx", ".djvu", ".pcx", ".tga", ".psd"),
    *(".heic", ".avif", ".jxl", ".ozf4", ".jnx", ".rmap", ".rmp", ".qct", ".gemf", ".sqlitedb"),
    ".pmtiles",
)
UNREAD = (".pdf", ".vrt", *ARCHIVES, *_OTHER_FORMATS)
OF_SCANS = (*IMAGES, *CONTAINERS, *CALIBRATIONS, *UNREAD, ".kml", ".prj", AUX)

VECTORS = (*(end for end, kind in BY_SUFFIX.items() if kind not in WORKBOOKS), ".json", ".xml")
MAYBE_VECTORS = (*CONTAINERS, ".kml", ".zip", ".json", ".xml")  # they may hold scans, or anything
NO_VECTORS = AUX, ".shp.xml"
ZIPPED_VECTORS = ".shp", ".gml"  # such a zip is an overlay, and is read as it is
OVERLAY_SIDECAR = ".overlay.toml"
OF_OVERLAYS = (*VECTORS, *SHAPEFILE_PARTS, OVERLAY_SIDECAR)


def why_unread(suffix: str) -> Reason:
    """Why a file with one of the UNREAD suffixes is not shown, and what to do about it."""
    if suffix == ".pdf":
        return Reason(
            "pdf-not-read",
            "PDF is not read; convert it with QGIS or: gdal_translate map.pdf map.tif",
        )
    if suffix == ".vrt":
        return Reason(
            "vrt-not-read",
            "VRT is not read, as it can name any file or host; put its images in the maps folder",
        )
    if suffix in ARCHIVES:
        return Reason("archive-not-read", "it is an archive; unpack it into the maps folder")
    return Reason(
        "format-not-read",
        "{0} is not read; convert it to GeoTIFF, JPEG, PNG or MBTiles",
        suffix[1:].upper(),
    )
